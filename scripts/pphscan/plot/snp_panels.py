"""The middle panels of a region's figure, with a column for each SNP: intervals to haplotypes."""

import textwrap

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.ticker import MaxNLocator

from pphscan.plot.panel import (
    POINTS_PER_INCH,
    SMALL_TEXT,
    Corners,
    Panel,
    SnpColumns,
    box,
    show_y_axis,
    text_width,
    tint,
    write_title,
)
from pphscan.plot.region import BlockHaplotypes, Lane, RegionResults
from pphscan.plot.style import INK, SOFT_INK, label

MOST_NAMED_SNPS, MOST_HAPLOTYPE_SNPS = 70, 2_000
_HAPLOTYPES_HEIGHT = 1.45
MAJOR_COLOUR, MINOR_COLOUR, _RARE_COLOUR = "#cce3f0", "#0b4f7c", "#eceef0"
ALLELE_KEY = {"major allele": MAJOR_COLOUR, "minor allele": MINOR_COLOUR}
HAPLOTYPE_KEY = ALLELE_KEY | {"rare haplotypes": _RARE_COLOUR}


def names_panel(region: RegionResults, colours: dict[int, str]) -> Panel:
    """Each SNP's ID, or its position if it has none. Those that have `colours` are bold."""
    names = [label(region.name_of(snp), 20) for snp in range(len(region.snps))]
    columns = SnpColumns(len(names))
    size = min(0.85 * columns.points, SMALL_TEXT)

    def draw(axes: Axes) -> None:
        axes.set(xlim=columns.limits, ylim=(0, 1))
        for snp, name in enumerate(names):
            text = axes.text(snp + 0.5, 1, name, rotation=90, ha="center", va="top", size=size)
            if snp in colours:
                text.set(color=colours[snp], weight="bold")

    return Panel(0.03, max(text_width(name, size, "bold") for name in names), draw)


def interval_panel(region: RegionResults) -> Panel:
    """The SNPs in the interval that starts at each SNP."""

    def draw(axes: Axes) -> None:
        axes.set(xlim=SnpColumns(len(region.snps)).limits, ylim=(0, region.lengths.max()))
        edges = np.arange(len(region.snps) + 1)
        axes.stairs(region.lengths, edges, fill=True, color=tint(SOFT_INK, 0.2), linewidth=0)
        outline = axes.stairs(region.lengths, edges, baseline=None, color=SOFT_INK, clip_on=False)
        outline.set_linewidth(0.6 if len(region.snps) <= 500 else 0.3)
        show_y_axis(axes)
        axes.yaxis.set_major_locator(MaxNLocator(3, steps=[1, 2, 5, 10], integer=True))
        write_title(axes, "Interval\n(SNPs)", beside_ticks=True)

    return Panel(0.06, 0.48, draw)


def lanes_panel(region: RegionResults) -> Panel:
    """A lane for each partition. A block that goes on beyond the region ends in a point."""
    columns = SnpColumns(len(region.snps))

    def draw(axes: Axes) -> None:
        axes.set(xlim=columns.limits, ylim=(len(region.lanes), 0))
        # The PPH blocks come last, right above their haplotypes.
        for row, lane in enumerate(reversed(region.lanes)):
            _draw_lane(axes, lane, row + 0.5, columns, is_main=lane is region.lanes[0])

    return Panel(0.08, 0.205 * len(region.lanes), draw)


