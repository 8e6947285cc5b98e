"""Reading the rows of a text matrix, once its outline is known."""

import re
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pphscan.errors import InputError
from pphscan.formats.cells import cells
from pphscan.formats.text_matrix.lines import CALLS, MINUS_ONE, Line
from pphscan.formats.text_matrix.outline import Outline

Digits = NDArray[np.uint8]

_STRAY = 255
# While each call is shortened to one character, -1 becomes a newline, which no line holds.
_ONE_CHARACTER_CALLS = {**CALLS, "\n": MINUS_ONE}
_DIGITS = bytes(_ONE_CHARACTER_CALLS.get(chr(code), _STRAY) for code in range(256))


class TextRows(NamedTuple):
    """A file's rows as they stand: the codes of their calls, and their other cells."""

    outline: Outline
    digits: Digits
    other_cells: dict[int, list[str]]  # by column

    @property
    def names(self) -> list[str] | None:
        """A name for each row, if the file has them."""
        column = self.outline.name_column
        return self.outline.labels if column is None else self.other_cells[column]

    def under(self, heading: re.Pattern[str]) -> list[str] | None:
        """The cells of the first column of facts that has such a heading, if there is one."""
        header = self.outline.header or []
        columns = [at for at in self.outline.fact_columns if heading.fullmatch(header[at])]
        return self.other_cells[columns[0]] if columns else None

    def place(self, row: int, call: int) -> str:
        """The line and the column of a call, as messages give them."""
        return _place(self.outline, self.outline.rows[row], call)


def read_rows(outline: Outline) -> TextRows:
    """All rows of the outline. A stray symbol or a row of another length is an InputError."""
    if not outline.rows:
        raise InputError("the file has a header but no genotypes; give a row for each individual")
    others, calls = zip(*(read_row(line, outline) for line in outline.rows), strict=True)
    widths = np.array([len(row) for row in calls])
    usual = _commonest(widths) if outline.call_headings is None else len(outline.call_headings)
    if (widths != usual).any():
        row = int(np.argmax(widths != usual))
        raise InputError(
            f"{_place(outline, outline.rows[row], min(widths[row], usual))}: "
            f"this row has {widths[row]} calls, not {usual}; "
            "give every row a call for each SNP, with ? for a missing one"
        )
    if usual == 0:
        raise InputError("the rows hold names but no calls; give a call for each SNP")
    digits = np.frombuffer(b"".join(calls), dtype=np.uint8).reshape(len(calls), usual)
    columns = map(list, zip(*others, strict=True))
    return TextRows(outline, digits, dict(zip(outline.other_columns, columns, strict=True)))


def _commonest(widths: NDArray[np.int64]) -> int:
    """On a tie, the one that comes first."""
    return int(widths[np.bincount(widths)[widths].argmax()])


def read_row(line: Line, outline: Outline) -> tuple[list[str], bytes]:
    """One row's cells in the outline's other columns, and the codes of its calls."""
    columns = outline.other_columns
    if columns == list(range(len(columns))) and not outline.has_letters:
        parts = cells(line.text, outline.separator, len(columns))
        if len(parts) == len(columns) + 1 and (digits := _read_at_once(parts[-1], outline)):
            return parts[:-1], digits
    calls = cells(line.text, outline.separator)
    others = [calls[column] if column < len(calls) else "" for column in columns]
    for column in reversed(columns):
        del calls[column : column + 1]
    if outline.packed:
        calls = re.findall("NA|-1|.", outline.separator.join(calls))
    try:
        return others, bytes(map(outline.calls.__getitem__, calls))
    except KeyError as error:
        stray = error.args[0]
        call = calls.index(stray)
        advice = (
            f"write {'AA, AG or R' if outline.has_letters else '0, 1 or 2'}, or ? for a missing one"
        )
        for heading in (outline.call_headings or [])[call : call + 1]:
            advice += f", or remove the column {heading!r} if it holds no calls"
        raise InputError(
            f"{_place(outline, line, call)}: {stray[:20]!r} is not a call; {advice}"
        ) from None


def _read_at_once(text: str, outline: Outline) -> bytes | None:
    """Calls that are single symbols, evenly spaced, are read all at once. None for any others."""
    symbols = text.replace("NA", "?").replace("-1", "\n")
    if not outline.packed:
        if len(symbols) % 2 == 0 or symbols[1::2].strip(outline.separator):
            return None
        symbols = symbols[::2]
    digits = symbols.encode("latin-1", "ignore").translate(_DIGITS)
    return digits if len(digits) == len(symbols) and _STRAY not in digits else None


def _place(outline: Outline, line: Line, call: int) -> str:
    """Columns count the cells of a table, and the calls of a digit string."""
    column = call
    for other in [] if outline.packed else outline.other_columns:
        column += other <= column
    return f"line {line.number}, column {column + 1}"
