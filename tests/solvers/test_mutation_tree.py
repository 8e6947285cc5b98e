"""mutation-tree and its preprocessing, against brute force."""

from itertools import islice

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from definition import as_pairs, is_solution, solutions
from examples import parse, small_cases, tree_matrix
from pphscan.errors import BudgetExceededError
from pphscan.solvers import mutation_tree
from pphscan.solvers.mutation_tree.preprocessing import preprocess, variable_snps
from pphscan.solvers.mutation_tree.step_limit import StepLimit
from pphscan.solvers.mutation_tree.tree_records import first_trail


def leaves(pairs, root):
    """An edge parts the haplotypes in two, and a part that holds no other part is a leaf."""
    rows = {row for pair in pairs for row in pair} | (set() if root is None else {tuple(root)})
    snps = range(len(pairs[0][0]))
    parts = {frozenset(row for row in rows if row[snp] == x) for snp in snps for x in (0, 1)}
    parts -= {frozenset(), frozenset(rows)}
    return sum(not any(other < part for other in parts) for part in parts)


def check(matrix, root, limit):
    expected = sorted(pairs for pairs in solutions(matrix, root) if leaves(pairs, root) <= limit)
    found = mutation_tree.solve(matrix, root, limit)
    assert (found is not None) == bool(expected)
    if expected:
        assert as_pairs(found.haplotypes) in expected
        assert found.count == (None if (matrix == -1).any() else len(expected))
        assert sorted(map(as_pairs, found)) == expected


@settings(max_examples=400)
@given(small_cases(), st.sampled_from([2, 3, 4, 5, 0, 1]))
def test_complete_matrices_agree_with_brute_force(case, limit):
    check(*case, limit)


@settings(max_examples=120)
@given(small_cases(4, 5, missing=0.15), st.sampled_from([2, 3, 4, 0, 1]))
def test_incomplete_matrices_agree_with_brute_force(case, limit):
    check(*case, limit)


@pytest.mark.parametrize("rows", ["0? ?1", "0 1", "01 10", "2222", "22 ??", "100 010 001"])
@pytest.mark.parametrize("limit", [0, 1, 2, 3])
def test_constant_columns_copies_and_ties(rows, limit):
    check(parse(rows), None, limit)


def test_imputes_a_larger_tree():
    matrix = tree_matrix(np.random.default_rng(0), 30, 12, missing=0.02)
    assert is_solution(mutation_tree.solve(matrix, None, 12).haplotypes, matrix)


def test_an_exhausted_budget_is_no_verdict():
    with pytest.raises(BudgetExceededError, match="gave up"):
        mutation_tree.solve(parse("2" + " ?" * 30), None, 2)


def sunflower(heart, petals):
    """Copies of a column, each with another of its first calls missing."""
    matrix = np.repeat(parse(heart), petals, axis=1)
    matrix[range(petals), range(petals)] = -1
    return matrix


@pytest.mark.parametrize(("petals", "kept"), [(6, 6), (7, 1)])
def test_a_sunflower_of_over_three_columns_to_a_leaf_becomes_one(petals, kept):
    matrix = sunflower("0 0 1 1 2 2 0 1 0", petals)
    matrix[:, 3] = np.array([1, 0, 2, -1])[matrix[:, 3]]
    assert len(preprocess(matrix, 2, StepLimit(1000)).snps) == kept
    assert is_solution(mutation_tree.solve(matrix, None, 2).haplotypes, matrix)


def test_a_copy_of_a_column_that_a_sunflower_merges_is_completed_too():
    matrix = sunflower("0 0 1 1 2 2 0 1 0", 7)[:, [*range(7), 4]]
    matrix[8, -1] = -1
    assert is_solution(mutation_tree.solve(matrix, None, 2).haplotypes, matrix)


def test_merging_sunflowers_never_changes_the_answer():
    rng, verdicts = np.random.default_rng(0), []
    for _ in range(45):
        columns = tree_matrix(rng, 11, 3, errors=rng.integers(2))
        matrix = np.repeat(columns, [9, 1, 1], axis=1)
        matrix[rng.permutation(11)[:9], range(9)] = -1
        matrix[rng.integers(11), :9] = -1
        reduced = preprocess(matrix, 2, StepLimit(10_000))
        if reduced is None or np.array_equal(reduced.matrix, matrix):
            continue
        found, snps = mutation_tree.solve(matrix, None, 2), variable_snps(matrix)
        assert (found is None) == (first_trail(matrix, snps, 2, StepLimit(10**7)) is None)
        verdicts.append(found is None)
        if found:
            assert is_solution(found.haplotypes, matrix)
            assert leaves(as_pairs(found.haplotypes), None) <= 2
    assert len(verdicts) > 3 and set(verdicts) == {True, False}


def test_too_many_columns_of_one_size_are_refused_without_a_search(monkeypatch):
    monkeypatch.setattr(mutation_tree, "BUDGET", 0)
    singletons = 2 * np.eye(30, dtype=np.int8)
    assert mutation_tree.solve(singletons, None, 29) is None
    assert len(preprocess(singletons, 30, StepLimit(0)).snps) == 30


def test_listing_gives_up_after_too_many_solutions_beyond_the_limit(monkeypatch):
    found = mutation_tree.solve(parse("??? ??? 000"), None, 2)
    assert len(list(islice(found, 20))) == 20
    monkeypatch.setattr(mutation_tree, "LISTING_BUDGET", 0)
    assert np.array_equal(next(iter(found)), found.haplotypes)
    with pytest.raises(BudgetExceededError, match="gave up listing"):
        list(found)
