"""Recombination in a region's figure: its rate above the ruler, and the strong boundaries below."""

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator

from pphscan.genotypes import Indices
from pphscan.plot.panel import Panel, SnpColumns, box, position_limits, show_y_axis, write_title
from pphscan.plot.region import RegionResults
from pphscan.plot.region_rho import RegionRho
from pphscan.plot.strong_boundaries import RHO_COLOUR, RHO_SIGN, strong_boundary_key

_UNKNOWN_COLOUR = "#eceef0"
_LINE_WIDTH, _THINNEST_LINE = 1.1, 0.3
# More lines than this are thinner, or they would hide the blocks.
_ROOM_FOR_LINES = 40


def rho_panel(region: RegionResults, rho: RegionRho) -> Panel:
    """The estimated rate in each gap between SNPs, with a key to whatever else is drawn."""

    def draw(axes: Axes) -> None:
        highest = 1000 * max((gap.rate for gap in rho.gaps), default=0) or 1
        axes.set(xlim=position_limits(region), ylim=(0, 1.3 * highest))  # The key lies above.
        bars = [box(gap.left, gap.right, 1000 * gap.rate, 0) for gap in rho.gaps]
        # The outline keeps a narrow peak in sight.
        axes.add_collection(PolyCollection(bars, color=RHO_COLOUR, linewidths=0.4))
        show_y_axis(axes)
        axes.yaxis.set_major_locator(MaxNLocator(3, steps=[1, 2, 5, 10]))
        axes.yaxis.set_major_formatter("{x:.3g}")
        write_title(axes, f"Estimated\n{RHO_SIGN} per kb", beside_ticks=True)
        key: dict[str, Artist] = {}
        if unknown := _not_estimated(region, rho):
            axes.broken_barh(unknown, (0, highest), color=_UNKNOWN_COLOUR, linewidth=0, zorder=0)
            key["not estimated"] = Patch(color=_UNKNOWN_COLOUR)
        if len(_strong_borders(region, rho)):
            line = Line2D([], [], c=RHO_COLOUR, linestyle="", marker="|", mew=_LINE_WIDTH)
            key[strong_boundary_key(rho.least_strong)] = line
        if key:
            legend = axes.legend(key.values(), key, loc="upper right", ncols=len(key), frameon=True)
            legend.get_frame().set(alpha=1, linewidth=0)  # It covers the labelled SNPs' guides.

    return Panel(0.12, 0.55, draw)


def _not_estimated(region: RegionResults, rho: RegionRho) -> list[tuple[int, int]]:
    """The start and length of each stretch that would otherwise look like a cold spot."""
    known = [gap for gap in rho.gaps if gap.rate]
    starts = [region.start, *(gap.right for gap in known)]
    ends = [*(gap.left for gap in known), region.end]
    return [(start, end - start) for start, end in zip(starts, ends) if start < end]


def _strong_borders(shown: RegionResults, rho: RegionRho) -> Indices:
    """Where the strong boundaries lie between the SNPs' columns."""
    borders = np.unique(shown.positions.searchsorted(rho.strong, "right"))
    return borders[(borders > 0) & (borders < len(shown.snps))]


def draw_strong_boundaries(axes: Axes, shown: RegionResults, rho: RegionRho) -> None:
    """Lines between the SNPs' columns, over the lane of the PPH blocks or over their haplotypes."""
    borders = _strong_borders(shown, rho)
    width = _LINE_WIDTH * min(_ROOM_FOR_LINES / max(len(borders), 1), 1)
    if axes.get_label() == "lanes":
        height = 1 / len(shown.lanes)
    else:  # A line may not hide the alleles beside it.
        height, width = 1, min(width, max(SnpColumns(len(shown.snps)).points / 2, _THINNEST_LINE))
    across = axes.get_xaxis_transform()
    axes.vlines(borders, 0, height, RHO_COLOUR, linewidth=width, transform=across)
