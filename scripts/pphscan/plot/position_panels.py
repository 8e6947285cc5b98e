"""The upper panels of a region's figure, whose x axis is the position: genes, rho and the ruler."""

import math

from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

from pphscan.plot.contigs import DrawnRegion
from pphscan.plot.genes import Gene
from pphscan.plot.locus import Locus
from pphscan.plot.panel import (
    PANEL_WIDTH,
    add_panel,
    box,
    draw_guide,
    show_y_axis,
    swatch,
    write,
    write_notice,
)
from pphscan.plot.region import RegionRho
from pphscan.plot.strong_boundaries import RHO_COLOUR, RHO_SIGN, strong_boundary_key
from pphscan.plot.style import INK, label, position_unit

_GENE_COLOUR, _UNKNOWN_COLOUR = "#33475b", "#eceef0"
_GENE_ROW_HEIGHT, _MOST_GENE_ROWS, _LETTER_WIDTH = 0.2, 7, 0.056


def add_position_panels(figure: Figure, locus: Locus) -> None:
    """The genes and recombination, if the locus has them, and the ruler."""
    if locus.genes:
        _add_genes(figure, locus, locus.genes)
    elif locus.genes is not None:
        add_empty_track(figure, locus, "genes", "Genes")
    if locus.region.rho:
        _add_rho(figure, locus, locus.region.rho)
    _add_ruler(figure, locus)


def add_track(figure: Figure, locus: Locus, name: str, height: float, title: str) -> Axes:
    """A panel along the region, with a guide at each labelled position."""
    axes = add_panel(figure, name, height, title)
    axes.set_xlim(locus.region.place.limits)
    for landmark in locus.landmarks:
        draw_guide(axes, landmark.position, landmark.colour)
    return axes


def add_empty_track(figure: Figure, locus: Locus, wanted: str, title: str) -> None:
    """A panel that says that the region has none of the `wanted` things, such as genes."""
    write_notice(add_track(figure, locus, wanted, 0.25, title), f"No {wanted} in this region")


def _add_genes(figure: Figure, locus: Locus, genes: list[Gene]) -> None:
    """The genes in as few rows as their names allow. Those that find no row are counted."""
    placed = _place_genes(genes, *locus.region.place.limits)
    n_rows, n_hidden = max(row for _, row, _ in placed) + 1, len(genes) - len(placed)
    title = f"Genes\n({n_hidden:,} not shown)" if n_hidden else "Genes"
    axes = add_track(figure, locus, "genes", n_rows * _GENE_ROW_HEIGHT, title)
    axes.set_ylim(n_rows, 0)
    for gene, row, name_position in placed:
        middle = row + 0.74
        axes.hlines(middle, gene.start, gene.end, _GENE_COLOUR, linewidth=0.6)
        exons = [(start, end - start) for start, end in gene.exons or [(gene.start, gene.end)]]
        # The outline keeps an exon visible where it is far narrower than a dot of ink.
        axes.broken_barh(exons, (middle - 0.17, 0.34), color=_GENE_COLOUR, linewidth=0.4)
        name = write(axes, name_position, row + 0.28, _gene_label(gene), style="italic")
        name.set_bbox({"color": "white", "linewidth": 0, "pad": 0})


def _gene_label(gene: Gene) -> str:
    name = label(gene.name, 24)
    return {"+": f"{name} →", "-": f"← {name}"}.get(gene.strand, name)


def _place_genes(genes: list[Gene], left: float, right: float) -> list[tuple[Gene, int, float]]:
    """The genes that fit, each with the first row that has room, and the middle of its name."""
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
            placed.append((gene, row, middle))
    return placed


def _add_rho(figure: Figure, locus: Locus, rho: RegionRho) -> None:
    """The estimated rate in each gap between SNPs, with a key to whatever else is drawn."""
    axes = add_track(figure, locus, "recombination", 0.55, f"Estimated\n{RHO_SIGN} per kb")
    highest = 1000 * max((gap.rate for gap in rho.gaps), default=0) or 1
    axes.set_ylim(0, 1.3 * highest)  # The key lies above.
    show_y_axis(axes, 3, integer=False)
    axes.yaxis.set_major_formatter("{x:.3g}")
    bars = [box(gap.left, gap.right, 1000 * gap.rate, 0) for gap in rho.gaps]
    # The outline keeps a narrow peak in sight.
    axes.add_collection(PolyCollection(bars, color=RHO_COLOUR, linewidths=0.4))
    key: list[Artist] = []
    if unknown := _not_estimated(locus.region.place, rho):
        axes.broken_barh(unknown, (0, highest), color=_UNKNOWN_COLOUR, linewidth=0, zorder=0)
        key.append(swatch("not estimated", _UNKNOWN_COLOUR))
    if len(locus.region.strong_borders()):
        meaning = strong_boundary_key(rho.least_strong)
        key.append(Line2D([], [], label=meaning, c=RHO_COLOUR, linestyle="", marker="|"))
    if key:
        legend = axes.legend(handles=key, loc="upper right", ncols=len(key), frameon=True)
        legend.get_frame().set(alpha=1, linewidth=0)  # It covers the labelled SNPs' guides.


def _not_estimated(place: DrawnRegion, rho: RegionRho) -> list[tuple[int, int]]:
    """The start and length of each stretch that would otherwise look like a cold spot."""
    known = [gap for gap in rho.gaps if gap.rate]
    starts = [place.start, *(gap.right for gap in known)]
    ends = [*(gap.left for gap in known), place.end]
    return [(start, end - start) for start, end in zip(starts, ends) if start < end]


def _add_ruler(figure: Figure, locus: Locus) -> None:
    """The positions, in the unit that suits them, and a pointer at each labelled one."""
    left, right = locus.region.place.limits
    is_short = right - left < 5_000
    unit_bp, unit = (1, "bp") if is_short else position_unit(right)
    axes = add_panel(figure, "ruler", 0.19, f"Position ({unit})")
    axes.set(xlim=(left, right), ylim=(0, 1))
    axes.spines["bottom"].set(visible=True, color=INK)
    locator = MaxNLocator(6 if is_short else 8, steps=[1, 2, 5, 10], integer=True, min_n_ticks=1)
    ticks = [tick for tick in locator.tick_values(left, right) if left <= tick <= right]
    spacing = ticks[1] - ticks[0] if len(ticks) > 1 else 1
    decimals = max(math.ceil(math.log10(unit_bp / spacing)), 0)
    axes.vlines(ticks, 0, 0.2, INK, linewidth=0.5, clip_on=False)
    for tick in ticks:
        # A number at an end of the ruler would run into the title, or off the page.
        share = (tick - left) / (right - left)
        side = "left" if share < 0.03 else "right" if share > 0.97 else "center"
        write(axes, tick, 0.55, f"{tick / unit_bp:,.{decimals}f}", ha=side, size=6.5)
    for _, position, colour in locus.landmarks:
        axes.plot(position, 0.13, "v", c=colour, markersize=3, mew=0, clip_on=False)
