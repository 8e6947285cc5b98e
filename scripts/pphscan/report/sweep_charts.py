"""The charts of a sweep: each parameter against a few measures, with the replicates' spread."""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from pphscan.plot.looks import partition_looks
from pphscan.plot.style import BLUE, spare_colours
from pphscan.report.chart import Chart, Series

_PARAMETERS = {
    "recombination_rate": "recombination rate",
    "mutation_rate": "mutation rate",
    "population_size": "population size",
    "length": "sequence length",
    "individuals": "sample size",
    "min_maf": "MAF cut-off",
    "max_missing": "missingness cut-off",
    "missing_rate": "missing rate",
    "error_rate": "error rate",
    "tolerance": "tolerance",
}
# The title and the y axis of each column of sweep.tsv that is drawn.
_MEASURES = {
    "blocks": ("Blocks", "blocks"),
    "median_block_bp": ("Block span", "median block (bp)"),
    "false_runs": ("False breakpoints", "with no true recombination"),
    "switch_error_rate": ("Switch errors", "switch error rate within blocks"),
    "filling_error_rate": ("Imputation errors", "share imputed wrongly"),
    "rho_at_boundaries": ("Recombination at boundaries", "share of the estimate"),
    "rho_correlation": ("Shape of the estimated map", "correlation with the true map"),
    "rho_ratio": ("Estimated recombination", "total / truth"),
}
_EFFECT_ON_BLOCKS = {
    "recombination_rate": "More recombination gives more and shorter blocks.",
    "individuals": "Blocks shrink as the sample grows, since more recombinants are seen.",
    "error_rate": "Blocks shrink as errors grow, since wrong calls make SNPs conflict.",
    "missing_rate": "Missing calls hide conflicts, so they can only lengthen intervals.",
    "min_maf": "A higher cut-off leaves fewer SNPs, and so fewer conflicts.",
    "tolerance": "A tolerance forgives wrong calls, and rare true recombinants with them.",
}


def sweep_charts(table: pd.DataFrame) -> Iterator[Chart]:
    """The charts of `sweep.tsv`: for each parameter that varies, one for each measure that does.

    A last chart for each parameter compares the partitions' numbers of blocks.
    """
    swept = [name for name in table.columns if name in _PARAMETERS]
    varied = [name for name in swept if table[name].nunique() > 1] or swept[:1]
    measures = [name for name in _MEASURES if name in table and table[name].nunique() > 1]
    for parameter in varied:
        places = {value: value for value in _values(table, parameter)}
        if parameter == "tolerance":  # Those mix counts and shares, so they go evenly.
            places = {value: place for place, value in enumerate(places)}
        placed = table.assign(place=table[parameter].map(places))
        charts = [_measure_chart(placed, parameter, varied, one) for one in measures or ["blocks"]]
        for chart in [*charts, _partitions_chart(placed, parameter, varied)]:
            if parameter == "tolerance":
                chart.ticks = {place: _as_typed(value) for value, place in places.items()}
            else:
                chart.log_x = 0 < 10 * min(places) <= max(places)
            yield chart


def _parameter_of_lines(parameter: str, varied: list[str]) -> str | None:
    """The parameter that has a line for each of its values, in the charts against `parameter`."""
    if parameter == "tolerance" and "error_rate" in varied:
        return "error_rate"  # Errors are what a tolerance is there to repair.
    following = varied[(varied.index(parameter) + 1) % len(varied)]
    return None if following == parameter else following


def _measure_chart(table: pd.DataFrame, parameter: str, varied: list[str], measure: str) -> Chart:
    lines = _parameter_of_lines(parameter, varied)
    cases, reading = _holding(table, [name for name in varied if name not in (parameter, lines)])
    if lines is None:
        series = [_spread("mean", BLUE, cases, measure)]
    else:
        series = [
            _spread(_setting(lines, value), colour, cases[cases[lines] == value], measure)
            for value, colour in zip(_values(table, lines), spare_colours())
        ]
    if measure in ("blocks", "median_block_bp") and parameter in _EFFECT_ON_BLOCKS:
        reading += f" {_EFFECT_ON_BLOCKS[parameter]}"
    (title, y_label), x_label = _MEASURES[measure], _PARAMETERS[parameter]
    key = f"sweep_{parameter}_{measure}"
    return Chart(key, f"{title} by {x_label}", reading, x_label, y_label, series)


def _partitions_chart(table: pd.DataFrame, parameter: str, varied: list[str]) -> Chart:
    cases, reading = _holding(table, [name for name in varied if name != parameter])
    others = {name.removesuffix("_blocks"): name for name in table if name.endswith("_blocks")}
    columns = {"pph": "blocks"} | others
    looks = partition_looks(columns)
    series = [_spread(*looks[name], cases, column) for name, column in columns.items()]
    key, x_label = f"sweep_{parameter}_partitions", _PARAMETERS[parameter]
    return Chart(key, f"Partitions by {x_label}", reading, x_label, "blocks", series)


def _holding(table: pd.DataFrame, held: list[str]) -> tuple[pd.DataFrame, str]:
    """The cases in which some parameters have their first value, and a sentence that says so."""
    firsts = {name: table[name].iloc[0] for name in held}
    for name, value in firsts.items():
        table = table[table[name] == value]
    settings = "".join(f", {_setting(name, value)}" for name, value in firsts.items())
    n_replicates = table["replicate"].nunique()
    if n_replicates == 1:
        return table, f"Each point is one case{settings}."
    bands = "bands reach from the lowest to the highest"
    return table, f"Points are means of {n_replicates:,} replicates{settings}, and {bands}."


def _values(table: pd.DataFrame, parameter: str) -> list[Any]:
    """A parameter's values in rising order. Tolerances rise with the individuals they stand for."""
    size = "tolerance_count" if parameter == "tolerance" else parameter
    return list(table[size].groupby(table[parameter]).mean().sort_values(kind="stable").index)


def _spread(name: str, colour: str, cases: pd.DataFrame, column: str) -> Series:
    """A column's mean, lowest and highest value among the cases at each place on the x axis."""
    spread = cases.groupby("place")[column].agg(["mean", "min", "max"])
    places, mean, low, high = spread.reset_index().to_numpy(float).T
    return Series("points", name, places, mean, colour, band=(low, high))


def _setting(parameter: str, value: Any) -> str:
    return f"{_PARAMETERS[parameter]} {_as_typed(value)}"


def _as_typed(value: Any) -> str:
    return value if isinstance(value, str) else f"{value:g}"
