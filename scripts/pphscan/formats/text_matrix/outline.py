"""Where the names and the calls of a text matrix are. Nothing here reads a whole row of calls."""

import re
from collections.abc import Mapping
from itertools import pairwise
from typing import NamedTuple

from pphscan.errors import InputError
from pphscan.formats.cells import cells
from pphscan.formats.plink.samples import FAM_COLUMNS
from pphscan.formats.text_matrix import headings
from pphscan.formats.text_matrix.lines import (
    CALLS,
    Line,
    Lines,
    find_separator,
    uncommented,
    without_margins,
)

_ONLY_CALLS = re.compile(r"(?:[012?.\s,;\"]|-1|NA)+")


class Outline(NamedTuple):
    """How to read the rows of a file. Columns count from 0."""

    rows: list[Line]
    separator: str
    packed: bool = False  # a row's calls are one string of digits
    name_column: int | None = None
    fact_columns: tuple[int, ...] = ()  # by their headings, these hold such facts as sex
    header: list[str] | None = None  # a heading for each cell of a row
    header_line: int | None = None
    labels: list[str] | None = None  # names that have lines of their own
    titles: tuple[Line, ...] = ()  # lines above the table, which are skipped
    calls: Mapping[str, int] = CALLS  # what a cell may say

    @property
    def has_letters(self) -> bool:
        """Whether the calls are letters, and not digits."""
        return self.calls is not CALLS

    @property
    def other_columns(self) -> list[int]:
        """The columns that hold no calls, in order."""
        names = [] if self.name_column is None else [self.name_column]
        return sorted([*names, *self.fact_columns])

    @property
    def is_plink(self) -> bool:
        """Whether the header is that of PLINK's .raw, perhaps with R's row numbers before it."""
        names = [name for name in (self.header or [])[:7] if name]
        return names[: len(FAM_COLUMNS)] == FAM_COLUMNS and not self.has_letters

    @property
    def call_headings(self) -> list[str] | None:
        """The headings above the calls, if there is a header."""
        others = set(self.other_columns)
        return self.header and [name for at, name in enumerate(self.header) if at not in others]


def find_outline(lines: Lines, snps_in_rows: bool = False) -> Outline:
    """The outline of a file that has at least one line of content."""
    return _find_outline(lines, snps_in_rows)._replace(calls=lines.calls)


def _find_outline(lines: Lines, snps_in_rows: bool) -> Outline:
    content, calls, labels = lines.content, lines.calls, None
    if _has_label_lines(content):
        labels = [line.text.strip().removeprefix(">").strip() for line in content[::2]]
        content = content[1::2]
    separator = find_separator(content, calls)
    content = without_margins(content, separator)
    first = cells(content[0].text, separator)
    if first[: len(FAM_COLUMNS)] == FAM_COLUMNS:
        facts = (0, 2, 3, 4, 5)
        return Outline(content[1:], separator, name_column=1, fact_columns=facts, header=first)
    packed = _is_packed(content, separator)
    if labels:
        return Outline(content, separator, packed, labels=labels)
    if packed:
        return _packed_outline(content, separator)
    content = _commented_header(lines.comments, content, separator, calls) + content
    return _table_outline(content, separator, calls, snps_in_rows)


def counts_up(names: list[str]) -> bool:
    """Whether these are row or column numbers, which go on past any call."""
    numbers = [str(number) for number in range(len(names) + 1)]
    return len(names) > 2 and names in (numbers[:-1], numbers[1:]) and int(names[-1]) > 2


def _has_label_lines(lines: list[Line]) -> bool:
    labels, rows = ([line.text.strip() for line in lines[start::2]] for start in (0, 1))
    if len(labels) != len(rows):
        return False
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


def _is_packed(lines: list[Line], separator: str) -> bool:
    rows = [cells(line.text, separator, 2) for line in lines[-20:]]
    strings = sum(len(row) <= 2 and _is_digit_string(row[-1]) for row in rows if row)
    return 2 * strings >= len(rows) and len(rows[-1]) <= 2


def _is_digit_string(cell: str) -> bool:
    return cell not in CALLS and 2 * len(re.findall(r"[012?.]", cell)) > len(cell) > 1


def _packed_outline(lines: list[Line], separator: str) -> Outline:
    last_word = cells(lines[0].text, separator)[-1]
    is_title = len(lines) > 1 and last_word[:1].isalpha() and not re.search(r"[012?]", last_word)
    titles, rows = (lines[:1], lines[1:]) if is_title else ([], lines)
    is_named = len(cells(rows[0].text, separator)) > 1
    return Outline(rows, separator, True, 0 if is_named else None, titles=tuple(titles))


def _commented_header(
    comments: list[Line], content: list[Line], separator: str, calls: Mapping[str, int]
) -> list[Line]:
    """A header such as `#id a b`, if it stands just above the first row."""
    above = [uncommented(line) for line in comments if line.number == content[0].number - 1]
    if not above or not _is_row(content[0], separator, calls):
        return []
    names = cells(above[0].text, separator)
    fits = len(names) == len(cells(content[0].text, separator))
    is_header = fits and starts_with_a_heading(names) and not _is_row(above[0], separator, calls)
    return above if is_header else []


def starts_with_a_heading(names: list[str]) -> bool:
    """Whether a line starts with a word that only a header would have there."""
    kinds = (headings.SAMPLE_NAMES, headings.SNP_NAMES, headings.ABOUT_A_SAMPLE, headings.CONTIG)
    return len(names) > 1 and all(names[1:]) and any(kind.fullmatch(names[0]) for kind in kinds)


