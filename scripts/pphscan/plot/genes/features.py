"""The lines of a file of genes, in any of its formats, as the features of GFF3."""

import logging
import re
from collections import defaultdict
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple
from urllib.parse import unquote

from pphscan.dataset.regions.columns import columns_named_by, has_row_names, is_bed_comment
from pphscan.dataset.regions.files import is_called_bed
from pphscan.errors import InputError
from pphscan.io.lists import ListRow, find_heading
from pphscan.io.user_table import CellTest, TableKind, UserTable
from pphscan.plot.contigs import read_position
from pphscan.quantities import base_pairs

_GTF_ATTRIBUTE = re.compile(r'(\w+)\s+(?:"([^"]*)"|([^;\s]+))')
_GFF3_START = re.compile(r'\s*[^\s=;"]+=')
_POSITION = re.compile(r"\d[\d.,eE+]*")
_NUMBERS = re.compile(r"\d{1,18}(,\d{1,18})*,?")
_STRANDS = {"": ".", "1": "+", "-1": "-", "plus": "+", "minus": "-"}  # as in BioMart and at NCBI
# Plain headings, in order of preference. `name2` and those from 0 are UCSC's.
_NAME_HEADINGS = ("(external)?genename", "(gene|hgnc)?symbol", "name2", "gene", "name", "locus")
_ID_HEADINGS = ("(ensembl)?gene(stable)?id", "locus(id|tag)", "id")
_STARTS_FROM_0 = ("chromstart", "txstart")
_ADVICE = "give genes as GFF3, GTF or BED, or as a table headed chrom, start, end and gene"

log = logging.getLogger(__name__)


class Feature(NamedTuple):
    """A gene, transcript, exon or other part. Positions count from 1, and `kind` is lower case."""

    kind: str
    start: int
    end: int
    strand: str
    attributes: dict[str, str]


class GeneColumns(NamedTuple):
    """Where a file keeps what; by default as in BED. Only GFF3 and GTF have `attributes`."""

    contig: int = 0
    start: int = 1
    end: int = 2
    strand: int | None = 5
    name: int | None = 3
    id: int | None = None
    attributes: int | None = None
    counts_from: int = 0
    unit: str = ""


class FeatureFile:
    """A file of genes, whose first rows tell its format."""

    def __init__(self, path: Path, is_read_again: bool = False) -> None:
        kind = TableKind(
            is_heading=lambda cells: columns_named_by(cells) is not None,
            is_data=_has_span,
            is_comment=is_bed_comment,
            has_row_names=_has_row_names,
            end_marks=("##FASTA", ">"),
        )
        self._table = UserTable(path, kind, is_read_again)
        self.columns = _find_columns(self._table)
        self._ucsc_exons = [
            find_heading(self._table.heading, [heading]) for heading in ("exonstarts", "exonends")
        ]
        first_rows = self._table.first_rows
        if first_rows and not any(map(self._is_readable, first_rows)):
            raise InputError(
                f"{path}: line {first_rows[0].line} lacks a column, or a start and end as whole "
                f"numbers; {_ADVICE}"
            )

    def features(self, *tests: CellTest) -> defaultdict[str, list[Feature]]:
        """The features of the rows that pass the tests, by contig. Odd rows are counted."""
        by_contig: defaultdict[str, list[Feature]] = defaultdict(list)
        for row in self._table.rows(tests):
            try:
                by_contig[row.cell(self.columns.contig)] += self._features_in(row)
            except InputError as error:
                self._table.skip(row.line, str(error))
        return by_contig

    def warn_of_odd_rows(self) -> None:
        """Say what `features` had to skip, and if the genes have no names."""
        self._table.warn_of_odd_rows("genes may be missing from the figure")
        columns = self.columns
        if (columns.name, columns.id, columns.attributes) == (None, None, None):
            log.warning("%s: no column names the genes; head one 'gene'", self._table.path)

    def _is_readable(self, row: ListRow) -> bool:
        try:
            self._features_in(row)
        except InputError:
            return False
        return True

    def _features_in(self, row: ListRow) -> list[Feature]:
        at = self.columns
        first, last = row.cell(at.start), row.cell(at.end)
        if at.unit:
            start, end = base_pairs(first + at.unit), base_pairs(last + at.unit)
        else:
            start, end = read_position(first), read_position(last)
        if end < start:
            raise InputError("it ends before it starts")
        strand = _STRANDS.get(row.cell(at.strand), row.cell(at.strand))
        if at.attributes is not None:
            if len(row.cells) < at.attributes:
                raise InputError("it lacks a column")
            kind = row.cell(at.start - 1).lower()
            attributes = _attributes(row.cells[at.attributes :], kind)
            return [Feature(kind, start, end, strand, attributes)]
        name, gene_id = ("" if cell == "." else cell for cell in map(row.cell, (at.name, at.id)))
        # Lines of one name and strand are transcripts of one gene.
        key = f"{strand} {name or gene_id}" if name or gene_id else f"line {row.line}"
        attributes = {"row_of": key, "Name": name, "gene_id": gene_id}
        gene = Feature("gene", start + 1 - at.counts_from, end, strand, attributes)
        return [gene] + [
            Feature("exon", left + 1, right, strand, attributes)
            for left, right in self._exons_in(row, start)
        ]

    def _exons_in(self, row: ListRow, offset: int) -> list[tuple[int, int]]:
        """Exons from 0, by the last two columns of BED12, or as UCSC's gene tables give them."""
        if None not in self._ucsc_exons:
            return list(zip(*(_numbers(row.cell(column)) for column in self._ucsc_exons)))
        # Under headings of the user's own, numbers in these columns are something else.
        heading = ListRow(0, self._table.heading).cell(10)
        if self.columns.counts_from or (heading and "size" not in heading.lower()):
            return []
        sizes, starts = _numbers(row.cell(10)), _numbers(row.cell(11))
        return [(offset + at, offset + at + size) for at, size in zip(starts, sizes)]


