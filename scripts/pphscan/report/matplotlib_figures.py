"""Charts as matplotlib figures. Sizes are in inches.

Every run waits for these. So margins are worked out here, since a layout engine would draw each
figure twice, and axes have few ticks, which are matplotlib's dearest part.
"""

import math
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.collections import PolyCollection
from matplotlib.colors import LinearSegmentedColormap
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.lines import Line2D
from matplotlib.textpath import TextToPath
from matplotlib.ticker import Locator, LogLocator, MaxNLocator, NullLocator
from numpy.typing import ArrayLike, NDArray

from pphscan.plot.drawing import write_heading
from pphscan.plot.panel import FIGURE_WIDTH, POINTS_PER_INCH, SMALL_TEXT
from pphscan.plot.style import BLUES, label
from pphscan.report.chart import Chart, Numbers, Series

_LEFT, _RIGHT, _TOP, _BOTTOM = 0.75, 0.3, 0.42, 0.2
_PLOT_HEIGHT, _STRIP_HEIGHT, _LEGEND_ROW, _LEGEND_SAMPLE = 2.1, 0.2, 0.14, 0.5
_LOW_HEIGHT, _PANEL_SPACE = 0.7, 0.14
_NUMBER = "{x:,.10g}"


def matplotlib_figure(chart: Chart) -> Figure:
    """The figure of a chart, as high as its legend, rows and names need."""
    return _heat_map(chart) if chart.is_heat_map else _plot(chart)


def _plot(chart: Chart) -> Figure:
    names = [label(series.name, 60) for series in chart.series] if chart.has_legend else []
    n_columns = max(int((FIGURE_WIDTH - _LEFT - _RIGHT) / (_widest(names) + _LEGEND_SAMPLE)), 1)
    legend_height = _LEGEND_ROW * math.ceil(len(names) / n_columns)
    top = _TOP + legend_height
    if chart.below:
        figure, lowest = _frame(chart, _LEFT, top + _PLOT_HEIGHT + _PANEL_SPACE, _LOW_HEIGHT)
        place = _place(figure, _LEFT, top, FIGURE_WIDTH - _LEFT - _RIGHT, _PLOT_HEIGHT)
        axes = figure.add_axes(place, sharex=lowest, xmargin=0.02)
        axes.spines[["top", "right"]].set_visible(False)
        axes.xaxis.set_visible(False)
        _draw_panel(lowest, chart.below, most_ticks=3)
    else:
        figure, axes = _frame(chart, _LEFT, top, _PLOT_HEIGHT)
    _draw_panel(axes, chart)
    if not chart.ticks:
        _number_axis(figure.axes[0].xaxis, axes.get_xlim(), chart.log_x)
    if names:
        _draw_legend(axes, names, n_columns)
    return figure


def _draw_panel(axes: Axes, chart: Chart, most_ticks: int = 7) -> None:
    """A chart's series and its y axis."""
    axes.set(ylabel=chart.y_label, yscale="log" if chart.log_y else "linear", axisbelow=True)
    axes.grid(axis="y", color="#e9edf1", linewidth=0.5)
    for series in chart.series:
        if series.kind == "bars":
            _draw_bars(axes, series)
        elif series.kind == "steps":
            _draw_steps(axes, series)
        elif series.kind == "marks":
            _draw_marks(axes, series)
        else:
            _draw_curve(axes, series, chart)
    axes.autoscale_view()
    heights = [y for series in chart.series for y in series.y + series.high if y]
    if not chart.log_y:
        axes.set_ylim(0, 1.05 * max(heights, default=1))
    is_whole = all(y % 1 == 0 for y in heights)
    _number_axis(axes.yaxis, axes.get_ylim(), chart.log_y, is_whole, most_ticks)


def _heat_map(chart: Chart) -> Figure:
    names = [label(strip.name) for strip in chart.series]
    left = max(_widest(names) + 0.2, _LEFT)
    figure, axes = _frame(chart, left, _TOP, _STRIP_HEIGHT * len(names))
    boxes = [
        _boxes(_values(strip.x[:-1]), _values(strip.x[1:]), row - 0.4, row + 0.4)
        for row, strip in enumerate(chart.series)
    ]
    cells = PolyCollection(
        list(np.concatenate(boxes)),
        array=_values([value for strip in chart.series for value in strip.y]),
        cmap=LinearSegmentedColormap.from_list("blues", BLUES),
        clim=chart.colour_range(),
        linewidth=0,
        antialiased=False,
        rasterized=True,  # Thousands of cells would make the SVG file large and slow.
    )
    axes.add_collection(cells)
    axes.autoscale_view()
    axes.set_ylim(len(names) - 0.4, -0.5)
    axes.tick_params(axis="y", left=False)
    axes.set_yticks(range(len(names)), names)
    axes.spines["left"].set_visible(False)
    _number_axis(axes.xaxis, axes.get_xlim())
    _draw_colour_scale(figure, cells, chart)
    return figure


def _frame(chart: Chart, left: float, top: float, height: float) -> tuple[Figure, Axes]:
    """A figure with its heading, and empty axes of this height. Crowded names are turned."""
    width, names = FIGURE_WIDTH - left - _RIGHT, [label(name) for _, name in chart.ticks]
    widest = _widest(names)
    is_turned = widest + 0.05 > width * _least_tick_distance(chart)
    below = 0.12 + (widest if is_turned else 0.08)
    figure = Figure(figsize=(FIGURE_WIDTH, top + height + below + _BOTTOM))
    write_heading(figure, left, chart.title)
    axes = figure.add_axes(_place(figure, left, top, width, height))
    axes.spines[["top", "right"]].set_visible(False)
    axes.set(xlabel=chart.x_label, xscale="log" if chart.log_x else "linear", xmargin=0.02)
    axes.xaxis.set_label_coords(0.5, -below / height)
    if names:
        places = [place for place, _ in chart.ticks]
        axes.update_datalim([(place, 0) for place in places], updatey=False)
        axes.set_xticks(places, names, rotation=90 if is_turned else 0)
    return figure, axes


