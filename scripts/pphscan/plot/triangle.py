"""The lowest panel of a region's figure: a cell for each pair of SNPs, and the blocks' outlines.

The cell of two SNPs lies where the diagonals from their columns meet: midway between them, and as
far down as half their distance.
"""

import logging

import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.colors import BoundaryNorm, LinearSegmentedColormap, ListedColormap, Normalize
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.path import Path
from matplotlib.transforms import Affine2D

from pphscan.errors import counted
from pphscan.plot.pairs import PairValues, measure_pairs
from pphscan.plot.panel import PANEL_WIDTH, POINTS_PER_INCH, add_panel, swatch, write
from pphscan.plot.region import RegionResults
from pphscan.plot.snp_panels import column_limits, column_points
from pphscan.plot.style import INK

Pixels = np.typing.NDArray[np.uint8]

_TITLES = {"dprime": "Pairwise D\N{PRIME}", "r2": "Pairwise r²", "conflicts": "Four-gamete test"}
_REDS = ("#f8f5f2", "#fde5d2", "#fac3a0", "#f39872", "#e2644c", "#c4302f")
_GREYS = ("#f8f5f2", "#c7d0da")
_NO_ESTIMATE = "#7d8995"
_COMPATIBLE, _WEAK_CONFLICT, _CONFLICT = "#e9eff4", "#f7c778", "#c4302f"
_LEAST_LOD = 2
# More SNPs make a picture in place of a shape for each pair, which would swell an SVG or PDF.
_MOST_AS_SHAPES = 150
# With more still, a cell is only a few dots of the picture, and neighbours are blended.
_MOST_SHARP = 500
_LEAST_HEIGHT = 0.9
_TURN = Affine2D.from_values(0.5, 0.5, 0.5, -0.5, 0, 0)

log = logging.getLogger(__name__)


def add_triangle(
    figure: Figure, region: RegionResults, measure: str, allele_key: dict[str, str]
) -> None:
    """The triangle. The corners that it leaves free hold its key, and that of the haplotypes."""
    pairs, n_snps, title = measure_pairs(region, measure), len(region.snps), _TITLES[measure]
    if is_thinned := len(pairs.snps) < n_snps:
        title += f", thinned to {len(pairs.snps):,} SNPs"
        log.warning(
            "the triangle is thinned to %s of the region's %s SNPs, each the commonest among "
            "its neighbours; choose a shorter region to see every pair",
            *(f"{len(pairs.snps):,}", f"{n_snps:,}"),
        )
    column_width = column_points(region) / POINTS_PER_INCH
    height = max(column_width * n_snps / 2, _LEAST_HEIGHT)
    axes = add_panel(figure, "triangle", height, space_above=0.05)
    if measure == "conflicts":
        # A conflict is weak if setting aside a few individuals removes it.
        few = max(region.tolerance, 1)
        cells = _cell_colours(pairs, _conflict_colours(few))
        _conflict_key(axes, title, ("at most " if few > 1 else "") + counted(few, region.unit))
    else:
        cells = _cell_colours(pairs, _scale(_REDS))
        _linkage_key(axes, title, pairs, height)
    _draw_cells(axes, cells, region)
    if column_width >= 0.2 and not is_thinned:
        _write_values(axes, pairs, cells)
    _outline_blocks(axes, region)
    _block_key(axes, allele_key)
    axes.set(xlim=column_limits(region), ylim=(height / column_width, 0), aspect="auto")


def _scale(shades: tuple[str, ...]) -> ScalarMappable:
    """Colours for values from 0 to 1. A negative value stands for no estimate."""
    scale = LinearSegmentedColormap.from_list("scale", shades).with_extremes(under=_NO_ESTIMATE)
    return ScalarMappable(Normalize(0, 1), scale)


def _conflict_colours(few: int) -> ScalarMappable:
    kinds = ListedColormap([_COMPATIBLE, _WEAK_CONFLICT, _CONFLICT])
    return ScalarMappable(BoundaryNorm([0, 0.5, few + 0.5, few + 1], kinds.N, clip=True), kinds)


def _cell_colours(pairs: PairValues, colours: ScalarMappable) -> Pixels:
    """Each pair's red, green, blue and opacity. A D' that may be due to chance is grey."""
    values = np.nan_to_num(pairs.values, nan=-1)
    cells = colours.to_rgba(values, bytes=True)
    if pairs.lod is not None:
        is_doubtful = pairs.lod < _LEAST_LOD
        cells[is_doubtful] = _scale(_GREYS).to_rgba(values[is_doubtful], bytes=True)
    cells[np.diag_indices(len(cells))] = 255  # A SNP makes no pair with itself.
    return cells