def _draw_lane(axes: Axes, lane: Lane, middle: float, columns: SnpColumns, is_main: bool) -> None:
    axes.hlines(middle, 0, columns.n_snps, "#d5dbe1", linewidth=0.5, zorder=0)
    margin, tip = _margin(columns), min(2.5 / columns.points, 0.5)
    half_height = 0.28 if is_main else 0.15
    top, bottom = middle - half_height, middle + half_height
    shapes = []
    for first, last in zip(*lane.blocks):
        left: Corners = [(first + margin, bottom), (first + margin, top)]
        right: Corners = [(last + 1 - margin, top), (last + 1 - margin, bottom)]
        if first < 0:
            left = [(tip, bottom), (0, middle), (tip, top)]
        if last >= columns.n_snps:
            end = columns.n_snps
            right = [(end - tip, top), (end, middle), (end - tip, bottom)]
        shapes.append(left + right)
    # Where the margins between blocks are too narrow to see, every other block is lighter.
    shades = [lane.look.colour, tint(lane.look.colour, 1 if columns.points > 1.5 else 0.5)]
    axes.add_collection(PolyCollection(shapes, facecolors=shades, linewidths=0))
    title = "\n".join(textwrap.wrap(label(lane.look.title, 32), 17))
    axes.annotate(
        title,
        (0, middle),
        (-6, 0),
        xycoords=axes.get_yaxis_transform(),
        textcoords="offset points",
        ha="right",
        va="center",
        size=None if is_main else SMALL_TEXT,
        linespacing=0.95,
    )


def haplotype_panel(region: RegionResults) -> Panel:
    """Each PPH block's common haplotypes, stacked, each as high as it is frequent.

    A haplotype is dark at the SNPs where it has the minor allele. What is left at the bottom of
    a stack is the block's rare haplotypes.
    """
    columns = SnpColumns(len(region.snps))
    minor_alleles = region.minor_alleles()

    def draw(axes: Axes) -> None:
        axes.set(xlim=columns.limits, ylim=(100, 0), yticks=[0, 50, 100])
        show_y_axis(axes)
        write_title(axes, "Common\nhaplotypes\n(%)", beside_ticks=True)
        rare, bands, marks = [], [], []
        for block, last in zip(region.haplotypes, region.lanes[0].blocks.lasts):
            left = block.first_snp + _margin(columns)
            right = min(last + 1, columns.n_snps) - _margin(columns)
            rare.append(box(left, right, 100 * sum(block.frequencies), 100))
            snps = block.first_snp + np.arange(block.alleles.shape[1])
            rows = zip(region.spell(block.alleles, snps), block.alleles == minor_alleles[snps])
            for (letters, are_minor), (top, bottom) in zip(rows, _stack(block)):
                bands.append(box(left, right, top, bottom))
                for snp, letter, is_minor in zip(snps.tolist(), letters, are_minor):
                    if is_minor:
                        marks.append(box(max(snp, left), min(snp + 1, right), top, bottom))
                    middle = snp + 0.5, (top + bottom) / 2
                    write_allele(axes, letter, is_minor, middle, columns.points)
        for boxes, colour in ((rare, _RARE_COLOUR), (bands, MAJOR_COLOUR)):
            axes.add_collection(PolyCollection(boxes, facecolors=colour, linewidths=0))
        # An outline of their own colour closes the hairline between neighbouring marks.
        axes.add_collection(PolyCollection(marks, color=MINOR_COLOUR, linewidths=0.1))

    return Panel(0.03, _HAPLOTYPES_HEIGHT, draw)


def _stack(block: BlockHaplotypes) -> list[tuple[float, float]]:
    """The top and bottom of each haplotype's band, in percent, with a thin margin below each."""
    bottoms = 100 * np.cumsum(block.frequencies)
    margin = 100 * 0.7 / POINTS_PER_INCH / _HAPLOTYPES_HEIGHT
    return list(zip(np.append(0, bottoms[:-1]).tolist(), (bottoms - margin).tolist()))


def write_allele(
    axes: Axes, letter: str, is_minor: bool, middle: tuple[float, float], points: float
) -> None:
    """Write an allele into a cell so many points wide, if it would be large enough to read."""
    if (size := min(1.05 * points, 5.5)) >= 4:
        colour = "white" if is_minor else tint(INK, 0.65)
        axes.text(*middle, label(letter), ha="center", va="center_baseline", size=size, c=colour)


def _margin(columns: SnpColumns) -> float:
    """Half of the white between neighbouring blocks, in columns."""
    return min(0.6 / columns.points, 0.25)
