"""The search for where each interval ends: which window to test next, and what its verdict shows.

It sees only the SNPs that can end an interval. Windows are half-open ranges among those. From each
start, the search goes through up to three stages:

1. GROWING: try ever longer windows, as far as the pairs of SNPs allow. Usually all are solvable.
2. SHORTENING: if one is not, bisect for the longest that is. Its end is the interval's.
3. SKIPPING: bisect for the first later start that gets past that end. Those between share it.
"""

from typing import NamedTuple

from pphscan.genotypes import Indices, Planes
from pphscan.runtime.kernel import inline, kernel
from pphscan.scan.counters import Counters, new_counters
from pphscan.solvers.gametes import SOLVABLE, UNSOLVABLE, show_four_gametes

# Pairs are tested up to this distance, and the quadratic tests take windows up to this length.
SHORT = 192
_GROWTH = 4
_GROWING, _SHORTENING, _SKIPPING = 0, 1, 2


class StrictSearch(NamedTuple):
    """The SNPs to search, and the answers so far.

    `snps` picks from `planes`, as it does from `rarer` and `copies`. For each start, `ends` gets
    the furthest proven end. `bounds` comes as each start's contig end, and falls to a proven upper
    bound. The two meet unless a window stays open.
    """

    planes: Planes
    n_individuals: int
    snps: Indices
    rarer: Indices
    copies: Indices
    ends: Indices
    bounds: Indices


def new_cursor() -> Counters:
    """A record of where a search stands, so that it can leave compiled code and come back."""
    return new_counters(
        stage=_GROWING,
        start=0,  # the SNP whose interval is sought
        end=0,  # while skipping, where that interval ends
        trial=0,  # the moving edge of the window under test: its end, or while skipping its start
        good=0,  # the furthest place of that edge that is proven solvable
        bad=0,  # the nearest place of that edge that failed
        paired=0,  # the SNPs before this one have been tested against their neighbours
    )


@kernel
def next_window(search: StrictSearch, cursor: Counters) -> tuple[int, int]:
    """The start and stop of the window that needs a verdict; (0, 0) once all ends are known."""
    while cursor.start < len(search.ends):
        start = cursor.start
        if cursor.stage == _GROWING:
            cursor.good = max(cursor.good, start + 1)
            cursor.trial = _next_end(search, cursor)
            if cursor.trial > cursor.good:
                return start, cursor.trial
            search.ends[start] = cursor.good
            cursor.start += 1
        elif abs(cursor.bad - cursor.good) > 1:
            cursor.trial = (cursor.good + cursor.bad) // 2
            if cursor.stage == _SHORTENING:
                return start, cursor.trial
            return cursor.trial, cursor.end + 1
        elif cursor.stage == _SHORTENING:
            cursor.stage, cursor.end, cursor.bad = _SKIPPING, cursor.good, start
        else:
            for skipped in range(start, min(cursor.good, len(search.ends))):
                search.ends[skipped] = cursor.end
            cursor.stage, cursor.start = _GROWING, cursor.good
            cursor.good = cursor.end + 1
    return 0, 0


@kernel
def note_verdict(bounds: Indices, cursor: Counters, start: int, stop: int, verdict: int) -> None:
    """Take in the verdict on the window that `next_window` gave. An open one counts as failed."""
    if verdict == SOLVABLE:
        cursor.good = cursor.trial
        return
    cursor.bad = cursor.trial
    if cursor.stage == _GROWING:
        cursor.stage = _SHORTENING
    if verdict == UNSOLVABLE:
        _note_unsolvable(bounds, start, stop)


@inline
def _next_end(search: StrictSearch, cursor: Counters) -> int:
    """A few times further than the proven end, but not past two SNPs that show four gametes."""
    planes, snps, bounds = search.planes, search.snps, search.bounds
    start = cursor.start
    reach = start + max(_GROWTH * (cursor.good - start), SHORT)
    while cursor.paired < min(reach, bounds[start]):
        last = cursor.paired
        for first in range(last - 1, max(start, last - SHORT) - 1, -1):
            if bounds[first] <= last:
                break
            if show_four_gametes(planes, snps[first], snps[last]):
                _note_unsolvable(bounds, first, last + 1)
                break
        cursor.paired += 1
    return int(min(reach, bounds[start]))


@inline
def _note_unsolvable(bounds: Indices, start: int, stop: int) -> None:
    """No interval from `start` or before it reaches `stop`."""
    while start >= 0 and bounds[start] >= stop:
        bounds[start] = stop - 1
        start -= 1
