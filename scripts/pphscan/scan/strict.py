"""Where the intervals of a stretch of SNPs end, if nobody may be set aside."""

import numpy as np

from pphscan.genotypes import Indices, Mask, Planes
from pphscan.runtime.kernel import kernel
from pphscan.scan.counters import Counters
from pphscan.scan.parity import groups_agree
from pphscan.scan.search import SHORT, StrictSearch, new_cursor, next_window, note_verdict
from pphscan.scan.verdict import exact_verdict, quick_verdict
from pphscan.solvers.budget import Budget
from pphscan.solvers.gametes import OPEN, SOLVABLE, UNSOLVABLE, count_alleles


def find_strict_ends(
    planes: Planes, n_individuals: int, limits: Indices, count: int, budget: int
) -> tuple[Indices, Indices]:
    """Proven lower and upper bounds on the ends of the intervals of the first `count` SNPs.

    `limits` gives each SNP the end of its contig. The bounds differ only where the SAT solver ran
    out of its `budget` (see `Budget`).
    """
    rarer, copies, calls = count_alleles(planes)
    # A single copy of an allele can never show four gametes, so the search leaves those SNPs out.
    snps = np.flatnonzero(copies > 1)
    n_starts = min(int(np.searchsorted(snps, count)) + 1, len(snps))
    ends, bounds = np.empty(n_starts, dtype=np.int64), np.searchsorted(snps, limits[snps])
    search = StrictSearch(planes, n_individuals, snps, rarer, copies, ends, bounds)
    _run(search, calls[snps] < n_individuals, Budget(budget))

    # A SNP that was left out ends where the next searched one does, or else with the planes.
    next_searched = np.searchsorted(snps, np.arange(count))
    places = np.append(snps, len(planes))
    lower = places[np.append(ends, len(snps))[next_searched]]
    upper = places[np.append(bounds, len(snps))[next_searched]]
    return np.minimum(lower, limits[:count]), np.minimum(upper, limits[:count])


def _run(search: StrictSearch, is_incomplete: Mask, budget: Budget) -> None:
    """Compiled code decides the windows that it can, and hands back the long and the hard ones."""
    incomplete_before = np.append(0, np.cumsum(is_incomplete)) if is_incomplete.any() else None
    cursor, n_passed = new_cursor(), 0
    while True:
        start, stop = _next_open_window(search, incomplete_before, cursor)
        if start == stop:
            return
        budget.restore(int(cursor.start) - n_passed)
        n_passed = int(cursor.start)
        window = search.planes[search.snps[start:stop]]
        verdict = exact_verdict(window, search.n_individuals, budget)
        note_verdict(search.bounds, cursor, start, stop, verdict)


@kernel
def _next_open_window(
    search: StrictSearch, incomplete_before: Indices | None, cursor: Counters
) -> tuple[int, int]:
    """Search on until the shortcuts leave a window open, and give it; (0, 0) at the end.

    `incomplete_before[k]` counts the SNPs before the kth that have a missing call. Where it is
    None, numba leaves out the code for missing calls, which takes most of the time to compile.
    """
    while True:
        start, stop = next_window(search, cursor)
        if start == stop:
            return start, stop
        snps = search.snps[start:stop]
        if incomplete_before is not None and incomplete_before[start] < incomplete_before[stop]:
            verdict = quick_verdict(search.planes, snps, search.n_individuals)
        elif len(snps) > SHORT:
            verdict = OPEN
        elif groups_agree(search.planes, snps, search.rarer, search.copies):
            verdict = SOLVABLE
        else:
            verdict = UNSOLVABLE
        if verdict == OPEN:
            return start, stop
        note_verdict(search.bounds, cursor, start, stop, verdict)
