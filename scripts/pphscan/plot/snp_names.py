"""Finding the SNPs that a user names, by their IDs or as `CONTIG:POS`."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterable
from contextlib import suppress
from itertools import zip_longest
from typing import NamedTuple

from pphscan.dataset.regions import match_contigs
from pphscan.dataset.store import Genotypes
from pphscan.errors import InputError, excerpt, some_of
from pphscan.formats.records import decode
from pphscan.io.lists import find_heading
from pphscan.io.paths import is_file
from pphscan.io.user_table import TableKind, UserTable
from pphscan.plot.region import RegionResults
from pphscan.quantities import base_pairs

# Alleles may follow, as in 2:1500:A:G. A contig's name may hold colons.
_POSITION = re.compile(r"(.+):(\d[\d,.]*(?:e\+?\d+| ?[kmg]?bp?)?)(?:[:_][a-z:_/]*)?", re.IGNORECASE)
# The commas in 2:1,500,000 part no names.
_TYPED_NAME = re.compile(r"[^\s,]+:\d{1,3}(?:,\d{3})+(?![^\s,])|[^\s,]+")
_ID_HEADINGS = ("(rs|snp|marker|variant)s?((id|name)s?)?", "(id|name)s?")
_SNP_LIST = TableKind(is_heading=lambda cells: find_heading(cells, _ID_HEADINGS) is not None)
_SNPS_AT_ONCE = 1 << 15


class Place(NamedTuple):
    """A position on a contig."""

    contig: str
    position: int

    def __str__(self) -> str:
        return f"{self.contig}:{self.position}"


class ListedSnps(NamedTuple):
    """The names in a user's list: those in the region with their positions, and all others.

    `origin` is what a message calls the list.
    """

    origin: str
    positions: dict[str, int]
    elsewhere: list[str]
    unknown: list[str]


def ids_in(cell: str) -> set[str]:
    """The names by which a SNP's ID finds it. A VCF may give one SNP several.

    >>> sorted(ids_in("rs1;rs2")), ids_in(".")
    (['rs1', 'rs1;rs2', 'rs2'], set())
    """
    return {cell, *cell.split(";")} - {"", "."}


def parse_place(name: str) -> Place | None:
    """The place in `CONTIG:POS`, or None.

    >>> str(parse_place("chr2:1,500:A:G")), parse_place("rs1"), parse_place("2:1-9")
    ('chr2:1500', None, None)
    """
    if parts := _POSITION.fullmatch(name):
        with suppress(InputError):
            return Place(parts[1], base_pairs(parts[2]))
    return None


def places_of_ids(genotypes: Genotypes, names: Iterable[str]) -> dict[str, list[Place]]:
    """Where the dataset's SNPs with these IDs lie. A name that is no ID is left out."""
    wanted, found = set(names), defaultdict(list)
    parts = {part for name in wanted for part in name.split(";")}
    for first in range(0, len(genotypes.sites), _SNPS_AT_ONCE):
        sites = genotypes.sites[first : first + _SNPS_AT_ONCE]
        # Splitting the text of many IDs at once is many times quicker than reading each.
        starts = sites["id_start"]
        text = decode(genotypes.ids[starts.min() : genotypes.ids.find(b"\n", starts.max())])
        if parts.isdisjoint(text.replace(";", "\n").split("\n")):
            continue
        for snp, cell in enumerate(genotypes.snp_ids(first, first + len(sites))):
            for name in ids_in(cell) & wanted:
                contig = genotypes.contigs[sites["contig"][snp]]
                found[name].append(Place(contig, int(sites["position"][snp])))
    return dict(found)


def only_place(name: str, places: list[Place], origin: object) -> Place:
    """The place of an ID, which must have just one."""
    if len(places) > 1:
        raise InputError(
            f"{origin}: {len(places):,} SNPs have the ID {excerpt(name)}, at "
            f"{some_of(list(map(str, places)))}; name one as CONTIG:POS"
        )
    return places[0]


def skipped_records(genotypes: Genotypes) -> str:
    """For the end of a message about an unknown SNP: what the run did not keep, if anything."""
    counts = [f"{count:,} {reason}" for reason, count in genotypes.tally.skipped.items() if count]
    return f" (the run skipped records: {', '.join(counts)})" if counts else ""


def read_snp_list(given: str, flag: str, region: RegionResults) -> ListedSnps:
    """Look up the names in a file, or in a text that joins them with commas."""
    origin, genotypes = given if is_file(given) else flag, region.genotypes
    rows = _rows_of_file(given) if is_file(given) else [[one] for one in _TYPED_NAME.findall(given)]
    places = _places(genotypes, {given, *(cell for row in rows for cell in row)})
    names = [given] if given in places and not is_file(given) else _names_among(rows, places)
    if not names:
        raise InputError(f"{origin}: the list is empty; name a SNP by its ID or as CONTIG:POS")
    found = ListedSnps(origin, {}, [], [])
    for name in dict.fromkeys(names):
        inside = [
            place
            for place in places.get(name, [])
            if place.contig == region.contig and region.start <= place.position <= region.end
        ]
        if inside:
            found.positions[name] = only_place(name, inside, origin).position
        else:
            (found.elsewhere if name in places else found.unknown).append(name)
    return found


def _places(genotypes: Genotypes, names: set[str]) -> dict[str, list[Place]]:
    """An ID comes first, since one such as 2:1500 may be of another genome build."""
    typed = {name: place for name in names if (place := parse_place(name))}
    contigs = {place.contig for place in typed.values()}
    own = {name: match_contigs([name], genotypes.contigs).get(name) for name in contigs}
    by_position = {
        name: [Place(contig, place.position)]
        for name, place in typed.items()
        if (contig := own[place.contig])
    }
    return by_position | places_of_ids(genotypes, names)


def _rows_of_file(path: str) -> list[list[str]]:
    """The cells that may be names: those under a heading such as `SNP`, or else all."""
    table = UserTable(path, _SNP_LIST)
    column = find_heading(table.heading, _ID_HEADINGS)
    return [row.cells if column is None else [row.cell(column)] for row in table.rows()]


def _names_among(rows: list[list[str]], known: Collection[str]) -> list[str]:
    """All the cells, or the one column of them that has known names, as in a .bim file."""
    columns = list(zip_longest(*rows, fillvalue=""))
    counts = [sum(cell in known for cell in column) for column in columns]
    cells = [cell for row in rows for cell in row if cell]
    if len(rows) > 1 and 0 < 2 * sum(counts) <= len(cells):
        return [cell for cell in columns[counts.index(max(counts))] if cell]
    return cells
