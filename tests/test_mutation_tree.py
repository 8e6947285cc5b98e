import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from definition import as_pairs, is_solution, solutions
from examples import parse, small_cases, tree_matrix
from pphscan.errors import BudgetExceededError
from pphscan.solvers import mutation_tree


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


@settings(max_examples=600)
@given(small_cases(), st.sampled_from([2, 3, 4, 5, 0, 1]))
def test_complete_matrices_agree_with_brute_force(case, limit):
    check(*case, limit)


@settings(max_examples=300)
@given(small_cases(4, 5, missing=0.15), st.sampled_from([2, 3, 4, 0, 1]))
def test_incomplete_matrices_agree_with_brute_force(case, limit):
    check(*case, limit)


@pytest.mark.parametrize("rows", ["0? ?1", "0 1", "01 10", "2222", "22 ??", "100 010 001"])
@pytest.mark.parametrize("limit", [0, 1, 2, 3])
def test_constant_columns_copies_and_ties(rows, limit):
    check(parse(rows), None, limit)


def test_fills_a_larger_tree():
    matrix = tree_matrix(np.random.default_rng(0), 30, 12, missing=0.02)
    assert is_solution(mutation_tree.solve(matrix, None, 12).haplotypes, matrix)


def test_an_exhausted_budget_is_no_verdict():
    with pytest.raises(BudgetExceededError, match="gave up"):
        mutation_tree.solve(parse("2" + " ?" * 30), None, 2)
