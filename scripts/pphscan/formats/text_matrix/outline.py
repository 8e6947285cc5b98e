"""Where the names and the calls of a text matrix are. Nothing here reads all the calls."""

import re
from itertools import pairwise

from pphscan.errors import InputError
from pphscan.formats.cells import cells
from pphscan.formats.plink.samples import FAM_COLUMNS
from pphscan.formats.text_matrix import headings
from pphscan.formats.text_matrix.lines import CALLS, Line, Lines, cut_to_table, uncommented

_ONLY_CALLS = re.compile(r"(?:[012?.\s,;\"]|-1|NA)+")


class Outline:
    """How to read the rows of a file that has some content. Columns count from 0."""

    def __init__(self, path: str, lines: Lines, snps_in_rows: bool) -> None:
        self.path, self.lines, self.snps_in_rows = path, lines, snps_in_rows
        self.has_letters = lines.calls is not CALLS
        self.titles: list[Line] = []  # lines above the table, which are skipped
        self.header: list[str] = []  # a heading for each cell of a row
        self.header_line = 0
        self.name_column: int | None = None
        self.fact_columns: list[int] = []  # by their headings, these hold such facts as sex
        self.labels = _labels(lines.content)  # names that have lines of their own
        content = lines.content[1::2] if self.labels else lines.content
        self.rows, self.separator = cut_to_table(content, self.has_letters)
        self.is_packed = self._has_digit_strings()
        if (first := self.cut(self.rows[0]))[: len(FAM_COLUMNS)] == FAM_COLUMNS:
            self.header, self.header_line = first, self.rows.pop(0).number
            self.name_column, self.fact_columns = 1, [0, 2, 3, 4, 5]
        elif self.is_packed and not self.labels:
            self._outline_digit_strings()
        elif not self.labels:
            self._outline_table()
        # R's row numbers may stand before the header of a .raw file.
        named = [name for name in self.header[:7] if name]
        self.is_raw = named[: len(FAM_COLUMNS)] == FAM_COLUMNS and not self.has_letters
        # vcftools numbers its rows from 0. Up to three such numbers could as well be calls.
        is_named_so = path.removesuffix(".gz").endswith(".012")
        has_row_names = self.separator == "\t" and self.name_column is not None
        self.is_012 = (is_named_so or has_row_names) and self.numbers_its_rows()
        if self.is_012:
            self.name_column = 0

    def cut(self, line: Line, limit: int = -1) -> list[str]:
        """A line's cells. With a limit, the cell after that many may hold the rest."""
        return cells(line.text, self.separator, limit)

    def numbers_its_rows(self) -> bool:
        """Whether this is a bare table of digits, whose first column counts from 0."""
        if self.header or self.labels or self.is_packed or self.has_letters:
            return False
        return all(self.cut(row, 1)[0] == str(number) for number, row in enumerate(self.rows))

    def _has_digit_strings(self) -> bool:
        rows = [self.cut(line, 2) for line in self.rows[-20:]]
        strings = sum(len(row) <= 2 and _is_digit_string(row[-1]) for row in rows if row)
        return 2 * strings >= len(rows) and len(rows[-1]) <= 2

    def _outline_digit_strings(self) -> None:
        last_word = self.cut(self.rows[0])[-1]
        if len(self.rows) > 1 and last_word[:1].isalpha() and not re.search(r"[012?]", last_word):
            self.titles = [self.rows.pop(0)]
        if len(self.cut(self.rows[0])) > 1:
            self.name_column = 0

    def _outline_table(self) -> None:
        lines = self._commented_header() + self.rows
        start = self._first_row(lines)
        self.titles, self.rows = lines[:start], lines[start:]
        first_row = self.cut(self.rows[0])
        if self.titles and (header := self._as_header(self.titles[-1], len(first_row))):
            self.header, self.header_line = header, self.titles.pop().number
            self.fact_columns = self._find_facts(first_row)
        self.name_column = self._find_names(len(first_row))

    def _commented_header(self) -> list[Line]:
        """A header such as `#id a b`, if it stands just above the first row."""
        first, comments = self.rows[0], self.lines.comments
        above = [uncommented(line) for line in comments if line.number == first.number - 1]
        if not above or not self._is_row(first) or self._is_row(above[0]):
            return []
        names = self.cut(above[0])
        return above if len(names) == len(self.cut(first)) and starts_with_a_heading(names) else []

    def _first_row(self, lines: list[Line]) -> int:
        """The index of the first line that holds calls."""
        start = next((at for at, line in enumerate(lines) if self._is_row(line)), len(lines))
        # Whatever follows a sure header is a row, even if few of its cells are calls.
        for at, (names, row) in enumerate(pairwise(map(self.cut, lines[:start]))):
            has_a_call = any(cell in self.lines.calls for cell in row[1:])
            if starts_with_a_heading(names) and len(names) == len(row) and has_a_call:
                return at + 1
        if start == len(lines):
            raise InputError(
                f"line {lines[0].number} and those below hold no genotypes; "
                "give a row of 0, 1, 2 or ? for each individual"
            )
        first, *below = lines[start:]
        return start + 1 if below and self._numbers_the_columns(first, below) else start

    def _is_row(self, line: Line) -> bool:
        """A row with a slip must count as a row, so that the slip is reported."""
        row = self.cut(line) or [""]
        are_calls = [cell in self.lines.calls for cell in row[1:] if cell]
        if self.has_letters:  # Names such as A, B and x pass for letter calls.
            is_header = starts_with_a_heading(row) and len(set(row)) == len(row)
            return not is_header and 2 * sum(are_calls) > len(are_calls)
        if row[0] and row[0] in CALLS and not counts_up(row):
            return True
        return 2 * sum(are_calls) >= len(are_calls) > 0

    def _numbers_the_columns(self, line: Line, below: list[Line]) -> bool:
        """Whether a line is the header that a data frame without names has."""
        row = self.cut(line)
        few_numbers = row[1:] in (["0"], ["1"], ["0", "1"], ["1", "2"], ["0", "1", "2"])
        if few_numbers and headings.SAMPLE_NAMES.fullmatch(row[0]):
            return len(below) > 1 and all(self.cut(other, 1)[0] for other in below)
        return counts_up(row) or (counts_up(row[1:]) and row[0] not in ("0", "1", "2"))

    def _as_header(self, line: Line, width: int) -> list[str] | None:
        """None for a title. R writes no heading above the row names."""
        names = self.cut(line)
        if width > 2 and not any(names[1:]):
            return None
        if len(names) not in (width, width - 1):
            raise InputError(
                f"line {line.number} has {len(names)} names, but the row below it has {width} "
                "cells; give each SNP one name, or start the line with # if it is no header"
            )
        return [""] * (width - len(names)) + names

    def _find_facts(self, row: list[str]) -> list[int]:
        """R's row numbers, under no heading, count as a fact where another column has the names."""
        about_a_snp = headings.ABOUT_A_SNP_IN_LETTERS if self.has_letters else headings.ABOUT_A_SNP
        facts = about_a_snp if self.snps_in_rows else headings.ABOUT_A_SAMPLE
        columns = [at for at, name in enumerate(self.header) if facts.fullmatch(name)]
        after = next((name for name in self.header[1:] if not facts.fullmatch(name)), "")
        has_row_numbers = bool(after) and not self.header[0] and row[0].isdecimal()
        return [0, *columns] if has_row_numbers and headings.NAMES.fullmatch(after) else columns

    def _find_names(self, width: int) -> int | None:
        """The first column that holds no facts, if its heading or its cells show it has names."""
        column = min(set(range(width + 1)) - set(self.fact_columns))
        if column >= width - 1:
            return None
        kind = headings.NAMES if self.snps_in_rows else headings.SAMPLE_NAMES
        if self.header and kind.fullmatch(self.header[column]):
            return column
        starts = (self.cut(row, column + 1) for row in self.rows)
        firsts = [start[column] for start in starts if len(start) > column]
        # A few odd cells among calls are slips, and so are numbers that repeat.
        odd = [cell for cell in firsts if cell not in self.lines.calls]
        numeric = all(re.fullmatch(r"[-\d.,/|]+", cell) for cell in odd)
        distinct = len(set(firsts)) == len(firsts)
        are_names = 2 * len(odd) > len(firsts) and (distinct or not numeric)
        return column if are_names or counts_up(firsts) else None


