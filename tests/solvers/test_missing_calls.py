"""Long windows with missing calls, and the verdicts on single windows."""

import numpy as np
import pytest
from hypothesis import given, settings

import definition
import pphscan
from examples import parse, small_cases, tree_haplotypes, tree_matrix
from files import hard_matrix
from pphscan.genotypes import pack
from pphscan.scan.verdict import exact_verdict, quick_verdict
from pphscan.solvers import missing_calls, sat
from pphscan.solvers.budget import Budget
from pphscan.solvers.core import NO_MODEL, drop_repeats, find_models
from pphscan.solvers.gametes import OPEN, SOLVABLE, UNSOLVABLE
from pphscan.solvers.propagation import begin, impute_greedily
from pphscan.solvers.sat.formula import Formula


def swap_some_alleles(rng, matrix):
    swaps = rng.integers(2, size=matrix.shape[1], dtype=np.int8)
    return np.where((matrix == 0) | (matrix == 1), matrix ^ swaps, matrix)


@pytest.fixture
def core_sizes(monkeypatch):
    """The number of SNPs in each matrix that gets to the quadratic methods."""
    sizes, solve_rows = [], missing_calls._solve_rows

    def spy(rows, budget):
        sizes.append(len(rows.planes))
        return solve_rows(rows, budget)

    monkeypatch.setattr(missing_calls, "_solve_rows", spy)
    return sizes


@settings(max_examples=300)
@given(small_cases(max_individuals=5, max_snps=6, missing=0.15))
def test_verdicts_match_the_definition(case):
    matrix, _ = case
    planes, n_snps = pack(matrix), matrix.shape[1]
    assert exact_verdict(planes, len(matrix), 1000) == definition.solvable(matrix)
    quick = quick_verdict(planes, np.arange(1, n_snps), len(matrix))
    assert quick in (OPEN, definition.solvable(matrix[:, 1:]))


@settings(max_examples=300)
@given(small_cases(max_individuals=5, max_snps=6, missing=0.1))
def test_copies_of_snps_with_more_missing_calls_change_no_answer(case):
    small, _ = case
    rng = np.random.default_rng(small.size)
    copies = np.tile(small, 40)
    copies[rng.random(copies.shape) < 0.3] = -1
    matrix = swap_some_alleles(rng, np.hstack([copies, small]))
    haplotypes = sat.impute_quickly(matrix, None)
    assert (haplotypes is not None) == definition.solvable(small)
    assert haplotypes is None or definition.is_solution(haplotypes, matrix)
    quick = quick_verdict(pack(matrix), np.arange(matrix.shape[1]), len(matrix))
    assert quick in (OPEN, haplotypes is not None)


@pytest.mark.parametrize("missing", [0.01, 0.2, 0.5])
@pytest.mark.parametrize("kind", ["diploid", "haploid", "inbred"])
def test_a_long_tree_is_solved_through_a_small_core(kind, missing, core_sizes):
    rng = np.random.default_rng(1)
    matrix = tree_matrix(rng, 90, 1500)
    if kind != "diploid":
        haplotypes = tree_haplotypes(rng, 90, 1500)
        partners = haplotypes.copy()
        partners[: 4 * (kind == "inbred")] = haplotypes[-1]
        matrix = np.where(haplotypes == partners, haplotypes, 2).astype(np.int8)
    matrix[rng.random(matrix.shape) < missing] = -1
    matrix = swap_some_alleles(rng, matrix)
    assert definition.is_solution(sat.impute_quickly(matrix, None), matrix)
    assert max(core_sizes) < 500


@pytest.mark.parametrize("missing", [0.1, 0.9])
def test_long_haploids_with_a_root_need_no_guesses(missing, monkeypatch):
    monkeypatch.setattr(missing_calls, "impute_greedily", None)
    rng = np.random.default_rng(2)
    haplotypes = swap_some_alleles(rng, tree_haplotypes(rng, 70, 900))
    matrix, root = haplotypes[1:], haplotypes[0]
    matrix[rng.random(matrix.shape) < missing] = -1
    assert definition.is_solution(sat.impute_quickly(matrix, root), matrix, root)


def test_short_rooted_haploids_that_guesses_leave_open_need_no_sat_solver():
    matrix = parse(
        "0000000000000 ?????110??0?? ????0??1????1 ?1??1?????11? 11?1???11?1?? "
        "1?111?0?????1 ?????1??1?01? ??1??0?0?1??? ??0???1??1?0?"
    )
    assert impute_greedily(begin(pack(matrix), len(matrix), False)) == OPEN
    assert sat.impute(matrix, None) is None
    assert missing_calls.impute(pack(matrix), len(matrix), Budget(0)) is None


