"""Turning a window that fails the exact test into a demand.

The window is shrunk to a few SNPs and individuals that still have no solution. One of those
individuals must go, and with it everybody who has the same calls there.
"""

import numpy as np

from pphscan.genotypes import Indices, Planes, Words
from pphscan.runtime.bits import NO_BITS, bit, lowest_bit, popcount
from pphscan.runtime.kernel import inline, kernel
from pphscan.scan.tolerant.incompatibilities import NO_ROOT, add_demand
from pphscan.scan.tolerant.state import Referee, Workbench, judge_part
from pphscan.solvers.gametes import UNSOLVABLE, falling_order


@kernel
def learn_demand(bench: Workbench, snps: Indices, kept: Words, referee: Referee) -> bool:
    """Add a demand that the present choice does not meet. False if memory does not allow.

    `snps`, from the last to the first, are proven unsolvable for the `kept` individuals. In that
    order the demand starts as late as it can, and so serves the most windows.
    """
    snps = _shrink(bench, snps, snps, kept, False, referee)
    examples = _examples(bench.planes, snps, kept, bench.demands.root)
    examples = _shrink(bench, examples, snps, kept, True, referee)
    options = np.empty((len(examples), len(kept)), dtype=np.uint64)
    for option, individual in enumerate(examples):
        _find_alike(bench.planes, snps, individual, options[option])
    first = last = snps[0]
    for snp in snps:
        first, last = min(first, snp), max(last, snp)
    return add_demand(bench.demands, first, last, options)


@kernel
def _shrink(
    bench: Workbench, items: Indices, snps: Indices, kept: Words, are_people: bool, referee: Referee
) -> Indices:
    """A part of the SNPs, or of the individuals, that is still unsolvable. It prefers early items.

    The last item of the shortest failing prefix is needed, and nothing after it is.
    """
    trial, people = np.empty_like(items), np.empty_like(kept)
    n_needed, failing = 0, len(items)
    while failing:
        passing = -1 if n_needed else 0
        while failing - passing > 1:
            middle = (passing + failing) // 2
            for index in range(middle):
                trial[n_needed + index] = items[index]
            tried = trial[: n_needed + middle]
            if are_people:
                _as_bits(tried, people)
            part = (snps, people) if are_people else (tried, kept)
            if judge_part(bench, part[0], part[1], referee) == UNSOLVABLE:
                failing = middle
            else:
                passing = middle
        if failing:
            failing -= 1
            trial[n_needed] = items[failing]
            n_needed += 1
    return trial[:n_needed]


@inline
def _as_bits(individuals: Indices, bits: Words) -> None:
    for word in range(len(bits)):
        bits[word] = NO_BITS
    for individual in individuals:
        bits[individual >> 6] |= bit(individual)


@kernel
def _examples(planes: Planes, snps: Indices, kept: Words, root: int) -> Indices:
    """Individuals that stand for all the kept ones at these SNPs, the commonest kind first.

    Common kinds are too dear to set aside, so an obstruction made of them leaves few options.
    """
    left, alike = kept.copy(), np.empty_like(kept)
    examples, sizes = np.empty((2, 64 * len(kept)), dtype=np.int64)
    count = 0
    for word in range(len(left)):
        while left[word]:
            individual = 64 * word + lowest_bit(left[word])
            _find_alike(planes, snps, individual, alike)
            holds_root = root != NO_ROOT and alike[root >> 6] & bit(root) != 0
            examples[count], sizes[individual] = individual, len(sizes) if holds_root else 0
            count += 1
            for other in range(len(left)):
                sizes[individual] += popcount(alike[other])
                left[other] &= ~_with_same_calls(planes, snps, individual, other)
    return falling_order(sizes, examples[:count])


@inline
def _with_same_calls(planes: Planes, snps: Indices, individual: int, word: int) -> np.uint64:
    same = ~NO_BITS
    for snp in snps:
        for allele in range(2):
            carries = planes[snp, allele, individual >> 6] & bit(individual) != 0
            same &= planes[snp, allele, word] if carries else ~planes[snp, allele, word]
    return same


@kernel
def _find_alike(planes: Planes, snps: Indices, individual: int, alike: Words) -> None:
    """Mark all who share every call that the individual has at these SNPs."""
    place, mask = individual >> 6, bit(individual)
    for word in range(len(alike)):
        alike[word] = ~NO_BITS
    for snp in snps:
        if (planes[snp, 0, place] | planes[snp, 1, place]) & mask:
            for allele in range(2):
                flip = NO_BITS if planes[snp, allele, place] & mask else ~NO_BITS
                for word in range(len(alike)):
                    alike[word] &= planes[snp, allele, word] ^ flip
