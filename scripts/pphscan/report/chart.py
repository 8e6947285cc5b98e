"""A chart as plain data, from which both the page and the figure files are drawn."""

from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from pphscan.plot.style import BLUE

Values = NDArray[Any]


@dataclass
class Series:
    """One set of values in a chart. NaN is a value that is not known.

    A `line`, or `points` joined by a line, may have the lower and upper edges of a `band`. A
    `strip` is one row of a heat map: `x` has the edges of its cells, which are all as wide, and `y`
    their values. `bars` are the same, as heights and of any width. `marks` are upright lines at
    `x`, across the whole plot.
    """

    kind: Literal["line", "points", "strip", "bars", "marks"]
    name: str
    x: Values
    y: Values
    colour: str = BLUE
    dashed: bool = False
    band: tuple[Values, Values] | None = None

    @property
    def has_dots(self) -> bool:
        """Whether each value gets a dot. A line through one value would not be seen."""
        return self.kind == "points" or len(self.x) == 1


@dataclass
class Chart:
    """Some series on common axes.

    `key` names the chart's files, and `reading` is the sentence under it on the page. `ticks` has
    the labels of places on the x axis, where plain numbers will not do. `below` is a low panel on
    the same x axis. Only the files draw that, and bars and marks.
    """

    key: str
    title: str
    reading: str
    x_label: str
    y_label: str
    series: list[Series]
    log_x: bool = False
    log_y: bool = False
    ticks: dict[float, str] = field(default_factory=dict)
    below: "Chart | None" = None

    @property
    def is_heat_map(self) -> bool:
        """Whether the series are strips. `y_label` then names the colour scale."""
        return any(series.kind == "strip" for series in self.series)

    @property
    def has_legend(self) -> bool:
        """Whether there are series that the reader must tell apart by their colours."""
        return len({series.name for series in self.series}) > 1

    def known_values(self) -> Values:
        """The `y` of all the series, without NaN."""
        values = np.concatenate([series.y for series in self.series])
        return values[~np.isnan(values)]

    def colour_range(self) -> tuple[float, float]:
        """The ends of a heat map's colour scale, which a few extreme cells must not stretch."""
        low = float(np.quantile(self.known_values(), 0.02, method="lower"))
        high = float(np.quantile(self.known_values(), 0.98, method="higher"))
        return low, max(high, low + 1)
