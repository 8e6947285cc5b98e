"""The one reader of users' tables, as editors, spreadsheets, R and other programs save them.

Samples, groups, regions, blocks, genes and p-values all come through `UserTable`. Each says in a
`TableKind` what its headings and its data look like. The first lines then settle the separator and
the heading, and the rest is streamed.
"""

import logging
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import chain, takewhile
from pathlib import Path
from typing import NamedTuple

from pphscan.errors import InputError, excerpt, some_of, suggestion
from pphscan.io.lists import (
    SEPARATORS,
    ListRow,
    columns_headed,
    is_comment,
    is_number,
    split_line,
    trimmed,
)
from pphscan.io.text import text_lines

# A column, and what its cell must pass for the row to be of interest.
CellTest = tuple[int, Callable[[str], bool]]

_LINES_TRIED, _MOST_TITLES = 1000, 200
# What R calls columns without names.
_R_HEADING = re.compile(r"x?|V\d+")

# A pipe such as <(cut -f 2 a.fam) gives its text only once.
_held_pipes: dict[str | Path, list[str]] = {}

log = logging.getLogger(__name__)


class TableKind(NamedTuple):
    """How to know the parts of one kind of table.

    `is_heading` and `is_data` judge a line's cells. The heading is the last one above the data.
    Without `is_data`, the data start at the first line with a number below a heading.
    `is_comment` judges a line's first cell. `has_row_names` gets a heading and its rows if these
    have one more cell, and says whether that is the first, as from R's write.table.
    If `is_rectangle`, a row with more or fewer cells than the heading is skipped as odd.
    The table ends before a line that starts with one of `end_marks`.
    """

    is_heading: Callable[[list[str]], bool]
    is_data: Callable[[list[str]], bool] | None = None
    is_comment: Callable[[str], bool] = is_comment
    has_row_names: Callable[[list[str], list[ListRow]], bool] = lambda heading, rows: True
    is_rectangle: bool = False
    end_marks: tuple[str, ...] = ()


class _Top(NamedTuple):
    """A table's first lines when cut at one separator. A heading on line 0 is none."""

    separator: str
    titles: list[ListRow]
    heading: ListRow
    rows: list[ListRow]


class UserTable:
    """A table that has been read as far as its first rows.

    `heading` is in step with the rows' cells, and empty if there is none. `titles` are the lines
    above it that are no comments, and `first_rows` are up to a thousand below it.
    `is_read_again` holds the text of a pipe for a later `UserTable` of the same path.
    """

    def __init__(self, path: str | Path, kind: TableKind, is_read_again: bool = False) -> None:
        self.path, self._kind = path, kind
        self._lines = _numbered_lines(path, kind.end_marks, is_read_again)
        self._first_lines = _take_first(self._lines)
        tops = (_read_top(self._first_lines, separator, kind) for separator in SEPARATORS)
        self._top = max(tops, key=lambda top: _merit(top, kind))
        self.titles, self.first_rows = self._top.titles, self._top.rows
        self.heading = _in_step(self._top, kind)
        self.n_odd_rows, self._first_oddity = 0, ""

    def column(self, name: str, option: str) -> int:
        """The index of the column that a user gave to `option`: a heading, or a number from 1."""
        found = columns_headed(self.heading, name)
        width = max([len(self.heading), *(len(row.cells) for row in self.first_rows)])
        if len(found) == 1:
            return found[0]
        if re.fullmatch(r"\d{1,9}", name) and 1 <= int(name) <= width:
            return int(name) - 1
        cause = "several columns are" if found else "no column is"
        hint = "" if found else suggestion(name, self.heading)
        headings = f"one of its headings ({some_of(self.heading)}), or " if self.heading else ""
        raise InputError(
            f"{self.path}: {cause} called {excerpt(name)}; give {option} {headings}"
            f"a number from 1 to {width}" + (f"; {hint}" if hint else "")
        )

    def heading_of(self, column: int) -> str:
        """What a user calls a column: its heading, or else its number from 1."""
        return ListRow(0, self.heading).cell(column) or str(column + 1)

    def rows(self, tests: Sequence[CellTest] = ()) -> Iterator[ListRow]:
        """The rows below the heading whose cells pass all `tests`. They can be read only once.

        Tests are the quick way through a large table, since a row that fails one is never built.
        """
        separator, heading = self._top.separator, self._top.heading
        width = len(self.heading) if self._kind.is_rectangle else 0
        is_a_comment = self._kind.is_comment
        # Files that were joined repeat their heading.
        heading_text = dict(self._first_lines).get(heading.line)
        below = [(number, line) for number, line in self._first_lines if number > heading.line]
        for number, line in chain(below, self._lines):
            cells = split_line(line.replace("\0", ""), separator)
            if not cells or is_a_comment(cells[0].lstrip()) or line == heading_text:
                continue
            if width and len(cells) != width and not self._fits(number, cells):
                continue
            for column, passes in tests:
                if not passes(cells[column].strip() if column < len(cells) else ""):
                    break
            else:
                if (cells := trimmed(cells)) and cells != heading.cells:
                    yield ListRow(number, cells)

    def skip(self, line: int, cause: str) -> None:
        """Count a row that cannot be used."""
        self.n_odd_rows += 1
        self._first_oddity = self._first_oddity or f"line {line}: {cause}"

    def warn_of_odd_rows(self, advice: str) -> None:
        """Say how many rows were skipped, if any, and why the first was."""
        if self.n_odd_rows:
            count = (
                "1 odd row was" if self.n_odd_rows == 1 else f"{self.n_odd_rows:,} odd rows were"
            )
            log.warning("%s: %s skipped (%s); %s", self.path, count, self._first_oddity, advice)

    def refusal(self, advice: str) -> InputError:
        """The error for a table whose odd rows show that it is misread as a whole."""
        return InputError(f"{self.path}: {self._first_oddity}; {advice}")

    def _fits(self, line: int, cells: list[str]) -> bool:
        """Whether a row differs from the heading's width only by empty cells at its end."""
        used, width = trimmed(cells), len(self.heading)
        if len(used) <= width <= len(cells):
            return True
        if used and used != self._top.heading.cells:
            self.skip(line, f"it has {max(len(used), min(len(cells), width))} cells, not {width}")
        return False


