"""The chart of r² against distance, for a dataset and its groups."""

import math
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from pphscan.io.tables import table_rows
from pphscan.plot.style import INK
from pphscan.report.chart import Chart, Series, line_style, numbers

# The mean of fewer pairs is mostly noise.
_FEWEST_PAIRS = 30


def ld_decay_charts(whole: Path, groups: Mapping[str, Path]) -> list[Chart]:
    """The chart of a dataset's `ld_decay.tsv` and those of its groups, if any has a mean."""
    series = [_curve(name, path, line_style(at)) for at, (name, path) in enumerate(groups.items())]
    series.append(_curve("all samples", whole, {"colour": INK, "dashed": True} if groups else {}))
    if not (series := [curve for curve in series if curve.x]):
        return []
    reading = (
        "The mean r² of two SNPs, in bins of their distance. It falls more slowly where the "
        "population has been small or recombination is rare. Rare alleles lower it, and chance "
        "alone gives about 1/n in n individuals, so only groups of equal size compare."
    )
    title, x_label = "Decay of linkage disequilibrium", "distance between SNPs (bp)"
    return [Chart("ld_decay", title, reading, x_label, "mean r²", series, log_x=True)]


def _curve(name: str, table: Path, style: Mapping[str, Any]) -> Series:
    rows = [row for row in table_rows(table) if row["r2"] != "NA"]
    rows = [row for row in rows if int(row["pairs"]) >= _FEWEST_PAIRS] or rows
    middles = [round(math.sqrt(int(row["min_bp"]) * int(row["max_bp"]))) for row in rows]
    means = [float(row["r2"]) for row in rows]
    return Series("points", name, numbers(middles), numbers(means), **style)
