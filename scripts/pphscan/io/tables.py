"""The tab-separated result tables: a header line, names as typed, and NA for no value.

A cell that holds a double quote is put in quotes, with its own doubled. That is the one form that
pandas, R and spreadsheets all read back whole; left bare, such a quote swallows the next rows.
"""

import csv
import logging
import mmap
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import chain
from pathlib import Path
from typing import TYPE_CHECKING

from pphscan.io.atomic import write_lines

if TYPE_CHECKING:
    import pandas as pd

# These columns hold text, even where it looks like 007 or NA.
_NAMES = ("chrom", "partition", "sample", "id", "haplotype", "alleles", "group")
_LONGEST_CELL = 2**31 - 1  # A long block's haplotypes pass the csv module's own limit.
_NEEDS_QUOTES = re.compile(r'["\t\r\n]')
_FORMULA = re.compile(r"(?![-+][\d.]*$)[-+=@].")

log = logging.getLogger(__name__)


def table_line(cells: Iterable[object]) -> str:
    """One row of a table, with its newline. None is written as NA."""
    return "\t".join(map(_cell, cells)) + "\n"


def lines_of_columns(columns: Iterable[Sequence[object]]) -> Iterator[str]:
    """As `table_line` for each row, but quicker where a column holds only whole numbers."""
    cells = [map(str if set(map(type, column)) == {int} else _cell, column) for column in columns]
    return ("\t".join(row) + "\n" for row in zip(*cells))


def write_table(path: Path, rows: Iterable[Mapping[str, object]]) -> None:
    """Write a short table: the first row's keys as the header, and then every row's values."""
    listed = list(rows)
    write_lines(path, map(table_line, [*listed[:1], *(row.values() for row in listed)]))


def quoted(name: str) -> str:
    """A name as a table's cell, for lines that `table_line` does not make.

    >>> print(quoted("rs1"), quoted('5"UTR'))
    rs1 "5""UTR"
    """
    return '"' + name.replace('"', '""') + '"' if _NEEDS_QUOTES.search(name) else name


def warn_of_formulas(
    samples: Iterable[str], contigs: Iterable[str], ids: bytes | mmap.mmap
) -> None:
    """Warn once if a spreadsheet would take a name for a formula. `ids` has an ID on each line."""
    names = chain(samples, contigs, _ids_like_formulas(ids))
    if name := next(filter(_FORMULA.match, names), None):
        log.warning(
            "a spreadsheet would take the name %r for a formula; the tables keep names as they "
            "are, so import their columns as text",
            name,
        )


def read_table(path: str | Path) -> "pd.DataFrame":
    """A result table, without the long `common_` columns. Names stay text."""
    import pandas as pd

    columns = pd.read_csv(path, sep="\t", nrows=0).columns
    return pd.read_csv(
        path,
        sep="\t",
        usecols=[name for name in columns if not name.startswith("common_")],
        dtype=dict.fromkeys(_NAMES, str),
        keep_default_na=False,
        na_values={name: ["NA"] for name in columns if name not in _NAMES},
    )


def table_rows(path: str | Path) -> Iterator[dict[str, str]]:
    """A result table's rows as text by column, without waiting for pandas to load."""
    with Path(path).open(encoding="utf-8", newline="") as file:
        rows = csv.DictReader(file, delimiter="\t")
        while row := _next_row(rows):
            yield row


def _next_row(rows: Iterator[dict[str, str]]) -> dict[str, str] | None:
    """The csv module's limit is that of the whole process, so it is lifted only for the moment."""
    limit = csv.field_size_limit(_LONGEST_CELL)
    try:
        return next(rows, None)
    finally:
        csv.field_size_limit(limit)


def _cell(value: object) -> str:
    if value is None:
        return "NA"
    if isinstance(value, str):
        return quoted(value)
    return f"{value:.10g}" if isinstance(value, float) else str(value)


def _ids_like_formulas(ids: bytes | mmap.mmap) -> Iterator[str]:
    # Looking for single bytes is many times quicker than the pattern, and mostly finds none.
    if any(ids.find(mark, 0) >= 0 for mark in (b"-", b"+", b"=", b"@")):
        for found in re.finditer(rb"\n([-+=@].*)", b"\n" + ids[:]):
            yield found[1].decode(errors="replace")
