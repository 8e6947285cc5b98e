"""A simulation's genetic map, as HapMap, SHAPEIT, IMPUTE, Eagle or PLINK write it.

msprime's own reader knows one layout and one chromosome, refuses a position that stands twice, and
makes up a rate for the bases before a map that starts above 0 cM.
"""

import logging
import math
import re
from collections.abc import Iterator
from functools import cache, lru_cache
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from pphscan.dataset.regions import Region, match_contigs, parse_region
from pphscan.errors import InputError, blaming, excerpt, silenced, some_of
from pphscan.genotypes import Floats, Indices
from pphscan.io.lists import ListRow, find_heading, is_missing
from pphscan.io.user_table import TableKind, UserTable
from pphscan.options import Simulation

_CONTIG = [r"chr(om(osome)?)?|contig"]
_POSITION = [r"(p|physical)?pos(ition)?(bp)?|bp"]
_CENTIMORGANS = [r"(genetic)?(map|pos(ition)?|dist(ance)?)?cm|gposition|centimorgans?"]
_RATE = [r"(combined)?(rate)?cmmb|rrate"]
# msprime holds positions as floats.
_LAST_POSITION = 2**53
# In cM/Mb. Wheat has 0.2, and a human map in Morgans would seem to have 0.012.
_LEAST_USUAL_RATE = 0.03
_LAYOUTS = "give a heading with `pos` and `cM`, or PLINK's columns: chromosome, ID, cM, position"

log = logging.getLogger(__name__)


class GeneticMap(NamedTuple):
    """Rising positions, and each one's distance from the first. Between two, the rate is even."""

    positions: Indices
    morgans: Floats

    @property
    def length(self) -> int:
        """The base pairs from the first position to the last."""
        return int(self.positions[-1] - self.positions[0])

    def morgans_at(self, positions: ArrayLike) -> Floats:
        """The distance of any positions from the map's first. It does not grow beyond the ends."""
        return np.interp(np.asarray(positions), self.positions, self.morgans)

    def between(self, start: int, stop: int) -> "GeneticMap":
        """The part of the map that lies from `start` to `stop`."""
        positions = np.unique(np.clip(self.positions, start, stop))
        morgans = self.morgans_at(positions)
        return GeneticMap(positions, morgans - morgans[0])


class _Columns(NamedTuple):
    """Where a map's numbers stand. `value` holds cM, or else cM/Mb up to the next position."""

    contig: int | None
    position: int
    value: int
    is_rate: bool = False


_PLINK = _Columns(contig=0, position=3, value=2)


def map_of(simulation: Simulation) -> GeneticMap:
    """The map of just the simulated bases. Without `recombination_map` it has one rate."""
    if (path := simulation.recombination_map) is None:
        ends = np.array([0, simulation.length])
        return GeneticMap(ends, ends * float(simulation.recombination_rate))
    status = Path(path).stat()
    whole = _read_once(path, simulation.map_region, (status.st_size, status.st_mtime_ns))
    start = int(whole.positions[0])
    return whole.between(start, start + simulation.length)


@lru_cache(maxsize=4)
def _read_once(path: str, region: str | None, stamp: tuple[int, int]) -> GeneticMap:
    """Replicates share a map. Its warnings were given when the config was checked."""
    with silenced():
        return read_genetic_map(path, region)


def read_genetic_map(path: str, region: str | None = None) -> GeneticMap:
    """A file's map from its first position to its last, or the part within `map_region`."""
    wanted = parse_region(region) if region else None
    if wanted and wanted.doubt:
        log.warning("map_region %s: %s", region, wanted.doubt)
    with blaming(path):
        table = UserTable(path, TableKind(is_heading=_is_heading, is_data=_is_data))
        columns = _columns_of(table.heading) or _PLINK
        points = sorted(_points(table, columns, wanted))
        if not points or points[0][0] == points[-1][0]:
            raise InputError(f"a genetic map needs at least two positions; {_LAYOUTS}")
        found = _map_of_points(points, columns.is_rate)
        table.warn_of_odd_rows("the map runs evenly past such rows")
        if not table.heading:
            _check_plinks_distances(path, found)
        return _within(found, wanted) if wanted else found


def _columns_of(heading: list[str]) -> _Columns | None:
    """HapMap's early maps part a heading from its unit, as in `COMBINED_rate (cM/Mb)`."""
    titles = re.sub(r"\t(?=\()", "", "\t".join(heading)).split("\t")
    contig, position, centimorgans, rate = (
        find_heading(titles, patterns) for patterns in (_CONTIG, _POSITION, _CENTIMORGANS, _RATE)
    )
    value = rate if centimorgans is None else centimorgans
    if position is None or value is None:
        return None
    return _Columns(contig, position, value, is_rate=centimorgans is None)