def test_a_long_window_of_single_copies_has_an_empty_core():
    matrix = 2 * np.eye(40, dtype=np.int8)
    matrix[0, 1] = -1
    assert definition.is_solution(sat.impute_quickly(matrix, None), matrix)


@pytest.mark.parametrize("usual_rounds", [0.01, 20])
def test_trees_with_a_wrong_call_match_the_sat_solver(usual_rounds, monkeypatch):
    monkeypatch.setattr(missing_calls, "_USUAL_ROUNDS", usual_rounds)
    monkeypatch.setattr(missing_calls, "_MANY_SNPS", 4)
    monkeypatch.setattr(missing_calls, "_SOME_SNPS", 4)
    answers = []
    for seed in range(30):
        rng = np.random.default_rng(seed)
        matrix = swap_some_alleles(rng, tree_matrix(rng, 7, 70, errors=2, missing=0.25))
        haplotypes = sat.impute_quickly(matrix, None)
        answers.append(haplotypes is not None)
        assert answers[-1] == (sat.impute(matrix, None) is not None)
        assert answers[-1] == missing_calls.is_solvable(pack(matrix), 7, Budget(10_000))
        assert haplotypes is None or definition.is_solution(haplotypes, matrix)
    assert 5 < sum(answers) < 25


def test_repeated_columns_never_reach_the_sat_solver_in_bulk(core_sizes):
    matrix = parse("2022 0222 2202").repeat(400, axis=1)
    matrix[[0, 1, 2], [5, 700, 1599]] = -1
    lengths = pphscan.longest_intervals(matrix)
    assert (np.arange(1600) + lengths).tolist() == [1200] * 400 + [1600] * 1200
    assert max(core_sizes, default=0) <= 8


def test_a_snp_is_dropped_only_for_one_that_has_all_of_its_calls():
    # SNP 2 has SNP 0's calls, swapped. SNP 3 repeats SNP 1, with which SNP 4 merely agrees.
    planes = pack(parse("0?1?2 ?2222 1202?"))
    assert drop_repeats(planes, np.arange(5), 5).tolist() == [2, 1, 4]
    assert len(drop_repeats(planes, np.arange(5), 1)) == 2


def test_a_snp_copies_the_first_model_that_agrees_where_both_are_called():
    planes, models = pack(parse("?2202 2?202 002?2 00020")), np.full(5, NO_MODEL)
    assert find_models(planes, models[:0], models).tolist() == [0, 2, 3]
    assert models.tolist() == [0, 0, 1, 2, 1]


def test_a_budget_of_nothing_builds_no_formula(monkeypatch):
    monkeypatch.setattr("pphscan.solvers.sat.formula.Formula", None)
    matrix = hard_matrix()
    windows = (
        matrix[:, start:stop] for stop in range(69) for start in range(max(stop - 8, 0), stop)
    )
    verdicts = {exact_verdict(pack(window.copy()), len(matrix), 0) for window in windows}
    assert verdicts == {SOLVABLE, UNSOLVABLE, OPEN}


def test_a_core_needs_few_rounds_where_most_calls_are_missing(core_sizes):
    matrix = tree_matrix(np.random.default_rng(3), 60, 6000, missing=0.8)
    assert missing_calls.is_solvable(pack(matrix), 60, Budget(100_000))
    assert len(core_sizes) < 20


def test_the_sat_solver_pays_for_its_clauses_and_leaves_half_of_the_budget():
    matrix = tree_matrix(np.random.default_rng(0), 40, 40, missing=0.6)
    assignment, budget = begin(pack(matrix), 40, False), Budget(100_000)
    full = budget.steps
    with Formula(assignment, 40, budget) as formula:
        assert definition.is_solution(formula.solve(), matrix)
        assert full - budget.steps > formula.n_clauses > 10_000
    budget.steps = 10_000
    with Formula(assignment, 40, budget) as formula, pytest.raises(pphscan.BudgetExceededError):
        formula.solve()
    assert 4000 < budget.steps <= 5000


def test_with_an_empty_budget_only_complete_windows_are_decided():
    matrix, budget = tree_matrix(np.random.default_rng(0), 10, 300), Budget(100_000)
    budget.spend(budget.steps)
    assert exact_verdict(pack(matrix), 10, budget) == SOLVABLE
    matrix[0, 0] = -1
    assert exact_verdict(pack(matrix), 10, budget) == OPEN
