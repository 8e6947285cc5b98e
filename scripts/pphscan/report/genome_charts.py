"""The charts of one dataset's intervals and blocks along its contigs."""

from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from pphscan.blocks.partition import Runs
from pphscan.dataset.store import Genotypes
from pphscan.genotypes import Indices
from pphscan.outputs.rho_track import Rho
from pphscan.plot.strong_boundaries import (
    RHO_COLOUR,
    RHO_SIGN,
    strong_boundaries,
    strong_boundary_key,
)
from pphscan.plot.style import BLUE, SKY, label, position_unit
from pphscan.report.chart import Chart, Series, numbers

_MOST_ROWS, _POOLED_ROWS, _MOST_CELLS, _SNPS_PER_CELL = 24, 12, 300, 8
_MOST_POINTS, _MOST_BLOCKS, _MOST_NAMED_CONTIGS = 400, 120, 200
_MOST_STEPS = 1000
# The interval chart breaks its line at a gap of this share of its axis, if that is also so many
# times the usual gap as never to be chance.
_BREAK_SHARE, _BREAK_GAPS = 0.01, 20
_SNPS_AT_ONCE = 1 << 16


class _EndToEnd:
    """Some contigs laid end to end. `joins` has the place where each starts, then the whole length.

    A SNP's rank is its number among the SNPs of these contigs.
    """

    def __init__(self, genotypes: Genotypes, contigs: Indices) -> None:
        starts, stops = genotypes.contig_starts[contigs], genotypes.contig_starts[contigs + 1]
        self._positions, self._starts = genotypes.sites["position"], starts
        self._first_ranks = np.append(0, np.cumsum(stops - starts))
        self.n_snps = int(self._first_ranks[-1])
        self.joins = np.append(0, np.cumsum(self._positions[stops - 1] + 1))
        self.first_place, self.last_place = self._positions[starts[0]], self.joins[-1] - 1

    def locate(self, ranks: Indices) -> tuple[Indices, Indices]:
        """The SNPs of these ranks, and their places."""
        contigs = np.searchsorted(self._first_ranks, ranks, "right") - 1
        snps = self._starts[contigs] + ranks - self._first_ranks[contigs]
        return snps, self._positions[snps] + self.joins[contigs]


