"""Sorting the lines of a text matrix, and finding what sets its cells apart."""

import re
from collections.abc import Iterable, Mapping
from typing import NamedTuple

from pphscan.formats.text_matrix.letters import LETTER_CALLS, has_an_allele

# What a cell says, before a coding gives it a meaning: the digit 0, 1 or 2, or one of these.
MISSING_CALL = 3
MINUS_ONE = 4

_DECIMALS = ("", ".0", ",0", ".00", ",00")
CALLS = {
    **{f"{digit}{decimals}": digit for digit in range(3) for decimals in _DECIMALS},
    **{f"{minus}1{decimals}": MINUS_ONE for minus in "-\N{MINUS SIGN}" for decimals in _DECIMALS},
    **dict.fromkeys(["", "?", ".", "NA", "na", "N/A", "n/a", "#N/A", "NaN", "nan"], MISSING_CALL),
}

_EMPTY = re.compile(r"[\s,;\"]*$|sep=.$")
_COMMENT = re.compile(r"\s*\"?#(?!N/A)")
_QUOTED_NAME_BEFORE_A_CALL = re.compile(r"\s*\"#[^\s\"][^\"]*\"[\s,;]+\"?([012?.]|-1|NA)")


class Line(NamedTuple):
    """A line of the file, with its number counted from 1."""

    number: int
    text: str


class Lines(NamedTuple):
    """A file's lines, sorted by what they hold. Wholly blank ones are left out."""

    content: list[Line]
    comments: list[Line]
    empty_rows: list[Line]  # nothing but commas or semicolons
    calls: Mapping[str, int] = CALLS  # or LETTER_CALLS


def sort_lines(texts: Iterable[str]) -> Lines:
    """Tell a file's content from its comments and its empty rows."""
    lines = Lines([], [], [])
    for number, line in enumerate(texts, start=1):
        if _EMPTY.match(line):
            if line.strip().startswith((",", ";")):
                lines.empty_rows.append(Line(number, line))
        elif _COMMENT.match(line) and not _QUOTED_NAME_BEFORE_A_CALL.match(line):
            lines.comments.append(Line(number, line))
        else:
            lines.content.append(Line(number, line))
    return lines._replace(calls=LETTER_CALLS) if _has_letter_calls(lines.content) else lines


def _has_letter_calls(lines: list[Line]) -> bool:
    """Judged by the later half of the last lines, away from names and from columns of alleles."""
    last_lines = lines[1:][-20:] or lines  # The first may be a header.
    rows = [re.split(r"[\s,;\"]+", line.text[-2000:].strip(' \t,;"')) for line in last_lines]
    words = [word for row in rows for word in row[max(len(row) // 2, 1) :]]
    n_digits = sum(CALLS.get(word, MISSING_CALL) != MISSING_CALL for word in words)
    return sum(map(has_an_allele, words)) > n_digits


def uncommented(line: Line) -> Line:
    """A comment line without its mark."""
    return Line(line.number, line.text.replace("#", "", 1).strip(" "))


def find_separator(lines: list[Line], calls: Mapping[str, int]) -> str:
    """A tab, semicolon or comma if the last lines have one, and otherwise a space."""
    sample = [line.text.strip(" ") for line in lines[-20:]]
    for separator in "\t;,":
        holders = [text for text in sample if separator in text]
        if 2 * len(holders) > len(sample) or separator in sample[-1]:
            spaced = any(re.search(r"(^|\t)[012?.] +[012?.]( |\t|$)", text) for text in holders)
            return " " if separator == "\t" and spaced and calls is CALLS else separator
    return " "


def without_margins(lines: list[Line], separator: str) -> list[Line]:
    """Drop the empty columns that a spreadsheet saves on either side of a table."""
    texts = [line.text.strip(" ") for line in lines]
    left = min(len(text) - len(text.lstrip(separator)) for text in texts)
    right = min(len(text) - len(text.rstrip(separator)) for text in texts)
    return [
        Line(line.number, text[left : len(text) - right])
        for line, text in zip(lines, texts, strict=True)
    ]
