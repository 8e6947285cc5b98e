"""D', r² or four-gamete conflicts, for pairs of a region's SNPs."""

import math
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pphscan.blocks.linkage import (
    Linkage,
    pairwise_linkage,
)
from pphscan.dataset.store import Genotypes
from pphscan.genotypes import Floats, Indices, Planes, word_count
from pphscan.plot.region import RegionResults

MOST_PAIRED = 2_000
# Pairs times 64-bit words of samples that take a few seconds: 2,000 SNPs of 10,000 individuals.
_MOST_WORK = MOST_PAIRED**2 * word_count(10_000)
_TILE_SNPS = 512


class PairValues(NamedTuple):
    """A measure for every pair of the SNPs in `snps`, which count from the region's first.

    `values` is symmetric. For `dprime` and `r2` it is NaN where there is no estimate. For
    `conflicts` it is the number of individuals that show the rarest of the pair's four gametes,
    so 0 where the pair is compatible. `lod` comes with `dprime`, which is often 1 by mere chance
    where an allele is rare.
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
    # A conflict is counted in individuals, so there a homozygote shows its gamete only once.
    ploidy = 1 if genotypes.is_phased or measure == "conflicts" else 2
    found = linkage_between(genotypes, region.snps[snps], region.snps[snps], ploidy)
    if measure == "dprime":
        return PairValues(measure, snps, found.d_prime, found.lod)
    return PairValues(measure, snps, found.r_squared if measure == "r2" else found.rarest)


def linkage_between(genotypes: Genotypes, few: Indices, many: Indices, ploidy: int = 2) -> Linkage:
    """That of each of a few of the dataset's SNPs with each of many, which are read in tiles."""
    rows, tiles = _planes_of(genotypes, few), np.array_split(many, len(many) // _TILE_SNPS + 1)
    parts = [pairwise_linkage(rows, _planes_of(genotypes, tile), ploidy) for tile in tiles]
    return Linkage(*map(np.hstack, zip(*parts)))


def _planes_of(genotypes: Genotypes, snps: Indices) -> Planes:
    runs = np.split(snps, np.flatnonzero(np.diff(snps) != 1) + 1)
    return np.concatenate([genotypes.planes.read(int(run[0]), int(run[-1]) + 1) for run in runs])


def thin(minor_frequencies: Floats, most: int) -> Indices:
    """At most so many SNPs: from each of that many equal runs, the one of highest frequency.

    >>> thin(np.array([0.1, 0.3, 0.2, 0.4, 0.1, 0.1]), 2).tolist()
    [1, 3]
    """
    n_runs = min(len(minor_frequencies), most)
    cuts = np.arange(n_runs + 1) * len(minor_frequencies) // n_runs
    return np.array(
        [start + minor_frequencies[start:stop].argmax() for start, stop in pairwise(cuts)]
    )
