"""Charts as matplotlib figures. Sizes are in inches.

Every run waits for these. So margins are worked out here, since a layout engine would draw each
figure twice, and axes have few ticks, which are matplotlib's dearest part.
"""

import math
from collections.abc import Iterable

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.colors import LinearSegmentedColormap, Normalize
from matplotlib.figure import Figure
from matplotlib.ticker import Locator, LogLocator, MaxNLocator, NullLocator

from pphscan.plot.drawing import write_heading
from pphscan.plot.panel import FIGURE_WIDTH, SMALL_TEXT, text_width
from pphscan.plot.style import BLUES, label
from pphscan.report.chart import Chart, Series

_LEFT, _RIGHT, _TOP, _BOTTOM = 0.75, 0.3, 0.42, 0.2
_PLOT_HEIGHT, _LOW_HEIGHT, _STRIP_HEIGHT = 2.1, 0.8, 0.2
_LEGEND_ROW, _LEGEND_SAMPLE = 0.14, 0.5
_NUMBER = "{x:,.10g}"


def matplotlib_figure(chart: Chart) -> Figure:
    """The figure of a chart, as high as its legend, rows and names need."""
    figure = Figure()
    if chart.is_heat_map:
        _draw_heat_map(figure, chart)
    else:
        _draw_plot(figure, chart)
    return figure


def _draw_plot(figure: Figure, chart: Chart) -> None:
    heights = [_PLOT_HEIGHT, _LOW_HEIGHT] if chart.below else [_PLOT_HEIGHT]
    figure.subplots(len(heights), sharex=True, height_ratios=heights)
    main, lowest = figure.axes[0], figure.axes[-1]
    main.set(xscale="log" if chart.log_x else "linear", yscale="log" if chart.log_y else "linear")
    drawn = _draw_panel(main, chart, most_ticks=7)
    if chart.below:
        main.xaxis.set_visible(False)
        _draw_panel(lowest, chart.below, most_ticks=3)
    legend_height = _draw_legend(main, drawn) if chart.has_legend else 0
    _frame(figure, chart, _LEFT, _TOP + legend_height, sum(heights))


def _draw_panel(axes: Axes, chart: Chart, most_ticks: int) -> dict[str, Artist]:
    """Draw a chart's series and its y axis, and return what stands for each series' name."""
    axes.set(ylabel=chart.y_label, xmargin=0.02, axisbelow=True)
    axes.spines[["top", "right"]].set_visible(False)
    axes.grid(axis="y", color="#e9edf1", linewidth=0.5)
    drawn = {series.name: _draw_series(axes, series) for series in chart.series}
    values = chart.known_values()
    if not chart.log_y:
        axes.set_ylim(0, 1.05 * axes.dataLim.ymax if values.any() else 1)
    _set_numbers(axes.yaxis, axes.get_ylim(), most_ticks, is_whole=not np.any(values % 1))
    return drawn


def _draw_series(axes: Axes, series: Series) -> Artist:
    x, y, colour = series.x, series.y, series.colour
    if series.kind == "marks":
        return axes.vlines(x, 0, 1, colour, linewidth=0.8, transform=axes.get_xaxis_transform())
    if series.kind == "bars":  # The outline keeps a narrow one in sight.
        return axes.fill_between(x.repeat(2)[1:-1], y.repeat(2), color=colour, linewidth=0.4)
    if series.band:
        axes.fill_between(x, *series.band, color=colour, alpha=0.2, linewidth=0)
    style = ("--" if series.dashed else "-") + ("o" if series.has_dots else "")
    # Unclipped, a dot on the axis stays whole.
    [line] = axes.plot(x, y, style, color=colour, linewidth=1.1, markersize=2.5, clip_on=False)
    return line


