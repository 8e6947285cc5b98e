"""Files of regions: BED, PLINK's .blocks.det, and tables from R or a spreadsheet."""

import logging
import re
from pathlib import Path

from pphscan.dataset.regions.columns import (
    RegionColumns,
    columns_named_by,
    has_positions,
    has_row_names,
    heads_regions,
    is_bed_comment,
    regions_in,
)
from pphscan.dataset.regions.text import Region
from pphscan.errors import InputError, excerpt
from pphscan.io.lists import ListRow, line_numbers
from pphscan.io.user_table import TableKind, UserTable
from pphscan.quantities import LAST_POSITION

_KIND = TableKind(heads_regions, has_positions, is_bed_comment, has_row_names)
_PLINK_HEADING = ["CHR", "BP1", "BP2"]
_FIXED_DECIMALS = re.compile(r"(0|\d{4,})\.000")
_ROUNDED_BY_EXCEL = re.compile(r"\d[.,]\d+E\+\d\d")
_NO_POSITIONS = "PLINK's .blocks file names SNPs, not positions"
_GIVE_DET = "give the .blocks.det file that PLINK wrote with it"
_ADVICE = "write contig, start and end on each line, with whole numbers"

log = logging.getLogger(__name__)


def read_region_file(path: str) -> list[Region]:
    """The file that `region` names. BED counts from 0, as its name promises; any other from 1."""
    table = UserTable(path, _KIND, is_read_again=True)
    if _names_snps(table.first_rows):
        raise InputError(f"{path}: {_NO_POSITIONS}; {_GIVE_DET}")
    regions = _read_table(table, counts_from=0 if is_called_bed(path) else 1)
    if not regions:
        raise InputError(f"{path}: it holds no region; {_ADVICE}")
    return regions


def read_partition_file(path: str) -> list[Region]:
    """Another tool's blocks: BED, or PLINK's .blocks.det, which its heading gives away."""
    table = UserTable(path, _KIND)
    if _names_snps(table.first_rows):
        return _read_det_beside(path)
    is_plinks = table.heading[:3] == _PLINK_HEADING
    blocks = _read_table(table, counts_from=1 if is_plinks else 0)
    if any(block.end == LAST_POSITION for block in blocks):
        raise InputError(f"{path}: this is no BED or .blocks.det file; give contig, start and end")
    if not blocks:
        log.warning("%s: it holds no blocks", path)
    return blocks


def is_called_bed(path: str | Path) -> bool:
    """Whether a file's name says that it is BED, whose starts count from 0."""
    return ".bed" in [suffix.lower() for suffix in Path(path).suffixes]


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


def _read_table(table: UserTable, counts_from: int) -> list[Region]:
    """The regions in a table's rows. Any row of data that gives none is refused or warned of."""
    path, above, body = table.path, list(table.titles), list(table.rows())
    columns = _choose_columns(path, table.heading, body)
    regions: list[Region] = []
    doubts = []
    for row in _without_fixed_decimals(body, columns):
        found = regions_in(row, columns, counts_from)
        if not found and not regions and not _starts_a_number(row, columns):
            above.append(row)
            continue
        if not found:
            text = excerpt(" ".join(row.cells))
            raise InputError(f"{path}: line {row.line} is no region: {text}; {_ADVICE}")
        # A BED line may be empty, with its end at its start.
        if any(region.end < region.start - 1 + counts_from for region in found):
            raise InputError(f"{path}: line {row.line} ends before it starts; swap the numbers")
        regions += found
        doubts += [f"line {row.line}: {region.doubt}" for region in found if region.doubt]
    if above and not regions:
        raise InputError(f"{path}: line {above[0].line} is no region; {_ADVICE}")
    if columns.end is not None and columns.end < len(table.heading):
        endless = [row for row in body if row.cell(columns.start) and not row.cell(columns.end)]
        if endless:
            doubts.insert(0, f"{line_numbers(endless)}: with no end, only the start is taken")
    for doubt in doubts[:1] + _rounding(body, columns):
        log.warning("%s: %s", path, doubt)
    if above:
        place = line_numbers(above)
        log.warning("%s: %s was skipped as a title or heading: it has no region", path, place)
    return regions


def _choose_columns(path: str | Path, heading: list[str], body: list[ListRow]) -> RegionColumns:
    """The columns to read, with a warning if others would do as well."""
    if named := columns_named_by(heading):
        return named
    plain, moved = RegionColumns(), RegionColumns().after_row_names()
    if heading:
        return plain if heading[0] else moved
    if len(body) > 1 and not has_positions(body[0].cells):  # a heading in the user's own words
        words, rows = body[0].cells, body[1:]
        is_one_short = all(len(row.cells) == len(words) + 1 > 3 for row in rows)
        if (is_one_short or not words[0]) and has_row_names(words, rows):
            return moved
    if not _starts_with_row_numbers(body) or not all(regions_in(row, moved) for row in body):
        return plain
    if not all(regions_in(row, plain) for row in body):
        log.warning("%s: its first column is read as row numbers; if not, add a heading", path)
        return moved
    if body and has_row_names([], body):
        log.warning(
            "%s: its first column is read as contigs; if it holds row numbers, add a heading", path
        )
    return plain


def _starts_with_row_numbers(body: list[ListRow]) -> bool:
    firsts = {row.cells[0] for row in body if row.cells[0].isdecimal() and len(row.cells) > 3}
    return len(firsts) == len(body)


def _without_fixed_decimals(rows: list[ListRow], columns: RegionColumns) -> list[ListRow]:
    """Where a file has a position like 5000.000, the dot in 250.000 is a decimal point too."""
    if not any(_FIXED_DECIMALS.fullmatch(cell) for row in rows for cell in columns.ends_in(row)):
        return rows
    return [ListRow(line, [cell.removesuffix(".000") for cell in cells]) for line, cells in rows]


def _starts_a_number(row: ListRow, columns: RegionColumns) -> bool:
    """Whether a row that cannot be read is rather a faulty region than a heading."""
    return any(cell.lstrip("-")[:1].isdigit() for cell in columns.ends_in(row))


def _rounding(body: list[ListRow], columns: RegionColumns) -> list[str]:
    """The warning for a position like 1.23E+08, which a spreadsheet saved as it was shown."""
    for row in body:
        if cell := next(filter(_ROUNDED_BY_EXCEL.fullmatch, columns.ends_in(row)), None):
            return [f"line {row.line}: {cell} looks rounded; save the positions in full"]
    return []
