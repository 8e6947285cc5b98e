"""The tab-separated result tables: a header line, no quoting, and NA for no value."""

import csv
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import pandas as pd

# A contig or a partition may well be called NA, or 1.
_NAMES = ("chrom", "partition")


def table_line(cells: Iterable[object]) -> str:
    return "\t".join(map(_cell, cells)) + "\n"


def table_lines(rows: Iterable[Mapping[str, object]]) -> Iterator[str]:
    """The rows under the first one's keys."""
    for index, row in enumerate(rows):
        if index == 0:
            yield table_line(row)
        yield table_line(row.values())


def read_table(path: str | Path) -> "pd.DataFrame":
    import pandas as pd

    with Path(path).open(encoding="utf-8") as file:
        columns = file.readline().rstrip("\n").split("\t")
    return pd.read_csv(
        path,
        sep="\t",
        quoting=csv.QUOTE_NONE,
        usecols=[name for name in columns if not name.startswith("common_")],
        dtype=dict.fromkeys(_NAMES, str),
        keep_default_na=False,
        na_values={name: ["NA"] for name in columns if name not in _NAMES},
    )


def _cell(value: object) -> str:
    return "NA" if value is None else f"{value:.10g}" if isinstance(value, float) else str(value)
