"""How idpp's time grows when both sides of the matrix double. Linear time gives 4."""

import time
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from pphscan.genotypes import MISSING, Matrix
from pphscan.solvers import idpp

LIMIT = 6.0


def idpp_targets(
    sides: tuple[int, ...] = (1000, 2000, 4000, 8000), repeats: int = 5
) -> list[tuple[str, float, float]]:
    """(name, measured ratio, limit) for each doubling, with a tenth of the calls missing."""
    rng, targets = np.random.default_rng(1), []
    for name, draw_clades in (("caterpillar", _caterpillar), ("coalescent", _coalescent)):
        matrices = [_shuffled_with_missing_calls(rng, draw_clades(rng, side)) for side in sides]
        seconds = np.min([[_time(matrix) for matrix in matrices] for _ in range(repeats)], axis=0)
        for (small, before), (large, after) in pairwise(zip(sides, seconds, strict=True)):
            targets.append((f"idpp, {name}, {small} to {large}", float(after / before), LIMIT))
    return targets


def _caterpillar(rng: np.random.Generator, side: int) -> NDArray[np.bool_]:
    return np.tri(side, dtype=np.bool_)


def _coalescent(rng: np.random.Generator, side: int) -> NDArray[np.bool_]:
    import msprime

    tree = msprime.sim_ancestry(side, ploidy=1, random_seed=rng.integers(1, 2**31)).first()
    nodes = tree.preorder()
    lengths = np.array([tree.branch_length(node) for node in nodes])
    clades = np.zeros((side, side), dtype=np.bool_)
    for snp, node in enumerate(rng.choice(nodes, size=side, p=lengths / lengths.sum())):
        clades[list(tree.samples(node)), snp] = True
    return clades


def _shuffled_with_missing_calls(rng: np.random.Generator, clades: NDArray[np.bool_]) -> Matrix:
    matrix = np.ascontiguousarray(rng.permutation(rng.permutation(clades), axis=1), dtype=np.int8)
    matrix[rng.integers(10, size=matrix.shape, dtype=np.int8) == 0] = MISSING
    return matrix


def _time(matrix: Matrix) -> float:
    start = time.process_time()
    haplotypes = idpp.impute(matrix, np.zeros(matrix.shape[1], dtype=np.int8))
    seconds = time.process_time() - start
    if haplotypes is None or ((haplotypes[::2] != matrix) & (matrix != MISSING)).any():
        raise AssertionError("idpp failed on a solvable matrix")
    return seconds
