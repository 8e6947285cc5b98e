"""The mean r² of two SNPs against the distance between them.

Every pair is counted. Where a bin of distances has many, r² is worked out for a random sample, in
which each pair has the same chance. The draws depend on nothing but the data.
"""

from collections.abc import Iterator
from functools import partial

import numpy as np

from pphscan.dataset.store import Genotypes
from pphscan.genotypes import Floats, Indices, Planes
from pphscan.runtime.bits import popcount
from pphscan.runtime.kernel import kernel
from pphscan.runtime.threads import ordered_map
from pphscan.scan.intervals import span_length

# A bin has the distances above one edge, up to and including the next.
_FURTHEST_BP = 500_000
_ROUND_NUMBERS = [digit * 10**power for power in range(1, 6) for digit in (1, 2, 3, 5, 7)]
_EDGES = np.array([0, *(bp for bp in _ROUND_NUMBERS if bp <= _FURTHEST_BP)])

# By Hoeffding's bound, the mean of so many values from 0 to 1 is 0.01 off once in 10,000 times at
# the very worst. The spread of real r² is smaller, and makes that six standard errors or more.
_ENOUGH_PAIRS = 50_000
_SAMPLED_PAIRS = 120_000
# Where too few of the drawn pairs have an r², a second sample is at most so many times larger.
_MOST_GROWTH = 50


def ld_decay(genotypes: Genotypes, threads: int = 1) -> list[dict[str, int | float | None]]:
    """The rows of `ld_decay.tsv`. Pairs without an r² are counted, but are not in the mean."""
    pairs = np.zeros(len(_EDGES) - 1, dtype=np.int64)
    for snps in _spans(genotypes):
        pairs += np.diff(_partner_stops(genotypes, snps).sum(axis=1))
    strides = -(-pairs // _SAMPLED_PAIRS)
    totals, counts = _sample(genotypes, strides, threads)
    if (is_short := (counts < _ENOUGH_PAIRS) & (strides > 1)).any():
        share = np.maximum(counts / _SAMPLED_PAIRS, 1 / _MOST_GROWTH)
        finer = np.where(is_short, np.ceil(strides * share), 0).astype(np.int64)
        totals, counts = np.where(is_short, _sample(genotypes, finer, threads), (totals, counts))
    return [
        {
            "min_bp": int(_EDGES[index]) + 1,
            "max_bp": int(_EDGES[index + 1]),
            "pairs": int(pairs[index]),
            "r2": round(float(totals[index] / counts[index]), 6) if counts[index] else None,
        }
        for index in range(len(pairs))
    ]


def _spans(genotypes: Genotypes) -> Iterator[range]:
    """All the SNPs, in runs that are short enough to read at once."""
    n_snps, size = len(genotypes.sites), span_length(genotypes.n_individuals)
    return (range(start, min(start + size, n_snps)) for start in range(0, n_snps, size))


def _partner_stops(genotypes: Genotypes, snps: range) -> Indices:
    """Edges by SNPs: the first later SNP beyond that distance, counted from the first of `snps`."""
    sites, last = genotypes.sites, snps[-1]
    contig_stop = genotypes.contig_starts[sites["contig"][last] + 1]
    # No two SNPs share a position, so no partner is more SNPs away than base pairs.
    onwards = sites["position"][last : min(contig_stop, last + _FURTHEST_BP + 1)]
    near = sites[snps.start : last + np.searchsorted(onwards, onwards[0] + _FURTHEST_BP, "right")]
    # One axis for all contigs, on which they lie too far apart.
    gaps = np.minimum(np.diff(near["position"], prepend=0), _FURTHEST_BP + 1)
    gaps[np.diff(near["contig"], prepend=-1) != 0] = _FURTHEST_BP + 1
    places = np.cumsum(gaps)
    return np.searchsorted(places, places[: len(snps)] + _EDGES[:, None], "right")


def _sample(genotypes: Genotypes, strides: Indices, threads: int) -> Floats:
    """For each bin, the sum of r² over one pair in `strides`, and how many pairs had one.

    A bin whose stride is 0 is passed over.
    """
    parts = ordered_map(partial(_sample_span, genotypes, strides), _spans(genotypes), threads)
    return sum(parts, np.zeros((2, len(strides))))


def _sample_span(genotypes: Genotypes, strides: Indices, snps: range) -> Floats:
    """`_sample` for the pairs whose first SNP is one of `snps`."""
    stops = _partner_stops(genotypes, snps)
    planes = genotypes.planes.read(snps.start, snps.start + stops[-1, -1])
    rng, sums = np.random.default_rng(snps.start), np.zeros((2, len(strides)))
    for index in np.flatnonzero(strides):
        pairs = _draw_pairs(stops[index], stops[index + 1], strides[index], rng)
        sums[:, index] = _sum_r_squared(planes, *pairs)
    return sums


def _draw_pairs(
    starts: Indices, stops: Indices, stride: int, rng: np.random.Generator
) -> tuple[Indices, Indices]:
    """One of every `stride` consecutive pairs. SNP i's partners are `starts[i]` to `stops[i]`."""
    pairs_up_to = np.cumsum(stops - starts)
    ranks = np.arange(0, pairs_up_to[-1], stride)
    ranks += rng.integers(stride, size=len(ranks))
    ranks = ranks[ranks < pairs_up_to[-1]]
    firsts = np.searchsorted(pairs_up_to, ranks, "right")
    return firsts, stops[firsts] - (pairs_up_to[firsts] - ranks)


@kernel
def _sum_r_squared(planes: Planes, firsts: Indices, seconds: Indices) -> tuple[float, int]:
    """The sum of these pairs' r² among the individuals called at both, and how many have one.

    Allele counts are taken as -1, 0 and 1, so that only homozygotes add to any sum.
    """
    total, count = 0.0, 0
    for pair in range(len(firsts)):
        a, b = firsts[pair], seconds[pair]
        n = homs_a = homs_b = ones_a = ones_b = both_homs = opposite_homs = 0
        for word in range(planes.shape[2]):
            a0, a1 = planes[a, 0, word], planes[a, 1, word]
            b0, b1 = planes[b, 0, word], planes[b, 1, word]
            called = (a0 | a1) & (b0 | b1)
            hom_a, hom_b = (a0 ^ a1) & called, (b0 ^ b1) & called
            n += popcount(called)
            homs_a += popcount(hom_a)
            homs_b += popcount(hom_b)
            ones_a += popcount(hom_a & a1)
            ones_b += popcount(hom_b & b1)
            both_homs += popcount(hom_a & hom_b)
            opposite_homs += popcount(hom_a & hom_b & (a1 ^ b1))
        sum_a, sum_b = 2 * ones_a - homs_a, 2 * ones_b - homs_b
        covariance = float(n * (both_homs - 2 * opposite_homs) - sum_a * sum_b)
        variances = float(n * homs_a - sum_a * sum_a) * float(n * homs_b - sum_b * sum_b)
        if variances > 0:
            total += covariance * covariance / variances
            count += 1
    return total, count