def _draw_cells(axes: Axes, cells: Pixels, region: RegionResults) -> None:
    """Draw the square of all pairs, turned by 45 degrees, of which the lower half shows."""
    n_paired, n_snps, turned = len(cells), len(region.snps), _TURN + axes.transData
    if n_paired <= _MOST_AS_SHAPES:
        firsts, seconds = np.triu_indices(n_paired, 1)
        corners = np.column_stack([seconds, firsts])[:, None] + [(0, 0), (1, 0), (1, 1), (0, 1)]
        squares = PolyCollection(list(corners * n_snps / n_paired), transform=turned)
        squares.set(facecolor=cells[firsts, seconds] / 255, edgecolor="white")
        squares.set_linewidth(min(0.05 * column_points(region), 0.6))
        axes.add_collection(squares, autolim=False)
    else:
        image = axes.imshow(cells, origin="lower", extent=(0, n_snps, 0, n_snps), transform=turned)
        image.set_interpolation("nearest" if n_paired <= _MOST_SHARP else "hanning")


def _write_values(axes: Axes, pairs: PairValues, cells: Pixels) -> None:
    """Write each pair's value into its cell, where cells are large."""
    for first, second in zip(*np.triu_indices(len(pairs.snps), 1)):
        value = pairs.values[first, second]
        if np.isnan(value) or (pairs.measure == "conflicts" and value == 0):
            continue
        text = f"{value:.2f}".removeprefix("0") if value < 0.995 else f"{value:.0f}"
        colour = "white" if cells[first, second, :3].mean() < 150 else INK
        x, y = _TURN.transform((second + 0.5, first + 0.5))
        write(axes, x, y, text, size=5, color=colour)


def _outline_blocks(axes: Axes, region: RegionResults) -> None:
    """Two sides around the pairs within each block. A side is left open where the block goes on."""
    sides = []
    for block in region.blocks:
        if len(snps := region.snps_in(block)) > 1:
            left, right = snps[0], snps[-1] + 1
            tip = ((left + right) / 2, (right - left) / 2)
            if block.start >= region.place.start:
                sides.append([(left, 0), tip])
            if block.end <= region.place.end:
                sides.append([tip, (right, 0)])
    width = min(max(0.3 * column_points(region), 0.5), 1.1)
    axes.add_collection(LineCollection(sides, colors=INK, linewidths=width, capstyle="round"))


def _linkage_key(axes: Axes, title: str, pairs: PairValues, height: float) -> None:
    """A strip for each scale of colours, and a patch for pairs without an estimate if any are."""
    scales: dict[str, tuple[str, ...]] = {"": _REDS}
    if pairs.lod is not None:
        scales = {f"LOD ≥ {_LEAST_LOD}": _REDS, f"LOD < {_LEAST_LOD}": _GREYS}
    strips = [_scale(shades).to_rgba(np.linspace(0, 1, 100)) for shades in scales.values()]
    key = axes.inset_axes((0, 0.14 / height, 1 / PANEL_WIDTH, 0.09 * len(scales) / height))
    key.pcolormesh(np.linspace(0, 1, 101), -np.arange(len(scales) + 1), strips, rasterized=True)
    key.set_xticks([0, 0.5, 1], ["0", "0.5", "1"])
    key.set_yticks(-0.5 - np.arange(len(scales)), list(scales))
    key.tick_params("y", left=False, labelleft=False, labelright=True, labelcolor=INK)
    key.spines[:].set_visible(False)
    key.set_title(title, loc="left", size="medium", pad=3)
    if np.isnan(pairs.values[np.triu_indices(len(pairs.snps), 1)]).any():
        unknown = swatch("no estimate", _NO_ESTIMATE)
        key.legend(handles=[unknown], loc="center left", bbox_to_anchor=(1.55, 0.5))


def _conflict_key(axes: Axes, title: str, few: str) -> None:
    kinds = [
        swatch("compatible", _COMPATIBLE),
        swatch(f"conflict due to {few}", _WEAK_CONFLICT),
        swatch("stronger conflict", _CONFLICT),
    ]
    axes.add_artist(axes.legend(handles=kinds, loc="lower left", alignment="left", title=title))


def _block_key(axes: Axes, allele_key: dict[str, str]) -> None:
    vee = Path([(-1, 0.5), (0, -0.5), (1, 0.5)])
    outline = Line2D([], [], label="PPH block", c=INK, linewidth=0, marker=vee, fillstyle="none")
    alleles = [swatch(meaning, colour) for meaning, colour in allele_key.items()]
    axes.legend(handles=[*alleles, outline], loc="lower right")
