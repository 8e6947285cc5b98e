"""Which columns of a table hold its regions, and the regions in one row."""

import re
from contextlib import suppress
from typing import NamedTuple

from pphscan.dataset.regions.text import Region, doubt_about_dots, parse_range
from pphscan.errors import InputError
from pphscan.io.lists import ListRow, is_comment
from pphscan.quantities import LAST_POSITION, base_pairs

# The words by which a heading names its columns.
_CONTIG = {"chr", "chrom", "chromosome", "contig", "scaffold", "seqname", "seqnames", "seqid"}
_START = {"start", "from", "begin", "first", "left", "chromstart", "bp1", "pos1"}
_END = {"end", "stop", "to", "last", "right", "chromend", "bp2", "pos2"}
_POSITION = {"pos", "position", "bp"}
_WHOLE_REGION = {"region", "regions", "locus", "interval", "range"}
_LIKE_A_CONTIG = re.compile(r"(chr|scaffold|contig)\w+|\d\d?|[XY]|MT", re.IGNORECASE)
_LIKE_A_START = re.compile(r"0|\d[\d.,eE+]{2,}")
_BED_LINE = re.compile(r"\S+\s+\d+\s+\d+\s")
_DIGITS = re.compile(r"\d{1,18}")
_UNITS = {"kb", "mb"}


class RegionColumns(NamedTuple):
    """The columns of the contig, start and end. `end` is None in a table of single positions.

    `unit` is that of the numbers, where a heading such as `Start (Mb)` gives one.
    """

    contig: int = 0
    start: int = 1
    end: int | None = 2
    unit: str = ""

    def after_row_names(self) -> "RegionColumns":
        """The same columns, moved right by the row names that R writes before them."""
        end = None if self.end is None else self.end + 1
        return RegionColumns(self.contig + 1, self.start + 1, end, self.unit)

    def ends_in(self, row: ListRow) -> tuple[str, str]:
        """A row's start and end as they are written. A single position is both."""
        return row.cell(self.start), row.cell(self.end) or row.cell(self.start)


def is_bed_comment(cell: str) -> bool:
    """Whether a line that starts with this cell is a comment, or is for a genome browser."""
    return cell.startswith(("#", "track", "browser")) and (
        is_comment(cell) or cell.split()[0] in ("track", "browser")
    )


def columns_named_by(heading: list[str]) -> RegionColumns | None:
    """The columns that a row names, or None if it is no heading that is known here."""
    # A comment may speak of chromosomes and starts. It is a heading only if it begins like one.
    if heading and is_bed_comment(heading[0]):
        first_cells = heading[1:5] if heading[0] == "#bin" else heading[:4]  # UCSC's index
        if heading[0] == "#" or not _find_columns(first_cells):
            return None
    return _find_columns(heading)


def _find_columns(heading: list[str]) -> RegionColumns | None:
    words = [_words(cell) for cell in heading]

    def find(wanted: set[str]) -> int | None:
        return next((column for column, held in enumerate(words) if held & wanted), None)

    contig, start, end = find(_CONTIG), find(_START), find(_END)
    is_single = start is None and end is None
    if start is None:
        start = find(_POSITION)
    if contig is None or start is None or contig == start:
        return None
    if not is_single and end in (None, start):
        end = start + 1
    return RegionColumns(contig, start, end, "".join(words[start] & _UNITS))


def heads_regions(cells: list[str]) -> bool:
    """Whether a row names the columns, or heads a list of contigs or of `contig:start-end`."""
    named = [cell for cell in cells if cell]
    is_of_a_list = len(named) == 1 and named[0].lower() in _CONTIG | _WHOLE_REGION
    return is_of_a_list or columns_named_by(cells) is not None


def has_positions(cells: list[str]) -> bool:
    """Whether a line, when cut into these cells, is a region with a start."""
    if _BED_LINE.match(cells[0]):
        return False  # Its columns are parted by spaces, and it was cut inside a name.
    row = ListRow(0, cells)
    regions = regions_in(row, RegionColumns()) or regions_in(row, RegionColumns().after_row_names())
    # Ranges or numbers that were not cut apart pass for a strangely named contig.
    is_cut = not any(re.search(r"\d-\d.*[\s,;]|^\d+\s+\d", region.contig) for region in regions)
    is_placed = any(region.start or region.end < LAST_POSITION for region in regions)
    return is_placed and is_cut


def has_row_names(heading: list[str], rows: list[ListRow]) -> bool:
    """Whether rows with one cell more than their heading have that cell first.

    A last column of scores without a heading moves nothing: the "contigs" would then be starts.
    """
    moved = (columns_named_by(heading) or RegionColumns()).after_row_names()
    return all(
        regions_in(row, moved) and not _LIKE_A_START.fullmatch(row.cell(moved.contig))
        for row in rows
    )


def regions_in(row: ListRow, columns: RegionColumns, counts_from: int = 1) -> list[Region]:
    """The regions in a row; none if it cannot be read.

    A row has a contig with a start and an end, a contig with one position, any number of
    `contig:start-end`, or a contig alone. BED's starts count from 0.
    """
    contig = row.cell(columns.contig)
    first, last = columns.ends_in(row)
    # Plain digits are by far the commonest, and a file may have a million lines of them.
    if contig and _DIGITS.fullmatch(first) and _DIGITS.fullmatch(last) and not columns.unit:
        return [Region(contig, contig, int(first) + 1 - counts_from, int(last))]
    if contig and first:
        with suppress(InputError):
            start, end = base_pairs(first + columns.unit), base_pairs(last + columns.unit)
            doubt = None if columns.unit else doubt_about_dots(first, last)
            return [Region(contig, contig, start + 1 - counts_from, end, doubt)]
    if ranges := _ranges_in(row.cells):
        return ranges
    stands_alone = contig and len(row.cells) == columns.contig + 1
    return [Region(contig, contig)] if stands_alone else []


def _ranges_in(cells: list[str]) -> list[Region]:
    """Every `contig:start-end`. Beside other cells, `contig:start` is rather the name of a SNP."""
    if len(cells) == 1:
        return [region] if (region := parse_range(cells[0])) else []
    # The commas of 1:1,000-2,000 may have been taken for delimiters.
    joined = ",".join(cells)
    if ":" in cells[0] and joined.count(":") == 1 and (region := parse_range(joined)):
        return [region]
    whole = [cell for cell in cells if not cell.rpartition(":")[2].isdecimal()]
    regions = [region for region in map(parse_range, whole) if region]
    if label := next(filter(_LIKE_A_CONTIG.fullmatch, cells[1:]), None):
        doubt = f"{label!r} is read as a label; if it is a contig, give it a line of its own"
        return [region._replace(doubt=region.doubt or doubt) for region in regions]
    return regions


def _words(cell: str) -> set[str]:
    """The words of a heading's cell, which may be joined as in `#chrom_start` or `txStart`."""
    return {word.lower() for word in re.findall(r"[A-Z]+\d*(?![a-z])|[A-Z]?[a-z]+\d*", cell)}
