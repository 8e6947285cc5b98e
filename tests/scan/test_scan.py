import numpy as np
import pytest
from hypothesis import given, settings

import definition
import pphscan
from examples import parse, small_cases, tree_haplotypes, tree_matrix
from files import hard_matrix, mosaic
from pphscan.genotypes import pack
from pphscan.options import ScanOptions
from pphscan.scan import intervals
from pphscan.scan.intervals import ScanInput, join, scan
from pphscan.solvers import budget as budgets
from pphscan.solvers import sat


def by_sat(matrix, root):
    return sat.impute(np.ascontiguousarray(matrix), root) is not None


def by_dpph(matrix, root):
    return pphscan.solve(matrix, "dpph", root) is not None


def scan_input_of(matrix, *contig_starts):
    planes = pack(matrix)
    starts = np.array([0, *contig_starts, matrix.shape[1]])
    return ScanInput(lambda start, stop: planes[start:stop], len(matrix), starts)


@settings(max_examples=600)
@given(small_cases(max_snps=8))
def test_complete_intervals_match_the_definition(case):
    assert pphscan.longest_intervals(*case).tolist() == definition.longest_intervals(*case)


@settings(max_examples=400)
@given(small_cases(max_individuals=5, max_snps=7, missing=0.15))
def test_incomplete_intervals_match_the_definition(case):
    assert pphscan.longest_intervals(*case).tolist() == definition.longest_intervals(*case)


def test_pairs_of_snps_are_not_enough():
    assert pphscan.longest_intervals(parse("2022 0222 2202")).tolist() == [3, 3, 2, 1]


@pytest.mark.parametrize(("shape", "lengths"), [((0, 0), []), ((3, 0), []), ((0, 2), [2, 1])])
def test_empty_matrices(shape, lengths):
    assert pphscan.longest_intervals(np.zeros(shape)).tolist() == lengths


@pytest.mark.parametrize("missing", [0, 0.02, 0.25])
@pytest.mark.parametrize("n_individuals", [9, 63, 64, 150])
def test_mosaics_match_the_sat_solver(n_individuals, missing):
    matrix = mosaic(n_individuals, n_individuals, 60, missing, trees=4)
    root = np.zeros(60, dtype=np.int8) if n_individuals in (9, 64) else None
    expected = definition.longest_intervals(matrix, root, by_sat)
    assert pphscan.longest_intervals(matrix, root).tolist() == expected


@pytest.mark.parametrize("seed", range(3))
def test_long_windows_with_a_few_errors(seed):
    matrix = tree_matrix(np.random.default_rng(seed), 30, 1000, errors=3)
    lengths = pphscan.longest_intervals(matrix)
    assert lengths.max() > 300
    ends = np.arange(1000) + lengths
    for start in np.flatnonzero(np.diff(ends, prepend=0)):
        assert by_dpph(matrix[:, start : ends[start]], None)
    for start in np.flatnonzero(np.diff(ends)):
        assert not by_dpph(matrix[:, start : ends[start] + 1], None)


@pytest.mark.parametrize("is_haploid", [False, True])
def test_a_long_incomplete_window_ends_at_a_distant_conflict(is_haploid):
    rng = np.random.default_rng(4)
    matrix = tree_haplotypes(rng, 24, 700) if is_haploid else tree_matrix(rng, 24, 700)
    matrix[1:][rng.random((23, 700)) < 0.1] = -1
    # Four more individuals, known only at two SNPs, where they show all four gametes.
    strangers = np.full((4, 700), -1, dtype=np.int8)
    strangers[:, [50, 600]] = parse("00 01 10 11")
    lengths = pphscan.longest_intervals(np.vstack([matrix, strangers]))
    assert (np.arange(700) + lengths).tolist() == [600] * 51 + [700] * 649


@pytest.mark.parametrize("missing", [0, 0.1])
def test_any_split_gives_each_contig_its_own_intervals(missing, monkeypatch):
    monkeypatch.setattr(intervals, "span_length", lambda n_individuals: 16)
    monkeypatch.setattr(intervals, "_MARGIN", 2)
    matrix = mosaic(1, 10, 300, missing, trees=4)
    contigs = np.split(matrix, [1, 32, 150], axis=1)
    expected = np.concatenate([pphscan.longest_intervals(contig) for contig in contigs])
    genome = scan_input_of(matrix, 1, 32, 150)
    chunks = [range(7), range(7, 7), range(7, 64), range(64, 299), range(299, 300)]
    found = join([scan(genome, snps, budget=1000, threads=2) for snps in chunks])
    assert np.array_equal(found.lengths, expected)
    assert found.exact.all()


