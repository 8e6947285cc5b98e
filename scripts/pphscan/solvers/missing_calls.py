"""Solving a matrix with missing calls: by shortcuts where they can, and else by the SAT solver.

A long matrix is solved through its core (see `core.py`). Solve the core, see which SNPs can copy
none of its imputed SNPs, add those, and repeat. An unsolvable core proves the matrix unsolvable, so
the answer is exact either way.

A solution is held as `Phased` bits: `phased[snp, haplotype, allele]` says whose first or second
haplotype has that allele.
"""

from contextlib import suppress
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pphscan.errors import BudgetExceededError
from pphscan.genotypes import Indices, Matrix, Planes, pack, take_rows, unpack
from pphscan.solvers import idpp
from pphscan.solvers.budget import Budget
from pphscan.solvers.core import NO_MODEL, find_models
from pphscan.solvers.gametes import OPEN, SOLVABLE, count_alleles
from pphscan.solvers.propagation import begin, impute_greedily, propagate, settled_alleles
from pphscan.solvers.rows import Rows, distinct_rows

# Up to this many SNPs, finding a core would cost more than it saves.
_FEW_SNPS = 32
# Up to this many, the shortcuts get the whole matrix before a core is sought.
_SOME_SNPS = 192
# From this many SNPs on, comparing all pairs of them is not the first thing to try.
_MANY_SNPS = 128
# Most cores are complete after this many rounds.
_USUAL_ROUNDS = 4

Phased = NDArray[np.uint64]


class _SolvedCore(NamedTuple):
    """A solution of the core, and for each SNP the place in the core of the one that it copies."""

    phased: Phased
    models: Indices


def impute(planes: Planes, n_individuals: int, budget: Budget) -> Matrix | None:
    """Haplotypes of shape (2n, m) that solve the planes, or None if there are none.

    Past its `budget`, this raises BudgetExceededError. With no conflicts in it, the SAT solver is
    never called.
    """
    if len(planes) <= _FEW_SNPS:
        return _impute_whole(planes, n_individuals, budget)
    if len(planes) <= _SOME_SNPS:
        # The scan may have proven it by these shortcuts, where a core would need the SAT solver.
        with suppress(BudgetExceededError):
            return _impute_whole(planes, n_individuals, Budget(0))
    rarer, copies, _ = count_alleles(planes)
    oriented, is_shared = _rarer_as_one(planes, rarer), copies > 1
    solved = _solve_by_core(oriented[is_shared], n_individuals, budget)
    if solved is None:
        return None
    # A single copy of an allele conflicts with nothing. It goes on its carrier's first haplotype.
    phased = np.zeros((len(planes), 2, *planes.shape[1:]), dtype=np.uint64)
    phased[:, 0, 1] = oriented[:, 1]
    phased[:, :, 0] = ~phased[:, :, 1]
    phased[is_shared] = solved.phased[solved.models]
    haplotypes = settled_alleles(phased, n_individuals)
    haplotypes ^= (rarer == 0).astype(np.int8)
    return haplotypes


def is_solvable(planes: Planes, n_individuals: int, budget: Budget) -> bool:
    """Whether `impute` would find haplotypes, without the work of writing them out."""
    rarer, copies, _ = count_alleles(planes)
    shared = _rarer_as_one(planes, rarer)[copies > 1]
    return _solve_by_core(shared, n_individuals, budget) is not None


def _impute_whole(planes: Planes, n_individuals: int, budget: Budget) -> Matrix | None:
    phased = _solve_whole(planes, n_individuals, budget)
    return None if phased is None else settled_alleles(phased, n_individuals)


def _rarer_as_one(planes: Planes, rarer: Indices) -> Planes:
    oriented = planes.copy()
    oriented[rarer == 0] = planes[rarer == 0, ::-1]
    return oriented


