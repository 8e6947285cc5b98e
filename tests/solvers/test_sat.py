"""The SAT solver, and each shortcut that comes before it, against brute force over completions."""

from itertools import islice

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import definition
from examples import small_cases
from files import mosaic
from pphscan import BudgetExceededError
from pphscan.genotypes import pack, unpack
from pphscan.solvers import sat
from pphscan.solvers.gametes import OPEN, SOLVABLE, falling_order, forced_gametes
from pphscan.solvers.propagation import begin, impute_greedily, propagate, settled_alleles
from pphscan.solvers.rows import distinct_rows
from pphscan.solvers.sat import formula

incomplete = small_cases(max_individuals=5, max_snps=6, missing=0.2)


@pytest.mark.parametrize("impute", [sat.impute, sat.impute_quickly])
@settings(max_examples=400)
@given(case=incomplete)
def test_a_solution_is_found_exactly_when_there_is_one(impute, case):
    haplotypes = impute(*case)
    assert (haplotypes is not None) == definition.solvable(*case)
    assert haplotypes is None or definition.is_solution(haplotypes, *case)


@settings(max_examples=150)
@given(small_cases(max_individuals=3, max_snps=4, missing=0.15))
def test_every_solution_comes_once(case):
    found = map(definition.as_pairs, sat.every_solution(*case))
    assert sorted(found) == sorted(definition.solutions(*case))


@settings(max_examples=400)
@given(incomplete, st.booleans())
def test_greedy_imputation_is_right_unless_it_says_open(case, is_sparse):
    matrix, _ = case
    assignment = begin(pack(matrix), len(matrix), is_sparse)
    verdict = impute_greedily(assignment)
    assert verdict in (OPEN, definition.solvable(matrix))
    if verdict == SOLVABLE:
        assert definition.is_solution(settled_alleles(assignment.known, len(matrix)), matrix)


@given(small_cases(max_individuals=4, max_snps=4, missing=0.15))
def test_propagation_loses_no_solution(case):
    matrix, _ = case
    assignment = begin(pack(matrix), len(matrix), False)
    is_consistent = propagate(assignment)
    settled = settled_alleles(assignment.known, len(matrix)).reshape(len(matrix), 2, -1)
    for solution in definition.solutions(matrix):
        assert is_consistent
        for known, pair in zip(settled, solution):
            assert any(((known == way) | (known < 0)).all() for way in (pair, pair[::-1]))


@given(incomplete)
def test_a_dropped_row_agrees_with_its_stand_in(case):
    matrix = np.tile(case[0], (30, 1))
    rows, stand_ins = distinct_rows(pack(matrix), len(matrix))
    kept = unpack(rows.planes, rows.size)
    assert ((kept[stand_ins] == matrix) | (matrix < 0)).all()
    assert {tuple(row) for row in kept} <= {tuple(row) for row in matrix}
    assert (kept >= 0).all(axis=1).tolist() == [row < rows.complete for row in range(rows.size)]


@given(small_cases(max_snps=2, missing=0.2))
def test_forced_gametes_are_those_of_every_explanation(case):
    matrix = case[0][:, [0, -1]]
    forced = set()
    for row in matrix.tolist():
        forced |= set.intersection(*map(set, definition.explanations(row)))
    assert forced_gametes(pack(matrix.copy()), 0, 1, 1, 1) == sum(1 << 2 * x + y for x, y in forced)


@pytest.mark.parametrize(("limit", "cause"), [("BUDGET", "conflicts"), ("MAX_CLAUSES", "clauses")])
def test_running_out_of_budget_raises(limit, cause, monkeypatch):
    monkeypatch.setattr(sat if limit == "BUDGET" else formula, limit, 1)
    with pytest.raises(BudgetExceededError, match=cause):
        sat.impute(mosaic(1, 30, 60, missing=0.6, trees=1), None)


def test_listing_solutions_has_a_budget(monkeypatch):
    monkeypatch.setattr(formula, "MAX_CLAUSES", 300)
    with pytest.raises(BudgetExceededError, match="fewer solutions"):
        list(sat.every_solution(np.full((4, 1), -1, dtype=np.int8).repeat(2, axis=1), None))


@pytest.mark.parametrize("n_snps", [7, 40])
def test_many_distinct_rows_keep_their_order(n_snps):
    rng = np.random.default_rng(n_snps)
    matrix = rng.integers(3, size=(400, n_snps), dtype=np.int8)[rng.integers(400, size=900)]
    distinct = list(dict.fromkeys(map(tuple, matrix.tolist())))
    rows, stand_ins = distinct_rows(pack(matrix), len(matrix))
    assert rows.size == rows.complete == len(distinct) > 256
    assert list(map(tuple, unpack(rows.planes, rows.size).tolist())) == distinct
    assert [distinct[row] for row in stand_ins] == list(map(tuple, matrix.tolist()))


@pytest.mark.parametrize("length", [0, 1, 9, 500])
def test_falling_order_is_a_stable_sort(length):
    values = np.random.default_rng(length).integers(20, size=2 * length)
    items = np.arange(0, 2 * length, 2)
    assert falling_order(values, items).tolist() == sorted(items, key=lambda item: -values[item])


def test_each_listed_solution_has_its_own_budget_of_conflicts(monkeypatch):
    monkeypatch.setattr(sat, "BUDGET", 100)
    matrix = np.full((3, 3), -1, dtype=np.int8)
    listed = islice(sat.every_solution(matrix, None), 1500)
    assert len(set(map(definition.as_pairs, listed))) == 1500
