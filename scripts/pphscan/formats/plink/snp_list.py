"""PLINK's lists of SNPs, read a batch at a time: .bim, .pvar, .map and Haploview's .info."""

import re
from collections.abc import Iterator, Sequence
from itertools import islice
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pphscan.errors import InputError, blaming
from pphscan.formats.cells import are_bare_words, cells, columns
from pphscan.formats.places import read_contigs, read_positions, records_at
from pphscan.formats.plink.chromosomes import Chromosomes, standard_name
from pphscan.formats.records import Coded, Variants, coded, set_ids
from pphscan.io.paths import plain_suffix
from pphscan.io.text import text_lines

# The columns of a list without a header. Its first lines show whether it has those for cM.
_BIM = ["CHROM", "ID", "CM", "POS", "ALT", "REF"]
_COLUMNS = {".bim": _BIM, ".pvar": _BIM, ".map": _BIM[:4], ".info": ["ID", "POS"]}

_AUTOSOMES = re.compile(r"##chrSet=<.*autosomePairCt=([0-9]{1,4})")
_ANCESTRAL = re.compile(r"(?:^|;)AA=([^;\s]*)")
_CONTIG_IN_NAME = re.compile(r"\.chr-([^.]+)\.info(\.gz)?$")  # as from `plink --recode HV`
_SURVEY_LINES = 1 << 13
_FIRST_LINES = 100
_LINE_END = "\0"


class _Header(NamedTuple):
    headings: list[str]
    n_lines: int
    may_run_on: bool  # whether a line may have more words than there are headings
    autosomes: int | None = None


class _Cells(NamedTuple):
    """Consecutive lines of a list, as columns by their headings."""

    line_numbers: Sequence[int]
    columns: dict[str, Sequence[str]]


class SnpList:
    """A list of SNPs. Opening it reads it once, to check it and to learn what is said below."""

    count: int
    contigs: list[str]
    chromosomes: Chromosomes
    allele_counts: dict[int, int]  # by index, for the SNPs that list more than two alleles

    def __init__(self, path: Path) -> None:
        self.path = path
        self.count, self.allele_counts, end_of_26 = 0, {}, 0
        contigs: dict[str, None] = {}
        with blaming(path):
            self._header = _read_header(path)
            for table in self._read(_SURVEY_LINES):
                contigs.update(dict.fromkeys(table.columns["CHROM"]))
                end_of_26 = max(end_of_26, _end_of_26(table))
                self._note_further_alleles(table.columns.get("ALT", []))
                self.count += len(table.line_numbers)
        self.contigs = list(contigs)
        self.chromosomes = Chromosomes(contigs, self._header.autosomes, end_of_26)

    def batches(self, size: int, males: NDArray[np.bool_]) -> Iterator[tuple[range, Variants]]:
        """The SNPs with their indices, up to `size` at a time. A .map or .info has no alleles."""
        start = 0
        with blaming(self.path):
            for table in self._read(size):
                stop = start + len(table.line_numbers)
                yield range(start, stop), self._variants(table)._replace(males=males)
                start = stop

    def _variants(self, table: _Cells) -> Variants:
        named, chromosomes = table.columns, self.chromosomes
        contigs = read_contigs(named["CHROM"])
        records = records_at(contigs, read_positions(named["POS"], table.line_numbers))
        is_sex_linked = np.array([chromosomes.is_sex_linked(name) for name in contigs.values])
        is_mitochondrial = np.array([chromosomes.is_mitochondrial(name) for name in contigs.values])
        records["sex_linked"] = is_sex_linked[contigs.codes]
        records["mitochondrial"] = is_mitochondrial[contigs.codes]
        return Variants(
            contigs=contigs.values,
            records=records,
            ids=set_ids(records, list(named["ID"])),
            alleles=_alleles(named.get("REF", []), named.get("ALT", [])),
            ancestral=coded(map(_ancestral, named["INFO"])) if "INFO" in named else None,
            filters=coded(named["FILTER"]) if "FILTER" in named else None,
            has_labels=True,
        )

    def _note_further_alleles(self, alts: Sequence[str]) -> None:
        if "," in "".join(alts):
            numbered = enumerate(alts, start=self.count)
            self.allele_counts |= {snp: 2 + alt.count(",") for snp, alt in numbered if "," in alt}

    def _read(self, size: int) -> Iterator[_Cells]:
        first_number = self._header.n_lines + 1
        remaining = islice(text_lines(self.path), self._header.n_lines, None)
        while lines := list(islice(remaining, size)):
            numbers = range(first_number, first_number + len(lines))
            table = _split_at_once(numbers, lines, self._header.headings)
            table = table or _split_each(numbers, lines, self._header)
            first_number += len(lines)
            if "CHROM" not in table.columns:
                named = _CONTIG_IN_NAME.search(self.path.name)
                table.columns["CHROM"] = [named[1] if named else "1"] * len(table.line_numbers)
            if table.line_numbers:
                yield table