def _solve_by_core(planes: Planes, n_individuals: int, budget: Budget) -> _SolvedCore | None:
    """Grow a core until all SNPs can copy it. If that takes long, all of them are the core."""
    if not _are_rooted_haploids(planes):  # Those take linear time as they are.
        imputed, models = planes.copy(), np.full(len(planes), NO_MODEL)
        core = find_models(imputed, models[:0], models)
        pairs_left, n_rounds = len(planes) ** 2, 0
        # The work of a round goes with the core's pairs of SNPs. Spend less than solving all would.
        while _USUAL_ROUNDS * len(core) ** 2 < pairs_left:
            pairs_left -= len(core) ** 2
            phased = _solve_whole(planes[core], n_individuals, budget)
            if phased is None:
                return None
            imputed[core] = phased[:, 0] | phased[:, 1]
            grown = find_models(imputed, core, models)
            if len(grown) == len(core):
                return _SolvedCore(phased, models)
            n_rounds += 1
            core = grown if n_rounds < _USUAL_ROUNDS else _grow_faster(len(core), grown, models)
    phased = _solve_whole(planes, n_individuals, budget)
    return None if phased is None else _SolvedCore(phased, np.arange(len(planes)))


def _grow_faster(n_solved: int, core: Indices, models: Indices) -> Indices:
    """Add up to half as many again of the SNPs that copy an unsolved one.

    Where most calls are missing, SNPs agree by chance, and each round would add only a few.
    """
    unsolved = np.setdiff1d(np.flatnonzero(models >= n_solved), core)
    return np.concatenate([core, unsolved[: n_solved // 2]])


def _are_rooted_haploids(planes: Planes) -> bool:
    """Whether nobody is heterozygous, and somebody with no missing call can serve as the root."""
    if (planes[:, 0] & planes[:, 1]).any():
        return False
    return bool(np.bitwise_and.reduce(planes[:, 0] | planes[:, 1]).any())


def _solve_whole(planes: Planes, n_individuals: int, budget: Budget) -> Phased | None:
    """Solve the individuals that matter, and let the others copy them."""
    rows, stand_ins = distinct_rows(planes, n_individuals)
    phased = _solve_rows(rows, budget)
    if phased is None:
        return None
    haplotypes = phased.reshape(2 * len(planes), *rows.planes.shape[1:])
    everyones = take_rows(haplotypes, np.arange(len(haplotypes)), stand_ins)
    return everyones.reshape(len(planes), 2, *planes.shape[1:])


def _solve_rows(rows: Rows, budget: Budget) -> Phased | None:
    """Try the methods from the quickest to the surest."""
    is_long = len(rows.planes) >= _MANY_SNPS
    if is_long and _are_rooted_haploids(rows.planes):
        return _as_phased(_solve_by_idpp(rows))
    for is_sparse in (True, False) if is_long else (False,):
        assignment = begin(rows.planes, rows.size, is_sparse)
        verdict = impute_greedily(assignment)
        if verdict != OPEN:
            return assignment.known if verdict == SOLVABLE else None
    if _are_rooted_haploids(rows.planes):
        return _as_phased(_solve_by_idpp(rows))
    return _as_phased(_solve_by_sat(rows, budget))


def _solve_by_idpp(rows: Rows) -> Matrix | None:
    matrix = unpack(rows.planes, rows.size)
    return idpp.impute(matrix, root=matrix[0])  # The complete rows come first.


def _solve_by_sat(rows: Rows, budget: Budget) -> Matrix | None:
    if budget.conflicts == 0:
        raise BudgetExceededError("only the SAT solver can decide this matrix, and its budget is 0")
    from pphscan.solvers.sat.formula import Formula

    without_guesses = begin(rows.planes, rows.size, False)
    propagate(without_guesses)
    with Formula(without_guesses, rows.size, budget) as formula:
        return formula.solve()


def _as_phased(haplotypes: Matrix | None) -> Phased | None:
    if haplotypes is None:
        return None
    return np.stack([pack(haplotypes[copy::2].copy()) for copy in range(2)], axis=1)
