"""What the panels of a region's figure have in common. Sizes are in inches."""

from collections.abc import Callable
from typing import TYPE_CHECKING, NamedTuple

from matplotlib.axes import Axes
from matplotlib.colors import to_rgb
from matplotlib.font_manager import FontProperties
from matplotlib.textpath import TextToPath

from pphscan.plot.style import SOFT_INK

if TYPE_CHECKING:
    from pphscan.plot.region import RegionResults

Corners = list[tuple[float, float]]

# The figure is as wide as a journal's page. Every panel has its title in the left margin.
FIGURE_WIDTH, LEFT_MARGIN, PANEL_WIDTH = 7.2, 0.98, 6.08
POINTS_PER_INCH = 72
SMALL_TEXT = 6
LEAD_COLOUR = "#8e24aa"

_WIDEST_COLUMN = 0.42


class Panel(NamedTuple):
    """A band across the figure: the space above it, its height, and what draws into its axes."""

    space_above: float
    height: float
    draw: Callable[[Axes], None]


class SnpColumns(NamedTuple):
    """The x axis of the lower panels. The region's SNP k has the column from k to k + 1."""

    n_snps: int

    @property
    def width(self) -> float:
        """The width of one column."""
        return min(PANEL_WIDTH / self.n_snps, _WIDEST_COLUMN)

    @property
    def points(self) -> float:
        """The width of one column in points, the unit of text and lines."""
        return self.width * POINTS_PER_INCH

    @property
    def limits(self) -> tuple[float, float]:
        """The ends of the axis. A few SNPs stand in the middle, with room on both sides."""
        spare = (PANEL_WIDTH / self.width - self.n_snps) / 2
        return -spare, self.n_snps + spare


def position_limits(region: "RegionResults") -> tuple[float, float]:
    """The ends of the x axis of the upper panels."""
    return region.start - 0.5, region.end + 0.5


def draw_guide(axes: Axes, x: float, colour: str) -> None:
    """A dotted line by which to follow a labelled SNP through a panel."""
    width = 0.6 if colour == LEAD_COLOUR else 0.35
    axes.axvline(x, color=colour, linewidth=width, dashes=(1.2 / width,) * 2, zorder=1.5)


def text_width(text: str, size: float, weight: str = "normal") -> float:
    """How wide a text is, at a size in points."""
    font = FontProperties(size=size, weight=weight)
    return TextToPath().get_text_width_height_descent(text, font, False)[0] / POINTS_PER_INCH


def box(left: float, right: float, top: float, bottom: float) -> Corners:
    """The corners of a rectangle."""
    return [(left, top), (right, top), (right, bottom), (left, bottom)]


def tint(colour: str, strength: float) -> tuple[float, float, float]:
    """A colour thinned with white. Unlike a transparent one, it looks the same in every format."""
    red, green, blue = (1 - strength * (1 - part) for part in to_rgb(colour))
    return red, green, blue


def write_title(axes: Axes, title: str, beside_ticks: bool = False) -> None:
    """Write a panel's title in the left margin, clear of the y axis's numbers if it has any."""
    axes.annotate(
        title,
        (0, 0.5),
        (-22 if beside_ticks else -6, 0),
        xycoords="axes fraction",
        textcoords="offset points",
        ha="right",
        va="center",
        linespacing=1.05,
    )


def show_y_axis(axes: Axes) -> None:
    """Give a panel the line and numbers of its y axis, which are hidden at first."""
    axes.yaxis.set_visible(True)
    axes.spines["left"].set(visible=True, position=("outward", 3))


def write_notice(axes: Axes, text: str) -> None:
    """Say in the middle of a panel why it is empty."""
    axes.text(0.5, 0.5, text, transform=axes.transAxes, ha="center", va="center", color=SOFT_INK)
