"""Any one solution of a block, with its missing calls imputed to fit a tree."""

from typing import NamedTuple

import numpy as np

from pphscan.errors import BudgetExceededError
from pphscan.genotypes import Indices, Matrix, Planes
from pphscan.solvers.budget import Budget
from pphscan.solvers.missing_calls import impute
from pphscan.solvers.rows import distinct_rows


class RowSolution(NamedTuple):
    """Individual i has rows 2r and 2r + 1 of `haplotypes`, where r is `stand_ins[i]`."""

    haplotypes: Matrix
    stand_ins: Indices


def first_solution(planes: Planes, n_individuals: int, budget: int) -> RowSolution | None:
    """The first solution found for a solvable block; None if the solver's budget runs out."""
    rows, stand_ins = distinct_rows(planes, n_individuals)
    haplotypes = impute_rows(rows.planes, rows.size, budget)
    return None if haplotypes is None else RowSolution(haplotypes, stand_ins)


def impute_rows(planes: Planes, n_rows: int, budget: int) -> Matrix | None:
    """Two haplotypes for each row of solvable planes; None if the solver's budget runs out.

    Where nobody is heterozygous, as in haploid or inbred material, no imputed call is either.
    """
    try:
        haplotypes = impute(planes, n_rows, Budget(budget))
    except BudgetExceededError:
        return None
    assert haplotypes is not None, "the scan proved the block solvable"
    has_heterozygotes = (planes[:, 0] & planes[:, 1]).any()
    return np.ascontiguousarray(haplotypes if has_heterozygotes else haplotypes[::2].repeat(2, 0))