def counts_up(names: list[str]) -> bool:
    """Whether these are row or column numbers, which go on past any call."""
    numbers = [str(number) for number in range(len(names) + 1)]
    return len(names) > 2 and names in (numbers[:-1], numbers[1:]) and int(names[-1]) > 2


def starts_with_a_heading(names: list[str]) -> bool:
    """Whether a line starts with a word that only a header would have there."""
    return len(names) > 1 and all(names[1:]) and headings.LEADING.fullmatch(names[0]) is not None


def _is_digit_string(cell: str) -> bool:
    return cell not in CALLS and 2 * len(re.findall(r"[012?.]", cell)) > len(cell) > 1


def _labels(lines: list[Line]) -> list[str] | None:
    labels, rows = ([line.text.strip() for line in lines[start::2]] for start in (0, 1))
    if len(labels) == len(rows) and _are_labels(labels, rows):
        return [label.removeprefix(">").strip() for label in labels]
    return None


def _are_labels(labels: list[str], rows: list[str]) -> bool:
    if all(label.startswith(">") for label in labels):
        return True
    if len(rows) == 1:  # The first line may as well be a header, or a row with a slip.
        return rows[0].isdecimal() and labels[0][0].isalpha() and len(labels[0]) != len(rows[0])
    if 2 * sum(bool(_ONLY_CALLS.fullmatch(row)) for row in rows) <= len(rows):
        return False
    if all(label.isdecimal() for label in labels):
        in_turn = all(int(label[-9:]) + 1 == int(after[-9:]) for label, after in pairwise(labels))
        unlike_rows = all(len(label) != len(row) for label, row in zip(labels, rows, strict=True))
        return unlike_rows and (in_turn or not any(map(_ONLY_CALLS.fullmatch, labels)))
    return not any(map(_ONLY_CALLS.fullmatch, labels))
