"""The upper panels of a region's figure, whose x axis is the position: genes and the ruler."""

import math
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.ticker import MaxNLocator

from pphscan.plot.genes import Gene
from pphscan.plot.lead import Landmark
from pphscan.plot.panel import (
    LEAD_COLOUR,
    PANEL_WIDTH,
    SMALL_TEXT,
    Panel,
    SnpColumns,
    position_limits,
    write_notice,
    write_title,
)
from pphscan.plot.region import RegionResults
from pphscan.plot.style import INK, label, position_unit

_GENE_COLOUR, _FAN_COLOUR = "#33475b", "#8795a3"
_MOST_FAN_LINES = 160
_GENE_ROW_HEIGHT, _MOST_GENE_ROWS, _LETTER_WIDTH = 0.2, 7, 0.056


class _PlacedGene(NamedTuple):
    """A gene's row, and the position of the middle of its name."""

    gene: Gene
    row: int
    name_position: float


def gene_panel(region: RegionResults, genes: list[Gene]) -> Panel:
    """The genes in as few rows as their names allow. Those that find no row are counted."""
    placed = _place_genes(genes, *position_limits(region))
    n_rows = max((one.row + 1 for one in placed), default=1)

    def draw(axes: Axes) -> None:
        axes.set(xlim=position_limits(region), ylim=(n_rows, 0))
        n_hidden = len(genes) - len(placed)
        write_title(axes, f"Genes\n({n_hidden:,} not shown)" if n_hidden else "Genes")
        if not genes:
            write_notice(axes, "No genes in this region")
        for gene, row, name_position in placed:
            middle = row + 0.74
            axes.hlines(middle, gene.start, gene.end, _GENE_COLOUR, linewidth=0.6)
            exons = [(start, end - start) for start, end in gene.exons or [(gene.start, gene.end)]]
            # The outline keeps an exon visible where it is far narrower than a dot of ink.
            axes.broken_barh(exons, (middle - 0.17, 0.34), color=_GENE_COLOUR, linewidth=0.4)
            name = _gene_label(gene)
            text = axes.text(name_position, row + 0.44, name, size=SMALL_TEXT, style="italic")
            text.set(ha="center", bbox={"color": "white", "linewidth": 0, "pad": 0})

    return Panel(0.1, n_rows * _GENE_ROW_HEIGHT, draw)


def _gene_label(gene: Gene) -> str:
    name = label(gene.name, 24)
    return {"+": f"{name} →", "-": f"← {name}"}.get(gene.strand, name)


def _place_genes(genes: list[Gene], left: float, right: float) -> list[_PlacedGene]:
    """Put each gene, from the left, into the first row in which it and its name touch no other."""
    bases_per_inch = (right - left) / PANEL_WIDTH
    row_ends = [-math.inf] * _MOST_GENE_ROWS
    placed = []
    for gene in genes:
        start, end = max(gene.start, left), min(gene.end, right)
        half_name = len(_gene_label(gene)) * _LETTER_WIDTH * bases_per_inch / 2
        middle = min(max((start + end) / 2, left + half_name), right - half_name)
        free_rows = (row for row, at in enumerate(row_ends) if at < min(start, middle - half_name))
        if (row := next(free_rows, None)) is not None:
            row_ends[row] = max(end, middle + half_name) + 0.05 * bases_per_inch
            placed.append(_PlacedGene(gene, row, middle))
    return placed


def ruler_panel(region: RegionResults, landmarks: dict[Landmark, str]) -> Panel:
    """The positions, in the unit that suits them, and a pointer at each labelled one."""

    def draw(axes: Axes) -> None:
        left, right = position_limits(region)
        axes.set(xlim=(left, right), ylim=(0, 1))
        is_short = right - left < 5_000
        unit_bp, unit = (1, "bp") if is_short else position_unit(right)
        locator = MaxNLocator(
            6 if is_short else 8, steps=[1, 2, 5, 10], integer=True, min_n_ticks=1
        )
        ticks = [tick for tick in locator.tick_values(left, right) if left <= tick <= right]
        spacing = ticks[1] - ticks[0] if len(ticks) > 1 else 1
        decimals = max(math.ceil(math.log10(unit_bp / spacing)), 0)
        axes.hlines(0, left, right, INK, linewidth=0.6, clip_on=False)
        axes.vlines(ticks, 0, 0.2, INK, linewidth=0.6, clip_on=False)
        for tick in ticks:
            # A number at an end of the ruler would run into the title, or off the page.
            share = (tick - left) / (right - left)
            side = "left" if share < 0.03 else "right" if share > 0.97 else "center"
            axes.text(tick, 0.36, f"{tick / unit_bp:,.{decimals}f}", ha=side, size=SMALL_TEXT + 0.5)
        for landmark, colour in landmarks.items():
            axes.plot(landmark.position, 0.13, "v", c=colour, markersize=3, mew=0, clip_on=False)
        write_title(axes, f"Position ({unit})")

    return Panel(0.08, 0.19, draw)


def fan_panel(region: RegionResults, colours: dict[int, str], title: str) -> Panel:
    """Lines from the SNPs' positions on the ruler to their evenly spaced columns below.

    `colours` are those of the labelled SNPs, which count from the region's first.
    """

    def draw(axes: Axes) -> None:
        columns, (left, right) = SnpColumns(len(region.snps)), position_limits(region)
        axes.set(xlim=columns.limits, ylim=(0, 1))
        tops = np.interp(region.positions, (left, right), columns.limits)
        stride = -(-columns.n_snps // _MOST_FAN_LINES)
        lines = [_fan_line(tops[snp], snp) for snp in range(stride // 2, columns.n_snps, stride)]
        axes.add_collection(LineCollection(lines, colors=_FAN_COLOUR, linewidths=0.3))
        for snp, colour in colours.items():
            width = 0.9 if colour == LEAD_COLOUR else 0.55
            axes.plot(*_fan_line(tops[snp], snp).T, color=colour, linewidth=width)
        write_title(axes, title)

    return Panel(0, 0.36, draw)


def _fan_line(top: float, snp: int) -> np.typing.NDArray[np.float64]:
    """A curve that leaves the ruler, and reaches the SNP's column, straight downward."""
    along = np.linspace(0, 1, 16)
    eased = along * along * (3 - 2 * along)
    return np.column_stack([top + (snp + 0.5 - top) * eased, 1 - along])