def overview_chart(genotypes: Genotypes, lengths: Indices) -> Chart:
    """A heat map of the mean interval length, with a row for each contig or pool of contigs."""
    rows = _overview_rows(genotypes)
    ends = genotypes.contig_ends()
    unit_bp, unit = position_unit(max(ends[contigs].sum() for _, contigs in rows))
    laid_out = [_EndToEnd(genotypes, contigs) for _, contigs in rows]
    axis_bp = max(row.last_place for row in laid_out) - min(row.first_place for row in laid_out)
    least_bp = max(axis_bp / _MOST_CELLS, 1)  # A narrower strip could not be seen.
    strips = []
    for (name, _), row in zip(rows, laid_out):
        first, last = row.first_place, row.last_place
        n_cells = min(row.n_snps // _SNPS_PER_CELL + 1, _MOST_CELLS)
        if last - first < least_bp:
            n_cells = 1
        # From the first SNP on, since floats cannot tell positions of 18 digits apart.
        edges = np.linspace(0, max(last + 1 - first, least_bp), n_cells + 1)
        means = _mean_lengths(row, edges, lengths).round(1)
        strips.append(Series("strip", name, numbers((first + edges) / unit_bp), numbers(means)))
    reading = (
        "Darker stretches have longer intervals: more SNPs in a row fit a single tree, as they do "
        "where recombination is rare. White stretches have no SNPs."
    )
    if len(rows) < len(genotypes.contigs):
        reading += " Rows that hold several contigs lay them end to end."
    x_label = f"position ({unit})"
    return Chart("overview", "Genome overview", reading, x_label, "mean interval (SNPs)", strips)


def _overview_rows(genotypes: Genotypes) -> list[tuple[str, Indices]]:
    """Each row's name and contigs. The smallest contigs share a row; very many share them all."""
    names = genotypes.contigs
    if len(names) > 4 * _MOST_ROWS:
        pools = np.array_split(np.arange(len(names)), _POOLED_ROWS)
        return [(f"{names[pool[0]]} to {names[pool[-1]]}", pool) for pool in pools]
    most_snps_first = np.argsort(-np.diff(genotypes.contig_starts), kind="stable")
    n_alone = len(names) if len(names) <= _MOST_ROWS + 1 else _MOST_ROWS
    alone, others = np.sort(most_snps_first[:n_alone]), np.sort(most_snps_first[n_alone:])
    rows = [(names[contig], np.array([contig])) for contig in alone]
    return [*rows, (f"{len(others):,} others", others)] if len(others) else rows


def _mean_lengths(
    row: _EndToEnd, edges: NDArray[np.float64], lengths: Indices
) -> NDArray[np.float64]:
    """The mean of the SNPs' lengths between each edge and the next, or NaN if there are none."""
    totals, counts = np.zeros((2, len(edges) - 1))
    for start in range(0, row.n_snps, _SNPS_AT_ONCE):
        snps, places = row.locate(np.arange(start, min(start + _SNPS_AT_ONCE, row.n_snps)))
        n_before = np.searchsorted(places - row.first_place, edges)
        totals += np.diff(np.append(0, np.cumsum(lengths[snps]))[n_before])
        counts += np.diff(n_before)
    return np.where(counts, totals / np.maximum(counts, 1), np.nan)


def longest_block_chart(genotypes: Genotypes, blocks: Runs, rho: Rho | None = None) -> Chart:
    """The blocks around the one with most SNPs, as bars. The page has a map that zooms instead."""
    contigs, positions = genotypes.sites["contig"][blocks.firsts], genotypes.sites["position"]
    longest = int(np.argmax(blocks.lasts - blocks.firsts))
    neighbours = np.flatnonzero(contigs == contigs[longest])
    nearest_first = neighbours[np.argsort(abs(neighbours - longest), kind="stable")]
    shown = np.sort(nearest_first[:_MOST_BLOCKS])
    unit_bp, unit = position_unit(positions[blocks.lasts[shown[-1]]])
    series = []
    for parity, colour in enumerate((BLUE, SKY)):
        every_other = shown[shown % 2 == parity]
        firsts, lasts = blocks.firsts[every_other], blocks.lasts[every_other]
        x = numbers(positions[firsts] / unit_bp)
        width = numbers((positions[lasts] - positions[firsts] + 1) / unit_bp)
        n_snps = numbers(lasts - firsts + 1)
        series.append(Series("bars", "block", x, n_snps, width=width, colour=colour))
    chart = Chart(
        "block_map",
        "Blocks around the longest",
        "Each bar is a block: as wide as its span, and as high as its number of SNPs.",
        f"position on contig {label(genotypes.contigs[contigs[longest]], 60)} ({unit})",
        "SNPs in the block",
        series,
    )
    if rho is not None:
        first, last = blocks.firsts[shown[0]], blocks.lasts[shown[-1]]
        strong, least = strong_boundaries(blocks, rho)
        strong = strong[(first <= strong) & (strong < last)]
        middles = numbers((positions[strong] + positions[strong + 1]) / 2 / unit_bp)
        name = strong_boundary_key(least)
        chart.series.append(Series("marks", name, middles, [], colour=RHO_COLOUR))
        chart.below = _rate_chart(positions[first : last + 1], rho[first:last], unit_bp)
    return chart


def _rate_chart(positions: Indices, rho: Rho, unit_bp: float) -> Chart:
    """The rate in each gap between some SNPs, or in each few neighbouring gaps if they are many."""
    starts = np.arange(0, len(rho), len(rho) // _MOST_STEPS + 1)
    edges = positions[np.append(starts, len(rho))]
    rates = 1000 * np.add.reduceat(rho, starts) / np.diff(edges).clip(min=1)
    steps = Series("steps", "rate", numbers(edges / unit_bp), numbers(rates), colour=RHO_COLOUR)
    return Chart("rate", "", "", "", f"{RHO_SIGN} per kb", [steps] if len(rho) else [])


def interval_chart(genotypes: Genotypes, lengths: Indices) -> Chart:
    """The median interval length among neighbouring SNPs, with the middle 80% around it."""
    names = genotypes.contigs
    genome = _EndToEnd(genotypes, np.arange(len(names)))
    joins = genome.joins
    unit_bp, unit = position_unit(joins[-1])
    lines = []
    for start, stop in pairwise([0, *_after_empty_stretches(genome), len(lengths)]):
        n_points = min(stop - start, max(_MOST_POINTS * (stop - start) // len(lengths), 1))
        cuts = start + np.arange(n_points + 1) * (stop - start) // n_points
        percentiles = [_percentiles(lengths[a:b], (50, 10, 90)) for a, b in pairwise(cuts)]
        _, middles = genome.locate((cuts[:-1] + cuts[1:]) // 2)
        y, low, high = map(numbers, zip(*percentiles))
        lines.append(Series("line", "median", numbers(middles / unit_bp), y, low, high))
    ticks = []
    if 1 < len(names) <= _MOST_NAMED_CONTIGS:
        for name, (start, end) in zip(names, pairwise(joins.tolist())):
            if end - start > joins[-1] / 60:  # A narrower contig has no room for its name.
                ticks.append(((start + end) / 2 / unit_bp, name))
    along = "position" if len(names) == 1 else f"{len(names):,} contigs, end to end"
    return Chart(
        "interval_lengths",
        "Interval length along the genome",
        "The line is the median, among neighbouring SNPs, of how many SNPs from each fit one tree, "
        "and the band holds the middle 80%; dips mark recombination, repeat mutations or errors.",
        along if ticks else f"{along} ({unit})",
        "interval (SNPs)",
        lines,
        ticks=ticks,
    )


def _after_empty_stretches(genome: _EndToEnd) -> list[int]:
    """The ranks of the SNPs that follow a long stretch without any."""
    if genome.n_snps < 2:
        return []
    sampled = np.arange(1, genome.n_snps, genome.n_snps // _SNPS_AT_ONCE + 1)
    usual = np.median(genome.locate(sampled)[1] - genome.locate(sampled - 1)[1])
    least = max(_BREAK_SHARE * (genome.last_place - genome.first_place), _BREAK_GAPS * usual)
    ranks = []
    for start in range(0, genome.n_snps, _SNPS_AT_ONCE):
        _, places = genome.locate(np.arange(start, min(start + _SNPS_AT_ONCE + 1, genome.n_snps)))
        ranks += (start + 1 + np.flatnonzero(np.diff(places) > least)).tolist()
    return ranks


def _percentiles(values: Indices, percents: tuple[int, ...]) -> NDArray[np.float64]:
    """What `np.percentile` gives, which takes ten times as long for a few values."""
    ranks = np.divide(percents, 100) * (len(values) - 1)
    return np.interp(ranks, np.arange(len(values)), np.sort(values))
