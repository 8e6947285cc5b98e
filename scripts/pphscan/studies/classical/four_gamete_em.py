"""Haploview's four-gamete blocks, with its defaults.

A pair of SNPs fails if the EM algorithm gives each of its four gametes a frequency above 1%. A run
is a candidate if none of its pairs fails and it spans at most 500 kb.
"""

import numpy as np

from pphscan.blocks.identical_snps import previous_identical
from pphscan.blocks.linkage import PairCounts, count_pair, gamete_count, gamete_totals
from pphscan.blocks.partition import Runs
from pphscan.dataset.store import Genotypes
from pphscan.genotypes import Indices, Planes
from pphscan.runtime.kernel import inline, kernel
from pphscan.studies.classical.candidates import NOTHING_BARRED, Candidates, longest_first
from pphscan.studies.classical.tiles import (
    Limits,
    Tile,
    allele_copies,
    map_tiles,
    nearest_firsts,
    with_lead_in,
)

MAX_BP = 500_000
# A little over 1%, so that a frequency of exactly 1% passes whatever the rounding.
_CUT_OFF = 0.01 + 1e-8
_PSEUDOCOUNT = 0.1
_PRECISION = 1e-8
_MOST_ITERATIONS = 1000


def candidates(genotypes: Genotypes, snps: range, limits: Limits, threads: int) -> Candidates:
    """The candidates that end at each of these SNPs."""
    read = with_lead_in(genotypes, snps, limits.max_bp)
    tested = _snps_that_can_fail(genotypes, read)
    # Tiles report on the lead-in too, since its failures limit the rare SNPs that follow it.
    parts = map_tiles(_reach_in, genotypes, tested, read.start, limits, threads)
    reach_in_tested = np.concatenate([np.empty(0, dtype=np.int64), *parts])

    # From here on SNPs count from the start of what was read.
    after_tested = np.append(0, tested - read.start + 1)
    after_obstacle = np.zeros(len(read), dtype=np.int64)
    after_obstacle[tested - read.start] = after_tested[np.arange(len(tested)) - reach_in_tested]
    nearest = nearest_firsts(genotypes, np.arange(read.start, read.stop), limits)
    reach = np.arange(len(read)) - np.maximum(np.maximum.accumulate(after_obstacle), nearest)
    return Candidates(reach[snps.start - read.start :], NOTHING_BARRED)


def blocks(genotypes: Genotypes, found: Candidates) -> Runs:
    """The blocks, those with the most SNPs first."""
    return longest_first(found, np.arange(len(genotypes.sites)))


def _snps_that_can_fail(genotypes: Genotypes, snps: range) -> Indices:
    """Each allele of a failing pair is on two gametes, so it is above 2% where both are called."""
    rarer, called = allele_copies(genotypes, snps)
    most_missing = 2 * genotypes.n_individuals - called.min()
    return snps.start + np.flatnonzero(rarer > 2 * _CUT_OFF * (called - most_missing))


def _reach_in(tile: Tile) -> Indices:
    """For each reported SNP, how many SNPs of the tile before it can share its block."""
    planes, _, nearest, lead_in, ploidy = tile
    firsts = _earliest_firsts(planes, ploidy, previous_identical(planes), nearest)
    return (np.arange(len(planes)) - firsts)[lead_in:]


@kernel
def _earliest_firsts(planes: Planes, ploidy: int, identical: Indices, nearest: Indices) -> Indices:
    """For each SNP, where the longest run starts that ends at it and has no failing pair."""
    firsts, first = np.empty(len(planes), dtype=np.int64), 0
    for b in range(len(planes)):
        first = max(first, nearest[b])
        if identical[b] < first:
            for a in range(b - 1, first - 1, -1):
                if _fails(count_pair(planes, a, b, ploidy)):
                    first = a + 1
                    break
        # An identical SNP in the run has passed with all others, so only these two are left.
        elif _fails(count_pair(planes, identical[b], b, ploidy)):
            first = identical[b] + 1
        firsts[b] = first
    return firsts


@kernel
def _fails(pair: PairCounts) -> bool:
    """Whether EM gives all four gametes more than the cut-off."""
    cut_off = _CUT_OFF * gamete_count(pair)
    rarest = min(pair.n00, pair.n01, pair.n10, pair.n11)
    if rarest > cut_off:
        return True
    if rarest + pair.double_hets <= cut_off:
        return False
    return min(gamete_totals(pair, _coupled_by_em(pair))) > cut_off


@inline
def _coupled_by_em(pair: PairCounts) -> float:
    """The coupled double heterozygotes. As in Haploview, EM starts from the certain gametes."""
    n00, n01 = pair.n00 + _PSEUDOCOUNT, pair.n01 + _PSEUDOCOUNT
    n10, n11 = pair.n10 + _PSEUDOCOUNT, pair.n11 + _PSEUDOCOUNT
    coupled = np.inf
    for _ in range(_MOST_ITERATIONS):
        previous, coupled = coupled, pair.double_hets * n00 * n11 / (n00 * n11 + n01 * n10)
        if abs(coupled - previous) < _PRECISION:
            break
        n00, n01, n10, n11 = gamete_totals(pair, coupled)
    return coupled