def _least_tick_distance(chart: Chart) -> float:
    """The distance between the closest two named ticks, as a share of the x axis."""
    if len(chart.ticks) < 2:
        return 1
    places = sorted(place for place, _ in chart.ticks)
    shown = _values([*places, *(x for series in chart.series for x in series.x)])
    return np.diff(places).min() / (np.nanmax(shown) - np.nanmin(shown))


def _place(
    figure: Figure, left: float, top: float, width: float, height: float
) -> tuple[float, float, float, float]:
    """A rectangle, given from the top left corner, in the shares of the figure that axes take."""
    across, up = figure.get_size_inches()
    return left / across, (up - top - height) / up, width / across, height / up


def _draw_bars(axes: Axes, series: Series) -> None:
    starts = _values(series.x)
    bars = _boxes(starts, starts + _values(series.width), 0, _values(series.y))
    # The outline keeps a block of one SNP in sight.
    axes.add_collection(PolyCollection(list(bars), color=series.colour, linewidth=0.3))


def _draw_steps(axes: Axes, series: Series) -> None:
    steps = axes.stairs(_values(series.y), _values(series.x), fill=True, facecolor=series.colour)
    steps.set(edgecolor=series.colour, linewidth=0.4)  # The outline keeps a narrow peak in sight.


def _draw_marks(axes: Axes, series: Series) -> None:
    """They have a legend of their own, since nothing else in a file would explain them."""
    places, across = _values(series.x), axes.get_xaxis_transform()
    axes.vlines(places, 0, 1, series.colour, linewidth=0.8, transform=across)
    sample = Line2D([], [], color=series.colour, linestyle="", marker="|", markeredgewidth=0.8)
    axes.legend([sample], [series.name], loc="lower right", bbox_to_anchor=(1, 1.03))


def _draw_curve(axes: Axes, series: Series, chart: Chart) -> None:
    x = _values(series.x, chart.log_x)
    y, low, high = (_values(one, chart.log_y) for one in (series.y, series.low, series.high))
    if series.low:
        axes.fill_between(x, low, high, color=series.colour, alpha=0.2, linewidth=0)
    is_known = np.pad(np.isfinite(x + y), 1)
    is_alone = ~is_known[:-2] & ~is_known[2:]
    has_dot = is_alone | (series.kind == "points")
    style: dict[str, Any] = {
        "color": series.colour,
        "linestyle": "--" if series.dashed else "-",
        "linewidth": 1.1,
    }
    if has_dot.any():
        style |= {"marker": "o", "markersize": 2.5, "markevery": has_dot.tolist()}
    axes.plot(x, y, clip_on=False, **style)  # Unclipped, a dot on the axis stays whole.


def _draw_legend(axes: Axes, names: Sequence[str], n_columns: int) -> None:
    """The legend, above the plot so that it hides nothing."""
    legend = axes.legend(
        axes.get_lines(),
        [""] * len(names),
        loc="lower left",
        bbox_to_anchor=(0, 1.03),
        ncols=n_columns,
        handlelength=2.5,
    )
    # Older versions of matplotlib leave out an entry that is made with a name like `_a`.
    for text, name in zip(legend.get_texts(), names):
        text.set_text(name)


def _draw_colour_scale(figure: Figure, cells: PolyCollection, chart: Chart) -> None:
    width = 1.2
    axes = figure.add_axes(_place(figure, FIGURE_WIDTH - _RIGHT - width, 0.15, width, 0.08))
    scale = figure.colorbar(
        cells, cax=axes, orientation="horizontal", ticks=chart.colour_range(), format=_NUMBER
    )
    scale.outline.set_visible(False)
    axes.text(-0.05, 0.5, chart.y_label, ha="right", va="center", transform=axes.transAxes)


def _number_axis(
    axis: Axis,
    limits: tuple[float, float],
    is_log: bool = False,
    is_whole: bool = False,
    most_ticks: int = 7,
) -> None:
    """Give an axis a few round numbers. A short logarithmic one has them at 2 and 5 too."""
    low, high = limits
    locator: Locator
    if is_log:
        locator = LogLocator(subs=(1,) if high > 200 * low else (1, 2, 5), numticks=10)
    else:
        locator = MaxNLocator(most_ticks, steps=[1, 2, 5, 10], integer=is_whole)
    axis.set_minor_locator(NullLocator())
    axis.set_major_formatter(_NUMBER)
    axis.set_ticks([tick for tick in locator.tick_values(low, high) if low <= tick <= high])


def _values(numbers: Numbers, is_log: bool = False) -> NDArray[np.float64]:
    """The numbers, with NaN for those that are unknown or have no place on the axis."""
    values = np.array(numbers, dtype=float)
    return np.where(values > 0, values, np.nan) if is_log else values


def _boxes(
    left: ArrayLike, right: ArrayLike, low: ArrayLike, high: ArrayLike
) -> NDArray[np.float64]:
    """The four corners of each rectangle."""
    corners = np.broadcast_arrays(left, low, right, low, right, high, left, high)
    return np.column_stack(corners).reshape(-1, 4, 2)


def _widest(names: Iterable[str]) -> float:
    """The width of the widest name in small text."""
    measure, font = TextToPath().get_text_width_height_descent, FontProperties(size=SMALL_TEXT)
    return (
        max((measure(name, font, ismath=False)[0] for name in names), default=0) / POINTS_PER_INCH
    )
