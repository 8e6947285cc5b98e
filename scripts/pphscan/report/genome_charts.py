"""The charts of one dataset's intervals and blocks along its contigs."""

from itertools import pairwise

import numpy as np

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
from pphscan.report.chart import Chart, Series, Values

_MOST_ROWS, _POOLED_ROWS, _MOST_CELLS, _SNPS_PER_CELL = 24, 12, 300, 8
_MOST_POINTS, _MOST_BLOCKS, _MOST_NAMED_CONTIGS = 400, 120, 200
_MOST_STEPS = 1000
# The interval chart breaks its line at a gap of this share of its axis, if that is also so many
# times the usual gap as never to be chance.
_BREAK_SHARE, _BREAK_GAPS = 0.01, 20


def overview_chart(genotypes: Genotypes, lengths: Indices) -> Chart:
    """A heat map of the mean interval length, with a row for each contig or pool of contigs."""
    rows = [(name, *_end_to_end(genotypes, contigs)) for name, contigs in _overview_rows(genotypes)]
    start, end = min(places[0] for *_, places in rows), max(places[-1] for *_, places in rows)
    unit_bp, unit = position_unit(end)
    least_bp = max((end - start) / _MOST_CELLS, 1)  # A narrower strip could not be seen.
    strips = []
    for name, snps, places in rows:
        offsets = places - places[0]  # Floats cannot tell positions of 18 digits apart.
        n_cells = min(len(snps) // _SNPS_PER_CELL + 1, _MOST_CELLS)
        if offsets[-1] < least_bp:
            n_cells = 1
        extent = 0, max(offsets[-1] + 1, least_bp)
        counts, edges = np.histogram(offsets, n_cells, extent)
        totals, _ = np.histogram(offsets, n_cells, extent, weights=lengths[snps])
        means = totals / np.where(counts, counts, np.nan)
        strips.append(Series("strip", name, (places[0] + edges) / unit_bp, means.round(1)))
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


def _end_to_end(genotypes: Genotypes, contigs: Indices) -> tuple[Indices, Indices]:
    """The SNPs of some contigs, and their places if those contigs are laid end to end."""
    starts, stops = genotypes.contig_starts[contigs], genotypes.contig_starts[contigs + 1]
    snps = np.concatenate(list(map(np.arange, starts, stops)))
    sizes = genotypes.contig_ends()[contigs] + 1
    places = np.repeat(np.cumsum(sizes) - sizes, stops - starts)
    return snps, places + genotypes.sites["position"][snps]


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
        edges = np.column_stack([positions[firsts], positions[lasts] + 1]).ravel()
        heights = np.full(2 * len(firsts), np.nan)  # Between two bars lies a gap.
        heights[::2] = lasts - firsts + 1
        series.append(Series("bars", "block", edges / unit_bp, heights[:-1], colour))
    x_label = f"position on contig {label(genotypes.contigs[contigs[longest]], 60)} ({unit})"
    title = "Blocks around the longest"
    chart = Chart("block_map", title, "", x_label, "SNPs in the block", series)
    if rho is not None:
        first, last = blocks.firsts[shown[0]], blocks.lasts[shown[-1]]
        strong, least = strong_boundaries(blocks, rho)
        strong = strong[(first <= strong) & (strong < last)]
        middles = (positions[strong] + positions[strong + 1]) / 2 / unit_bp
        series.append(Series("marks", strong_boundary_key(least), middles, np.empty(0), RHO_COLOUR))
        chart.below = _rate_chart(positions[first : last + 1], rho[first:last], unit_bp)
    return chart


def _rate_chart(positions: Indices, rho: Rho, unit_bp: float) -> Chart:
    """The rate in each gap between some SNPs, or in each few neighbouring gaps if they are many."""
    starts = np.arange(0, len(rho), len(rho) // _MOST_STEPS + 1)
    edges = positions[np.append(starts, len(rho))]
    rates = 1000 * np.add.reduceat(rho, starts) / np.diff(edges).clip(min=1)
    bars = Series("bars", "rate", edges / unit_bp, rates, RHO_COLOUR)
    return Chart("rate", "", "", "", f"{RHO_SIGN} per kb", [bars])


def interval_chart(genotypes: Genotypes, lengths: Indices) -> Chart:
    """The median interval length among neighbouring SNPs, with the middle 80% around it."""
    names = genotypes.contigs
    _, places = _end_to_end(genotypes, np.arange(len(names)))
    unit_bp, unit = position_unit(places[-1])
    lines = []
    for start, stop in pairwise([0, *_after_empty_stretches(places), len(lengths)]):
        n_points = min(stop - start, max(_MOST_POINTS * (stop - start) // len(lengths), 1))
        cuts = start + np.arange(n_points + 1) * (stop - start) // n_points
        low, median, high = np.transpose([_spread(lengths[a:b]) for a, b in pairwise(cuts)])
        middles = places[(cuts[:-1] + cuts[1:]) // 2]
        lines.append(Series("line", "median", middles / unit_bp, median, band=(low, high)))
    ticks = {}
    if 1 < len(names) <= _MOST_NAMED_CONTIGS:
        sizes = genotypes.contig_ends() + 1
        for name, size, end in zip(names, sizes, np.cumsum(sizes)):
            if size > places[-1] / 60:  # A narrower contig has no room for its name.
                ticks[(end - size / 2) / unit_bp] = name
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


def _after_empty_stretches(places: Indices) -> list[int]:
    """The SNPs that follow a long stretch without any."""
    if not len(gaps := np.diff(places)):
        return []
    least = max(_BREAK_SHARE * gaps.sum(), _BREAK_GAPS * np.median(gaps))
    return (np.flatnonzero(gaps > least) + 1).tolist()


def _spread(values: Indices) -> Values:
    """The 10th, 50th and 90th percentiles. `np.percentile` takes ten times as long for a few."""
    ranks = np.multiply((0.1, 0.5, 0.9), len(values) - 1)
    return np.interp(ranks, np.arange(len(values)), np.sort(values))
