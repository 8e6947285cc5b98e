"""What is known so far about who must be set aside.

An *incompatibility* is some SNPs that cannot be solved together. Its *remedies* are sets of
individuals, and a window that holds those SNPs must set aside the whole of at least one. Remedies
larger than the tolerance are left out, so an incompatibility may have none.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pphscan.genotypes import Mask, Planes, Words, word_count
from pphscan.runtime.bits import ONE_BIT, bit, lowest_bit, popcount
from pphscan.runtime.kernel import inline, kernel
from pphscan.scan.counters import Counters, new_counters
from pphscan.scan.tolerant.packed import (
    Packed,
    after_remedy,
    count_remedies,
    first_member,
    first_remedy,
)
from pphscan.solvers.gametes import show_four_gametes

NO_ROOT = -1
# SNPs further apart are not compared in advance; the exact test finds their incompatibilities.
_PAIR_REACH = 1024
_NO_SNP, _NEVER = -1, 1 << 40
# An entry has its first and last SNP and the length of its body, and then that: see `packed.py`.
_FIRST_SNP, _LAST_SNP, _BODY_LENGTH, _BODY = range(4)


class Incompatibilities(NamedTuple):
    """The incompatibilities that have been found in a stretch of SNPs."""

    entries: Packed
    counters: Counters
    # For each individual, the latest first SNP of an incompatibility whose only remedy holds it.
    forced_from: NDArray[np.int32]
    carriers: Words  # room for the carriers of one pair's four gametes
    tolerance: int
    root: int  # the individual who is never set aside, or NO_ROOT


def no_incompatibilities(
    capacity: int, n_individuals: int, tolerance: int, root: int
) -> Incompatibilities:
    """An empty list, with room for `capacity` numbers."""
    return Incompatibilities(
        entries=np.empty(capacity, dtype=np.int32),
        counters=new_counters(
            length=0,  # how much of `entries` is in use
            start=0,  # no window starts before this SNP
            compared=0,  # the SNPs before this one have been compared with their neighbours
            hopeless=_NO_SNP,  # the latest first SNP of an incompatibility without a remedy
        ),
        forced_from=np.full(n_individuals, _NO_SNP, dtype=np.int32),
        carriers=np.empty((4, word_count(n_individuals)), dtype=np.uint64),
        tolerance=tolerance,
        root=root,
    )


@kernel
def forget_all(known: Incompatibilities, start: int) -> None:
    """Begin anew, for windows from `start` on."""
    counters = known.counters
    counters.length, counters.hopeless = 0, _NO_SNP
    counters.start = counters.compared = start
    known.forced_from.fill(_NO_SNP)


@kernel
def forget_before(known: Incompatibilities, start: int) -> None:
    """Drop the incompatibilities that no window from `start` on can hold."""
    entries, entry, kept = known.entries, 0, 0
    while entry < known.counters.length:
        length = _BODY + entries[entry + _BODY_LENGTH]
        if entries[entry + _FIRST_SNP] >= start:
            for offset in range(length):
                entries[kept + offset] = entries[entry + offset]
            kept += length
        entry += length
    known.counters.length, known.counters.start = kept, start


@kernel
def compare_pairs(known: Incompatibilities, planes: Planes, informative: Mask, stop: int) -> int:
    """Add the pairs of informative SNPs before `stop` that show four gametes, if not yet done.

    Returns how many numbers the list grew by.
    """
    counters, before = known.counters, known.counters.length
    while counters.compared < stop:
        b = counters.compared
        a = b - 1 if informative[b] else _NO_SNP
        furthest = max(counters.start, b - _PAIR_REACH)
        while a >= furthest and a > counters.hopeless and _has_room(known, len(known.carriers)):
            if informative[a] and show_four_gametes(planes, a, b):
                _find_carriers(planes, a, b, known.carriers)
                add_incompatibility(known, a, b, known.carriers)
            a -= 1
        counters.compared += 1
    return counters.length - before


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
def _has_room(known: Incompatibilities, n_remedies: int) -> bool:
    longest = first_remedy(_BODY) + n_remedies * (1 + known.tolerance)
    return known.counters.length + longest <= len(known.entries)


@kernel
def add_incompatibility(known: Incompatibilities, first: int, last: int, remedies: Words) -> bool:
    """Note one between these SNPs, with a row of bits for each remedy. False if out of room."""
    if not _has_room(known, len(remedies)):
        return False
    entries, counters, forced_from = known.entries, known.counters, known.forced_from
    # A window that holds `first` and the newest SNP holds every incompatibility between them too.
    # Those whom one of these forces out need not be listed again.
    forced_since = first if last >= counters.compared else _NEVER
    entry = counters.length
    body = entry + _BODY
    end, n_remedies = first_remedy(body), 0
    for row in range(len(remedies)):
        if not _is_allowed(remedies, row, known.tolerance, known.root):
            continue
        remedy, end = end, first_member(end)
        for word in range(remedies.shape[1]):
            members = remedies[row, word]
            while members:
                individual = 64 * word + lowest_bit(members)
                entries[end] = individual
                end += forced_from[individual] < forced_since
                members &= members - ONE_BIT
        if end == first_member(remedy):
            return True  # All of this remedy go anyway, so there is nothing to note.
        entries[remedy] = end - first_member(remedy)
        n_remedies += 1
    entries[entry + _FIRST_SNP], entries[entry + _LAST_SNP] = first, last
    entries[entry + _BODY_LENGTH], entries[body] = end - body, n_remedies
    counters.length = end
    if n_remedies == 0:
        counters.hopeless = max(counters.hopeless, first)
    if n_remedies == 1:
        for member in range(first_member(first_remedy(body)), end):
            forced_from[entries[member]] = max(forced_from[entries[member]], first)
    return True


@inline
def _is_allowed(remedies: Words, row: int, tolerance: int, root: int) -> bool:
    n_members = 0
    for word in range(remedies.shape[1]):
        n_members += popcount(remedies[row, word])
    holds_root = root != NO_ROOT and remedies[row, root >> 6] & bit(root) != 0
    return n_members <= tolerance and not holds_root


@kernel
def copy_window(known: Incompatibilities, start: int, stop: int, target: Packed) -> int:
    """Write a window's incompatibilities as a packed list, and return its length."""
    entries, entry, length = known.entries, 0, 0
    while entry < known.counters.length:
        body_length = entries[entry + _BODY_LENGTH]
        if entries[entry + _FIRST_SNP] >= start and entries[entry + _LAST_SNP] < stop:
            for offset in range(body_length):
                target[length + offset] = entries[entry + _BODY + offset]
            length += body_length
        entry += _BODY + body_length
    return length


@kernel
def earliest_start(known: Incompatibilities, stop: int, is_aside: Mask) -> int:
    """The first SNP of the longest window before `stop` in which these individuals remedy all."""
    entries, entry, start = known.entries, 0, known.counters.start
    while entry < known.counters.length:
        is_inside = entries[entry + _FIRST_SNP] >= start and entries[entry + _LAST_SNP] < stop
        if is_inside and not _is_remedied(entries, entry + _BODY, is_aside):
            start = entries[entry + _FIRST_SNP] + 1
        entry += _BODY + entries[entry + _BODY_LENGTH]
    return start


@inline
def _is_remedied(packed: Packed, incompatibility: int, is_aside: Mask) -> bool:
    remedy = first_remedy(incompatibility)
    for _ in range(count_remedies(packed, incompatibility)):
        member, end = first_member(remedy), after_remedy(packed, remedy)
        while member < end and is_aside[packed[member]]:
            member += 1
        if member == end:
            return True
        remedy = end
    return False
