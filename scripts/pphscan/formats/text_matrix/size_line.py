"""The numbers of rows and columns, which some programs write above a matrix."""

import re

from pphscan.errors import InputError
from pphscan.formats.text_matrix.lines import CALLS, Lines
from pphscan.formats.text_matrix.outline import find_outline
from pphscan.formats.text_matrix.rows import TextRows, read_rows

_TWO_NUMBERS = re.compile(r"\s*([1-9]\d{0,8})[\s,;]+([1-9]\d{0,8})[\s,;]*", re.ASCII)
_ONE_NUMBER = re.compile(r"\s*([1-9]\d{0,8})[\s,;]*", re.ASCII)


def read_below_size(lines: Lines, snps_in_rows: bool) -> tuple[TextRows, bool]:
    """A file's rows, and whether its size stood above them, on one line or on two.

    Numbers count as the size only if they are right, and cannot as well be calls.
    """
    size, n_lines = _stated_size(lines)
    below = None
    if size and len(lines.content) > n_lines:
        below = _try_reading(lines._replace(content=lines.content[n_lines:]), snps_in_rows)
    if below and sorted(size) == sorted(below.digits.shape) and not _could_be_rows(lines, below):
        return below, True
    try:
        return read_rows(find_outline(lines, snps_in_rows)), False
    except InputError:
        if below is None or max(size) <= 2 or n_lines == 2:
            raise
        n_rows, n_calls = below.digits.shape
        raise InputError(
            f"line {lines.content[0].number} gives the size as {size[0]} by {size[1]}, but "
            f"{n_rows} rows of {n_calls} calls follow; the file is cut short, or that line is wrong"
        ) from None


def starts_with_its_size(lines: Lines, rows: TextRows) -> bool:
    """Whether the first line, read as a row, would also be right as the size of the rest."""
    size, n_lines = _stated_size(lines)
    n_rows, n_calls = rows.digits.shape
    is_a_row = rows.outline.rows[0].number == lines.content[0].number
    return n_lines == 1 and is_a_row and sorted(size) == sorted([n_rows - 1, n_calls])


def _stated_size(lines: Lines) -> tuple[list[int], int]:
    """The two numbers that a file starts with, if it does, and the lines that they take."""
    if pair := _TWO_NUMBERS.fullmatch(lines.content[0].text):
        return [int(pair[1]), int(pair[2])], 1
    singles = [_ONE_NUMBER.fullmatch(line.text) for line in lines.content[:2]]
    numbers = [int(single[1]) for single in singles if single]
    return (numbers, 2) if len(numbers) == 2 else ([], 0)


def _try_reading(lines: Lines, snps_in_rows: bool) -> TextRows | None:
    try:
        return read_rows(find_outline(lines, snps_in_rows))
    except InputError:
        return None


def _could_be_rows(lines: Lines, below: TextRows) -> bool:
    """Whether the first line holds calls, as many as the rows below it do."""
    words = re.findall(r"\d+", lines.content[0].text)
    calls = list(words[0]) if below.outline.packed and len(words) == 1 else words
    is_bare = not below.names and below.outline.header is None
    is_packed_alike = len(words) == 1 or not below.outline.packed
    fits = len(calls) == below.digits.shape[1] and all(call in CALLS for call in calls)
    return is_bare and is_packed_alike and fits
