"""Files of regions: BED, PLINK's .blocks.det, and tables from R or a spreadsheet."""

import logging
import re
from pathlib import Path
from typing import NamedTuple

from pphscan.dataset.regions.columns import (
    RegionColumns,
    columns_named_by,
    has_row_names,
    is_bed_comment,
    names_one_column,
    regions_in,
)
from pphscan.dataset.regions.text import Region
from pphscan.errors import InputError, excerpt
from pphscan.io.lists import ListRow, line_numbers
from pphscan.io.user_table import TableKind, UserTable
from pphscan.quantities import LAST_POSITION

_PLINK_HEADING = ["CHR", "BP1", "BP2"]
_BED_LINE = re.compile(r"\S+\s+\d+\s+\d+\s")
_FIXED_DECIMALS = re.compile(r"(0|\d{4,})\.000")
_ROUNDED_BY_EXCEL = re.compile(r"\d[.,]\d+E\+\d\d")
_NO_POSITIONS = "PLINK's .blocks file names SNPs, not positions"
_GIVE_DET = "give the .blocks.det file that PLINK wrote with it"
_ADVICE = "write contig, start and end on each line, with whole numbers"

log = logging.getLogger(__name__)


class RegionFile(NamedTuple):
    """A file's regions, and what its user should be warned of."""

    regions: list[Region]
    warnings: list[str]


def read_region_file(path: str) -> RegionFile:
    """The file that `region` names. BED counts from 0, as its name promises; any other from 1."""
    table = _open(path)
    if _names_snps(table.first_rows):
        raise InputError(f"{path}: {_NO_POSITIONS}; {_GIVE_DET}")
    found = _read_table(table, counts_from=0 if is_called_bed(path) else 1)
    if not found.regions:
        raise InputError(f"{path}: it holds no region; {_ADVICE}")
    return found


def read_partition_file(path: str) -> list[Region]:
    """Another tool's blocks: BED, or PLINK's .blocks.det, which its heading gives away."""
    table = _open(path)
    if _names_snps(table.first_rows):
        return _read_det_beside(path)
    is_plinks = table.heading[:3] == _PLINK_HEADING
    blocks, warnings = _read_table(table, counts_from=1 if is_plinks else 0)
    if any(block.end == LAST_POSITION for block in blocks):
        raise InputError(f"{path}: this is no BED or .blocks.det file; give contig, start and end")
    for warning in warnings if blocks else [f"{path}: it holds no blocks"]:
        log.warning("%s", warning)
    return blocks


def is_called_bed(path: str | Path) -> bool:
    """Whether a file's name says that it is BED, whose starts count from 0."""
    return ".bed" in [suffix.lower() for suffix in Path(path).suffixes]


def _open(path: str) -> UserTable:
    def is_heading(cells: list[str]) -> bool:
        return names_one_column(cells) or columns_named_by(cells) is not None

    kind = TableKind(is_heading, _has_positions, is_bed_comment, has_row_names)
    return UserTable(path, kind, is_read_again=True)


def _names_snps(rows: list[ListRow]) -> bool:
    """Whether these are the lines of PLINK's .blocks file, such as `* rs1 rs2`."""
    return bool(rows) and all(row.cells[0].partition(" ")[0] == "*" for row in rows)


def det_beside(path: str) -> str:
    """The file that is read in place of PLINK's .blocks file, which has no positions."""
    return f"{path}.det"


def _read_det_beside(path: str) -> list[Region]:
    det = det_beside(path)
    if not Path(det).is_file():
        log.warning("%s: %s, so it gives no blocks; %s", path, _NO_POSITIONS, _GIVE_DET)
        return []
    log.warning("%s: %s, so %s is read in its place", path, _NO_POSITIONS, det)
    return read_partition_file(det)


def _has_positions(cells: list[str]) -> bool:
    """Whether a line, when cut into these cells, is a region with a start."""
    if _BED_LINE.match(cells[0]):
        return False  # Its columns are parted by spaces, and it was cut inside a name.
    row = ListRow(0, cells)
    regions = regions_in(row, RegionColumns()) or regions_in(row, RegionColumns().after_row_names())
    # Ranges or numbers that were not cut apart pass for a strangely named contig.
    is_cut = not any(re.search(r"\d-\d.*[\s,;]|^\d+\s+\d", region.contig) for region in regions)
    is_placed = any(region.start or region.end < LAST_POSITION for region in regions)
    return is_placed and is_cut


