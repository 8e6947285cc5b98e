"""Intervals, costs and partitions under a tolerance, against their definitions."""

from functools import cache, partial
from itertools import pairwise, product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import definition
import pphscan
from examples import parse, small_cases, tree_matrix
from files import hard_matrix, mosaic
from pphscan.blocks import least_cost
from pphscan.blocks.least_cost import least_cost_partition
from pphscan.genotypes import pack, with_root
from pphscan.scan import intervals
from pphscan.scan.counters import new_counters
from pphscan.scan.intervals import ScanInput, join, scan
from pphscan.scan.tolerant import exact_test, state
from pphscan.scan.tolerant.branching import select
from pphscan.scan.tolerant.incompatibilities import (
    NO_ROOT,
    add_incompatibility,
    no_incompatibilities,
)
from pphscan.scan.tolerant.obstruction import begin_shrinking, shrink
from pphscan.scan.tolerant.pruning import empty_selection
from pphscan.tolerance import tolerance_count


def strictly_solvable(matrix, root=None):
    """The strict solver, which other tests hold to the definition."""
    return pphscan.solve(matrix, root=root) is not None


def scan_input(matrix, root=None, contig_starts=()):
    planes, size = with_root(pack(np.ascontiguousarray(matrix, np.int8)), len(matrix), root)
    starts = np.array([0, *contig_starts, matrix.shape[1]])
    return ScanInput(lambda start, stop: planes[start:stop], size, starts, root is not None)


def tolerant_scan(given, tolerance, budget=100_000, threads=1):
    found = scan(given, range(given.contig_starts[-1]), budget, threads, tolerance=tolerance)
    return found, least_cost_partition(given, found, tolerance, budget, threads)


def assert_blocks_hold(matrix, root, partition, tolerance):
    for block, (start, stop) in enumerate(pairwise(partition.starts)):
        aside = partition.set_aside(block)
        assert len(aside) <= tolerance and aside.max(initial=0) < len(matrix)
        rest = np.delete(matrix[:, start:stop], aside, axis=0)
        assert strictly_solvable(rest, None if root is None else root[start:stop])


def assert_as_defined(matrix, root, tolerance, solvable):
    n_snps = matrix.shape[1]

    @cache
    def cost_of(start, stop):
        ancestor = None if root is None else root[start:stop]
        return definition.cost(matrix[:, start:stop], ancestor, solvable)

    lengths = [
        max(
            stop - start
            for stop in range(start + 1, n_snps + 1)
            if cost_of(start, stop) <= tolerance
        )
        for start in range(n_snps)
    ]
    assert pphscan.longest_intervals(matrix, root, tolerance).tolist() == lengths
    _, partition = tolerant_scan(scan_input(matrix, root), tolerance)
    starts = definition.cheapest_partition(n_snps, cost_of, tolerance)
    assert partition.starts.tolist() == starts
    assert partition.costs.tolist() == [cost_of(*run) for run in pairwise(starts)]
    assert partition.is_least.all()
    assert_blocks_hold(matrix, root, partition, tolerance)
    found = pphscan.solve(matrix, root=root, tolerance=tolerance)
    if cost_of(0, n_snps) > tolerance:
        assert found is None
        return
    assert len(found.set_aside) == cost_of(0, n_snps)
    pairs = found.haplotypes.reshape(len(matrix), 2, n_snps)
    assert (pairs[found.set_aside] == -1).all()
    kept = np.delete(pairs, found.set_aside, axis=0).reshape(-1, n_snps)
    assert definition.is_solution(kept, np.delete(matrix, found.set_aside, axis=0), root)


@settings(max_examples=60)
@given(st.sampled_from([0, 0.1]).flatmap(lambda rate: small_cases(5, 6, rate)), st.integers(1, 2))
def test_small_cases_by_brute_force(case, tolerance):
    matrix, root = case
    if tolerance < len(matrix):
        assert_as_defined(matrix, root, tolerance, definition.solvable)


