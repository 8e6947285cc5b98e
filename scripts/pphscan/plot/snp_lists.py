"""The SNPs of `--snps` and `--mark`: names joined by commas, or a file of them."""

import logging
import re
from collections.abc import Collection
from itertools import zip_longest

import numpy as np

from pphscan.errors import InputError, some_of, suggestion
from pphscan.genotypes import Indices
from pphscan.io.lists import find_heading
from pphscan.io.paths import is_file
from pphscan.io.user_table import TableKind, UserTable
from pphscan.plot.gwas import Association
from pphscan.plot.lead import Landmark
from pphscan.plot.region import RegionResults
from pphscan.plot.snp_names import find_places, only_place, skipped_records, snp_name

# The commas in 2:1,500,000 part no names.
_TYPED_NAME = re.compile(r"[^\s,]+:\d{1,3}(?:,\d{3})+(?![^\s,])|[^\s,]+")
_ID_HEADINGS = ("(rs|snp|marker|variant)s?((id|name)s?)?", "(id|name)s?")
_SNP_LIST = TableKind(is_heading=lambda cells: find_heading(cells, _ID_HEADINGS) is not None)

log = logging.getLogger(__name__)


def chosen_snps(given: str, region: RegionResults) -> Indices:
    """The SNPs of `--snps`. Haplotypes would change with one left out, so all must be known."""
    listed = _SnpList(given, "--snps", region)
    snps = {name: region.snp_at(position) for name, position in listed.positions.items()}
    if unknown := listed.unknown + [name for name, snp in snps.items() if snp is None]:
        advice = "correct the list, or keep more SNPs in `pphscan run`"
        raise InputError(f"{listed.not_found(unknown)}; {advice}")
    if not snps:
        contig, start, end, *_ = region.place
        raise InputError(
            f"{listed.origin}: none of its SNPs lies in {contig}:{start}-{end}; "
            "widen --region or --flank"
        )
    return np.unique([snp for snp in snps.values() if snp is not None])


def marks(given: str, region: RegionResults, variants: list[Association]) -> list[Landmark]:
    """The labels of `--mark`. A p-value can give a position to a variant that was not kept."""
    listed, tested = _SnpList(given, "--mark", region), {one.name: one.position for one in variants}
    positions = listed.positions | {name: tested[name] for name in listed.unknown if name in tested}
    if unknown := [name for name in listed.unknown if name not in tested]:
        advice = "to label a SNP that the dataset lacks, write CONTIG:POS"
        if not positions and not listed.elsewhere:
            raise InputError(f"{listed.not_found(unknown)}; {advice}")
        log.warning("%s; %s", listed.not_found(unknown), advice)
    return [Landmark(snp_name(name, position), position) for name, position in positions.items()]


class _SnpList:
    """The names in a user's list: those in the region with their `positions`, and all others.

    `origin` is what a message calls the list.
    """

    def __init__(self, given: str, flag: str, region: RegionResults) -> None:
        self._region, self._is_typed = region, not is_file(given)
        self.origin = flag if self._is_typed else given
        rows = [[one] for one in _TYPED_NAME.findall(given)] if self._is_typed else _rows_of(given)
        places = find_places(region.genotypes, {given, *(cell for row in rows for cell in row)})
        names = [given] if self._is_typed and given in places else _names_among(rows, places)
        if not names:
            raise InputError(
                f"{self.origin}: the list is empty; name a SNP by its ID or as CONTIG:POS"
            )
        self.unknown = [name for name in dict.fromkeys(names) if name not in places]
        self.positions, self.elsewhere = {}, []
        for name in filter(places.get, dict.fromkeys(names)):
            on_contig = [one for one in places[name] if one.contig == region.place.contig]
            if inside := [one for one in on_contig if region.place.overlaps(one.start, one.end)]:
                self.positions[name] = only_place(inside, self.origin).start
            else:
                self.elsewhere.append(name)
        if self.elsewhere:
            others = some_of(self.elsewhere)
            log.warning("%s: left out, as they lie outside the region: %s", self.origin, others)

    def not_found(self, names: list[str]) -> str:
        """The start of a message about names that are no SNPs."""
        skipped = skipped_records(self._region.genotypes)
        text = f"{self.origin}: the dataset has no SNP {some_of(names)}{skipped}"
        if len(names) == 1 and not self.positions and self._is_typed:
            text += ", and there is no such file"
        hint = suggestion(names[0], self._region.ids)
        return f"{text} ({hint})" if hint else text


def _rows_of(path: str) -> list[list[str]]:
    """A file's cells that may be names: those under a heading such as `SNP`, or else all."""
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