def test_an_exhausted_budget_leaves_marked_lower_bounds(monkeypatch):
    monkeypatch.setattr(intervals, "span_length", lambda n_individuals: 16)
    genome = scan_input_of(hard_matrix())
    truth, starved = (scan(genome, range(68), budget) for budget in (100_000, 0))
    assert truth.exact.all()
    assert truth.lengths.tolist() == definition.longest_intervals(hard_matrix())
    assert not starved.exact.all()
    assert np.array_equal(starved.lengths[starved.exact], truth.lengths[starved.exact])
    assert (starved.lengths <= truth.lengths).all()
    split = join([scan(genome, snps, 0) for snps in (range(27), range(27, 68))])
    assert all(map(np.array_equal, split, starved))


def test_the_python_interface_raises_rather_than_guess(monkeypatch):
    monkeypatch.setattr(ScanOptions, "budget", 0)
    with pytest.raises(pphscan.BudgetExceededError):
        pphscan.longest_intervals(hard_matrix())


def test_a_stretch_of_hard_windows_spends_only_its_budget(monkeypatch):
    monkeypatch.setattr(intervals, "span_length", lambda n_individuals: 128)
    monkeypatch.setattr(budgets, "_STEPS_PER_CONFLICT", 1)
    spent, spend = [], budgets.Budget.spend
    monkeypatch.setattr(
        budgets.Budget, "spend", lambda self, steps: (spent.append(steps), spend(self, steps))
    )
    matrix = tree_matrix(np.random.default_rng(1), 100, 600, missing=0.93)
    genome = scan_input_of(matrix)
    whole = scan(genome, range(600), 100_000)
    assert not whole.exact.all()
    assert whole.lengths[0] > 30
    assert sum(spent) < 300_000
    split = join([scan(genome, snps, 100_000, threads=2) for snps in (range(200), range(200, 600))])
    assert all(map(np.array_equal, split, whole))


def test_an_empty_budget_is_restored_as_the_scan_moves_on(monkeypatch):
    easy = tree_matrix(np.random.default_rng(2), 100, 3000, missing=0.05)
    # Only the first window is made hard, and it uses up the budget.
    calls = []

    def ruinous_at_first(planes, n_individuals, budget):
        calls.append(len(planes))
        if len(calls) == 1:
            budget.spend(budget.steps)
            raise pphscan.BudgetExceededError
        return True

    monkeypatch.setattr("pphscan.solvers.missing_calls.is_solvable", ruinous_at_first)
    lengths, exact = scan(scan_input_of(easy), range(3000), 100_000)
    assert not exact[0]
    assert exact[1500]
    assert lengths[1500] == 1500


def test_a_budget_never_holds_more_than_it_began_with():
    budget = budgets.Budget(100_000)
    budget.spend(10_000)
    budget.restore(1)
    assert budget.steps == 10_000_000 - 10_000 + 4000
    budget.restore(2)
    assert budget.steps == 10_000_000
    assert budgets.Budget(10).steps == 10_000_000
    assert budgets.Budget(300_000).steps == 30_000_000


def test_one_long_block_is_not_read_again_for_each_span(monkeypatch):
    monkeypatch.setattr(intervals, "span_length", lambda n_individuals: 100)
    monkeypatch.setattr(intervals, "_MARGIN", 10)
    genome, sizes = scan_input_of(tree_matrix(np.random.default_rng(0), 10, 1550)), []

    def read(start, stop):
        sizes.append(stop - start)
        return genome.read(start, stop)

    found = scan(genome._replace(read=read), range(1550), 1000)
    assert found.lengths.tolist() == list(range(1550, 0, -1))
    assert sum(sizes) < 3 * 1550


def test_a_chunk_searches_the_same_spans_as_the_whole_scan(monkeypatch):
    monkeypatch.setattr(intervals, "span_length", lambda n_individuals: 10)
    matrix = tree_matrix(np.random.default_rng(0), 10, 200)
    matrix[:4, 31:33] = parse("00 01 10 11")
    genome, searched, scan_span = scan_input_of(matrix, 72), [], intervals.scan_span

    def spy(scan_input, find_ends, span):
        if len(span) > 1:
            searched.append((span.start, span.stop))
        return scan_span(scan_input, find_ends, span)

    monkeypatch.setattr(intervals, "scan_span", spy)
    scan(genome, range(200), 1000)
    assert searched == [(0, 30), (30, 70), (70, 160), (160, 200)]
    searched.clear()
    scan(genome, range(55, 95), 1000)
    assert searched == [(30, 70), (70, 160)]
