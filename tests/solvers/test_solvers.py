"""The three PPH solvers against brute force and each other, and `solve` itself."""

from itertools import combinations, islice, product

import numpy as np
import pytest
from hypothesis import given, settings

import definition
import pphscan
from examples import genotypes_of, parse, small_cases, tree_matrix
from pphscan.benchmark.coalescent import coalescent_matrix

PPH_METHODS = ["lpph", "dpph", "gpph"]


def assert_all_agree_with_the_definition(matrix, root, methods=PPH_METHODS):
    expected = sorted(definition.solutions(matrix, root))
    for method in methods:
        found = pphscan.solve(matrix, method, root)
        assert (found.count if found else 0) == len(expected), (method, matrix, root)
        assert sorted(map(definition.as_pairs, found or [])) == expected, (method, matrix, root)
        assert found is None or definition.as_pairs(found.haplotypes) in expected


@pytest.mark.parametrize(("values", "n_snps", "n_rows"), [((0, 1, 2), 3, 3), ((0, 2), 4, 4)])
def test_all_small_matrices(values, n_snps, n_rows):
    """Every set of up to `n_rows` different rows."""
    rows = list(product(values, repeat=n_snps))
    for size in range(1, n_rows + 1):
        for matrix, root in product(combinations(rows, size), (None, [0] * n_snps)):
            assert_all_agree_with_the_definition(np.array(matrix), root)


@settings(max_examples=700)
@given(small_cases(max_individuals=7, max_snps=7))
def test_random_and_perturbed_matrices(case):
    assert_all_agree_with_the_definition(*case, [*PPH_METHODS, "sat", "auto"])


@pytest.mark.parametrize("method", PPH_METHODS)
def test_the_papers_examples(method):
    assert pphscan.solve(parse("2022 0222 2202"), method) is None
    assert (
        pphscan.solve(parse("2220000 2000220 2222022 2222000 2000200"), method, [0] * 7).count == 4
    )
    assert pphscan.solve(parse("2222"), method).count == 8


def paths_on_a_deep_tree(rng, n_individuals, n_snps):
    """Few individuals on many branches leave many choices, which exercises flips and merges."""
    nodes = np.zeros((n_snps + 1, n_snps), dtype=np.int8)
    for snp in range(n_snps):
        nodes[snp + 1] = nodes[max(snp + 1 - rng.geometric(0.4), 0)]
        nodes[snp + 1, snp] = 1
    matrix = genotypes_of(nodes[rng.integers(n_snps + 1, size=2 * n_individuals)])
    return np.where(matrix == 1, rng.integers(2), matrix).astype(np.int8)


def test_the_solvers_agree_on_larger_matrices():
    rng, verdicts = np.random.default_rng(1), set()
    matrices = [paths_on_a_deep_tree(rng, *rng.integers(2, 30, size=2)) for _ in range(1500)]
    matrices += [coalescent_matrix(300, 600, seed) for seed in range(1, 7)]
    for index, matrix in enumerate(matrices):
        for _ in range(index % 3):
            matrix[tuple(rng.integers(matrix.shape))] = rng.integers(3)
        root = None if index % 2 else np.zeros(matrix.shape[1], dtype=np.int8)
        answers = [pphscan.solve(matrix, method, root) for method in PPH_METHODS]
        assert len({found and found.count for found in answers}) == 1, index
        verdicts.add(answers[0] is None)
        for found in filter(None, answers):
            assert all(definition.is_solution(one, matrix, root) for one in islice(found, 4))
    assert verdicts == {True, False}


@given(small_cases())
def test_gusfield_on_haplotypes(case):
    matrix, root = case
    assert_all_agree_with_the_definition(matrix % 2, root, ["gusfield"])


@pytest.mark.parametrize("method", [*PPH_METHODS, "gusfield", "sat", "auto"])
@pytest.mark.parametrize("shape", [(0, 0), (0, 3), (2, 0), (2, 3)])
def test_empty_and_constant_matrices(method, shape):
    found = pphscan.solve(np.ones(shape), method)
    assert (found.count, found.haplotypes.shape) == (1, (2 * shape[0], shape[1]))
    assert len(list(found)) == 1
    assert found.newick().endswith(");")


@pytest.mark.parametrize("method", PPH_METHODS)
def test_a_huge_count_is_exact_and_its_solutions_come_lazily(method):
    found = pphscan.solve(np.full((1, 300), 2), method)
    assert found.count == 2**299
    assert len({definition.as_pairs(one) for one in islice(found, 50)}) == 50


@given(small_cases(max_individuals=3, max_snps=4, missing=0.2))
def test_with_missing_calls_every_completion_is_listed(case):
    found = pphscan.solve(case[0], root=case[1])
    assert sorted(map(definition.as_pairs, found or [])) == sorted(definition.solutions(*case))
    assert found is None or (found.count is None) == (case[0] < 0).any()


@pytest.mark.parametrize(
    ("rows", "options", "cause"),
    [
        *(("0?", {"method": method}, "missing calls") for method in [*PPH_METHODS, "gusfield"]),
        ("02", {"method": "gusfield"}, "heterozygotes"),
        ("?2", {"method": "idpp", "root": [0, 0]}, "heterozygotes"),
        ("?1", {"method": "idpp"}, "needs a root"),
        ("01", {"method": "mutation-tree"}, "needs max_leaves"),
        ("01", {"method": "lpph", "max_leaves": 2}, "cannot limit"),
        ("01", {"max_leaves": 1.5}, "whole number"),
        ("01", {"method": "best"}, "no method 'best'"),
    ],
)
def test_input_outside_a_methods_scope(rows, options, cause):
    with pytest.raises(ValueError, match=cause):
        pphscan.solve(parse(rows), **options)


def mutations_by_leaf(text):
    """Each leaf's mutations, read from Newick by msprime's own Newick dependency."""
    import newick

    def walk(node, above):
        if node.is_leaf:
            yield node.unquoted_name, above
            return
        own = node.unquoted_name.split("|") if node.name else []
        assert node.length == len(own)
        for child in node.descendants:
            yield from walk(child, above | set(own))

    return dict(walk(newick.loads(text)[0], set()))


def test_the_newick_tree_gives_back_the_haplotypes_whatever_their_names():
    matrix = tree_matrix(np.random.default_rng(1), 4, 12)
    samples, snps = ["it's", "a b", "(x,y):1;", "[_]"], [f"rs:{snp} (x)" for snp in range(12)]
    found = pphscan.solve(matrix, root=[0] * 12)
    leaves = [f"{name}.{copy}" for name in samples for copy in "ab"]
    carried = [{snps[snp] for snp in np.flatnonzero(row)} for row in found.haplotypes]
    assert mutations_by_leaf(found.newick(samples, snps)) == dict(zip(leaves, carried))


def test_a_deep_tree_needs_no_recursion():
    found = pphscan.solve(np.tri(3000), "gusfield", np.zeros(3000))
    assert found.newick().count("(") == 3001