def _draw_legend(axes: Axes, drawn: dict[str, Artist]) -> float:
    """Draw the legend above the plot, so that it hides nothing, and return its height."""
    names = [label(name, 60) for name in drawn]
    n_columns = max(int((FIGURE_WIDTH - _LEFT - _RIGHT) / (_widest(names) + _LEGEND_SAMPLE)), 1)
    legend = axes.legend(
        drawn.values(), [""] * len(names), loc=(0, 1.03), ncols=n_columns, handlelength=2.5
    )
    # Older versions of matplotlib leave out an entry that is made with a name like `_a`.
    for text, name in zip(legend.get_texts(), names):
        text.set_text(name)
    return _LEGEND_ROW * math.ceil(len(names) / n_columns)


def _draw_heat_map(figure: Figure, chart: Chart) -> None:
    axes = figure.add_subplot(xmargin=0.02)
    axes.use_sticky_edges = False
    blues, norm = LinearSegmentedColormap.from_list("", BLUES), Normalize(*chart.colour_range())
    for row, strip in enumerate(chart.series):
        cells = axes.pcolormesh(strip.x, [row - 0.4, row + 0.4], [strip.y], cmap=blues, norm=norm)
        cells.set_rasterized(True)  # Thousands of cells would make the SVG file large and slow.
    names = [label(strip.name) for strip in chart.series]
    axes.spines[["top", "right", "left"]].set_visible(False)
    axes.tick_params(axis="y", left=False)
    axes.set_yticks(range(len(names)), names)
    axes.set_ylim(len(names) - 0.4, -0.5)
    height = _STRIP_HEIGHT * len(names)
    _frame(figure, chart, max(_widest(names) + 0.2, _LEFT), _TOP, height)

    scale = axes.inset_axes((0.8, 1 + 0.19 / height, 0.2, 0.08 / height))
    ends = chart.colour_range()
    figure.colorbar(cells, scale, orientation="horizontal", ticks=ends, format=_NUMBER)
    scale.spines[:].set_visible(False)
    scale.text(-0.05, 0.5, chart.y_label, ha="right", va="center", transform=scale.transAxes)


def _frame(figure: Figure, chart: Chart, left: float, top: float, height: float) -> None:
    """Add the x axis and the heading, and fit the figure to panels of this height in all."""
    lowest, right = figure.axes[-1], FIGURE_WIDTH - _RIGHT
    bottom = _BOTTOM + 0.12 + _draw_x_ticks(lowest, chart, right - left)
    lowest.set_xlabel(chart.x_label)
    lowest.xaxis.set_label_coords((left + right) / 2, _BOTTOM, figure.dpi_scale_trans)
    across, up = FIGURE_WIDTH, top + height + bottom
    figure.set_size_inches(across, up)
    figure.subplots_adjust(left / across, bottom / up, right / across, 1 - top / up, hspace=0.1)
    write_heading(figure, left, chart.title)


def _draw_x_ticks(axes: Axes, chart: Chart, width: float) -> float:
    """Number or name the x axis, and return the labels' height. Crowded names are turned."""
    if not chart.ticks:
        _set_numbers(axes.xaxis, axes.get_xlim(), most_ticks=7)
        return 0.08
    places, names = list(chart.ticks), [label(name) for name in chart.ticks.values()]
    axes.set_xticks(places, names)
    room = width * min(np.diff(places), default=np.inf) / np.ptp(axes.get_xlim())
    if _widest(names) + 0.05 < room:
        return 0.08
    axes.tick_params(axis="x", labelrotation=90)
    return _widest(names)


def _set_numbers(
    axis: Axis, limits: tuple[float, float], most_ticks: int, is_whole: bool = False
) -> None:
    """Give an axis a few round numbers. A short logarithmic one has them at 2 and 5 too."""
    low, high = limits
    locator: Locator
    if axis.get_scale() == "log":
        locator = LogLocator(subs=(1,) if high > 200 * low else (1, 2, 5), numticks=10)
    else:
        locator = MaxNLocator(most_ticks, steps=[1, 2, 5, 10], integer=is_whole)
    axis.set_minor_locator(NullLocator())
    axis.set_major_formatter(_NUMBER)
    axis.set_ticks([tick for tick in locator.tick_values(low, high) if low <= tick <= high])


def _widest(names: Iterable[str]) -> float:
    return max(text_width(name, SMALL_TEXT) for name in names)
