"""Charts as Plotly figures. They are plain dicts, since the page needs only plotly.js."""

from html import escape
from typing import Any

from pphscan.report.chart import COLOURS, SCALE, Chart, Numbers, Series

Figure = dict[str, Any]


def as_text(name: str) -> str:
    """Plotly reads tags in labels, and `%{...}` in hover text."""
    return escape(name, quote=False).replace("%", "&#37;").replace("$", "&#36;")


def plotly_figure(chart: Chart) -> Figure:
    x_axis = _axis(chart.x_label, [x for one in chart.series for x in one.x if chart.log_x])
    if chart.ticks:
        places, names = zip(*chart.ticks)
        x_axis |= {"tickvals": places, "ticktext": list(map(as_text, names))}
    if chart.is_heat_map:
        return _heat_map(chart, x_axis)
    y_axis = _axis(chart.y_label, [y for one in chart.series for y in one.y if chart.log_y])
    y_axis |= {"rangemode": "tozero"}
    traces = [trace for series in chart.series for trace in _traces(series)]
    layout = {"xaxis": x_axis, "yaxis": y_axis, "showlegend": chart.has_legend, "height": 340}
    return {"data": traces, "layout": layout}


def _axis(label: str, logarithmic: Numbers | None = None) -> Figure:
    """`logarithmic` has the values on an axis that is."""
    axis = {"title": {"text": as_text(label), "standoff": 10}, "ticks": "", "exponentformat": "e"}
    values = [value for value in logarithmic or [] if value]
    if not values:
        return axis | {"type": "linear", "minexponent": 5}
    steps = 1 if max(values) > 200 * min(values) else "D2"
    digits = ",~r" if min(values) >= 1e-4 else "~e"
    return axis | {"type": "log", "dtick": steps, "tickformat": digits}


def _traces(series: Series) -> list[Figure]:
    colour, name = COLOURS[series.colour % len(COLOURS)], as_text(series.name)
    line = {
        "x": series.x,
        "y": series.y,
        "name": name,
        "legendgroup": name,
        "mode": "lines+markers" if series.kind == "points" or len(series.x) == 1 else "lines",
        "line": {"color": colour, "dash": "dash" if series.dashed else "solid"},
        "hovertemplate": f"%{{x:,.4~g}}: %{{y:,.4~g}}<extra>{name}</extra>",
    }
    if not series.low:
        return [line]
    edge: Figure = {"x": series.x, "mode": "lines", "line": {"width": 0}, "hoverinfo": "skip"}
    edge |= {"showlegend": False, "legendgroup": name}
    shade = "rgba({},{},{},0.2)".format(*bytes.fromhex(colour[1:]))
    band = [
        edge | {"y": series.low},
        edge | {"y": series.high, "fill": "tonexty", "fillcolor": shade},
    ]
    return [*band, line]


def _heat_map(chart: Chart, x_axis: Figure) -> Figure:
    names = [as_text(strip.name) for strip in chart.series]
    strips = [
        {
            "type": "heatmap",
            "x": strip.x,
            "y": [row - 0.4, row + 0.4],
            "z": [strip.y],
            "coloraxis": "coloraxis",
            "meta": {"contig": strip.name, "unit": 1e6 if "Mb" in chart.x_label else 1e3},
            "hoverongaps": False,
            "hovertemplate": f"{names[row]}, %{{x:.4~g}}: %{{z}} SNPs<extra></extra>",
        }
        for row, strip in enumerate(chart.series)
    ]
    low, high = chart.value_range()
    scale = [[index / (len(SCALE) - 1), colour] for index, colour in enumerate(SCALE)]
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
