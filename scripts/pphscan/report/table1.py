"""The report's section on the published timing table."""

import json
from pathlib import Path
from typing import Any

import pandas as pd

from pphscan.benchmark.table1_summary import (
    DISTINCT,
    ILLEGIBLE,
    distinct_table,
    growth_sentence,
    medians_by_size,
    published_timings,
    summary_table,
)
from pphscan.io.tables import read_table
from pphscan.plot.style import BLUE, GREEN, ORANGE
from pphscan.report.chart import Chart, Series

_COLOURS = {"lpph": BLUE, "dpph": ORANGE, "gpph": GREEN}


def table1_chart(timings: pd.DataFrame) -> Chart:
    """Each method's seconds against the size of the matrix, as measured and as published."""
    series = []
    for table, is_published in ((timings, False), (published_timings(), True)):
        for method, sizes in medians_by_size(table).items():
            # Other shapes than the paper's largest would make the lines zigzag.
            alike = sizes[sizes["shape"] == 2]
            shown = alike if len(alike) > 1 else sizes
            x, y, low, high = shown[["calls", "median", "low", "high"]].to_numpy(float).T
            name = f"{method.upper()}, 2006" if is_published else method.upper()
            series.append(Series("points", name, x, y, _COLOURS[method], is_published, (low, high)))
    reading = (
        "Both axes are logarithmic, so a line's slope is its method's growth exponent; points are "
        "medians, bands hold the middle half of the cases, and dashed lines are published times."
    )
    x_label = "calls (individuals x sites)"
    return Chart("table1", "Solver times", reading, x_label, "seconds", series, True, True)


def table1_section(folder: Path) -> dict[str, Any]:
    """The values for the template, from the folder of the timings."""
    timings = read_table(folder / "timings.tsv")
    machine = json.loads((folder / "machine.json").read_text())
    versions = ", ".join(f"{name} {version}" for name, version in machine["versions"].items())
    notes = [
        "Our times are medians, with quartiles in brackets, and every answer was verified. "
        f"The published times are means on a 3 GHz Pentium 4. {ILLEGIBLE}",
        growth_sentence(timings),
        "Our DPPH compares 64 or more individuals in one instruction, which divides its quadratic "
        "part by as much. So LPPH's lead is far smaller than in 2006, and grows with the sites.",
    ]
    tables = [("As in the paper", *summary_table(timings), notes)]
    if distinct := distinct_table(timings):
        tables.append(("Without duplicate columns", *distinct, [DISTINCT]))
    return {
        "tables": tables,
        "chart": table1_chart(timings),
        "machine": (
            f"Measured on one core of {machine['processor']} ({machine['system']}) with "
            f"{versions}, and seeds {timings['seed'].min()} to {timings['seed'].max()}."
        ),
    }
