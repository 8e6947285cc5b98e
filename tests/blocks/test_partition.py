"""Boundaries, breakpoints and suspect samples, against their definitions."""

from itertools import combinations, pairwise

import numpy as np
from hypothesis import given

import definition
from examples import small_cases
from pphscan import longest_intervals
from pphscan.blocks.partition import (
    Partition,
    block_starts,
    breakpoints,
    earliest_starts,
    min_recombinations,
)
from pphscan.blocks.suspects import Suspect, suspect_samples
from pphscan.scan.intervals import Intervals


@given(small_cases(max_individuals=5, max_snps=8))
def test_boundaries_range_over_the_partitions_with_fewest_blocks(case):
    lengths = longest_intervals(*case)
    n_snps = len(lengths)
    every = (
        [0, *cuts, n_snps] for k in range(n_snps) for cuts in combinations(range(1, n_snps), k)
    )
    valid = [cuts for cuts in every if all(b - a <= lengths[a] for a, b in pairwise(cuts))]
    fewest = np.array([cuts for cuts in valid if len(cuts) == len(valid[0])])
    assert np.array_equal(block_starts(lengths), fewest.max(axis=0))
    assert np.array_equal(earliest_starts(lengths), fewest.min(axis=0))


@given(small_cases(max_individuals=5, max_snps=7))
def test_breakpoints_are_the_minimal_unsolvable_runs(case):
    matrix, _ = case
    n_snps = matrix.shape[1]

    def solvable(first, last):
        return definition.solvable(matrix[:, first : last + 1])

    minimal = [
        (a, b)
        for a, b in combinations(range(n_snps), 2)
        if not solvable(a, b) and solvable(a + 1, b) and solvable(a, b - 1)
    ]
    intervals = Intervals(longest_intervals(matrix), np.ones(n_snps, dtype=bool))
    runs = breakpoints(intervals, np.array([0, n_snps]))
    assert list(zip(*runs)) == minimal
    gaps = (chosen for k in range(n_snps) for chosen in combinations(range(n_snps - 1), k))
    hitting = next(g for g in gaps if all(any(a <= gap < b for gap in g) for a, b in minimal))
    assert min_recombinations(runs) == len(hitting)


def test_an_undecided_interval_makes_no_breakpoint():
    intervals = Intervals(np.array([1, 1, 1]), np.array([False, True, True]))
    assert list(zip(*breakpoints(intervals, np.array([0, 3])))) == [(1, 2)]


def suspects_among(counts):
    individuals = np.repeat(np.arange(len(counts)), counts)
    return suspect_samples(Partition(None, None, individuals, None), len(counts))


def test_a_suspect_is_set_aside_three_times_as_often_and_beyond_chance():
    assert suspects_among([100] * 20 + [310]) == [Suspect(20, 310, 100)]
    assert suspects_among([100] * 20 + [290]) == []
    assert suspects_among([1] * 20 + [6]) == []
    assert suspects_among([0] * 20) == suspects_among([5]) == []
    assert [who.individual for who in suspects_among([30, 0, 50] + [2] * 40)] == [2, 0]


def test_chance_alone_makes_no_suspects():
    rng = np.random.default_rng(1)
    assert not any(suspects_among(rng.poisson(rate, 2000)) for rate in (0.01, 0.3, 1, 3, 30))
