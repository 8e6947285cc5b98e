"""Targets on `longest_intervals` for long windows with missing calls."""

import logging
from collections.abc import Iterator
from functools import partial
from timeit import repeat

import numpy as np

from pphscan import longest_intervals
from pphscan.benchmark.process_targets import Target
from pphscan.genotypes import HET, MISSING, Matrix
from pphscan.options import Simulation
from pphscan.studies.simulate import simulate_trees

log = logging.getLogger(__name__)


def corner_targets() -> Iterator[Target]:
    """Each measure's name, its ratio of two times, and its limit if it has one."""
    haplotypes = simulated_haplotypes(Simulation(1000, length=12_000_000, recombination_rate=0))
    one_tree = as_genotypes(haplotypes[:, :20_000])
    for share, limit in ((0.01, 15), (0.2, None)):
        ratio = _growth(_with_missing_calls(one_tree, share))
        yield f"one interval, {share:.0%} missing: 20,000 SNPs / 2,000", ratio, limit
    haploids = _with_missing_calls(haplotypes[:100, :20_000], 0.1)
    yield "the same for 100 haploids and a root, 10% missing", _growth(haploids, rooted=True), None

    repeated = np.array([[2, 0, 2, 2], [0, 2, 2, 2], [2, 2, 0, 2]], dtype=np.int8).repeat(400, 1)
    repeated[[0, 1, 2], [5, 700, 1599]] = MISSING
    ratio = scan_seconds(repeated) / scan_seconds(_with_missing_calls(one_tree[:, :2000], 0.01))
    yield "3 x 1,600 with three missing calls / 1,000 x 2,000 with 1%", ratio, 1

    # In pieces, because the time to simulate grows with the square of the length.
    pieces = [simulated_haplotypes(Simulation(3, length=3_000_000, seed=n + 1)) for n in range(40)]
    trio = as_genotypes(np.hstack(pieces)[:, :80_000])
    ratio = scan_seconds(_with_missing_calls(trio, 0.05)) / scan_seconds(trio)
    yield "3 individuals, 80,000 SNPs with recombination: 5% missing / none", ratio, 5


def simulated_haplotypes(simulation: Simulation) -> Matrix:
    """Two rows for each individual, and a column for each SNP. Allele 0 is the ancestral one."""
    return simulate_trees(simulation).genotype_matrix().astype(np.int8).T


def as_genotypes(haplotypes: Matrix) -> Matrix:
    """The genotypes of individuals whose haplotypes are consecutive rows."""
    first, second = haplotypes[::2], haplotypes[1::2]
    return np.ascontiguousarray(np.where(first == second, first, HET))


def scan_seconds(matrix: Matrix, root: Matrix | None = None, rounds: int = 5) -> float:
    """The least time of some calls of `longest_intervals`, after one that may compile."""
    seconds = min(repeat(partial(longest_intervals, matrix, root), number=1, repeat=rounds + 1))
    log.info("%.4f s: longest_intervals of %s x %s", seconds, *matrix.shape)
    return seconds


def _growth(matrix: Matrix, rooted: bool = False) -> float:
    """The time for all SNPs over the time for their first tenth."""
    parts = matrix[:, : matrix.shape[1] // 10].copy(), matrix
    short, long = (
        scan_seconds(part, np.zeros(part.shape[1], dtype=np.int8) if rooted else None)
        for part in parts
    )
    return long / short


def _with_missing_calls(matrix: Matrix, share: float) -> Matrix:
    is_lost = np.random.default_rng(1).random(matrix.shape, dtype=np.float32) < share
    return np.ascontiguousarray(np.where(is_lost, MISSING, matrix))
