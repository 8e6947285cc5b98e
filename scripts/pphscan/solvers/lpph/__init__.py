"""LPPH, the O(nm) method of Ding, Filkov and Gusfield."""

import numpy as np

from pphscan.genotypes import Indices, Matrix, Planes, pack, unpack_into
from pphscan.runtime.kernel import kernel
from pphscan.solvers.gametes import count_alleles
from pphscan.solvers.lpph.columns import Columns, arrange
from pphscan.solvers.lpph.growth import add_rows
from pphscan.solvers.lpph.readout import read_choices, read_haplotypes
from pphscan.solvers.lpph.shadow_tree import ShadowTree, initial_tree
from pphscan.solvers.solution import Phasing

__all__ = ["is_solvable", "phase", "phase_planes"]


def phase(matrix: Matrix, root: Matrix | None) -> Phasing | None:
    """One solution of a complete matrix and its free choices, or None if it has no solution.

    `matrix` is individuals by SNPs, of 0, 1 and 2. `root` is the ancestral haplotype, if known.
    """
    solved = _solve(pack(matrix), len(matrix), root)
    if solved is None:
        return None
    columns, tree = solved
    return Phasing(read_haplotypes(matrix, columns, tree), read_choices(columns, tree))


@kernel
def phase_planes(planes: Planes, n_individuals: int) -> tuple[Matrix, Indices]:
    """`phase` for other kernels, from bit planes and with an unknown root.

    It gives the two fields of a `Phasing`. Both are empty if there is no solution.
    """
    columns = arrange(planes, n_individuals, count_alleles(planes)[0])
    if columns.is_possible:
        tree = initial_tree(columns.initial_parents)
        if add_rows(columns, tree):
            matrix = np.empty((n_individuals, len(planes)), dtype=np.int8)
            unpack_into(planes, matrix)
            return read_haplotypes(matrix, columns, tree), read_choices(columns, tree)
    return np.empty((0, 0), dtype=np.int8), np.empty(0, dtype=np.int64)


def is_solvable(planes: Planes, n_individuals: int) -> bool:
    """Whether the bit planes of complete calls have a solution, with any root."""
    return _solve(planes, n_individuals, None) is not None


def _solve(
    planes: Planes, n_individuals: int, root: Matrix | None
) -> tuple[Columns, ShadowTree] | None:
    # If any root allows a solution then the majority haplotype does, and it allows them all.
    derived = count_alleles(planes)[0] if root is None else 1 - root.astype(np.int64)
    columns = arrange(planes, n_individuals, derived)
    if not columns.is_possible:
        return None
    tree = initial_tree(columns.initial_parents)
    return (columns, tree) if add_rows(columns, tree) else None
