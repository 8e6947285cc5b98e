"""Targets on the solvers: LPPH beside one pass over the matrix, and how LPPH and idpp grow."""

import time
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import pairwise
from statistics import median
from timeit import repeat

import numpy as np

from pphscan import solve
from pphscan.benchmark import Target
from pphscan.benchmark.coalescent import (
    coalescent_haplotypes,
    coalescent_matrix,
    with_missing_calls,
)
from pphscan.genotypes import MISSING, Matrix
from pphscan.solvers import idpp


def lpph_targets() -> Iterator[Target]:
    """Medians over ten matrices."""
    to_sum, to_small = [], []
    for seed in range(1, 11):
        small, large = coalescent_matrix(250, 500, seed), coalescent_matrix(1000, 2000, seed)
        seconds = _best(partial(solve, large, "lpph"))
        to_sum.append(seconds / _best(partial(large.sum, axis=0)))
        to_small.append(seconds / _best(partial(solve, small, "lpph")))
    yield "LPPH on 1,000 x 2,000 / `matrix.sum(axis=0)`", median(to_sum), 10
    yield "LPPH on 1,000 x 2,000 / on 250 x 500", median(to_small), 24


def _best(work: Callable[[], object]) -> float:
    return min(repeat(work, number=1, repeat=7))


def idpp_targets(sides: Sequence[int] = (1000, 2000, 4000, 8000)) -> Iterator[Target]:
    """The growth when both sides double, with a tenth of the calls missing. Linear time gives 4."""
    rng = np.random.default_rng(1)
    trees = {
        "caterpillar": (np.tri(side, dtype=np.int8) for side in sides),
        "coalescent": (np.array(list(coalescent_haplotypes(side, side, 1))) for side in sides),
    }
    for name, in_order in trees.items():
        shuffled = (rng.permutation(rng.permutation(matrix), axis=1) for matrix in in_order)
        matrices = [with_missing_calls(matrix, 0.1) for matrix in shuffled]
        seconds = np.min([list(map(_idpp_seconds, matrices)) for _ in range(5)], axis=0)
        for (small, before), (large, after) in pairwise(zip(sides, seconds)):
            yield f"idpp, {name}, {small} to {large}", after / before, 6


def _idpp_seconds(matrix: Matrix) -> float:
    start = time.process_time()
    haplotypes = idpp.impute(matrix, np.zeros(matrix.shape[1], dtype=np.int8))
    seconds = time.process_time() - start
    if haplotypes is None or ((haplotypes[::2] != matrix) & (matrix != MISSING)).any():
        raise AssertionError("idpp failed on a solvable matrix")
    return seconds