def _numbered_lines(
    path: str | Path, end_marks: tuple[str, ...], is_read_again: bool
) -> Iterator[tuple[int, str]]:
    if is_read_again and path not in _held_pipes and not Path(path).is_file():
        _held_pipes[path] = list(text_lines(path))
    lines: Iterable[str] = _held_pipes[path] if path in _held_pipes else text_lines(path)
    if end_marks:
        lines = takewhile(lambda line: not line.startswith(end_marks), lines)
    return enumerate(lines, 1)


def _take_first(lines: Iterator[tuple[int, str]]) -> list[tuple[int, str]]:
    """Enough lines to judge a table by. A GFF3 may start with a comment for each contig."""
    taken, n_telling = [], 0
    for number, line in lines:
        is_excels_note = number == 1 and line.lstrip('"').startswith("sep=")
        if line.strip() and not is_excels_note:
            taken.append((number, line.replace("\0", "")))
            n_telling += not line.startswith("#")
        if n_telling == _LINES_TRIED:
            break
    return taken


def _read_top(lines: list[tuple[int, str]], separator: str, kind: TableKind) -> _Top:
    cut = (ListRow(number, trimmed(split_line(line, separator))) for number, line in lines)
    every_row = [row for row in cut if row.cells]
    heading = _find_heading(every_row, kind)
    rows = [row for row in every_row if not kind.is_comment(row.cells[0])]
    titles = [row for row in rows if row.line < heading.line]
    below = [row for row in rows if row.line > heading.line and row.cells != heading.cells]
    return _Top(separator, titles, heading, below)


def _find_heading(rows: list[ListRow], kind: TableKind) -> ListRow:
    """A comment may be the heading, as `#CHROM POS` is, unless a line above it already was."""
    heading, n_titles, is_settled = ListRow(0, []), 0, False
    for row in rows:
        if kind.is_comment(row.cells[0]):
            if not is_settled and not row.cells[0].startswith("##") and kind.is_heading(row.cells):
                heading = row
            continue
        if kind.is_data(row.cells) if kind.is_data else heading.cells and _has_number(row, kind):
            break
        is_from_r = not n_titles and all(map(_R_HEADING.fullmatch, row.cells))
        if row.cells != heading.cells and (is_from_r or kind.is_heading(row.cells)):
            heading, is_settled = row, True
        if (n_titles := n_titles + 1) > _MOST_TITLES:
            break
    return heading


def _has_number(row: ListRow, kind: TableKind) -> bool:
    """Whether a row has a number that is not a heading, as a trait's year may be."""
    return any(map(is_number, row.cells)) and not kind.is_heading(row.cells)


def _merit(top: _Top, kind: TableKind) -> tuple[int, int]:
    """The best separator gives most rows that are understood, or failing that, cuts most rows.

    So a comma inside a name does not cut a file whose columns are set apart by spaces.
    """
    n_data = sum(kind.is_data(row.cells) for row in top.rows) if kind.is_data else 0
    n_cut = sum(len(row.cells) > 1 for row in top.rows)
    if not top.heading.cells:
        return n_data, n_data > 0 or n_cut
    return n_data + 1, n_data > 0 or 2 * n_cut > len(top.rows)


def _in_step(top: _Top, kind: TableKind) -> list[str]:
    """The heading with a cell for each column: none for a lone `#`, and one for R's row names."""
    heading, rows = top.heading.cells, top.rows
    if not heading or kind.is_comment(heading[0]):
        return heading[1:] if heading[:1] == ["#"] and top.separator == " " else heading
    is_one_short = 2 * sum(len(row.cells) == len(heading) + 1 for row in rows) > len(rows)
    may_be_names = len(rows) < 2 or rows[0].cells[0] != rows[1].cells[0]
    has_row_names = is_one_short and may_be_names and kind.has_row_names(heading, rows)
    return ["", *heading] if has_row_names else heading
