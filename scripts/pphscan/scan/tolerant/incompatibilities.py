"""What is known about who must be set aside.

A *demand* comes from some SNPs that cannot be solved together. It has *options*, each a set of
individuals, and every window that holds those SNPs must set aside the whole of at least one option.
Options larger than the tolerance are left out, so a demand with no options cannot be met.

Demands lie one after another in a flat array. Each is its first SNP, its last SNP, the length of
its body, and the body: the number of options, and for each its size and its members.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pphscan.genotypes import Indices, Planes, Words
from pphscan.runtime.bits import ONE_BIT, bit, lowest_bit, popcount
from pphscan.runtime.kernel import inline, lean
from pphscan.solvers.gametes import ALL_GAMETES, forced_gametes

Numbers = NDArray[np.int32]
Flags = NDArray[np.bool_]

NO_ROOT = -1
# SNPs further apart are not paired in advance; the exact test finds their conflicts.
_PAIR_REACH = 1024
_NEVER = 1 << 40
_FIRST, _LAST, _LENGTH, _BODY = range(4)
_USED, _ORIGIN, _PAIRED, _WALL = range(4)


class Demands(NamedTuple):
    """The demands found so far on a stretch of SNPs.

    `counters` holds how much of `entries` is used, the SNP from which the list is kept, the next
    SNP to be paired, and the latest first SNP of a demand that cannot be met. `forced_from` has,
    for each individual, the latest first SNP of a demand whose only option holds it. `gametes` is
    room for one pair's options.
    """

    entries: Numbers
    counters: Indices
    forced_from: Numbers
    gametes: Words
    tolerance: int
    root: int


def no_demands(entries: Numbers, n_individuals: int, tolerance: int, root: int) -> Demands:
    """An empty list, which will be written into `entries`. `root` is an individual, or NO_ROOT."""
    return Demands(
        entries=entries,
        counters=np.array([0, 0, 0, -1]),
        forced_from=np.full(n_individuals, -1, dtype=np.int32),
        gametes=np.empty((4, (n_individuals + 63) // 64), dtype=np.uint64),
        tolerance=tolerance,
        root=root,
    )


@lean
def clear_demands(demands: Demands, start: int) -> None:
    """Begin anew, for windows from `start` on."""
    counters = demands.counters
    counters[_USED], counters[_ORIGIN], counters[_PAIRED], counters[_WALL] = 0, start, start, -1
    demands.forced_from.fill(-1)


@lean
def pair_snps(demands: Demands, planes: Planes, matters: Flags, stop: int) -> int:
    """Add a demand for each pair of SNPs before `stop` that shows four gametes, if it is news.

    Only the SNPs that `matters` marks are tried. Returns how many numbers the list grew by.
    """
    counters, before = demands.counters, demands.counters[_USED]
    while counters[_PAIRED] < stop:
        b = counters[_PAIRED]
        a = b - 1 if matters[b] else -1
        furthest = max(counters[_ORIGIN], b - _PAIR_REACH)
        while a >= furthest and a > counters[_WALL] and _has_room(demands, 4):
            if matters[a] and forced_gametes(planes, a, 1, b, 1) == ALL_GAMETES:
                _find_carriers(planes, a, b, demands.gametes)
                add_demand(demands, a, b, demands.gametes)
            a -= 1
        counters[_PAIRED] += 1
    return counters[_USED] - before


@inline
def _find_carriers(planes: Planes, a: int, b: int, carriers: Words) -> None:
    """Who must carry each gamete. Somebody who is heterozygous at both SNPs need carry none."""
    for word in range(planes.shape[2]):
        a0, a1 = planes[a, 0, word], planes[a, 1, word]
        b0, b1 = planes[b, 0, word], planes[b, 1, word]
        unambiguous = ~(a0 & a1 & b0 & b1)
        carriers[0, word] = a0 & b0 & unambiguous
        carriers[1, word] = a0 & b1 & unambiguous
        carriers[2, word] = a1 & b0 & unambiguous
        carriers[3, word] = a1 & b1 & unambiguous


@inline
def _has_room(demands: Demands, n_options: int) -> bool:
    largest = _BODY + 1 + n_options * (1 + demands.tolerance)
    return demands.counters[_USED] + largest <= len(demands.entries)


@lean
def add_demand(demands: Demands, first: int, last: int, options: Words) -> bool:
    """Note a demand whose options are the rows of a bit matrix. False if memory does not allow."""
    if not _has_room(demands, len(options)):
        return False
    entries, counters = demands.entries, demands.counters
    # A window that holds the newest SNP and `first` holds every demand between them too,
    # so those who are forced out by such a demand need not be listed again.
    forced_since = first if last >= counters[_PAIRED] else _NEVER
    head = counters[_USED]
    end, n_options = head + _BODY + 1, 0
    for option in range(len(options)):
        if not _is_allowed(demands, options, option):
            continue
        size_at, end = end, end + 1
        for word in range(options.shape[1]):
            members = options[option, word]
            while members:
                entries[end] = 64 * word + lowest_bit(members)
                end += demands.forced_from[entries[end]] < forced_since
                members &= members - ONE_BIT
        entries[size_at] = end - size_at - 1
        if entries[size_at] == 0:
            return True
        n_options += 1
    entries[head + _FIRST], entries[head + _LAST] = first, last
    entries[head + _LENGTH], entries[head + _BODY] = end - head - _BODY, n_options
    counters[_USED] = end
    if n_options == 0:
        counters[_WALL] = max(counters[_WALL], first)
    if n_options == 1:
        for at in range(head + _BODY + 2, end):
            demands.forced_from[entries[at]] = max(demands.forced_from[entries[at]], first)
    return True


@inline
def _is_allowed(demands: Demands, options: Words, option: int) -> bool:
    size = 0
    for word in range(options.shape[1]):
        size += popcount(options[option, word])
    root = demands.root
    holds_root = root != NO_ROOT and options[option, root >> 6] & bit(root) != 0
    return size <= demands.tolerance and not holds_root


@lean
def forget_before(demands: Demands, start: int) -> None:
    """Drop the demands that no window from `start` on can hold."""
    entries, at, kept = demands.entries, 0, 0
    while at < demands.counters[_USED]:
        size = _BODY + entries[at + _LENGTH]
        if entries[at + _FIRST] >= start:
            for offset in range(size):
                entries[kept + offset] = entries[at + offset]
            kept += size
        at += size
    demands.counters[_USED], demands.counters[_ORIGIN] = kept, start


@lean
def copy_bodies(demands: Demands, start: int, stop: int, target: Numbers) -> int:
    """Write the bodies of a window's demands one after another, and return their length."""
    entries, at, length = demands.entries, 0, 0
    while at < demands.counters[_USED]:
        size = entries[at + _LENGTH]
        if entries[at + _FIRST] >= start and entries[at + _LAST] < stop:
            for offset in range(size):
                target[length + offset] = entries[at + _BODY + offset]
            length += size
        at += _BODY + size
    return length


@lean
def earliest_start(demands: Demands, stop: int, is_aside: Flags) -> int:
    """The first SNP of the longest window before `stop` whose demands a choice meets."""
    entries, at, start = demands.entries, 0, demands.counters[_ORIGIN]
    while at < demands.counters[_USED]:
        is_inside = entries[at + _FIRST] >= start and entries[at + _LAST] < stop
        if is_inside and not _is_met(entries, at + _BODY, is_aside):
            start = entries[at + _FIRST] + 1
        at += _BODY + entries[at + _LENGTH]
    return start


@inline
def _is_met(entries: Numbers, body: int, is_aside: Flags) -> bool:
    option = body + 1
    for _ in range(entries[body]):
        member, end = option + 1, option + 1 + entries[option]
        while member < end and is_aside[entries[member]]:
            member += 1
        if member == end:
            return True
        option = end
    return False


@inline
def size_of(demands: Demands) -> int:
    """The numbers in the list, which is about what one pass over it costs."""
    return demands.counters[_USED]
