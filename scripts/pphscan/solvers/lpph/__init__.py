"""LPPH, the O(nm) method of Ding, Filkov and Gusfield."""

import numpy as np

from pphscan.genotypes import Matrix, Planes, pack
from pphscan.solvers.gametes import count_alleles
from pphscan.solvers.lpph.columns import Columns, arrange
from pphscan.solvers.lpph.readout import read_choices, read_haplotypes
from pphscan.solvers.lpph.rows import add_rows
from pphscan.solvers.lpph.shadow_tree import ShadowTree, initial_tree
from pphscan.solvers.solution import Phasing

__all__ = ["is_solvable", "phase"]


def phase(matrix: Matrix, root: Matrix | None) -> Phasing | None:
    solved = _solve(pack(matrix), len(matrix), root)
    if solved is None:
        return None
    columns, tree = solved
    return Phasing(read_haplotypes(matrix, columns, tree), read_choices(columns, tree))


def is_solvable(planes: Planes, n_individuals: int) -> bool:
    """For complete calls and an unknown root."""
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