def _table_outline(
    lines: list[Line], separator: str, calls: Mapping[str, int], snps_in_rows: bool
) -> Outline:
    about_a_snp = headings.ABOUT_A_SNP if calls is CALLS else headings.ABOUT_A_SNP_IN_LETTERS
    facts = about_a_snp if snps_in_rows else headings.ABOUT_A_SAMPLE
    start = _first_row(lines, separator, calls)
    rows, above = lines[start:], lines[:start]
    first_row = cells(rows[0].text, separator)
    width = len(first_row)
    header = _header(above[-1], separator, width) if above else None
    header_line = above.pop().number if header else None
    outline = Outline(
        rows,
        separator,
        fact_columns=_fact_columns(header or [], first_row, facts),
        header=header,
        header_line=header_line,
        titles=tuple(above),
        calls=calls,
    )
    return outline._replace(name_column=_name_column(outline, width, snps_in_rows))


def _fact_columns(header: list[str], row: list[str], facts: re.Pattern[str]) -> tuple[int, ...]:
    """R's row numbers, under no heading, count as a fact where another column has the names."""
    columns = tuple(at for at, name in enumerate(header) if facts.fullmatch(name))
    after = next((name for name in header[1:] if not facts.fullmatch(name)), "")
    has_names = headings.SAMPLE_NAMES.fullmatch(after) or headings.SNP_NAMES.fullmatch(after)
    has_row_numbers = bool(after) and not header[0] and row[0].isdecimal()
    return (0, *columns) if has_row_numbers and has_names else columns


def _first_row(lines: list[Line], separator: str, calls: Mapping[str, int]) -> int:
    """The index of the first line that holds calls."""
    rows = (at for at, line in enumerate(lines) if _is_row(line, separator, calls))
    start = next(rows, len(lines))
    # Whatever follows a sure header is a row, even if few of its cells are calls.
    for at, (line, below) in enumerate(pairwise(lines[:start])):
        names, row = cells(line.text, separator), cells(below.text, separator)
        if (
            starts_with_a_heading(names)
            and len(names) == len(row)
            and not calls.keys().isdisjoint(row[1:])
        ):
            return at + 1
    if start == len(lines):
        raise InputError(
            f"line {lines[0].number} and those below hold no genotypes; "
            "give a row of 0, 1, 2 or ? for each individual"
        )
    is_header = start + 1 < len(lines) and _is_numbered_header(lines[start:], separator)
    return start + 1 if is_header else start


def _is_row(line: Line, separator: str, calls: Mapping[str, int]) -> bool:
    """A row with a slip must count as a row, so that the slip is reported."""
    row = cells(line.text, separator) or [""]
    rest = [cell for cell in row[1:] if cell]
    if calls is not CALLS:  # Names such as A, B and x pass for letter calls.
        is_header = starts_with_a_heading(row) and len(set(row)) == len(row)
        return not is_header and 2 * sum(cell in calls for cell in rest) > len(rest)
    if row[0] and row[0] in calls and not counts_up(row):
        return True
    return bool(rest) and 2 * sum(cell in calls for cell in rest) >= len(rest)


def _is_numbered_header(lines: list[Line], separator: str) -> bool:
    """Whether the first line numbers the columns, as a data frame without names does."""
    row = cells(lines[0].text, separator)
    few_numbers = row[1:] in (["0"], ["1"], ["0", "1"], ["1", "2"], ["0", "1", "2"])
    if few_numbers and headings.SAMPLE_NAMES.fullmatch(row[0]):
        return all(cells(line.text, separator, 1)[0] for line in lines[1:]) and len(lines) > 2
    return counts_up(row) or (counts_up(row[1:]) and row[0] not in ("0", "1", "2"))


def _header(line: Line, separator: str, width: int) -> list[str] | None:
    """None for a title. R writes no heading above the row names."""
    names = cells(line.text, separator)
    if width > 2 and not any(names[1:]):
        return None
    if len(names) not in (width, width - 1):
        raise InputError(
            f"line {line.number} has {len(names)} names, but the row below it has {width} cells; "
            "give each SNP one name, or start the line with # if it is no header"
        )
    return [""] * (width - len(names)) + names


def _name_column(outline: Outline, width: int, snps_in_rows: bool) -> int | None:
    """The first column that holds no facts, if its heading or its cells show that it has names."""
    column = min(set(range(width + 1)) - set(outline.fact_columns))
    if column >= width - 1:
        return None
    kinds = [headings.SAMPLE_NAMES, headings.SNP_NAMES] if snps_in_rows else [headings.SAMPLE_NAMES]
    if outline.header and any(kind.fullmatch(outline.header[column]) for kind in kinds):
        return column
    starts = (cells(row.text, outline.separator, column + 1) for row in outline.rows)
    firsts = [start[column] for start in starts if len(start) > column]
    return column if _are_names(firsts, outline.calls) else None


def _are_names(firsts: list[str], calls: Mapping[str, int]) -> bool:
    """A few odd cells among calls are slips, and so are numbers that repeat."""
    odd = [cell for cell in firsts if cell not in calls]
    numeric = all(re.fullmatch(r"[-\d.,/|]+", cell) for cell in odd)
    distinct = len(set(firsts)) == len(firsts)
    return counts_up(firsts) or (2 * len(odd) > len(firsts) and (distinct or not numeric))
