"""The middle panels of a region's figure, with a column for each SNP: from the fan to haplotypes.

On their x axis, the region's SNP k has the column from k to k + 1.
"""

import logging
import textwrap
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure
from numpy.typing import NDArray

from pphscan.dataset.store import runs_of
from pphscan.errors import counted
from pphscan.genotypes import Indices, Matrix
from pphscan.plot.locus import Locus
from pphscan.plot.panel import (
    PANEL_WIDTH,
    POINTS_PER_INCH,
    SMALL_TEXT,
    add_panel,
    box,
    draw_guide,
    show_y_axis,
    text_width,
    tint,
    write,
)
from pphscan.plot.region import Lane, RegionResults
from pphscan.plot.strong_boundaries import RHO_COLOUR
from pphscan.plot.style import INK, LEAD_COLOUR, SOFT_INK, label

_MOST_FAN_LINES, _MOST_NAMED_SNPS, _MOST_HAPLOTYPE_SNPS = 160, 70, 2_000
_WIDEST_COLUMN, _HAPLOTYPES_HEIGHT = 0.42, 1.45
_MAJOR_COLOUR, _MINOR_COLOUR, _RARE_COLOUR, _FAN_COLOUR = "#cce3f0", "#0b4f7c", "#eceef0", "#8795a3"
# More strong boundaries than this have thinner lines, or they would hide the blocks.
_ROOM_FOR_LINES = 40

log = logging.getLogger(__name__)


class Band(NamedTuple):
    """A haplotype to draw: its alleles at some of a region's SNPs, and the edges of their cells."""

    alleles: Matrix
    snps: Indices
    edges: NDArray[np.floating]
    top: float
    bottom: float


def add_snp_panels(figure: Figure, locus: Locus) -> None:
    """The panels below the ruler. Among chosen SNPs, intervals and blocks' haplotypes mislead."""
    region, colours = locus.shown, locus.snp_colours()
    title = counted(len(locus.region.snps), "SNP")
    if locus.chosen is not None:
        title = f"{len(region.snps):,} of\n{title}"
    _add_fan(figure, region, colours, title)
    if len(region.snps) <= _MOST_NAMED_SNPS:
        _add_names(figure, region, colours)
    guided = [_add_intervals(figure, region)] if locus.chosen is None else []
    for axes in [*guided, _add_lanes(figure, region)]:
        for snp, colour in colours.items():
            draw_guide(axes, snp + 0.5, colour)
    if _has_haplotypes(locus):
        _add_haplotypes(figure, region)
    elif locus.chosen is None:
        log.info("the blocks' haplotypes are drawn for up to %s SNPs", f"{_MOST_HAPLOTYPE_SNPS:,}")


def allele_key(locus: Locus) -> dict[str, str]:
    """What the colours of the figure's haplotypes mean, if it has any."""
    alleles = {"major allele": _MAJOR_COLOUR, "minor allele": _MINOR_COLOUR}
    if _has_haplotypes(locus):
        return alleles | {"rare haplotypes": _RARE_COLOUR}
    return alleles if locus.has_frequencies else {}


def _has_haplotypes(locus: Locus) -> bool:
    return locus.chosen is None and len(locus.region.snps) <= _MOST_HAPLOTYPE_SNPS


def column_points(region: RegionResults) -> float:
    """The width of one SNP's column in points, the unit of text and lines."""
    return min(PANEL_WIDTH / len(region.snps), _WIDEST_COLUMN) * POINTS_PER_INCH


def column_limits(region: RegionResults) -> tuple[float, float]:
    """The ends of the x axis. A few SNPs stand in the middle, with room on both sides."""
    spare = max(PANEL_WIDTH / _WIDEST_COLUMN - len(region.snps), 0) / 2
    return -spare, len(region.snps) + spare


