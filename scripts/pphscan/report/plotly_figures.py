"""Charts as Plotly figures. They are plain dicts, since the page needs only plotly.js."""

import math
from html import escape
from typing import Any

import numpy as np

from pphscan.plot.style import BLUES, label
from pphscan.report.chart import Chart, Series, Values

Figure = dict[str, Any]


def as_text(name: str) -> str:
    """A user's name in a form that Plotly shows as it is, not as tags, `%{...}` or a formula."""
    return escape(name, quote=False).replace("%", "&#37;").replace("$", "&#36;")


def plotly_figure(chart: Chart) -> Figure:
    """The `data` and `layout` that draw a chart of lines, points or strips on the page."""
    x_axis = _axis(chart.x_label, chart.log_x, np.hstack([one.x for one in chart.series]))
    if chart.ticks:
        x_axis["tickvals"] = list(chart.ticks)
        x_axis["ticktext"] = [as_text(label(name)) for name in chart.ticks.values()]
    if chart.is_heat_map:
        return _heat_map(chart, x_axis)
    y_axis = _axis(chart.y_label, chart.log_y, chart.known_values())
    layout = {
        "xaxis": x_axis,
        "yaxis": y_axis | {"rangemode": "tozero"},
        "showlegend": chart.has_legend,
        # The legend is above the plot, and takes a row for about every two series.
        "height": 320 + 30 * ((len(chart.series) - 1) // 2 if chart.has_legend else 0),
    }
    return {"data": [trace for one in chart.series for trace in _traces(one)], "layout": layout}


def _axis(title: str, is_log: bool, values: Values) -> Figure:
    """An axis for these values. A logarithmic one has ticks at 2 and 5 too, if it is short."""
    axis = {"title": {"text": as_text(title), "standoff": 10}, "ticks": "", "exponentformat": "e"}
    if not is_log:
        return axis | {"type": "linear", "minexponent": 5}
    steps = 1 if values.max() > 200 * values.min() else "D2"
    digits = ",~r" if values.min() >= 1e-4 else "~e"
    return axis | {"type": "log", "dtick": steps, "tickformat": digits}


def _traces(series: Series) -> list[Figure]:
    """A series' line, after the two edges of its band if it has one."""
    name = as_text(label(series.name, 60))
    line = {
        "x": _numbers(series.x),
        "y": _numbers(series.y),
        "name": name,
        "legendgroup": name,
        "mode": "lines+markers" if series.has_dots else "lines",
        "line": {"color": series.colour, "dash": "dash" if series.dashed else "solid"},
        "hovertemplate": f"%{{x}}: %{{y:,.4~g}}<extra>{name}</extra>",
    }
    if not series.band:
        return [line]
    edge: Figure = {"x": line["x"], "mode": "lines", "line": {"width": 0}, "hoverinfo": "skip"}
    edge |= {"showlegend": False, "legendgroup": name}
    red, green, blue = bytes.fromhex(series.colour.removeprefix("#"))
    fill = {"fill": "tonexty", "fillcolor": f"rgba({red},{green},{blue},0.2)"}
    low, high = map(_numbers, series.band)
    return [edge | {"y": low}, edge | {"y": high} | fill, line]


def _heat_map(chart: Chart, x_axis: Figure) -> Figure:
    names = [as_text(label(strip.name)) for strip in chart.series]
    strips = [
        {
            "type": "heatmap",
            # The first cell's middle and the cells' width are far less to write than every edge.
            "x0": strip.x[:2].mean(),
            "dx": strip.x[1] - strip.x[0],
            "y": [row - 0.4, row + 0.4],
            "z": [_numbers(strip.y)],
            "coloraxis": "coloraxis",
            # What the page needs to open the block map where a strip is clicked.
            "meta": {"contig": strip.name, "unit": 1e6 if "Mb" in chart.x_label else 1e3},
            "hoverongaps": False,
            "hovertemplate": f"{names[row]}, %{{x:.4~g}}: %{{z}} SNPs<extra></extra>",
        }
        for row, strip in enumerate(chart.series)
    ]
    low, high = chart.colour_range()
    scale = [[index / (len(BLUES) - 1), colour] for index, colour in enumerate(BLUES)]
    bar = {"title": {"text": chart.y_label, "side": "top"}, "orientation": "h", "thickness": 10}
    bar |= {"len": 0.35, "x": 1, "xanchor": "right", "y": 1, "yanchor": "bottom"}
    rows = {"tickvals": list(range(len(names))), "ticktext": names, "autorange": "reversed"}
    layout = {
        "xaxis": x_axis | {"showgrid": False},
        "yaxis": rows | {"showgrid": False, "fixedrange": True},
        "coloraxis": {"colorscale": scale, "cmin": low, "cmax": high, "colorbar": bar},
        "height": 150 + 24 * len(names),
    }
    return {"data": strips, "layout": layout}


def _numbers(values: Values) -> list[float | None]:
    """Values for JSON: ten digits, enough for megabases to the base, and None for NaN."""
    return [float(f"{value:.10g}") if math.isfinite(value) else None for value in values.tolist()]