def _is_heading(cells: list[str]) -> bool:
    return _columns_of(cells) is not None


def _is_data(cells: list[str]) -> bool:
    return sum(math.isfinite(_number(cell)) for cell in cells) >= 2


def _number(cell: str) -> float:
    try:
        return float(cell)
    except ValueError:
        return math.nan


def _points(
    table: UserTable, columns: _Columns, wanted: Region | None
) -> Iterator[tuple[int, float, int]]:
    """Each usable row's position, value and line."""
    for row in _rows_of_one_contig(table, columns, wanted):
        cells = row.cell(columns.position), row.cell(columns.value)
        position, value = map(_number, cells)
        if table.heading and any(map(is_missing, cells)):
            table.skip(row.line, "a number is missing")
        elif not position.is_integer() or position > _LAST_POSITION:
            raise InputError(f"line {row.line}: {excerpt(cells[0])} is no position; {_LAYOUTS}")
        elif not math.isfinite(value) or (columns.is_rate and value < 0):
            unit = "rate in cM/Mb" if columns.is_rate else "distance in cM"
            raise InputError(f"line {row.line}: {excerpt(cells[1])} is no {unit}; {_LAYOUTS}")
        elif position < 0:
            table.skip(row.line, "its position is negative")
        else:
            yield int(position), value, row.line


def _rows_of_one_contig(
    table: UserTable, columns: _Columns, wanted: Region | None
) -> Iterator[ListRow]:
    if columns.contig is None:
        yield from table.rows()
        return
    contigs: list[str] = []

    @cache
    def is_wanted(contig: str) -> bool:
        contigs.append(contig)
        if wanted:
            return bool(match_contigs([wanted.contig], [contig]))
        return bool(table.heading) or contig != "0"  # PLINK's chromosome 0 has unplaced SNPs.

    first = ""
    for row in table.rows([(columns.contig, is_wanted)]):
        contig = row.cell(columns.contig)
        first = first or contig
        if contig and contig != first and _is_data(row.cells):
            raise InputError(
                f"line {row.line}: chromosome {excerpt(contig)} follows {excerpt(first)}, and a "
                "simulation has one; choose it with `map_region`"
            )
        yield row
    if wanted and contigs and not first:
        raise InputError(
            f"it has no chromosome {excerpt(wanted.contig)}; give `map_region` as CONTIG or "
            f"CONTIG:START-END, with one of {some_of(contigs)}"
        )


def _map_of_points(points: list[tuple[int, float, int]], is_rate: bool) -> GeneticMap:
    """The map of sorted points. Of those at one position, the first counts."""
    positions, values, lines = map(np.array, zip(*points))
    centimorgans = values[:-1] * np.diff(positions) / 1e6 if is_rate else np.diff(values)
    if (centimorgans < 0).any():
        at = np.argmax(centimorgans < 0)
        raise InputError(
            f"line {lines[at + 1]}: the map falls from {values[at]:.10g} to {values[at + 1]:.10g} "
            "cM as the position rises; remove the rows that are out of order"
        )
    morgans = np.append(0, np.cumsum(centimorgans)) / 100
    positions, firsts = np.unique(positions, return_index=True)
    return GeneticMap(positions, morgans[firsts])


def _check_plinks_distances(path: str, found: GeneticMap) -> None:
    """PLINK allows 0 for an unknown distance, and Morgans in place of cM."""
    rate = 1e8 * found.morgans[-1] / found.length
    if not rate:
        raise InputError(
            "its third column gives no genetic distances; fill it with PLINK's --cm-map, or if "
            "this is no PLINK file, give it a heading with `pos` and `cM`"
        )
    if rate < _LEAST_USUAL_RATE:
        log.warning(
            "%s: the map has only %.2g cM/Mb; if its distances are Morgans, multiply them by 100",
            *(path, rate),
        )


def _within(found: GeneticMap, wanted: Region) -> GeneticMap:
    part = found.between(wanted.start, wanted.end + 1)
    if not part.length:
        first, last = found.positions[[0, -1]]
        raise InputError(
            f"the map runs from {first:,} to {last:,}, and so misses {excerpt(wanted.text)}; "
            "choose a `map_region` within it"
        )
    return part
