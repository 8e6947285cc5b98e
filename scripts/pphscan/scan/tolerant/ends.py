"""Where the intervals of a stretch of SNPs end, if some individuals may be set aside."""

import numpy as np

from pphscan.genotypes import Indices, Mask, Planes, Words
from pphscan.runtime.kernel import kernel
from pphscan.scan.strict import find_strict_ends
from pphscan.scan.tolerant.branching import select
from pphscan.scan.tolerant.exact_test import check_selection
from pphscan.scan.tolerant.incompatibilities import (
    compare_pairs,
    earliest_start,
    forget_before,
)
from pphscan.scan.tolerant.pruning import write_bits
from pphscan.scan.tolerant.state import Allowance, Search, new_search
from pphscan.solvers.gametes import OPEN, SOLVABLE, UNSOLVABLE

# The budget starts with the steps of so many SNPs, and never holds more. With fewer than the
# second number, it is low.
_FULL_BUDGET, _LOW_BUDGET = 1000, 250


def find_tolerant_ends(
    planes: Planes, limits: Indices, count: int, allowance: Allowance, aside: Words | None = None
) -> tuple[Indices, Indices]:
    """Proven lower and upper bounds on where the first `count` SNPs' intervals stop.

    No interval reaches its SNP's entry in `limits`. If `aside` is given, each SNP's row of it gets
    the bits of the individuals without whom its interval is solvable.
    """
    if aside is None:
        aside = np.empty((0, planes.shape[2]), dtype=np.uint64)
    ends, is_exact = np.empty(count, dtype=np.int64), np.empty(count, dtype=np.bool_)
    search = new_search(planes, allowance)
    _slide(search, limits, ends, is_exact, aside)
    if is_exact.all():
        return ends, ends
    strict, _ = find_strict_ends(planes, allowance.n_individuals, limits, count, allowance.budget)
    if len(aside):
        aside[strict > ends] = 0
    # An interval stops no later than the next SNP's does.
    upper = np.minimum.accumulate(np.where(is_exact, ends, limits[:count])[::-1])[::-1]
    return np.maximum(ends, strict), upper


@kernel
def _slide(
    search: Search,
    limits: Indices,
    ends: Indices,
    is_exact: Mask,
    aside: Words,
) -> None:
    """Part of a run that fits also fits, so both edges of the window only move right."""
    steps = search.steps

    def fits(start: int, stop: int) -> int:
        """SOLVABLE if the window fits with the selection made, UNSOLVABLE if with none, or OPEN.

        It spends at most half of the steps left, so that one hard window leaves some for the next.
        """
        reserve = steps.left // 2
        while steps.left > reserve:
            verdict = _may_fit(search, start, stop)
            if verdict != SOLVABLE:
                return verdict
            verdict = check_selection(search, start, stop)
            if verdict != UNSOLVABLE:
                return verdict
        return OPEN

    last_aside = np.zeros(aside.shape[1], dtype=np.uint64)
    start = end = 0
    steps.left = _FULL_BUDGET * steps.per_snp
    while start < len(ends):
        forget_before(search.known, start)
        # The window up to `end` fits. That up to `too_far` has the verdict `beyond`.
        end, too_far, beyond = max(end, start + 1), limits[start] + 1, UNSOLVABLE
        while too_far > end + 1:
            # One exact test mostly proves the longest window that may fit. But on a low budget, a
            # sure gain of one SNP is worth more than a long window that may stay open.
            trial = end + 1
            if steps.left > _LOW_BUDGET * steps.per_snp:
                too_far, beyond = _exponential_search(search, start, end, too_far, beyond, False)
                trial = too_far - 1
            if trial == end:
                break
            found = fits(start, trial)
            if found == SOLVABLE:
                end = trial
                write_bits(search.selection, last_aside)
            else:
                too_far, beyond = trial, found

        # The SNPs before the first start that may get further share this end.
        following = start + 1
        if end == limits[start]:
            while following < end and limits[following] == end:
                following += 1
        elif beyond == UNSOLVABLE:
            following, _ = _exponential_search(search, start, end + 1, end, SOLVABLE, True)
        for snp in range(start, min(following, len(ends))):
            ends[snp], is_exact[snp] = end, beyond == UNSOLVABLE
            for word in range(len(last_aside) if len(aside) else 0):
                aside[snp, word] = last_aside[word]
        steps.left += (following - start) * steps.per_snp
        steps.left = min(steps.left, _FULL_BUDGET * steps.per_snp)
        start = following


@kernel
def _exponential_search(
    search: Search, start: int, stop: int, far: int, far_verdict: int, moves_start: bool
) -> tuple[int, int]:
    """Move one edge of a window right, in doubling strides, until `_may_fit` changes its verdict.

    The stop moves while the window may fit, and the start while it cannot. `far` is a place with
    another verdict. Returns the nearest such place, and its verdict.
    """
    near, usual = (start, UNSOLVABLE) if moves_start else (stop, SOLVABLE)
    stride = 1
    while far > near + 1:
        edge = min(near + stride, (near + far) // 2)
        verdict = _may_fit(search, edge if moves_start else start, stop if moves_start else edge)
        if verdict == usual:
            near, stride = edge, 2 * stride
        else:
            far, far_verdict = edge, verdict
    return far, far_verdict


@kernel
def _may_fit(search: Search, start: int, stop: int) -> int:
    """The verdict without the exact test: SOLVABLE only says that all that is known is remedied.

    The last window's selection is kept for as long as it does that.
    """
    known, steps = search.known, search.steps
    if steps.left <= 0:
        return OPEN
    steps.left -= compare_pairs(known, search.planes, search.informative, stop)
    steps.left -= known.counters.length + 1
    if earliest_start(known, stop, search.selection.is_aside) <= start:
        return SOLVABLE
    is_found, is_complete = select(known, search.selection, start, stop, True)
    return SOLVABLE if is_found else UNSOLVABLE if is_complete else OPEN
