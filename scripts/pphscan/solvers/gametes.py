"""What single SNPs and pairs of SNPs show, counted on bit planes."""

import numpy as np

from pphscan.genotypes import Indices, Planes
from pphscan.runtime.bits import NO_BITS, Word, popcount
from pphscan.runtime.kernel import inline, kernel

# A set of gametes is four bits: gamete xy is bit 2x + y.
GAMETE_00, GAMETE_01, GAMETE_10, GAMETE_11 = 1, 2, 4, 8
ALL_GAMETES = 15

# Verdicts on a window. An open one has been through the shortcuts without an answer.
UNSOLVABLE, SOLVABLE, OPEN = 0, 1, 2


@inline
def gamete_set(has_00: Word, has_01: Word, has_10: Word, has_11: Word) -> int:
    """The set of those gametes whose word of individuals is not empty."""
    with_zero_first = GAMETE_00 * (has_00 != 0) | GAMETE_01 * (has_01 != 0)
    with_one_first = GAMETE_10 * (has_10 != 0) | GAMETE_11 * (has_11 != 0)
    return with_zero_first | with_one_first


@inline
def forced_gametes(planes: Planes, a: int, a_one: int, b: int, b_one: int) -> int:
    """The gametes of two SNPs in every solution. `a_one` and `b_one` are the alleles read as 1."""
    has_00 = has_01 = has_10 = has_11 = NO_BITS
    for word in range(planes.shape[2]):
        a0, a1 = planes[a, a_one ^ 1, word], planes[a, a_one, word]
        b0, b1 = planes[b, b_one ^ 1, word], planes[b, b_one, word]
        plain = ~(a0 & a1 & b0 & b1)  # A double heterozygote forces nothing.
        has_00 |= a0 & b0 & plain
        has_01 |= a0 & b1 & plain
        has_10 |= a1 & b0 & plain
        has_11 |= a1 & b1 & plain
    return gamete_set(has_00, has_01, has_10, has_11)


@inline
def show_four_gametes(planes: Planes, a: int, b: int) -> bool:
    """Whether SNPs `a` and `b` show all four gametes in every solution, so that there is none."""
    return forced_gametes(planes, a, 1, b, 1) == ALL_GAMETES


@kernel
def count_alleles(planes: Planes) -> tuple[Indices, Indices, Indices]:
    """For each SNP its rarer allele (1 in a tie), that allele's known copies, and its calls."""
    rarer = np.empty(len(planes), dtype=np.int64)
    copies = np.empty(len(planes), dtype=np.int64)
    calls = np.empty(len(planes), dtype=np.int64)
    for snp in range(len(planes)):
        with_zero = with_one = called = 0
        for word in range(planes.shape[2]):
            with_zero += popcount(planes[snp, 0, word])
            with_one += popcount(planes[snp, 1, word])
            called += popcount(planes[snp, 0, word] | planes[snp, 1, word])
        rarer[snp] = 1 if with_one <= with_zero else 0
        # One copy for each call, one more for a rare homozygote and one less for a common one.
        copies[snp] = called - abs(with_zero - with_one)
        calls[snp] = called
    return rarer, copies, calls


@kernel
def falling_order(values: Indices, items: Indices) -> Indices:
    """The items by falling `values[item]`, and ties by rising item.

    This is Shell's sort: on short lists as quick as any, and far quicker to compile than numpy's.
    """
    order = np.empty(len(items), dtype=np.int64)
    for place, item in enumerate(items):
        order[place] = item
    stride = 1
    while 9 * stride < len(order):
        stride = 3 * stride + 1
    while stride:
        for place in range(stride, len(order)):
            item, at = order[place], place
            while at >= stride and _goes_before(values, item, order[at - stride]):
                order[at] = order[at - stride]
                at -= stride
            order[at] = item
        stride //= 3
    return order


@inline
def _goes_before(values: Indices, item: int, other: int) -> bool:
    return bool(values[item] > values[other] or (values[item] == values[other] and item < other))