def _add_fan(figure: Figure, region: RegionResults, colours: dict[int, str], title: str) -> None:
    """Curves from the SNPs' positions on the ruler to their evenly spaced columns below."""
    axes = add_panel(figure, "fan", 0.36, title, space_above=0)
    axes.set(xlim=column_limits(region), ylim=(1, 0))
    tops = np.interp(region.positions, region.place.limits, column_limits(region))
    y = np.linspace(0, 1, 16)
    curves = tops + np.outer(y * y * (3 - 2 * y), np.arange(len(tops)) + 0.5 - tops)
    stride = -(-len(tops) // _MOST_FAN_LINES)
    axes.plot(curves[:, stride // 2 :: stride], y, c=_FAN_COLOUR, linewidth=0.3)
    for snp, colour in colours.items():
        axes.plot(curves[:, snp], y, c=colour, linewidth=0.9 if colour == LEAD_COLOUR else 0.55)


def _add_names(figure: Figure, region: RegionResults, colours: dict[int, str]) -> None:
    """Each SNP's name. Those that have `colours` are bold."""
    names = [label(region.name_of(snp), 20) for snp in range(len(region.snps))]
    size = min(0.85 * column_points(region), SMALL_TEXT)
    height = max(text_width(name, size, "bold") for name in names)
    axes = add_panel(figure, "names", height, space_above=0.03)
    axes.set_xlim(column_limits(region))
    for snp, name in enumerate(names):
        text = write(axes, snp + 0.5, 1, name, rotation=90, va="top", size=size)
        if snp in colours:
            text.set(color=colours[snp], weight="bold")


def _add_intervals(figure: Figure, region: RegionResults) -> Axes:
    """The SNPs in the interval that starts at each SNP."""
    axes = add_panel(figure, "intervals", 0.48, "Interval\n(SNPs)")
    axes.set(xlim=column_limits(region), ylim=(0, region.lengths.max()))
    show_y_axis(axes, 3)
    axes.stairs(region.lengths, fill=True, color=tint(SOFT_INK, 0.2), linewidth=0)
    width = 0.6 if len(region.snps) <= 500 else 0.3
    axes.stairs(region.lengths, baseline=None, color=SOFT_INK, linewidth=width, clip_on=False)
    return axes


def _add_lanes(figure: Figure, region: RegionResults) -> Axes:
    """A lane for each partition. The PPH blocks are lowest, right above their haplotypes."""
    axes = add_panel(figure, "lanes", 0.205 * len(region.lanes))
    axes.set(xlim=column_limits(region), ylim=(-0.5, len(region.lanes) - 0.5))
    titles = [textwrap.fill(label(lane.look.title, 32), 17) for lane in region.lanes]
    axes.tick_params(length=0, pad=6, labelcolor=INK)
    axes.set_yticks(range(len(titles)), titles, linespacing=0.95)
    axes.get_yticklabels()[0].set_fontsize("medium")
    for row, lane in enumerate(region.lanes):
        _draw_lane(axes, region, lane, row)
    _draw_strong_boundaries(axes, region, (-0.5, 0.5))
    return axes


def _draw_lane(axes: Axes, region: RegionResults, lane: Lane, row: int) -> None:
    """A block that goes on beyond the region ends in a point."""
    axes.hlines(row, 0, len(region.snps), "#d5dbe1", linewidth=0.5, zorder=0)
    points, half_height = column_points(region), 0.15 if row else 0.28
    top, bottom, tip = row + half_height, row - half_height, min(2.5 / points, 0.5)
    shapes = []
    for block in lane.blocks:
        if len(snps := region.snps_in(block)):
            left, right = _edges(snps, points)[[0, -1]]
            left_end, right_end = [(left, bottom), (left, top)], [(right, top), (right, bottom)]
            if block.start < region.place.start:
                left_end = [(left + tip, bottom), (left, row), (left + tip, top)]
            if block.end > region.place.end:
                right_end = [(right - tip, top), (right, row), (right - tip, bottom)]
            shapes.append(left_end + right_end)
    # Where the margins between blocks are too narrow to see, every other block is lighter.
    shades = [lane.look.colour, tint(lane.look.colour, 1 if points > 1.5 else 0.5)]
    axes.add_collection(PolyCollection(shapes, facecolors=shades, linewidths=0))


def _edges(snps: Indices, points: float) -> NDArray[np.floating]:
    """The edges of a block's columns, less a little white between it and its neighbours."""
    start, stop, margin = snps[0], snps[-1] + 1, min(0.6 / points, 0.25)
    return np.arange(start, stop + 1).clip(start + margin, stop - margin)


def _add_haplotypes(figure: Figure, region: RegionResults) -> None:
    """Each PPH block's common haplotypes, each as high as it is frequent, above its rare ones."""
    axes = add_panel(figure, "haplotypes", _HAPLOTYPES_HEIGHT, "Common\nhaplotypes\n(%)", 0.03)
    axes.set(xlim=column_limits(region), ylim=(100, 0))
    show_y_axis(axes, 2)
    points, white = column_points(region), 100 * 0.7 / POINTS_PER_INCH / _HAPLOTYPES_HEIGHT
    rare, bands = [], []
    for block, haplotypes in zip(region.blocks, region.haplotypes):
        snps = region.snps_in(block)
        edges, top = _edges(snps, points), 0.0
        for alleles, frequency in zip(haplotypes.alleles, haplotypes.frequencies):
            bands.append(Band(alleles, snps, edges, top, top + 100 * frequency - white))
            top += 100 * frequency
        rare.append(box(edges[0], edges[-1], top, 100))
    axes.add_collection(PolyCollection(rare, facecolors=_RARE_COLOUR, linewidths=0))
    draw_haplotypes(axes, region, bands, points)
    # A line may not hide the alleles beside it.
    _draw_strong_boundaries(axes, region, (0, 100), widest=max(points / 2, 0.3))


def draw_haplotypes(axes: Axes, region: RegionResults, bands: list[Band], points: float) -> None:
    """Bands that are dark at minor alleles, and spelled out if cells so wide can be read."""
    minor_alleles, size = region.minor_alleles(), min(1.05 * points, 5.5)
    light, dark = [], []
    for alleles, snps, edges, top, bottom in bands:
        are_minor = alleles == minor_alleles[snps]
        light.append(box(edges[0], edges[-1], top, bottom))
        dark += [box(edges[start], edges[stop], top, bottom) for start, stop in runs_of(are_minor)]
        if size >= 4:
            middles = (edges[:-1] + edges[1:]) / 2
            for letter, is_minor, x in zip(region.spell(alleles, snps), are_minor, middles):
                colour = "white" if is_minor else tint(INK, 0.65)
                write(axes, x, (top + bottom) / 2, label(letter), size=size, color=colour)
    axes.add_collection(PolyCollection(light, facecolors=_MAJOR_COLOUR, linewidths=0))
    # The outline keeps an allele in sight where its column is narrower than a dot of ink.
    axes.add_collection(PolyCollection(dark, color=_MINOR_COLOUR, linewidths=0.1))


def _draw_strong_boundaries(
    axes: Axes, region: RegionResults, ends: tuple[float, float], widest: float = np.inf
) -> None:
    if len(borders := region.strong_borders()):
        width = 1.1 * min(_ROOM_FOR_LINES / len(borders), 1)
        axes.vlines(borders, *ends, RHO_COLOUR, linewidth=min(width, widest))
