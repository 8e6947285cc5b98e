"""Gusfield's method as a solver: without heterozygotes, the genotypes are the haplotypes."""

import numpy as np

from pphscan.genotypes import Matrix
from pphscan.solvers.solution import FIXED, Phasing
from pphscan.solvers.tree import find_tree


def phase(matrix: Matrix, root: Matrix | None) -> Phasing | None:
    if find_tree(matrix, root) is None:
        return None
    return Phasing(matrix.repeat(2, axis=0), np.full(matrix.shape[1], FIXED))
