"""Small tables, such as sample lists and region files, as editors and spreadsheets save them."""

import csv
import re

from pphscan.io.text import read_text

_SPREADSHEET_ERROR = re.compile(r"#N/A|#[A-Z/0]+[!?]")


def is_comment(cell: str) -> bool:
    return cell.startswith("#") and not _SPREADSHEET_ERROR.fullmatch(cell)


def read_rows(path: str) -> list[tuple[int, list[str]]]:
    """The numbered rows that are not blank, cut into cells at tabs, semicolons or commas."""
    lines = [line.replace("\0", "") for line in read_text(path).split("\n")]
    if lines[0].startswith("sep="):
        lines[0] = ""
    delimiter = max("\t;,", key=lambda mark: sum(mark in line for line in lines))
    rows = []
    for number, line in enumerate(lines, 1):
        # The csv module refuses very long cells; these are no names, and will be reported as such.
        cells = next(csv.reader([line[:100_000]], delimiter=delimiter, skipinitialspace=True), [])
        trimmed = [cell.strip() for cell in cells]
        while trimmed and not trimmed[-1]:
            trimmed.pop()
        if trimmed:
            rows.append((number, trimmed))
    return rows
