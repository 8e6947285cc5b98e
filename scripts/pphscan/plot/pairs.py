"""D', r² or four-gamete conflicts, for pairs of a region's SNPs."""

import math
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pphscan.blocks.linkage import (
    both_vary,
    count_pair,
    gamete_count,
    gamete_totals,
    likeliest_coupled,
    log_likelihood,
    pairwise_linkage,
)
from pphscan.dataset.store import Genotypes
from pphscan.genotypes import Indices, Planes, word_count
from pphscan.plot.region import RegionResults
from pphscan.runtime.kernel import kernel

MOST_PAIRED = 2_000
# Pairs times 64-bit words of samples that take a few seconds: 2,000 SNPs of 10,000 individuals.
_MOST_WORK = MOST_PAIRED**2 * word_count(10_000)
_LEAST_TILE = 32


class PairValues(NamedTuple):
    """A measure for every pair of the SNPs in `snps`, which count from the region's first.

    `values` is symmetric. For `dprime` and `r2` it is NaN where there is no estimate. For
    `conflicts` it is the number of individuals that show the rarest of the pair's four gametes,
    so 0 where the pair is compatible. `lod` comes with `dprime`, which is often 1 by mere chance
    where an allele is rare: it is log10 of the odds for the pair's linkage against none.
    """

    measure: str
    snps: Indices
    values: NDArray[np.float32]
    lod: NDArray[np.float32] | None = None


def measure_pairs(region: RegionResults, measure: str) -> PairValues:
    """`dprime`, `r2` or `conflicts` for the region's SNPs, or for as many as time allows."""
    genotypes, frequencies = region.genotypes, region.allele_frequencies()
    affordable = math.isqrt(_MOST_WORK // word_count(genotypes.n_individuals))
    snps = thin(np.minimum(frequencies, 1 - frequencies), min(MOST_PAIRED, affordable))
    planes = _planes_of(genotypes, region.snps[snps])
    if measure == "r2":
        return PairValues(measure, snps, pairwise_linkage(planes).r_squared)
    square = np.zeros((len(snps), len(snps)), dtype=np.float32)
    if measure == "conflicts":
        _count_rarest_gametes(planes, square)
        return PairValues(measure, snps, square)
    _fill_lod(planes, 1 if genotypes.is_phased else 2, square)
    return PairValues(measure, snps, pairwise_linkage(planes).d_prime, lod=square)


def linkage_between(
    genotypes: Genotypes, few: Indices, many: Indices
) -> tuple[NDArray[np.float32], NDArray[np.float32]]:
    """D' and r² of each of a few of the dataset's SNPs with each of many, a tile at a time."""
    d_prime, r_squared = np.empty((2, len(few), len(many)), dtype=np.float32)
    own_planes, at_once = _planes_of(genotypes, few), max(len(few), _LEAST_TILE)
    for start in range(0, len(many), at_once):
        tile = slice(start, start + at_once)
        linkage = pairwise_linkage(np.concatenate([own_planes, _planes_of(genotypes, many[tile])]))
        d_prime[:, tile] = linkage.d_prime[: len(few), len(few) :]
        r_squared[:, tile] = linkage.r_squared[: len(few), len(few) :]
    return d_prime, r_squared


def _planes_of(genotypes: Genotypes, snps: Indices) -> Planes:
    runs = np.split(snps, np.flatnonzero(np.diff(snps) != 1) + 1)
    return np.concatenate([genotypes.planes.read(int(run[0]), int(run[-1]) + 1) for run in runs])


def thin(minor_frequencies: NDArray[np.float64], most: int) -> Indices:
    """At most so many SNPs: from each of that many equal runs, the one of highest frequency.

    >>> thin(np.array([0.1, 0.3, 0.2, 0.4, 0.1, 0.1]), 2).tolist()
    [1, 3]
    """
    n_runs = min(len(minor_frequencies), most)
    cuts = np.arange(n_runs + 1) * len(minor_frequencies) // n_runs
    return np.array(
        [start + minor_frequencies[start:stop].argmax() for start, stop in pairwise(cuts)]
    )


@kernel
def _count_rarest_gametes(planes: Planes, counts: NDArray[np.float32]) -> None:
    for a in range(len(planes)):
        for b in range(a):
            pair = count_pair(planes, a, b, 1)
            counts[a, b] = counts[b, a] = min(pair.n00, pair.n01, pair.n10, pair.n11)


@kernel
def _fill_lod(planes: Planes, ploidy: int, lod: NDArray[np.float32]) -> None:
    for a in range(len(planes)):
        for b in range(a):
            pair = count_pair(planes, a, b, ploidy)
            if not both_vary(pair):
                continue
            coupled = likeliest_coupled(pair)[0]
            n00, n01, n10, n11 = gamete_totals(pair, coupled)
            a0, a1 = n00 + n01, n10 + n11
            b0, b1 = (n00 + n10) / gamete_count(pair), (n01 + n11) / gamete_count(pair)
            # Without linkage, a gamete's copies are one allele's copies times the other's share.
            unlinked = (
                pair.n00 * math.log(a0 * b0)
                + pair.n01 * math.log(a0 * b1)
                + pair.n10 * math.log(a1 * b0)
                + pair.n11 * math.log(a1 * b1)
                + pair.double_hets * math.log(2 * a0 * a1 * b0 * b1)
            )
            lod[a, b] = lod[b, a] = (log_likelihood(pair, coupled) - unlinked) / math.log(10)
