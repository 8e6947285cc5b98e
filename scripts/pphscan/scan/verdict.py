"""Whether one window of SNPs is solvable: by the shortcuts alone, or exactly within a budget."""

import numpy as np

from pphscan.errors import BudgetExceededError
from pphscan.genotypes import Indices, Planes, take_rows
from pphscan.runtime.bits import popcount
from pphscan.runtime.kernel import kernel
from pphscan.scan.parity import groups_agree
from pphscan.scan.search import SHORT
from pphscan.solvers import lpph, missing_calls
from pphscan.solvers.budget import Budget
from pphscan.solvers.core import drop_repeats
from pphscan.solvers.gametes import OPEN, SOLVABLE, UNSOLVABLE, count_alleles, show_four_gametes
from pphscan.solvers.propagation import begin, impute_greedily
from pphscan.solvers.rows import reduce_rows

# The shortcuts are free where they lead to a verdict. Where they do not, they cost about this.
_STEPS_PER_OPEN_WINDOW, _STEPS_PER_OPEN_WORD = 1000, 10


def exact_verdict(planes: Planes, n_individuals: int, budget: Budget | int) -> int:
    """SOLVABLE or UNSOLVABLE, for planes of any length; OPEN only if the budget runs out.

    A number is a budget of so many conflicts, for this window alone.
    """
    _, _, calls = count_alleles(planes)
    if (calls == n_individuals).all():
        return SOLVABLE if lpph.is_solvable(planes, n_individuals) else UNSOLVABLE
    budget = budget if isinstance(budget, Budget) else Budget(budget)
    if budget.steps <= 0:
        return OPEN
    try:
        return SOLVABLE if missing_calls.is_solvable(planes, n_individuals, budget) else UNSOLVABLE
    except BudgetExceededError:
        budget.spend(_STEPS_PER_OPEN_WINDOW + _STEPS_PER_OPEN_WORD * planes.size)
        return OPEN


@kernel
def quick_verdict(planes: Planes, snps: Indices, n_individuals: int) -> int:
    """SOLVABLE, UNSOLVABLE or OPEN, for any SNPs of `planes`, with or without missing calls.

    OPEN is rare up to SHORT SNPs, and usual beyond. `exact_verdict` decides those windows.
    """
    if _is_complete(planes, snps, n_individuals):
        return OPEN if len(snps) > SHORT else _verdict_on_complete(planes, snps)
    needed = drop_repeats(planes, snps, SHORT)
    if len(needed) > SHORT:
        return OPEN
    rows = reduce_rows(planes, needed, n_individuals, needed[:0])
    all_snps = np.arange(len(needed))
    complete = take_rows(rows.planes, all_snps, np.arange(rows.complete))
    verdict = _verdict_on_complete(complete, all_snps)
    if verdict == UNSOLVABLE or rows.complete == rows.size:
        return verdict
    return impute_greedily(begin(rows.planes, rows.size, False))


@kernel
def _is_complete(planes: Planes, snps: Indices, n_individuals: int) -> bool:
    for snp in snps:
        called = 0
        for word in range(planes.shape[2]):
            called += popcount(planes[snp, 0, word] | planes[snp, 1, word])
        if called < n_individuals:
            return False
    return True


@kernel
def _verdict_on_complete(planes: Planes, snps: Indices) -> int:
    for last in range(len(snps)):
        for first in range(last):
            if show_four_gametes(planes, snps[first], snps[last]):
                return UNSOLVABLE
    rarer, copies, _ = count_alleles(planes)
    return SOLVABLE if groups_agree(planes, snps, rarer, copies) else UNSOLVABLE
