"""A chart as plain data, from which both the page and the figure files are drawn."""

import json
from collections.abc import Iterable
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from pphscan.io.atomic import write_lines

# Okabe and Ito's palette, and a sequential scale of blues: both safe for colour-blind readers.
COLOURS = ("#0072B2", "#E69F00", "#009E73", "#CC79A7", "#56B4E9", "#D55E00", "#555555")
SCALE = ("#deebf7", "#9ecae1", "#4292c6", "#08519c", "#08204b")

Numbers = list[float | None]


@dataclass
class Series:
    """A line may have a band from `low` to `high`. Bars start at `x` and are `width` wide.

    A strip is one row of a heat map: `x` has its cells' edges and `y` their values.
    """

    kind: Literal["line", "points", "bars", "strip"]
    name: str
    x: Numbers
    y: Numbers
    low: Numbers = field(default_factory=list)
    high: Numbers = field(default_factory=list)
    width: Numbers = field(default_factory=list)
    colour: int = 0
    dashed: bool = False


@dataclass
class Chart:
    """`key` names its files. `reading` is the sentence under it. `ticks` label places on x."""

    key: str
    title: str
    reading: str
    x_label: str
    y_label: str
    series: list[Series]
    log_x: bool = False
    log_y: bool = False
    ticks: list[tuple[float, str]] = field(default_factory=list)

    @property
    def is_heat_map(self) -> bool:
        return self.series[0].kind == "strip"

    @property
    def has_legend(self) -> bool:
        return not self.is_heat_map and len({series.name for series in self.series}) > 1

    def value_range(self) -> tuple[float, float]:
        """The colour scale's ends, which a few extreme cells must not stretch."""
        values = [value for series in self.series for value in series.y if value is not None]
        low, high = np.percentile(values, [2, 98]).tolist()
        return low, max(high, low + 1)


def numbers(values: ArrayLike) -> Numbers:
    """Ten digits, enough for megabases to the base, and None for NaN."""
    floats = np.asarray(values, dtype=float).tolist()
    return [float(f"{value:.10g}") if np.isfinite(value) else None for value in floats]


def save_charts(charts: Iterable[Chart], path: str | Path) -> None:
    write_lines(path, [json.dumps([asdict(chart) for chart in charts])])


def load_charts(path: str | Path) -> list[Chart]:
    saved: list[dict[str, Any]] = json.loads(Path(path).read_text())
    return [
        Chart(**chart | {"series": [Series(**one) for one in chart["series"]]}) for chart in saved
    ]
