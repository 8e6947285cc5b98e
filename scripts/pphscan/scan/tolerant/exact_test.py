"""The exact test of a selection: whether the individuals who are left have a perfect phylogeny.

Compiled shortcuts decide nearly all windows. For the rest the kernels call back into Python, to
LPPH if no call is missing and else to the SAT solver.
"""

import numba
import numpy as np

from pphscan.genotypes import Indices, Mask, Planes, Words
from pphscan.runtime.bits import ALL_BITS, NO_BITS, bit, first_bits, lowest_bit
from pphscan.runtime.kernel import kernel
from pphscan.scan.counters import Counters
from pphscan.scan.tolerant.obstruction import (
    add_obstruction,
    begin_shrinking,
    representatives,
    shrink,
)
from pphscan.scan.tolerant.pruning import Selection, write_bits
from pphscan.scan.tolerant.state import Search
from pphscan.scan.verdict import exact_verdict, quick_verdict
from pphscan.solvers.budget import Budget
from pphscan.solvers.gametes import OPEN, UNSOLVABLE

# The steps that a test costs: for each word of its planes, for a call to the solver, and for each
# of the SAT solver's own steps. A call without an answer also costs those of so many SNPs.
_STEPS_PER_WORD, _STEPS_PER_CALL, _STEPS_PER_SAT_STEP = 20, 200_000, 200
_SNPS_PER_OPEN_CALL = 100


@kernel
def check_selection(search: Search, start: int, stop: int) -> int:
    """SOLVABLE, UNSOLVABLE or OPEN, for a window without the individuals who are set aside.

    After UNSOLVABLE, the search knows an incompatibility that this selection does not remedy.
    """
    planes, n_individuals = search.planes, len(search.selection.is_aside)

    def verdict_on(snps: Indices, individuals: Words) -> int:
        part = _keep_only(planes, snps, individuals, n_individuals)
        verdict = quick_verdict(part, np.arange(len(part)), n_individuals)
        return _conclude(search.steps, part, n_individuals, verdict)

    # Shrinking prefers early items. With the last SNP first, the obstruction starts as late as it
    # can, and so lies within the most windows to come.
    window = _informative_backwards(search.informative, start, stop)
    kept = _kept_individuals(search.selection, planes.shape[2])
    verdict = verdict_on(window, kept)
    if verdict != UNSOLVABLE:
        return verdict

    snps = begin_shrinking(window)
    while snps.failing:
        snps = shrink(snps, verdict_on(snps.trial, kept) == UNSOLVABLE)
    individuals = begin_shrinking(representatives(planes, snps.trial, kept, search.known.root))
    while individuals.failing:
        verdict = verdict_on(snps.trial, _as_bits(individuals.trial, len(kept)))
        individuals = shrink(individuals, verdict == UNSOLVABLE)
    is_noted = add_obstruction(search.known, planes, snps.trial, individuals.trial)
    return UNSOLVABLE if is_noted else OPEN


@kernel
def _conclude(steps: Counters, part: Planes, n_individuals: int, quick: int) -> int:
    """Take a test's steps from the budget, and call the solver if the `quick` verdict is OPEN."""
    steps.left -= _STEPS_PER_WORD * len(part) * part.shape[2]
    if quick != OPEN:
        return quick
    sat_budget = steps.sat_budget
    with numba.objmode(verdict="int64", sat_steps="int64"):
        verdict, sat_steps = _call_solver(part, n_individuals, sat_budget)
    steps.left -= _STEPS_PER_CALL + _STEPS_PER_SAT_STEP * sat_steps
    if verdict == OPEN:
        steps.left -= _SNPS_PER_OPEN_CALL * steps.per_snp
    return verdict


def _call_solver(part: Planes, n_individuals: int, sat_budget: int) -> tuple[int, int]:
    """The solver's verdict, and the steps that it took from its own budget."""
    budget = Budget(sat_budget)
    before = budget.steps
    verdict = exact_verdict(part, n_individuals, budget)
    return verdict, before - budget.steps


@kernel
def _informative_backwards(informative: Mask, start: int, stop: int) -> Indices:
    snps, count = np.empty(stop - start, dtype=np.int64), 0
    for snp in range(stop - 1, start - 1, -1):
        snps[count] = snp
        count += informative[snp]
    return snps[:count]


@kernel
def _kept_individuals(selection: Selection, n_words: int) -> Words:
    kept = np.empty(n_words, dtype=np.uint64)
    write_bits(selection, kept)
    for word in range(n_words):
        kept[word] ^= first_bits(len(selection.is_aside) - 64 * word)
    return kept


@kernel
def _as_bits(individuals: Indices, n_words: int) -> Words:
    bits = np.empty(n_words, dtype=np.uint64)
    bits.fill(NO_BITS)
    for individual in individuals:
        bits[individual >> 6] |= bit(individual)
    return bits


@kernel
def _keep_only(planes: Planes, snps: Indices, kept: Words, n_individuals: int) -> Planes:
    """These SNPs' planes, in which all who are not kept have become copies of one who is.

    A copy changes no verdict. Missing calls would not either, but they are slower to test.
    """
    place = 0
    while not kept[place]:
        place += 1
    model = bit(lowest_bit(kept[place]))
    part = np.empty((len(snps), 2, len(kept)), dtype=np.uint64)
    for index, snp in enumerate(snps):
        for allele in range(2):
            copied = ALL_BITS if planes[snp, allele, place] & model else NO_BITS
            for word in range(len(kept)):
                own = planes[snp, allele, word] & kept[word]
                part[index, allele, word] = own | copied & ~kept[word]
            part[index, allele, -1] &= first_bits(n_individuals - 64 * (len(kept) - 1))
    return part
