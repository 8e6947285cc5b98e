"""Sorting the lines of a text matrix, and finding what sets its cells apart."""

import re
from collections.abc import Iterable, Mapping
from typing import NamedTuple

from pphscan.formats.text_matrix.letters import LETTER_CALLS, NO_VALUE, has_an_allele

# What a cell says, before a coding gives it a meaning: the digit 0, 1 or 2, or one of these.
MISSING_CALL = 3
MINUS_ONE = 4

_DECIMALS = ("", ".0", ",0", ".00", ",00")
CALLS = {
    **{f"{digit}{decimals}": digit for digit in range(3) for decimals in _DECIMALS},
    **{f"{minus}1{decimals}": MINUS_ONE for minus in "-\N{MINUS SIGN}" for decimals in _DECIMALS},
    **dict.fromkeys(["?", ".", *NO_VALUE], MISSING_CALL),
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


def cut_to_table(lines: list[Line], has_letters: bool) -> tuple[list[Line], str]:
    """The lines without the empty columns that a spreadsheet saves, and their separator."""
    texts = [line.text.strip(" ") for line in lines]
    separator = _find_separator(texts[-20:], has_letters)
    left = min(len(text) - len(text.lstrip(separator)) for text in texts)
    right = min(len(text) - len(text.rstrip(separator)) for text in texts)
    rows = [Line(line.number, text[left : len(text) - right]) for line, text in zip(lines, texts)]
    return rows, separator


def _find_separator(texts: list[str], has_letters: bool) -> str:
    """A tab, semicolon or comma if these lines have one, and otherwise a space."""
    for separator in "\t;,":
        holders = [text for text in texts if separator in text]
        if 2 * len(holders) > len(texts) or separator in texts[-1]:
            spaced = any(re.search(r"(^|\t)[012?.] +[012?.]( |\t|$)", text) for text in holders)
            return " " if separator == "\t" and spaced and not has_letters else separator
    return " "
