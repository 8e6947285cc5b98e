"""Gabriel's blocks, as `plink1.9 --blocks no-pheno-req` finds them with its defaults.

Only common SNPs take part, and the candidates count in those. `confidence.py` rates their pairs.
"""

from typing import NamedTuple

import numpy as np

from pphscan.blocks.linkage import count_pair
from pphscan.blocks.partition import Runs
from pphscan.dataset.store import Genotypes
from pphscan.genotypes import Indices, Words
from pphscan.runtime.bits import bit
from pphscan.runtime.kernel import inline, kernel
from pphscan.studies.classical.candidates import Candidates, join_candidates, longest_first
from pphscan.studies.classical.confidence import (
    HIGHEST,
    RECOMBINANT,
    Workspace,
    new_workspace,
    rate_pair,
)
from pphscan.studies.classical.tiles import (
    Limits,
    Tile,
    allele_copies,
    map_tiles,
    with_lead_in,
)

_MIN_MAF_PERCENT = 5
_MAX_BP_OF_TWO = 20_000
_MAX_BP_OF_THREE = 30_000

# The least lower bounds on D', in hundredths.
_STRONG = 71
_OUTER_PAIR = 70
_IN_BLOCK_OF_TWO = 81
_IN_SMALL_BLOCK = 51

_MIN_INFORMATIVE_PAIRS = 6
# Over 95% of the informative pairs must be strong.
_STRONG_PER_RECOMBINANT = 19


class _Tallies(NamedTuple):
    """For each first SNP, what is known of the run from it to the SNP that has been reached.

    These are its strong and its recombinant pairs, its lowest rating, and that of its outer pair.
    """

    strong: Indices
    recombinant: Indices
    lowest: Indices
    outer: Indices


def candidates(genotypes: Genotypes, snps: range, limits: Limits, threads: int) -> Candidates:
    """The candidates that end at each common SNP among `snps`."""
    common = _common_snps(genotypes, with_lead_in(genotypes, snps, limits.max_bp))
    parts = map_tiles(_candidates_of, genotypes, common, snps.start, limits, threads)
    return join_candidates(parts)


def blocks(genotypes: Genotypes, found: Candidates) -> Runs:
    """The blocks, longest first in base pairs. Each includes the rare SNPs between its ends."""
    common = _common_snps(genotypes, range(len(genotypes.sites)))
    firsts, lasts = longest_first(found, genotypes.sites["position"][common])
    return Runs(common[firsts], common[lasts])


def _common_snps(genotypes: Genotypes, snps: range) -> Indices:
    rarer, called = allele_copies(genotypes, snps)
    return snps.start + np.flatnonzero(100 * rarer >= _MIN_MAF_PERCENT * called)


def _candidates_of(tile: Tile) -> Candidates:
    n_snps = len(tile.planes)
    farthest_lasts = np.searchsorted(tile.nearest, np.arange(n_snps), "right") - 1
    most_words = np.sum((np.arange(n_snps) - tile.nearest + 63) // 64)
    reach, barred = np.zeros(n_snps, dtype=np.int64), np.zeros(most_words, dtype=np.uint64)
    strong, recombinant, outer = np.zeros((3, n_snps), dtype=np.int64)
    tallies = _Tallies(strong, recombinant, np.full(n_snps, HIGHEST), outer)
    words = _walk(tile, farthest_lasts, tallies, new_workspace(), reach, barred)
    return Candidates(reach[tile.lead_in :], barred[:words].copy())


@kernel
def _walk(
    tile: Tile,
    farthest_lasts: Indices,
    tallies: _Tallies,
    workspace: Workspace,
    reach: Indices,
    barred: Words,
) -> int:
    """Fill in the `Candidates`, one last SNP after another, and return the words of `barred` used.

    A first SNP is given up once its run has too many recombinant pairs for any run to make up for.
    """
    planes, positions, _, lead_in, ploidy = tile
    oldest = words = 0
    for last in range(len(planes)):
        while oldest < last and _is_hopeless(tallies, oldest, last, farthest_lasts[oldest]):
            oldest += 1
        # The new pairs of the run from `first` are those of `last` with `first` and all after it.
        strong, recombinant, lowest = 0, 0, HIGHEST
        for first in range(last - 1, oldest - 1, -1):
            rating = rate_pair(count_pair(planes, first, last, ploidy), workspace)
            strong += rating >= _STRONG
            recombinant += rating == RECOMBINANT
            lowest = min(lowest, rating)
            tallies.strong[first] += strong
            tallies.recombinant[first] += recombinant
            tallies.lowest[first] = min(tallies.lowest[first], lowest)
            tallies.outer[first] = rating
        if last < lead_in:
            continue
        for first in range(oldest, last):
            if _is_candidate(tallies, first, last, positions[last] - positions[first]):
                reach[last] = max(reach[last], last - first)
            elif reach[last]:
                index = last - first - 1
                barred[words + (index >> 6)] |= bit(index)
        words += (reach[last] + 63) >> 6
    return words


@inline
def _is_hopeless(tallies: _Tallies, first: int, last: int, farthest_last: int) -> bool:
    """Whether no run from `first` to `last` or beyond is a candidate, were all new pairs strong."""
    if farthest_last < last:
        return True
    new_pairs = _pairs(farthest_last - first + 1) - _pairs(last - first)
    return tallies.strong[first] + new_pairs <= _STRONG_PER_RECOMBINANT * tallies.recombinant[first]


@inline
def _pairs(n_snps: int) -> int:
    return n_snps * (n_snps - 1) // 2


@inline
def _is_candidate(tallies: _Tallies, first: int, last: int, bp: int) -> bool:
    n_snps, lowest = last - first + 1, tallies.lowest[first]
    if tallies.outer[first] < _OUTER_PAIR:
        return False
    if n_snps == 2:
        return lowest >= _IN_BLOCK_OF_TWO and bp <= _MAX_BP_OF_TWO
    if n_snps == 3:
        return lowest >= _IN_SMALL_BLOCK and bp <= _MAX_BP_OF_THREE
    if n_snps == 4:
        return lowest >= _IN_SMALL_BLOCK
    strong, recombinant = tallies.strong[first], tallies.recombinant[first]
    has_enough = strong + recombinant >= _MIN_INFORMATIVE_PAIRS
    return has_enough and strong > _STRONG_PER_RECOMBINANT * recombinant
