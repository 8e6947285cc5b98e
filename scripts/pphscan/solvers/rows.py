"""Shrinking a window to the individuals that matter."""

from typing import NamedTuple

import numpy as np

from pphscan.genotypes import Indices, Planes, Words, take_rows
from pphscan.runtime.bits import NO_BITS, ONE_BIT, bit, first_bits, lowest_bit, popcount
from pphscan.runtime.kernel import inline, kernel

# Past this many distinct rows, comparing each with all others costs more than splitting classes.
_MANY_ROWS = 256


class Rows(NamedTuple):
    """The planes of `size` individuals, of which the first `complete` have no missing call."""

    planes: Planes
    size: int
    complete: int


def distinct_rows(planes: Planes, n_individuals: int) -> tuple[Rows, Indices]:
    """The rows that matter, and for every individual the row that stands for it."""
    stand_ins = np.empty(n_individuals, dtype=np.int64)
    return reduce_rows(planes, np.arange(len(planes)), n_individuals, stand_ins), stand_ins


@kernel
def reduce_rows(planes: Planes, snps: Indices, n_individuals: int, stand_ins: Indices) -> Rows:
    """Drop each individual whose known calls agree with a complete one: it can be a copy of it.

    The rows that stay keep their order, the complete ones first. `stand_ins` gets the row that
    stands for each individual; it may be empty, if the caller has no use for that.
    """
    n_words = planes.shape[2]
    left, complete = np.empty(n_words, dtype=np.uint64), np.empty(n_words, dtype=np.uint64)
    for word in range(n_words):
        left[word] = complete[word] = first_bits(n_individuals - 64 * word)
    # Who contradicts each of the calls 0, 1 and 2.
    clashes = np.empty((len(snps), 3, n_words), dtype=np.uint64)
    for index, snp in enumerate(snps):
        for word in range(n_words):
            zero, one = planes[snp, 0, word], planes[snp, 1, word]
            clashes[index, 0, word], clashes[index, 1, word] = one, zero
            clashes[index, 2, word] = zero ^ one
            complete[word] &= zero | one
    n_incomplete = n_individuals
    for word in range(n_words):
        n_incomplete -= popcount(complete[word])

    kept = np.empty(n_individuals, dtype=np.int64)
    differing = np.empty(n_words, dtype=np.uint64)
    count = 0
    for word in range(n_words):
        while left[word] & complete[word]:
            if count == _MANY_ROWS and n_incomplete == 0:
                count = split_into_classes(planes, snps, kept, stand_ins)
                return Rows(take_rows(planes, snps, kept[:count]), count, count)
            kept[count] = 64 * word + lowest_bit(left[word] & complete[word])
            _find_differing(clashes, kept[count], differing)
            _drop_the_rest(left, differing, count, stand_ins)
            count += 1
    n_complete = count
    for word in range(n_words):
        while left[word]:
            kept[count] = 64 * word + lowest_bit(left[word])
            if len(stand_ins):
                stand_ins[kept[count]] = count
            left[word] &= left[word] - ONE_BIT
            count += 1
    return Rows(take_rows(planes, snps, kept[:count]), count, n_complete)


@kernel
def split_into_classes(planes: Planes, snps: Indices, firsts: Indices, stand_ins: Indices) -> int:
    """Number the classes of equal rows in linear time: each SNP splits them by its calls.

    `firsts` has a place for everyone, and gets each class's first member. It returns their number.
    """
    classes = stand_ins if len(stand_ins) else np.empty(len(firsts), dtype=np.int64)
    classes.fill(0)
    parts = np.empty(4 * len(firsts), dtype=np.int64)  # [4 * class + call]: its new class
    count = 1
    for snp in snps:
        parts[: 4 * count].fill(-1)
        count = 0
        for individual in range(len(classes)):
            word, mask = individual >> 6, bit(individual)
            has_zero, has_one = planes[snp, 0, word] & mask != 0, planes[snp, 1, word] & mask != 0
            part = 4 * classes[individual] + 2 * has_one + has_zero
            if parts[part] < 0:
                parts[part], firsts[count] = count, individual
                count += 1
            classes[individual] = parts[part]
    return count


@inline
def _find_differing(clashes: Planes, individual: int, differing: Words) -> None:
    """Mark those with a known call that differs from this complete individual's."""
    for word in range(len(differing)):
        differing[word] = NO_BITS
    place, mask = individual >> 6, bit(individual)
    for snp in range(len(clashes)):
        has_one, has_zero = clashes[snp, 0, place] & mask != 0, clashes[snp, 1, place] & mask != 0
        is_het = has_one & has_zero
        call = has_one + is_het  # 0, 1 or 2, without a branch.
        for word in range(len(differing)):
            differing[word] |= clashes[snp, call, word]


@inline
def _drop_the_rest(left: Words, differing: Words, row: int, stand_ins: Indices) -> None:
    """Let `row` stand for those who are left and do not differ from it."""
    if len(stand_ins):
        for word in range(len(left)):
            matching = left[word] & ~differing[word]
            while matching:
                stand_ins[64 * word + lowest_bit(matching)] = row
                matching &= matching - ONE_BIT
    for word in range(len(left)):
        left[word] &= differing[word]