def _read_header(path: Path) -> _Header:
    usual = _COLUMNS[plain_suffix(path)]
    # Haploview allows a remark after the position.
    header = _Header(usual, n_lines=0, may_run_on=plain_suffix(path) == ".info")
    lines = text_lines(path)
    for number, line in enumerate(lines, start=1):
        if line.startswith(("#CHROM", '"#CHROM')):
            headings = [name.removeprefix("#") for name in cells(line, " ")]
            if absent := [name for name in usual if name not in (*headings, "CM")]:
                raise InputError(f"line {number}: the header lacks {absent[0]}; add that column")
            return header._replace(headings=headings, n_lines=number, may_run_on=True)
        if line.strip() and not line.startswith(("#", '"##')):
            width = max(len(cells(text, " ")) for text in (line, *islice(lines, _FIRST_LINES)))
            without_cm = [name for name in usual if name != "CM"]
            return header._replace(headings=without_cm) if width < len(usual) else header
        header = header._replace(n_lines=number)
        if stated := _AUTOSOMES.match(line):
            header = header._replace(autosomes=int(stated[1]))
    return header


def _split_at_once(numbers: range, lines: list[str], headings: list[str]) -> _Cells | None:
    """One split for all lines is three times as fast. None unless each has a word per heading."""
    text = f" {_LINE_END} ".join([*lines, ""])
    if not are_bare_words(text):
        return None
    words, stride = text.split(), len(headings) + 1
    if len(words) != stride * len(lines) or set(words[stride - 1 :: stride]) != {_LINE_END}:
        return None
    return _Cells(numbers, {name: words[at::stride] for at, name in enumerate(headings)})


def _split_each(numbers: range, lines: list[str], header: _Header) -> _Cells:
    width = len(header.headings)
    rows = {number: columns(line, width) for number, line in zip(numbers, lines) if line.strip()}
    for number, row in rows.items():
        if header.headings[-1] == "INFO" and len(row) > width:  # INFO may hold spaces.
            row[width - 1 :] = [" ".join(row[width - 1 :])]
        if len(row) < width or (len(row) > width and not header.may_run_on):
            raise InputError(
                f"line {number} has {len(row)} columns, not the {width} of "
                f"'{' '.join(header.headings[:9])}'; correct it, or write the files again"
            )
    return _Cells(list(rows), dict(zip(header.headings, zip(*rows.values()))))


def _end_of_26(table: _Cells) -> int:
    """The last position on chromosome 26, or 0."""
    contigs = table.columns["CHROM"]
    names = {name for name in set(contigs) if standard_name(name, {}) == "26"}
    if not names:
        return 0
    positions = read_positions(table.columns["POS"], table.line_numbers)
    return int(positions[[name in names for name in contigs]].max())


def _alleles(refs: Sequence[str], alts: Sequence[str]) -> Coded[tuple[str, ...]]:
    pairs = coded(zip(refs, alts))
    return Coded([(ref, *alt.split(",")) for ref, alt in pairs.values], pairs.codes)


def _ancestral(info: str) -> str:
    found = _ANCESTRAL.search(info) if "AA=" in info else None
    return found[1] if found else ""
