"""Finding the rows of a region in a table of p-values, by their positions or by their IDs."""

import re
from collections import defaultdict
from collections.abc import Iterable
from contextlib import suppress

from pphscan.errors import InputError
from pphscan.io.lists import ListRow, is_missing
from pphscan.io.user_table import CellTest, UserTable
from pphscan.plot.contigs import ContigNames, DrawnRegion, position_test, read_position
from pphscan.plot.gwas.columns import GwasColumns
from pphscan.plot.snp_names import ids_in

# What PLINK and GEMMA write for the contig or position of a variant that has none.
_UNPLACED = {"0", "-9", "", "NA"}
# 2:1500, 2:1500:A:G, or GTEx's 2_1500_A_G. Without alleles, 2_1500 may be a locus and a column.
# The IDs of imputed variants, such as rs12:1500:A:G, name no contig.
_PLACE_IN_AN_ID = re.compile(r"(?!rs\d)([^:]+?)(?::|_(?=\d+_[ACGT]+_[ACGT]))(\d{1,18})(?:[:_].*)?")


class VariantPlaces:
    """The rows of a table that lie in a region, with the position of each by its line.

    A row without a position is placed by its ID: that of one of `snps`, or one like `2:1500:A:G`.
    `n_unplaced` counts the rows of the region's contig that still have none, and `by_id` has the
    positions of `snps`.
    """

    def __init__(
        self,
        table: UserTable,
        columns: GwasColumns,
        region: DrawnRegion,
        snps: Iterable[tuple[str, int]],
    ) -> None:
        self.names = ContigNames(region)
        self._columns, self._region, self.by_id = columns, region, _positions_by_id(snps)
        self.n_unplaced = 0
        placed = []
        for row in table.rows(self._tests()):
            try:
                if place := self._place(row):
                    placed.append((row, *place))
            except InputError as error:
                table.skip(row.line, str(error))
        if table.n_odd_rows and not placed:
            _check_first_rows(table, columns)
        contigs = {None, *self.names.matching()}
        self.rows = [row for row, contig, _ in placed if contig in contigs]
        self.positions = {row.line: position for row, _, position in placed}

    def _tests(self) -> list[CellTest]:
        chrom, pos, name, *_ = self._columns
        may_match = self.names.may_match
        if chrom is not None and pos is not None:
            return [
                (chrom, lambda cell: may_match(cell) or cell in _UNPLACED),
                position_test(pos, self._region.start, self._region.end),
            ]
        assert name is not None
        return [(name, lambda cell: self._place_of_id(cell) is not None)]

    def _place(self, row: ListRow) -> tuple[str | None, int] | None:
        """A row's contig and position, if it may lie in the region."""
        contig, cell = row.cell(self._columns.chrom), row.cell(self._columns.pos)
        is_on_contig = self._columns.chrom is not None and self.names.may_match(contig)
        if is_on_contig and cell not in _UNPLACED and not is_missing(cell):
            return self._if_within(contig, read_position(cell))
        place = self._place_of_id(row.cell(self._columns.id))
        self.n_unplaced += is_on_contig and place is None
        return place

    def _place_of_id(self, name: str) -> tuple[str | None, int] | None:
        """The contig is None for one of the region's own SNPs."""
        if name in self.by_id:
            return self._if_within(None, self.by_id[name])
        parts = _PLACE_IN_AN_ID.fullmatch(name) if ":" in name or "_" in name else None
        if parts and self.names.may_match(parts[1]):
            return self._if_within(parts[1], int(parts[2]))
        return None

    def _if_within(self, contig: str | None, position: int) -> tuple[str | None, int] | None:
        return (contig, position) if self._region.overlaps(position, position) else None


def _check_first_rows(table: UserTable, columns: GwasColumns) -> None:
    """Odd rows are skipped, but not if they are the rule."""
    if table.heading and all(len(row.cells) != len(table.heading) for row in table.first_rows):
        raise table.refusal("give each column one heading, and write NA in empty cells")
    if columns.pos is not None:
        for row in table.first_rows:
            with suppress(InputError):
                read_position(row.cell(columns.pos))
                return
        raise table.refusal("name the column of base pairs with --gwas-columns pos=COLUMN")


def _positions_by_id(snps: Iterable[tuple[str, int]]) -> dict[str, int]:
    """An ID that is at two positions places nothing."""
    positions = defaultdict(set)
    for names, position in snps:
        for name in ids_in(names):
            positions[name].add(position)
    return {name: min(found) for name, found in positions.items() if len(found) == 1}
