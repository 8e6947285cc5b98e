"""Cutting a line of a genotype file, or of a list beside it, into cells.

A cell may be in double quotes, as R and spreadsheets write it, and two tabs enclose an empty one.
"""

import re

from pphscan.io.lists import split_line


def cells(text: str, separator: str, limit: int = -1) -> list[str]:
    """A line's cells. With a limit, the cell after that many may hold the rest of the line.

    A space as the separator stands for any run of blanks.
    """
    if '"' in text:
        return [cell.strip() for cell in split_line(text, separator)]
    if separator == " ":
        return text.split(None, limit)
    return [cell.strip(" \xa0") for cell in text.split(separator, limit)]


def columns(line: str, *widths: int) -> list[str]:
    """The cells of a line in a format that allows both tabs and spaces, as PLINK's do.

    Tabs alone cut the line if that gives it one of the expected widths, or leaves it short. Then a
    cell may be empty, or hold a space. Otherwise any run of blanks cuts it.

    >>> columns("a b\\t\\t1", 3), columns("a b\\t\\t1", 4)
    (['a b', '', '1'], ['a', 'b', '1'])
    """
    words = cells(line, " ")
    if len(words) not in widths and "\xa0" in line and '"' not in line:
        words = re.findall(r"[^ \t]+", line)  # A name holds a no-break space.
    if "\t" not in line or (line.endswith("\t") and len(words) in widths):
        return words
    tabbed = cells(line, "\t")
    for width in widths:
        if len(tabbed) >= width and not any(tabbed[width:]):
            return tabbed[:width]
    return tabbed if len(words) < len(tabbed) < min(widths) else words


def are_bare_words(text: str) -> bool:
    """Whether cutting at blanks loses neither quotes nor an empty cell between two others."""
    return '"' not in text and "\t\t" not in text
