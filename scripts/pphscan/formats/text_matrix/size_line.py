"""The numbers of rows and columns, which some programs write above a matrix."""

import re
from contextlib import suppress

from pphscan.errors import InputError
from pphscan.formats.text_matrix.lines import CALLS, Lines
from pphscan.formats.text_matrix.sheet import Sheet

_NUMBERS = re.compile(r"\s*([1-9]\d{0,8})[\s,;]+([1-9]\d{0,8})[\s,;]*", re.ASCII)


def read_below_size(path: str, lines: Lines, snps_in_rows: bool) -> Sheet:
    """A file's rows, without any size that stands above them, on one line or on two.

    Numbers count as the size only if they are right, and cannot as well be calls.
    """
    size, n_lines = _stated_size(lines)
    below = None
    if size and len(lines.content) > n_lines:
        with suppress(InputError):
            below = Sheet(path, lines._replace(content=lines.content[n_lines:]), snps_in_rows)
    if below and sorted(size) == sorted(below.digits.shape) and not _could_be_rows(lines, below):
        below.has_size = True
        return below
    try:
        return Sheet(path, lines, snps_in_rows)
    except InputError:
        if below is None or max(size) <= 2 or n_lines == 2:
            raise
        n_rows, n_calls = below.digits.shape
        raise InputError(
            f"line {lines.content[0].number} gives the size as {size[0]} by {size[1]}, but "
            f"{n_rows} rows of {n_calls} calls follow; the file is cut short, or that line is wrong"
        ) from None


def starts_with_its_size(sheet: Sheet) -> bool:
    """Whether the first line, read as a row, would also be right as the size of the rest."""
    size, n_lines = _stated_size(sheet.lines)
    n_rows, n_calls = sheet.digits.shape
    is_a_row = not sheet.has_size and sheet.rows[0].number == sheet.lines.content[0].number
    return n_lines == 1 and is_a_row and sorted(size) == sorted([n_rows - 1, n_calls])


def _stated_size(lines: Lines) -> tuple[list[int], int]:
    """The two numbers that a file starts with, if it does, and the lines that they take."""
    for n_lines in (1, 2):
        if pair := _NUMBERS.fullmatch(" ".join(line.text for line in lines.content[:n_lines])):
            return [int(pair[1]), int(pair[2])], n_lines
    return [], 0


def _could_be_rows(lines: Lines, below: Sheet) -> bool:
    """Whether the first line holds calls, as many as the rows below it do."""
    words = re.findall(r"\d+", lines.content[0].text)
    if below.names or below.header or (below.is_packed and len(words) > 1):
        return False
    calls = list(words[0]) if below.is_packed else words
    return len(calls) == below.digits.shape[1] and all(call in CALLS for call in calls)
