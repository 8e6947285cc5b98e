"""Recombination in a region's figure: its rate above the ruler, and the strong boundaries below."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

from pphscan.plot.panel import Panel, box, position_limits, show_y_axis, write_title
from pphscan.plot.region import RegionResults
from pphscan.plot.region_rho import RegionRho
from pphscan.plot.strong_boundaries import RHO_COLOUR, RHO_SIGN, strong_boundary_key

_LINE_WIDTH = 1.1
# More lines than this are thinner, or they would hide the blocks.
_ROOM_FOR_LINES = 40


def rho_panel(region: RegionResults, rho: RegionRho) -> Panel:
    """The estimated rate in each gap between SNPs, and the key to the strong boundaries."""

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
        sample = Line2D([], [], c=RHO_COLOUR, linestyle="", marker="|", markeredgewidth=_LINE_WIDTH)
        axes.legend([sample], [strong_boundary_key(rho.least_strong)], loc="upper right")

    return Panel(0.12, 0.55, draw)


def draw_strong_boundaries(axes: Axes, shown: RegionResults, rho: RegionRho) -> None:
    """Lines between the SNPs' columns, over the lane of the PPH blocks or over their haplotypes."""
    places = np.unique(shown.positions.searchsorted(rho.strong, "right"))
    places = places[(places > 0) & (places < len(shown.snps))]
    height = 1 / len(shown.lanes) if axes.get_label() == "lanes" else 1
    width = _LINE_WIDTH * min(_ROOM_FOR_LINES / max(len(places), 1), 1)
    across = axes.get_xaxis_transform()
    axes.vlines(places, 0, height, RHO_COLOUR, linewidth=width, transform=across)