@pytest.mark.parametrize("seed", range(24))
def test_noise_that_needs_branching_and_obstructions(seed):
    rng = np.random.default_rng(seed)
    shares = [[0.4, 0.3, 0.3], [0.45, 0.03, 0.52]][seed % 2]
    matrix = rng.choice(3, size=(7, 9), p=shares).astype(np.int8)
    matrix[rng.random(matrix.shape) < [0, 0, 0.15][seed % 3]] = -1
    root = rng.integers(2, size=9).astype(np.int8) if seed % 4 == 3 else None
    assert_as_defined(matrix, root, 1 + seed % 5 // 2, strictly_solvable)


def test_everybody_with_the_same_calls_is_set_aside_together():
    matrix = parse("2022 2022 0222 0222 0222 2202 2202 2202")
    assert pphscan.longest_intervals(matrix, tolerance=1).tolist() == [3, 3, 2, 1]
    assert pphscan.solve(matrix, tolerance=1) is None
    assert pphscan.solve(matrix, tolerance=3).set_aside == [0, 1]


def test_the_root_is_never_set_aside():
    matrix = parse("01 01 10 10 11 11")
    assert pphscan.longest_intervals(matrix, [0, 0], 1).tolist() == [1, 1]
    assert pphscan.longest_intervals([*matrix, [0, 0]], None, 1).tolist() == [2, 1]


def test_a_solution_leaves_out_whom_it_sets_aside():
    found = pphscan.solve(parse("00? 00? 110 01? 01? 10? 10?"), tolerance="20%")
    assert found.set_aside == [2]
    assert "ind3" not in found.newick() and "ind7.b" in found.newick()
    assert {(*each.shape, *each[4:6].ravel()) for each in found} == {(14, 3, *[-1] * 6)}
    with pytest.raises(ValueError, match="does not go with a limit"):
        pphscan.solve(parse("00 11"), tolerance=1, max_leaves=3)


@pytest.mark.parametrize("seed", range(60))
def test_the_selection_is_the_smallest_union_of_one_remedy_of_each_incompatibility(seed):
    rng = np.random.default_rng(seed)
    pools = [range(14), range(7), range(7, 14), range(14, 20)][seed % 2 :]
    incompatibilities = [
        [set(rng.choice(pool, rng.integers(1, 4))) for _ in range(rng.integers(2, 4))]
        for pool in (pools[pick] for pick in rng.integers(len(pools), size=8))
    ]
    least = min(len(set().union(*picks)) for picks in product(*incompatibilities))
    for limit, any_will_do in product([least - 1, least, least + 3], [False, True]):
        known = no_incompatibilities(1000, 20, limit, NO_ROOT)
        for remedies in incompatibilities:
            bits = [[sum(1 << member for member in remedy)] for remedy in remedies]
            assert add_incompatibility(known, 0, 1, np.array(bits, dtype=np.uint64))
        selection = empty_selection(5000, 20, new_counters(left=10**9))
        assert select(known, selection, 0, 2, any_will_do) == (limit >= least, True)
        aside = set(np.flatnonzero(selection.is_aside))
        if limit < least:
            assert not aside
            continue
        assert len(aside) <= (limit if any_will_do else least)
        assert all(any(remedy <= aside for remedy in remedies) for remedies in incompatibilities)


@pytest.mark.parametrize("needed", [{0}, {8}, {0, 1}, {2, 5, 8}, set(range(9))])
def test_shrinking_keeps_just_the_items_that_make_a_test_fail(needed):
    shrinking = begin_shrinking(np.arange(9))
    while shrinking.failing:
        shrinking = shrink(shrinking, needed <= set(shrinking.trial))
    assert sorted(shrinking.trial) == sorted(needed)


@pytest.mark.parametrize("missing", [0, 0.02])
def test_a_conflict_between_far_snps_is_found(missing):
    matrix = tree_matrix(np.random.default_rng(1), 70, 1500, missing=missing)
    walls = np.zeros((70, 2), dtype=np.int8)
    walls[:8] = parse("11 11 10 10 10 01 01 01")
    matrix[:8] = 0
    matrix = np.hstack([walls[:, :1], matrix, walls[:, 1:]])
    assert pphscan.longest_intervals(matrix, tolerance=1)[:2].tolist() == [1501, 1501]
    assert pphscan.solve(matrix, tolerance=4).set_aside == [0, 1]


def test_windows_that_only_the_sat_solver_settles():
    matrix = hard_matrix()[:, :17]
    matrix = np.vstack([matrix, matrix, np.ones((1, 17), np.int8)])

    def fits(part, root):
        return any(strictly_solvable(np.delete(part, row, axis=0)) for row in range(len(part)))

    expected = definition.longest_intervals(matrix, solvable=fits)
    assert pphscan.longest_intervals(matrix, tolerance=1).tolist() == expected


def test_a_failure_within_the_solver_reaches_the_caller(monkeypatch):
    def fail(planes, n_individuals, budget):
        raise MemoryError

    monkeypatch.setattr(exact_test, "exact_verdict", fail)
    with pytest.raises(MemoryError):
        pphscan.longest_intervals(tree_matrix(np.random.default_rng(1), 70, 1500), tolerance=1)


def test_a_vast_budget_is_no_smaller_than_the_usual_one():
    given = scan_input(noisy_mosaic())
    for vast, usual in zip(tolerant_scan(given, 6, budget=10**18), tolerant_scan(given, 6)):
        assert all(map(np.array_equal, vast, usual))


def noisy_mosaic():
    rng = np.random.default_rng(3)
    matrix = mosaic(3, n_individuals=70, n_snps=240, missing=0.02, trees=12)
    wrong = rng.random(matrix.shape) < 0.01
    return np.where(wrong, rng.integers(3, size=matrix.shape), matrix).astype(np.int8)


@pytest.mark.parametrize("steps", [0, 1, 30, 1000])
def test_a_small_budget_gives_proven_bounds_for_any_chunks_and_threads(steps, monkeypatch):
    matrix = noisy_mosaic()
    given = scan_input(matrix, contig_starts=[100])
    exact, best = tolerant_scan(given, 6)
    assert exact.exact.all() and best.is_least.all() and 100 in best.starts
    monkeypatch.setattr(state, "_FREE_STEPS", steps)
    monkeypatch.setattr(intervals, "span_length", lambda n_individuals: 32)
    monkeypatch.setattr(least_cost, "_SNPS_PER_TASK", 10)
    found, partition = tolerant_scan(given, 6, budget=0)
    assert not partition.is_least.all()
    assert steps > 1 or not found.exact.all()
    assert (found.lengths <= exact.lengths).all()
    assert (found.lengths == exact.lengths)[found.exact].all()
    assert (found.lengths >= scan(given, range(240), 0).lengths).all()
    assert_blocks_hold(matrix, None, partition, 6)
    chunks = [scan(given, range(*ends), 0, 2, tolerance=6) for ends in pairwise([0, 45, 130, 240])]
    assert all(map(np.array_equal, join(chunks), found))
    assert all(map(np.array_equal, least_cost_partition(given, found, 6, 0, 3), partition))


@pytest.mark.parametrize("steps", [1, 30, 300])
def test_the_scan_can_name_whom_each_of_its_intervals_sets_aside(steps, monkeypatch):
    monkeypatch.setattr(state, "_FREE_STEPS", steps)
    monkeypatch.setattr(intervals, "span_length", lambda n_individuals: 8)
    matrix, allowance = noisy_mosaic(), state.Allowance(70, False, 6, 0)
    given = scan_input(matrix)
    replay = cache(partial(least_cost._replay, given, allowance))
    for start, stop in enumerate(scan(given, range(240), 0, tolerance=6).ends):
        bits = least_cost._set_aside_by_the_scan(replay, given, start, stop)
        aside = state.individuals_in(bits)
        assert len(aside) <= 6 and strictly_solvable(np.delete(matrix[:, start:stop], aside, 0))


def test_a_full_list_of_incompatibilities_loses_exactness_but_not_truth(monkeypatch):
    matrix = noisy_mosaic()
    exact, _ = tolerant_scan(scan_input(matrix), 6)
    monkeypatch.setattr(state, "_LIST_CAPACITY", 60 - 256 * 6)
    found, partition = tolerant_scan(scan_input(matrix), 6)
    assert not found.exact.all() and (found.lengths <= exact.lengths).all()
    assert (found.lengths == exact.lengths)[found.exact].all()
    assert_blocks_hold(matrix, None, partition, 6)


@pytest.mark.parametrize(
    ("given", "count"),
    [(3, 3), ("3", 3), (3.0, 3), ("2%", 2), (0.02, 2), ("0.029", 2), (0.29, 29), ("0.5%", 0)],
)
def test_a_tolerance_is_a_count_or_a_share_rounded_down(given, count):
    assert tolerance_count(given, 100) == count


@pytest.mark.parametrize(
    ("given", "cause"),
    [
        *((value, "negative") for value in (-1, "-2%")),
        *((value, "not a number") for value in ("many", float("nan"), "inf", True, "")),
        *((value, "not below the number of samples, 4") for value in (4, "100%", "1e9")),
        (1.5, "neither a whole number"),
    ],
)
def test_an_impossible_tolerance_is_refused(given, cause):
    with pytest.raises(pphscan.InputError, match=cause):
        pphscan.longest_intervals(parse("00 01 10 11"), tolerance=given)
