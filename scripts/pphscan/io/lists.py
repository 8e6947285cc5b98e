"""One line of a user's list or table: its cells, and whether it is a comment or a heading."""

import csv
import re
from collections.abc import Iterable, Sequence
from contextlib import suppress
from typing import NamedTuple

# In order of preference. A space stands for any run of spaces and tabs.
SEPARATORS = ("\t", ";", ",", " ")
_SPREADSHEET_ERROR = re.compile(r"#N/A|#[A-Z/0]+[!?]")
_NUMBER = re.compile(r"[-+]?\.?\d[-+.,\deE]*")
_NO_VALUE = {"", ".", "na", "nan", "-nan", "n/a", "#n/a", "#na", "null", "none"}


class ListRow(NamedTuple):
    """A line that is not blank: its number from 1, and its cells without padding or quotes."""

    line: int
    cells: list[str]

    def cell(self, column: int | None) -> str:
        """The cell in a column. It is empty beyond the row's end, and if there is no column."""
        return self.cells[column] if column is not None and column < len(self.cells) else ""


def split_line(line: str, separator: str) -> list[str]:
    """A line's cells, unquoted but still padded, if it is cut at one of `SEPARATORS`.

    >>> split_line('a,"b, ""c"" d",5"UTR"', ",")
    ['a', 'b, "c" d', '5"UTR"']
    """
    if '"' in line and _has_quoted_cells(line, separator):
        if separator == " ":
            line = line.replace("\t", " ").strip()
        if '\\"' in line:
            line = _with_doubled_quotes(line, separator)
        with suppress(csv.Error):  # A cell that is too long for the csv module is no name.
            return next(csv.reader([line], delimiter=separator, skipinitialspace=True))
    return line.split() if separator == " " else line.split(separator)


def trimmed(cells: list[str]) -> list[str]:
    """Cells without their padding, and without the empty ones at the end."""
    cells = list(map(str.strip, cells))
    while cells and not cells[-1]:
        cells.pop()
    return cells


def is_comment(cell: str) -> bool:
    """Whether a line that starts with this cell is a comment. A spreadsheet's #N/A is none."""
    return cell.startswith("#") and not _SPREADSHEET_ERROR.fullmatch(cell)


def is_missing(cell: str) -> bool:
    """Whether a cell that should hold a number says that there is none."""
    return cell.lower() in _NO_VALUE


def is_number(cell: str) -> bool:
    """Whether a cell looks like a number, such as -1.5e-08, 0,05 or 1,000."""
    return _NUMBER.fullmatch(cell) is not None


def plain_heading(cell: str) -> str:
    """A heading in lower case and without punctuation, but a leading minus is spelled out.

    >>> plain_heading("#Sample ID"), plain_heading("-log10(P)")
    ('sampleid', 'neglog10p')
    """
    return re.sub(r"[\W_]", "", re.sub(r"^-", "neg", cell.lower()))


def find_heading(cells: Sequence[str], patterns: Iterable[str]) -> int | None:
    """The column whose plain heading matches a pattern. Earlier patterns are preferred."""
    headings = [plain_heading(cell) for cell in cells]
    for pattern in patterns:
        for column, heading in enumerate(headings):
            if re.fullmatch(pattern, heading):
                return column
    return None


def columns_headed(cells: Sequence[str], name: str) -> list[int]:
    """The columns with just this heading, or else those where only case and punctuation differ."""
    if name in cells:
        return [column for column, cell in enumerate(cells) if cell == name]
    plain = plain_heading(name)
    if not plain or name.isdecimal():
        return []
    return [column for column, cell in enumerate(cells) if plain_heading(cell) == plain]


def line_numbers(rows: list[ListRow]) -> str:
    """Where some rows stand, for a message: `line 3`, or `line 3 and 2 more`."""
    return f"line {rows[0].line}" + (f" and {len(rows) - 1:,} more" if len(rows) > 1 else "")


def _has_quoted_cells(line: str, separator: str) -> bool:
    """A quote within a cell, as in GTF, or one without a partner, is part of the text."""
    before = line.partition('"')[0].rstrip(" ")
    opens_a_cell = not before or before[-1] == separator or separator == " "
    return opens_a_cell and line.count('"') % 2 == 0


def _with_doubled_quotes(line: str, separator: str) -> str:
    """R's write.table puts a backslash before a quote within a cell, where others double it."""
    doubled = re.sub(rf'\\"(?!{separator}|$)', '""', line)
    return doubled if doubled.count('"') % 2 == 0 else line
