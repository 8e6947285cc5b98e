"""The charts of a sweep: each parameter against a few measures, with the replicates' spread."""

from itertools import pairwise

import pandas as pd

from pphscan.report.chart import Chart, Series, numbers
from pphscan.report.words import PARAMETERS

_MEASURES = {
    "blocks": ("Blocks", "blocks"),
    "median_block_bp": ("Block span", "median block (bp)"),
    "false_runs": ("False breakpoints", "unsolvable runs with no true recombination"),
    "switch_error_rate": ("Switch errors", "switch error rate within blocks"),
}
_EXPECTED = {
    "recombination_rate": "More recombination gives more and shorter blocks.",
    "individuals": "Exact blocks shrink as the sample grows, since more recombinants are seen.",
    "error_rate": "Exact blocks shrink as errors grow, since one wrong call can end a block.",
    "missing_rate": "Missing calls hide conflicts, so they can only lengthen intervals.",
    "min_maf": "A higher cut-off leaves fewer SNPs, and so fewer conflicts.",
}


def sweep_charts(table: pd.DataFrame) -> list[Chart]:
    swept = [name for name in table.columns if name in PARAMETERS]
    varied = [name for name in swept if table[name].nunique() > 1] or swept[:1]
    # A measure that never moves has nothing to show.
    measures = [name for name in _MEASURES if name in table and table[name].nunique() > 1]
    return [
        _chart(table, parameter, following if following != parameter else None, varied, measure)
        for parameter, following in pairwise([*varied, *varied[:1]])
        for measure in measures or ["blocks"]
    ]


def _chart(
    table: pd.DataFrame, parameter: str, lines: str | None, varied: list[str], measure: str
) -> Chart:
    """A line for each value of `lines`; any further parameters stay at their first value."""
    held = {name: table[name].iloc[0] for name in varied if name not in (parameter, lines)}
    for name, value in held.items():
        table = table[table[name] == value]
    series = []
    for colour, (value, cases) in enumerate(table.groupby(lines) if lines else [(0, table)]):
        spread = cases.groupby(parameter)[measure].agg(["mean", "min", "max"])
        name = f"{PARAMETERS[lines]} {value:g}" if lines else "mean"
        values = (numbers(spread[column]) for column in spread)
        series.append(Series("points", name, numbers(spread.index), *values, colour=colour))  # type: ignore[misc, arg-type]
    title, y_label = _MEASURES[measure]
    fixed = "".join(f", {PARAMETERS[name]} {value:g}" for name, value in held.items())
    expected = _EXPECTED.get(parameter, "") if measure in ("blocks", "median_block_bp") else ""
    x = table[parameter]
    return Chart(
        f"sweep_{parameter}_{measure}",
        f"{title} by {PARAMETERS[parameter]}",
        f"Points are means of {table['replicate'].nunique()} replicates{fixed}, and bands reach "
        f"from the lowest to the highest. {expected}".strip(),
        PARAMETERS[parameter],
        y_label,
        series,
        log_x=bool(x.min() > 0 and x.max() >= 10 * x.min()),
    )
