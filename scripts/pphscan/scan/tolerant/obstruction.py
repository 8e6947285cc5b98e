"""Turning a window that fails the exact test into an incompatibility.

The window is shrunk to an *obstruction*: a few SNPs and individuals that still have no solution.
One of those individuals must go, and with it everybody who has the same calls at those SNPs.
"""

from typing import NamedTuple

import numpy as np

from pphscan.genotypes import Indices, Planes, Words
from pphscan.runtime.bits import ALL_BITS, NO_BITS, Word, bit, lowest_bit, popcount
from pphscan.runtime.kernel import inline, kernel
from pphscan.scan.tolerant.incompatibilities import NO_ROOT, Incompatibilities, add_incompatibility
from pphscan.solvers.gametes import falling_order


class Shrinking(NamedTuple):
    """A list of SNPs, or of individuals, on its way to a minimal part that fails the test.

    Bisection finds the shortest prefix of `items` that fails, together with the items known to be
    needed. The last item of that prefix is needed too, and nothing after it is. This repeats until
    `failing` is 0, and `trial` is then the minimal part.
    """

    items: Indices
    room: Indices  # the needed items, and after them the prefix that is under test
    n_needed: int
    passing: int  # the longest prefix known to pass; -1 if even the needed items alone may fail
    failing: int  # the shortest prefix known to fail
    trial: Indices  # the part of `room` to test next


@kernel
def begin_shrinking(items: Indices) -> Shrinking:
    """The first trial, for items that fail when all are together."""
    return _next_trial(items, np.empty(len(items), dtype=np.int64), 0, 0, len(items))


@kernel
def shrink(shrinking: Shrinking, has_failed: bool) -> Shrinking:
    """The next trial, given whether the last one failed."""
    items, room, n_needed, passing, failing, trial = shrinking
    if has_failed:
        failing = len(trial) - n_needed
    else:
        passing = len(trial) - n_needed
    return _next_trial(items, room, n_needed, passing, failing)


@kernel
def _next_trial(
    items: Indices, room: Indices, n_needed: int, passing: int, failing: int
) -> Shrinking:
    if failing > 0 and failing == passing + 1:
        room[n_needed] = items[failing - 1]
        n_needed, passing, failing = n_needed + 1, -1, failing - 1
    prefix = max((passing + failing) // 2, 0)
    for index in range(prefix):
        room[n_needed + index] = items[index]
    return Shrinking(items, room, n_needed, passing, failing, room[: n_needed + prefix])


@kernel
def representatives(planes: Planes, snps: Indices, kept: Words, root: int) -> Indices:
    """One kept individual for each genotype at these SNPs, the commonest genotype first.

    A common genotype has too many carriers to be a remedy. So an obstruction that is made of common
    ones has few remedies, and needs little branching.
    """
    left, alike = kept.copy(), np.empty(len(kept), dtype=np.uint64)
    most = 64 * len(kept)
    found, n_alike, count = np.empty(most, dtype=np.int64), np.empty(most, dtype=np.int64), 0
    for word in range(len(left)):
        while left[word]:
            individual = 64 * word + lowest_bit(left[word])
            _find_alike(planes, snps, individual, alike)
            holds_root = root != NO_ROOT and alike[root >> 6] & bit(root) != 0
            found[count], n_alike[individual] = individual, most if holds_root else 0
            count += 1
            for other in range(len(left)):
                n_alike[individual] += popcount(alike[other])
                left[other] &= ~_with_same_calls(planes, snps, individual, other)
    return falling_order(n_alike, found[:count])


@kernel
def add_obstruction(
    known: Incompatibilities, planes: Planes, snps: Indices, individuals: Indices
) -> bool:
    """Note it as an incompatibility, with a remedy for each individual. False if out of room."""
    remedies = np.empty((len(individuals), planes.shape[2]), dtype=np.uint64)
    for row, individual in enumerate(individuals):
        _find_alike(planes, snps, individual, remedies[row])
    first = last = snps[0]
    for snp in snps:
        first, last = min(first, snp), max(last, snp)
    return add_incompatibility(known, first, last, remedies)


@inline
def _with_same_calls(planes: Planes, snps: Indices, individual: int, word: int) -> Word:
    """Those in one word who have the individual's calls, and miss the same ones."""
    same = ALL_BITS
    for snp in snps:
        for allele in range(2):
            carries = planes[snp, allele, individual >> 6] & bit(individual) != 0
            same &= planes[snp, allele, word] if carries else ~planes[snp, allele, word]
    return same


@kernel
def _find_alike(planes: Planes, snps: Indices, individual: int, alike: Words) -> None:
    """Mark all who share every call that the individual has at these SNPs."""
    place, mask = individual >> 6, bit(individual)
    alike.fill(ALL_BITS)
    for snp in snps:
        if (planes[snp, 0, place] | planes[snp, 1, place]) & mask:
            for allele in range(2):
                flip = NO_BITS if planes[snp, allele, place] & mask else ALL_BITS
                for word in range(len(alike)):
                    alike[word] &= planes[snp, allele, word] ^ flip