def _read_table(table: UserTable, counts_from: int) -> RegionFile:
    """The regions in a table's rows. Any row of data that gives none is refused or warned of."""
    path, above = str(table.path), list(table.titles)
    body = _without_fixed_decimals(list(table.rows()))
    columns, doubts = _choose_columns(table.heading, body)
    regions: list[Region] = []
    for row in body:
        found = regions_in(row, columns, counts_from)
        if not found and not regions and not _starts_a_number(row, columns):
            above.append(row)
            continue
        _check_row(path, row, found, counts_from)
        regions += found
        doubts += [f"line {row.line}: {region.doubt}" for region in found if region.doubt][:1]
    if above and not regions:
        raise InputError(f"{path}: line {above[0].line} is no region; {_ADVICE}")
    warnings = doubts[:1] + _rounding(body)
    if above:
        warnings.append(
            f"{line_numbers(above)} was skipped as a title or heading: it has no region"
        )
    return RegionFile(regions, [f"{path}: {warning}" for warning in warnings])


def _without_fixed_decimals(rows: list[ListRow]) -> list[ListRow]:
    """Where a file has a number like 5000.000, the dot in 250.000 is a decimal point too."""
    if not any(_FIXED_DECIMALS.fullmatch(cell) for row in rows for cell in row.cells[1:3]):
        return rows
    return [
        ListRow(line, [first, *(cell.removesuffix(".000") for cell in others)])
        for line, (first, *others) in rows
    ]


def _choose_columns(heading: list[str], body: list[ListRow]) -> tuple[RegionColumns, list[str]]:
    """The columns to read, and a warning if others would do as well."""
    if named := columns_named_by(heading):
        return named, []
    plain, moved = RegionColumns(), RegionColumns().after_row_names()
    if heading:
        return plain if heading[0] else moved, []
    if len(body) > 1 and not _has_positions(body[0].cells):  # a heading in the user's own words
        words, rows = body[0].cells, body[1:]
        is_one_short = all(len(row.cells) == len(words) + 1 > 3 for row in rows)
        if (is_one_short or not words[0]) and has_row_names(words, rows):
            return moved, []
    if not _starts_with_row_numbers(body) or not all(regions_in(row, moved) for row in body):
        return plain, []
    if not all(regions_in(row, plain) for row in body):
        return moved, ["its first column is read as row numbers; if it is not, add a heading"]
    doubt = "its first column is read as contigs; if it holds row numbers, add a heading"
    return plain, [doubt] if body and has_row_names([], body) else []


def _starts_with_row_numbers(body: list[ListRow]) -> bool:
    firsts = {row.cells[0] for row in body if row.cells[0].isdecimal() and len(row.cells) > 3}
    return len(firsts) == len(body)


def _starts_a_number(row: ListRow, columns: RegionColumns) -> bool:
    """Whether a row that cannot be read is rather a faulty region than a heading."""
    ends = row.cell(columns.start), row.cell(columns.start if columns.end is None else columns.end)
    return any(cell.lstrip("-")[:1].isdigit() for cell in ends)


def _check_row(path: str, row: ListRow, regions: list[Region], counts_from: int) -> None:
    if not regions:
        text = excerpt(" ".join(row.cells))
        raise InputError(f"{path}: line {row.line} is no region: {text}; {_ADVICE}")
    # A BED line may be empty, with its end at its start.
    if any(region.end < region.start - 1 + counts_from for region in regions):
        raise InputError(f"{path}: line {row.line} ends before it starts; swap the numbers")


def _rounding(body: list[ListRow]) -> list[str]:
    """The warning for a position like 1.23E+08, which a spreadsheet saved as it was shown."""
    for row in body:
        if cell := next(filter(_ROUNDED_BY_EXCEL.fullmatch, row.cells[1:3]), None):
            return [f"line {row.line}: {cell} looks rounded; save the positions in full"]
    return []
