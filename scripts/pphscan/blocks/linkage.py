"""Linkage disequilibrium between two SNPs, estimated from unphased genotypes.

Every individual called at both SNPs shows its two gametes, except a double heterozygote, which is
either 00 with 11 ("coupled") or 01 with 10. So all four gamete frequencies follow from one number,
called `coupled` here: how many of the double heterozygotes are taken to be coupled.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pphscan.genotypes import Planes
from pphscan.runtime.bits import popcount
from pphscan.runtime.kernel import inline, kernel

_PRECISION = 1e-9
_MOST_ITERATIONS = 100


class PairCounts(NamedTuple):
    """The gametes that the genotypes of two SNPs show for certain, and the double heterozygotes."""

    n00: float
    n01: float
    n10: float
    n11: float
    double_hets: float


class Linkage(NamedTuple):
    """Measures of pairs, with a row for each of some SNPs and a column for each of some others.

    d_prime, r_squared: without a sign; NaN if one SNP does not vary among those called at both
    lod: log10 of the odds for the pair's linkage against none
    rarest: the copies that the genotypes show for certain of the rarest of the four gametes
    """

    d_prime: NDArray[np.float32]
    r_squared: NDArray[np.float32]
    lod: NDArray[np.float32]
    rarest: NDArray[np.float32]


def pairwise_linkage(rows: Planes, columns: Planes, ploidy: int = 2) -> Linkage:
    """The measures of each SNP in `rows` with each in `columns`. For `ploidy`, see `count_pair`.

    The gamete frequencies are those of greatest likelihood, which the EM algorithm seeks.
    Individuals with a missing call are left out pair by pair.
    """
    linkage = Linkage(*np.zeros((4, len(rows), len(columns)), dtype=np.float32))
    _measure_pairs(np.concatenate([rows, columns]), len(rows), ploidy, linkage)
    return linkage


@kernel
def _measure_pairs(planes: Planes, n_rows: int, ploidy: int, linkage: Linkage) -> None:
    d_prime, r_squared, lod, rarest = linkage
    for row in range(n_rows):
        for column in range(len(planes) - n_rows):
            pair = count_pair(planes, row, n_rows + column, ploidy)
            rarest[row, column] = min(pair.n00, pair.n01, pair.n10, pair.n11)
            if not both_vary(pair):
                d_prime[row, column] = r_squared[row, column] = np.nan
                continue
            coupled = likeliest_coupled(pair)[0]
            n00, n01, n10, n11 = gamete_totals(pair, coupled)
            a0, a1, b0, b1 = n00 + n01, n10 + n11, n00 + n10, n01 + n11
            d = n00 * n11 - n01 * n10
            largest_d = min(a0 * b1, a1 * b0) if d > 0 else min(a0 * b0, a1 * b1)
            d_prime[row, column] = abs(d) / largest_d
            r_squared[row, column] = d * d / (a0 * a1 * b0 * b1)
            # Without linkage, a gamete's copies are one allele's copies times the other's share.
            unlinked = a0 * b0 / gamete_count(pair) - pair.n00
            log_odds = log_likelihood(pair, coupled) - log_likelihood(pair, unlinked)
            lod[row, column] = log_odds / math.log(10)


@kernel
def count_pair(planes: Planes, a: int, b: int, ploidy: int) -> PairCounts:
    """Count the gametes of SNPs `a` and `b`. A homozygote has `ploidy` equal ones: 1 or 2."""
    hom_00 = hom_01 = hom_10 = hom_11 = 0
    has_00 = has_01 = has_10 = has_11 = double_hets = 0
    for word in range(planes.shape[2]):
        a0, a1 = planes[a, 0, word], planes[a, 1, word]
        b0, b1 = planes[b, 0, word], planes[b, 1, word]
        has_00 += popcount(a0 & b0)
        has_01 += popcount(a0 & b1)
        has_10 += popcount(a1 & b0)
        has_11 += popcount(a1 & b1)
        double_hets += popcount(a0 & a1 & b0 & b1)
        only_a0, only_a1, only_b0, only_b1 = a0 & ~a1, a1 & ~a0, b0 & ~b1, b1 & ~b0
        hom_00 += popcount(only_a0 & only_b0)
        hom_01 += popcount(only_a0 & only_b1)
        hom_10 += popcount(only_a1 & only_b0)
        hom_11 += popcount(only_a1 & only_b1)
    second_copy = ploidy - 1
    return PairCounts(
        float(has_00 - double_hets + second_copy * hom_00),
        float(has_01 - double_hets + second_copy * hom_01),
        float(has_10 - double_hets + second_copy * hom_10),
        float(has_11 - double_hets + second_copy * hom_11),
        float(double_hets),
    )


@inline
def both_vary(pair: PairCounts) -> bool:
    """Whether both SNPs have two alleles among the individuals called at both."""
    return pair.double_hets > 0 or pair.n00 * pair.n11 > 0 or pair.n01 * pair.n10 > 0


@inline
def gamete_count(pair: PairCounts) -> float:
    """How many gametes there are in all."""
    return pair.n00 + pair.n01 + pair.n10 + pair.n11 + 2 * pair.double_hets


@inline
def gamete_totals(pair: PairCounts, coupled: float) -> tuple[float, float, float, float]:
    """The copies of 00, 01, 10 and 11, if so many of the double heterozygotes are coupled."""
    others = pair.double_hets - coupled
    return pair.n00 + coupled, pair.n01 + others, pair.n10 + others, pair.n11 + coupled


@kernel
def log_likelihood(pair: PairCounts, coupled: float) -> float:
    """The log likelihood of the genotypes, less a constant, at the frequencies of `coupled`."""
    n00, n01, n10, n11 = positive_totals(pair, coupled)
    return (
        pair.n00 * math.log(n00)
        + pair.n01 * math.log(n01)
        + pair.n10 * math.log(n10)
        + pair.n11 * math.log(n11)
        + pair.double_hets * math.log(n00 * n11 + n01 * n10)
    )


@inline
def positive_totals(pair: PairCounts, coupled: float) -> tuple[float, float, float, float]:
    """`gamete_totals`, but an absent gamete has a frequency of 1e-10, as in PLINK and Haploview."""
    n00, n01, n10, n11 = gamete_totals(pair, coupled)
    least = 1e-10 * gamete_count(pair)
    return max(n00, least), max(n01, least), max(n10, least), max(n11, least)


@kernel
def likeliest_coupled(pair: PairCounts) -> tuple[float, bool]:
    """The `coupled` of greatest likelihood, and whether the likelihood has no second peak.

    The likelihood rises where the cubic `_pull` is positive. That cubic falls, may rise between two
    turning points, and falls again. So there is at most one peak before the first turning point
    and one after the second.
    """
    hets = pair.double_hets
    middle = (3 * hets + pair.n01 + pair.n10 - pair.n00 - pair.n11) / 6
    half_width = math.sqrt(max(_pull_slope(pair, middle), 0.0) / 6)
    first_turn = min(max(middle - half_width, 0.0), hets)
    second_turn = min(max(middle + half_width, 0.0), hets)
    if _pull(pair, second_turn) <= 0:
        return _nearest_peak(pair, 0.0), True
    upper = _nearest_peak(pair, hets)
    if _pull(pair, first_turn) >= 0:
        return upper, True
    lower = _nearest_peak(pair, 0.0)
    return (upper if log_likelihood(pair, upper) > log_likelihood(pair, lower) else lower), False


@inline
def _pull(pair: PairCounts, coupled: float) -> float:
    """Positive where an iteration of EM would raise `coupled`, and zero where EM stands still."""
    n00, n01, n10, n11 = gamete_totals(pair, coupled)
    return n00 * n11 * (pair.double_hets - coupled) - n01 * n10 * coupled


@inline
def _pull_slope(pair: PairCounts, coupled: float) -> float:
    n00, n01, n10, n11 = gamete_totals(pair, coupled)
    others = pair.double_hets - coupled
    return (n00 + n11) * others + (n01 + n10) * coupled - n00 * n11 - n01 * n10


@kernel
def _nearest_peak(pair: PairCounts, coupled: float) -> float:
    """Newton's method from one end of the range. The cubic's curvature rules out overshooting."""
    for _ in range(_MOST_ITERATIONS):
        slope = _pull_slope(pair, coupled)
        if slope >= 0:
            break
        change = _pull(pair, coupled) / slope
        coupled -= change
        if abs(change) < _PRECISION:
            break
    return coupled
