"""Reading the rows of a text matrix by its outline."""

import re
from collections import Counter

import numpy as np
from numpy.typing import NDArray

from pphscan.errors import InputError
from pphscan.formats.text_matrix.lines import CALLS, MINUS_ONE, Line, Lines
from pphscan.formats.text_matrix.outline import Outline

Digits = NDArray[np.uint8]

_STRAY = 255
# While each call is shortened to one character, -1 becomes a newline, which no line holds.
_ONE_CHARACTER_CALLS = {**CALLS, "\n": MINUS_ONE}
_DIGITS = bytes(_ONE_CHARACTER_CALLS.get(chr(code), _STRAY) for code in range(256))


class Sheet(Outline):
    """A file's rows as they stand: the codes of their calls as `digits`, and their other cells.

    A stray symbol or a row of another length is an InputError.
    """

    has_size = False  # whether a line or two with its size were left out of `lines`

    def __init__(self, path: str, lines: Lines, snps_in_rows: bool) -> None:
        super().__init__(path, lines, snps_in_rows)
        if not self.rows:
            raise InputError("it has a header but no genotypes; give a row for each individual")
        name_columns = [] if self.name_column is None else [self.name_column]
        self._others = sorted(name_columns + self.fact_columns)  # the columns without calls
        self.call_headings = [name for at, name in enumerate(self.header) if at not in self._others]
        other_cells, calls = zip(*map(self.read_row, self.rows))
        self._columns = dict(zip(self._others, map(list, zip(*other_cells))))
        self.names = self.labels if self.name_column is None else self._columns[self.name_column]
        [(commonest, _)] = Counter(map(len, calls)).most_common(1)
        width = len(self.call_headings) if self.header else commonest
        for line, row in zip(self.rows, calls):
            if len(row) != width:
                raise InputError(
                    f"{self.place(line, min(len(row), width))}: this row has {len(row)} calls, "
                    f"not {width}; give every row a call for each SNP, with ? for a missing one"
                )
        if width == 0:
            raise InputError("the rows hold names but no calls; give a call for each SNP")
        self.digits: Digits = np.frombuffer(b"".join(calls), dtype=np.uint8).reshape(-1, width)
        self.by_snp = self.digits if snps_in_rows else self.digits.T

    def under(self, heading: re.Pattern[str]) -> list[str] | None:
        """The cells of the first column of facts that has such a heading, if there is one."""
        columns = [at for at in self.fact_columns if heading.fullmatch(self.header[at])]
        return self._columns[columns[0]] if columns else None

    def place(self, line: Line, call: int) -> str:
        """Where a call stands. Columns count the cells of a table, and a digit string's calls."""
        column = call
        for other in [] if self.is_packed else self._others:
            column += other <= column
        return f"line {line.number}, column {column + 1}"

    def read_row(self, line: Line) -> tuple[list[str], bytes]:
        """One row's cells in the other columns, and the codes of its calls."""
        columns = self._others
        if columns == list(range(len(columns))) and not self.has_letters:
            parts = self.cut(line, len(columns))
            if len(parts) == len(columns) + 1 and (digits := self._read_at_once(parts[-1])):
                return parts[:-1], digits
        calls = self.cut(line)
        others = [calls[column] if column < len(calls) else "" for column in columns]
        for column in reversed(columns):
            del calls[column : column + 1]
        if self.is_packed:
            calls = re.findall("NA|-1|.", self.separator.join(calls))
        try:
            return others, bytes(map(self.lines.calls.__getitem__, calls))
        except KeyError as error:
            stray, call = error.args[0], calls.index(error.args[0])
        usual = "AA, AG or R" if self.has_letters else "0, 1 or 2"
        advice = f"write {usual}, or ? for a missing one"
        if call < len(self.call_headings):
            advice += f", or remove the column {self.call_headings[call]!r} if it holds no calls"
        raise InputError(f"{self.place(line, call)}: {stray[:20]!r} is not a call; {advice}")

    def _read_at_once(self, text: str) -> bytes | None:
        """Calls that are single symbols, evenly spaced, are read all at once. None for others."""
        symbols = text.replace("NA", "?").replace("-1", "\n")
        if not self.is_packed:
            if len(symbols) % 2 == 0 or symbols[1::2].strip(self.separator):
                return None
            symbols = symbols[::2]
        digits = symbols.encode("latin-1", "ignore").translate(_DIGITS)
        return digits if len(digits) == len(symbols) and _STRAY not in digits else None
