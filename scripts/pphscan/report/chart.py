"""A chart as plain data, from which both the page and the figure files are drawn."""

import json
import math
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from pphscan.io.atomic import write_lines
from pphscan.plot.style import BLUE, COLOURS

Numbers = list[float | None]


@dataclass
class Series:
    """One set of values in a chart. None is a value that is not known.

    A `line`, or `points` joined by a line, may have a band from `low` to `high`. `bars` start at
    `x` and are `width` wide. A `strip` is one row of a heat map: `x` has the edges of its cells,
    which are all as wide, and `y` their values. `steps` are the same, as heights and of any width.
    `marks` are upright lines at `x`, across the whole plot.
    """

    kind: Literal["line", "points", "bars", "strip", "steps", "marks"]
    name: str
    x: Numbers
    y: Numbers
    low: Numbers = field(default_factory=list)
    high: Numbers = field(default_factory=list)
    width: Numbers = field(default_factory=list)
    colour: str = BLUE
    dashed: bool = False


@dataclass
class Chart:
    """Some series on common axes.

    `key` names the chart's files, and `reading` is the sentence under it on the page. `ticks`
    are places on the x axis with their labels, where plain numbers will not do. `below` is a
    low panel on the same x axis, which only the files draw.
    """

    key: str
    title: str
    reading: str
    x_label: str
    y_label: str
    series: list[Series]
    log_x: bool = False
    log_y: bool = False
    ticks: list[tuple[float, str]] = field(default_factory=list)
    below: "Chart | None" = None

    @property
    def is_heat_map(self) -> bool:
        """Whether the series are strips. `y_label` then names the colour scale."""
        return any(series.kind == "strip" for series in self.series)

    @property
    def has_legend(self) -> bool:
        """Whether there are series that the reader must tell apart by their colours."""
        names = {series.name for series in self.series if series.kind != "marks"}
        return not self.is_heat_map and len(names) > 1

    def colour_range(self) -> tuple[float, float]:
        """The ends of a heat map's colour scale, which a few extreme cells must not stretch."""
        values = sorted(value for strip in self.series for value in strip.y if value is not None)
        values, n_extreme = values or [0], len(values) // 50
        low, high = values[n_extreme], values[-1 - n_extreme]
        return low, max(high, low + 1)


def numbers(values: ArrayLike) -> Numbers:
    """Values for a series: ten digits, enough for megabases to the base, and None for NaN."""
    floats = np.asarray(values, dtype=float).tolist()
    return [float(f"{value:.10g}") if math.isfinite(value) else None for value in floats]


def line_style(index: int) -> dict[str, Any]:
    """The `colour` and `dashed` of one of many lines. Dashes begin when the colours run out."""
    rounds, colour = divmod(index, len(COLOURS))
    return {"colour": COLOURS[colour], "dashed": rounds % 2 == 1}


def save_charts(charts: Iterable[Chart], path: str | Path) -> None:
    """Keep the charts as JSON, for the page."""
    write_lines(path, [json.dumps(list(charts), default=vars)])


def load_charts(path: str | Path) -> list[Chart]:
    """The charts that `save_charts` wrote."""
    return list(map(_chart_of, json.loads(Path(path).read_text(encoding="utf-8"))))


def _chart_of(saved: dict[str, Any]) -> Chart:
    saved["series"] = [Series(**series) for series in saved["series"]]
    saved["below"] = saved["below"] and _chart_of(saved["below"])
    return Chart(**saved)
