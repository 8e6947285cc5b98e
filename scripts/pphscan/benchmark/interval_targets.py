"""Targets on `longest_intervals`: one long window, and missing calls."""

import logging
from collections.abc import Iterator
from functools import partial
from timeit import repeat

import numpy as np

from pphscan import longest_intervals
from pphscan.benchmark import Target
from pphscan.benchmark.coalescent import simulated_haplotypes, with_missing_calls
from pphscan.genotypes import MISSING, Matrix, as_genotypes
from pphscan.options import Simulation

log = logging.getLogger(__name__)


def interval_targets() -> Iterator[Target]:
    """Each measure's name, its ratio of two times, and its limit if it has one."""
    haplotypes = simulated_haplotypes(Simulation(1000, length=12_000_000, recombination_rate=0))
    one_tree = as_genotypes(haplotypes[:, :20_000])
    yield "one interval, complete calls: 20,000 SNPs / 2,000", _growth(one_tree, rounds=15), 15
    for share, limit in ((0.01, 15), (0.2, None)):
        ratio = _growth(with_missing_calls(one_tree, share))
        yield f"one interval, {share:.0%} missing: 20,000 SNPs / 2,000", ratio, limit
    haploids = with_missing_calls(haplotypes[:100, :20_000], 0.1)
    yield "the same for 100 haploids and a root, 10% missing", _growth(haploids, rooted=True), None

    repeated = np.array([[2, 0, 2, 2], [0, 2, 2, 2], [2, 2, 0, 2]], dtype=np.int8).repeat(400, 1)
    repeated[[0, 1, 2], [5, 700, 1599]] = MISSING
    ratio = _seconds(repeated) / _seconds(with_missing_calls(one_tree[:, :2000], 0.01))
    yield "3 x 1,600 with three missing calls / 1,000 x 2,000 with 1%", ratio, 1

    # In pieces, because the time to simulate grows with the square of the length.
    pieces = [simulated_haplotypes(Simulation(3, length=3_000_000, seed=n + 1)) for n in range(40)]
    trio = as_genotypes(np.hstack(pieces)[:, :80_000])
    ratio = _seconds(with_missing_calls(trio, 0.05)) / _seconds(trio)
    yield "3 individuals, 80,000 SNPs with recombination: 5% missing / none", ratio, 5

    complete = as_genotypes(simulated_haplotypes(Simulation(2504, length=7_000_000))[:, :30_000])
    usual = _seconds(complete, rounds=7)
    for share, limit in ((0.01, 30), (0.05, None), (0.2, None)):
        ratio = _seconds(with_missing_calls(complete, share), rounds=3) / usual
        yield f"{share:.0%} of calls missing / none", ratio, limit


def _growth(matrix: Matrix, rooted: bool = False, rounds: int = 5) -> float:
    """The time for all SNPs over the time for their first tenth."""
    tenth = matrix[:, : matrix.shape[1] // 10].copy()
    short, long = (_seconds(part, rooted, rounds) for part in (tenth, matrix))
    return long / short


def _seconds(matrix: Matrix, rooted: bool = False, rounds: int = 5) -> float:
    """The least time of some calls of `longest_intervals`, after one that may compile."""
    root = np.zeros(matrix.shape[1], dtype=np.int8) if rooted else None
    seconds = min(repeat(partial(longest_intervals, matrix, root), number=1, repeat=rounds + 1))
    log.info("%.4f s: longest_intervals of %s x %s", seconds, *matrix.shape)
    return seconds
