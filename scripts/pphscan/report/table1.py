"""The report's section on the published timing table."""

import json
from pathlib import Path
from typing import Any

import pandas as pd

from pphscan.benchmark.table1_summary import (
    ILLEGIBLE,
    growth_sentence,
    medians_by_size,
    published_timings,
    summary_table,
)
from pphscan.io.tables import read_table
from pphscan.report.chart import Chart, Series, numbers

_COLOURS = {"lpph": 0, "dpph": 1, "gpph": 2}


def table1_chart(timings: pd.DataFrame) -> Chart:
    series = []
    for is_published, table in enumerate((timings, published_timings())):
        for method, sizes in medians_by_size(table).items():
            # Other shapes than the paper's largest would make the lines zigzag.
            alike = sizes[sizes["shape"] == 2]
            shown = alike if len(alike) > 1 else sizes
            x, y, low, high = (numbers(shown[name]) for name in ("calls", "median", "low", "high"))
            name = method.upper() + ", 2006" * is_published
            style = {"colour": _COLOURS[method], "dashed": bool(is_published)}
            series.append(Series("points", name, x, y, low, high, **style))  # type: ignore[arg-type]
    reading = (
        "Both axes are logarithmic, so a line's slope is its method's growth exponent; points are "
        "medians, bands hold the middle half of the cases, and dashed lines are published times."
    )
    x_label = "calls (individuals x sites)"
    return Chart("table1", "Solver times", reading, x_label, "seconds", series, True, True)


def table1_section(folder: Path) -> dict[str, Any]:
    timings = read_table(folder / "timings.tsv")
    machine = json.loads((folder / "machine.json").read_text())
    headings, rows = summary_table(timings)
    versions = ", ".join(f"{name} {version}" for name, version in machine["versions"].items())
    notes = [
        "Our times are medians, with quartiles in brackets, and every answer was verified. "
        f"The published times are means on a 3 GHz Pentium 4. {ILLEGIBLE}",
        growth_sentence(timings),
        "Our DPPH compares 64 or more individuals in one instruction, which divides its quadratic "
        "part by as much. So LPPH's lead is far smaller than in 2006, and grows with the sites.",
        f"Measured on one core of {machine['processor']} ({machine['system']}) with {versions}, "
        f"and seeds {timings['seed'].min()} to {timings['seed'].max()}.",
    ]
    return {"headings": headings, "rows": rows, "notes": notes, "chart": table1_chart(timings)}