def _has_span(cells: list[str]) -> bool:
    """Whether two neighbouring cells are positions, and not BED12's exons cut at their commas."""
    are_positions = [_POSITION.fullmatch(cell) is not None for cell in cells]
    return any(map(all, pairwise(are_positions))) and not re.search(r"\s\d+\s+\d", cells[0])


def _has_row_names(heading: list[str], rows: list[ListRow]) -> bool:
    return _is_gff(rows[0].cells[1:]) or has_row_names(heading, rows)


def _is_bed(cells: list[str]) -> bool:
    return len(cells) > 2 and all(map(_POSITION.fullmatch, cells[1:3]))


def _is_gff(cells: list[str]) -> bool:
    return len(cells) > 7 and all(map(_POSITION.fullmatch, cells[3:5])) and not _is_bed(cells)


def _find_columns(table: UserTable) -> GeneColumns:
    heading, named = table.heading, columns_named_by(table.heading)
    first = 1 if heading[:1] == [""] else 0  # after R's row names
    rows = [row.cells[first:] for row in table.first_rows]
    is_gff_ordered = named is None or (named.contig, named.start) == (first, first + 3)
    has_attributes = named is None or find_heading(heading, ["attributes?|group|info"]) == first + 8
    if is_gff_ordered and has_attributes and sum(map(_is_gff, rows)) > sum(map(_is_bed, rows)):
        return GeneColumns(first, first + 3, first + 4, first + 6, None, None, first + 8, 1)
    if named is None:
        return GeneColumns(first, first + 1, first + 2, strand=first + 5, name=first + 3)
    is_bed_ordered = named[:3] == (0, 1, 2)
    is_bed = is_called_bed(table.path) or (is_bed_ordered and heading[0].startswith("#"))
    is_from_0 = is_bed or find_heading([heading[named.start]], _STARTS_FROM_0) is not None
    name, gene_id = find_heading(heading, _NAME_HEADINGS), find_heading(heading, _ID_HEADINGS)
    strand = find_heading(heading, ["strand", "orientation"])
    if is_bed and is_bed_ordered:  # Its heading need not name every column.
        name = 3 if name is None and strand != 3 else name
        strand = 5 if strand is None else strand
    end = named.start if named.end is None else named.end
    counts_from = 0 if is_from_0 else 1
    return GeneColumns(
        named.contig, named.start, end, strand, name, gene_id, None, counts_from, named.unit
    )


def _numbers(cell: str) -> list[int]:
    return [int(text) for text in cell.rstrip(",").split(",")] if _NUMBERS.fullmatch(cell) else []


def _attributes(cells: list[str], kind: str) -> dict[str, str]:
    """GFF3 has `key=value;` with percent signs for odd letters, and GTF has `key "value";`.

    There are several cells if spaces part the columns, or if a spreadsheet cut at the semicolons.
    """
    text = " ".join(cells)
    if _GFF3_START.match(text):
        text = "".join((";" if _GFF3_START.match(cell) else " ") + cell for cell in cells)
        pairs = (pair.strip().partition("=") for pair in text[1:].split(";"))
        # A comma separates parents, so IDs are compared as they are written.
        return {
            key: (value if key in ("ID", "Parent") else unquote(value)).strip('"')
            for key, _, value in pairs
        }
    found = {key: quoted or bare for key, quoted, bare in _GTF_ATTRIBUTE.findall(text)}
    # AUGUSTUS and BRAKER write a gene's ID alone.
    return {"gene_id": text} if not found and kind == "gene" and text.strip(".") else found
