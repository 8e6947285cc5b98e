"""What the panels of a region's figure have in common. Sizes are in inches."""

from typing import Any

from matplotlib.axes import Axes
from matplotlib.colors import to_rgb
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.patches import Patch
from matplotlib.text import Text
from matplotlib.textpath import TextToPath
from matplotlib.ticker import MaxNLocator
from matplotlib.transforms import Bbox

from pphscan.plot.style import LEAD_COLOUR, SOFT_INK

Corners = list[tuple[float, float]]

# The figure is as wide as a journal's page. Every panel has its title in the left margin.
FIGURE_WIDTH, LEFT_MARGIN, PANEL_WIDTH, SPACE = 7.2, 0.98, 6.08, 0.08
POINTS_PER_INCH = 72
SMALL_TEXT = 6


def add_panel(
    figure: Figure, name: str, height: float, title: str = "", space_above: float = SPACE
) -> Axes:
    """Lengthen the figure by a band of bare axes, which have `name` as their label."""
    depth = figure.get_figheight() + space_above + height
    figure.set_figheight(depth)

    def below_the_top(*_: object) -> Bbox:
        """Later panels lengthen the figure too, so the place is worked out as it is drawn."""
        inches = Bbox.from_bounds(LEFT_MARGIN, figure.get_figheight() - depth, PANEL_WIDTH, height)
        return inches.transformed(figure.dpi_scale_trans - figure.transFigure)

    axes = figure.add_axes((0, 0, 1, 1), label=name, facecolor="none", xticks=[], yticks=[])
    axes.set_axes_locator(below_the_top)
    axes.spines[:].set_visible(False)
    axes.set_ylabel(title, rotation=0, ha="right", va="center", linespacing=1.05, labelpad=6)
    return axes


def show_y_axis(axes: Axes, most_steps: int, integer: bool = True) -> None:
    """Give a panel the line and numbers of its y axis, which are hidden at first."""
    axes.spines["left"].set(visible=True, position=("outward", 3))
    axes.yaxis.set_major_locator(MaxNLocator(most_steps, steps=[1, 2, 5, 10], integer=integer))
    axes.yaxis.labelpad = 3


def draw_guide(axes: Axes, x: float, colour: str) -> None:
    """A dotted line by which to follow a labelled SNP through a panel."""
    width = 0.6 if colour == LEAD_COLOUR else 0.35
    axes.axvline(x, color=colour, linewidth=width, dashes=(1.2 / width,) * 2, zorder=1.5)


def write(axes: Axes, x: float, y: float, text: str, **look: Any) -> Text:
    """Write small text around a point, unless `look` says otherwise."""
    usual: dict[str, Any] = {"ha": "center", "va": "center_baseline", "size": SMALL_TEXT}
    return axes.text(x, y, text, **usual | look)


def write_notice(axes: Axes, text: str) -> None:
    """Say in the middle of a panel why it is empty."""
    write(axes, 0.5, 0.5, text, transform=axes.transAxes, size="medium", color=SOFT_INK)


def text_width(text: str, size: float = SMALL_TEXT, weight: str = "normal") -> float:
    """How wide a text is, at a size in points."""
    font = FontProperties(size=size, weight=weight)
    return TextToPath().get_text_width_height_descent(text, font, False)[0] / POINTS_PER_INCH


def swatch(meaning: str, colour: str) -> Patch:
    """An entry of a key."""
    return Patch(label=meaning, color=colour, linewidth=0)


def box(left: float, right: float, top: float, bottom: float) -> Corners:
    """The corners of a rectangle."""
    return [(left, top), (right, top), (right, bottom), (left, bottom)]


def tint(colour: str, strength: float) -> tuple[float, float, float]:
    """A colour thinned with white. Unlike a transparent one, it looks the same in every format."""
    red, green, blue = (1 - strength * (1 - part) for part in to_rgb(colour))
    return red, green, blue
