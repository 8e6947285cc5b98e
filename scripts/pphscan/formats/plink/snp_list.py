"""PLINK's lists of SNPs, read a batch at a time: .bim, .pvar, .map and Haploview's .info."""

import re
from collections.abc import Callable, Iterator, Sequence
from itertools import islice
from pathlib import Path

import numpy as np

from pphscan.errors import InputError, blaming
from pphscan.formats.cells import are_bare_words, cells, columns
from pphscan.formats.places import read_contigs, read_positions, table_variants
from pphscan.formats.plink.chromosomes import Chromosomes, standard_name
from pphscan.formats.plink.samples import Samples, name_samples
from pphscan.formats.records import Batch, Coded, ReadRequest, Source, Variants, coded
from pphscan.io.lists import is_missing, is_number
from pphscan.io.text import text_lines

# Consecutive lines of a list: their numbers, and their columns by heading.
Cells = tuple[Sequence[int], dict[str, Sequence[str]]]

# The columns of a list without a header. Its first lines show whether it has those for cM.
_BIM = ["CHROM", "ID", "CM", "POS", "ALT", "REF"]
_COLUMNS = {".bim": _BIM, ".pvar": _BIM, ".map": _BIM[:4], ".info": ["ID", "POS"]}

_AUTOSOMES = re.compile(r"##chrSet=<.*autosomePairCt=([0-9]{1,4})")
_ANCESTRAL = re.compile(r"(?:^|;)AA=([^;\s]*)")
_CONTIG_IN_NAME = re.compile(r"\.chr-([^.]+)\.info(\.gz)?$")  # as from `plink --recode HV`
_SURVEY_LINES = 1 << 13
_FIRST_LINES = 100
_LINE_END = "\0"


class SnpList:
    """A list of SNPs. Opening it reads it once, to check it and to count them."""

    def __init__(self, path: Path) -> None:
        self._path, self.suffix = path, Path(path.name.removesuffix(".gz")).suffix
        self._headings = _COLUMNS[self.suffix]
        self._n_header_lines = 0
        self._may_run_on = self.suffix == ".info"  # Haploview allows a remark after the position.
        self._autosomes: int | None = None
        self._contigs: dict[str, None] = {}
        self.count = end_of_26 = 0
        self.allele_counts: dict[int, int] = {}  # by index, for the SNPs with more than two alleles
        with blaming(path):
            self._read_header()
            for numbers, named in self._read(_SURVEY_LINES):
                self._contigs.update(dict.fromkeys(named["CHROM"]))
                end_of_26 = max(end_of_26, _end_of_26(numbers, named["CHROM"], named["POS"]))
                self._note_further_alleles(named.get("ALT", []))
                self.count += len(numbers)
        self._chromosomes = Chromosomes(self._contigs, self._autosomes, end_of_26)

    def as_source(
        self, samples: Samples, batches: Callable[[ReadRequest], Iterator[Batch]], doubt: str | None
    ) -> Source:
        """These SNPs, with their samples, a reader of their genotypes, and any doubt about REF."""
        names, contigs = name_samples(samples.families), list(self._contigs)
        aliases = self._chromosomes.aliases()
        return Source(names, contigs, batches, samples.families, ref_doubt=doubt, aliases=aliases)

    def batches(self, size: int, samples: Samples) -> Iterator[tuple[range, Variants]]:
        """The SNPs with their indices, up to `size` at a time. A .map or .info has no alleles."""
        start = 0
        with blaming(self._path):
            for numbers, named in self._read(size):
                variants = self._variants(numbers, named)._replace(males=samples.males)
                yield range(start, start + len(numbers)), variants
                start += len(numbers)

    def _variants(self, numbers: Sequence[int], named: dict[str, Sequence[str]]) -> Variants:
        contigs, positions = read_contigs(named["CHROM"]), read_positions(named["POS"], numbers)
        pairs = coded(zip(named.get("REF", []), named.get("ALT", [])))
        alleles = Coded([(ref, *alt.split(",")) for ref, alt in pairs.values], pairs.codes)
        variants = table_variants(contigs, positions, named["ID"], alleles)
        kinds = np.array([self._chromosomes.kind_of(name) for name in contigs.values])
        variants.records["sex_linked"] = np.isin(kinds, ("X", "Y"))[contigs.codes]
        variants.records["mitochondrial"] = (kinds == "MT")[contigs.codes]
        return variants._replace(
            ancestral=coded(map(_ancestral, named["INFO"])) if "INFO" in named else None,
            filters=coded(named["FILTER"]) if "FILTER" in named else None,
        )

    def _note_further_alleles(self, alts: Sequence[str]) -> None:
        if "," in "".join(alts):
            numbered = enumerate(alts, start=self.count)
            self.allele_counts |= {snp: 2 + alt.count(",") for snp, alt in numbered if "," in alt}

    def _read_header(self) -> None:
        lines, usual = text_lines(self._path), self._headings
        for number, line in enumerate(lines, start=1):
            if line.startswith(("#CHROM", '"#CHROM')):
                self._headings = [name.removeprefix("#") for name in cells(line, " ")]
                if absent := [name for name in usual if name not in (*self._headings, "CM")]:
                    raise InputError(
                        f"line {number}: the header lacks {absent[0]}; add that column"
                    )
                self._n_header_lines, self._may_run_on = number, True
                return
            if line.strip() and not line.startswith(("#", '"##')):
                rows = [cells(text, " ") for text in (line, *islice(lines, _FIRST_LINES))]
                if max(map(len, rows)) < len(usual):
                    self._headings = [name for name in usual if name != "CM"]
                elif "CM" in usual:
                    _refuse_row_names([row for row in rows if len(row) >= len(usual)])
                return
            self._n_header_lines = number
            if stated := _AUTOSOMES.match(line):
                self._autosomes = int(stated[1])

    def _read(self, size: int) -> Iterator[Cells]:
        first_number = self._n_header_lines + 1
        remaining = islice(text_lines(self._path), self._n_header_lines, None)
        while lines := list(islice(remaining, size)):
            span = range(first_number, first_number + len(lines))
            numbers, named = self._split_at_once(span, lines) or self._split_each(span, lines)
            first_number += len(lines)
            if "CHROM" not in named:
                in_name = _CONTIG_IN_NAME.search(self._path.name)
                named["CHROM"] = [in_name[1] if in_name else "1"] * len(numbers)
            if numbers:
                yield numbers, named

    def _split_at_once(self, numbers: range, lines: list[str]) -> Cells | None:
        """One split for all lines is thrice as fast. None unless each has a word per heading."""
        text = f" {_LINE_END} ".join([*lines, ""])
        if not are_bare_words(text):
            return None
        words, stride = text.split(), len(self._headings) + 1
        if len(words) != stride * len(lines) or set(words[stride - 1 :: stride]) != {_LINE_END}:
            return None
        return numbers, {name: words[at::stride] for at, name in enumerate(self._headings)}

    def _split_each(self, numbers: range, lines: list[str]) -> Cells:
        headings, width = self._headings, len(self._headings)
        rows = {at: columns(line, width) for at, line in zip(numbers, lines) if line.strip()}
        for number, row in rows.items():
            if headings[-1] == "INFO" and len(row) > width:  # INFO may hold spaces.
                row[width - 1 :] = [" ".join(row[width - 1 :])]
            if len(row) < width or (len(row) > width and not self._may_run_on):
                raise InputError(
                    f"line {number} has {len(row)} columns, not the {width} of "
                    f"'{' '.join(headings[:9])}'; correct it, or write the files again"
                )
        return list(rows), dict(zip(headings, zip(*rows.values())))


def _refuse_row_names(rows: list[list[str]]) -> None:
    """In a list without cM they would pass for contigs, and move the IDs into the column of cM."""
    are_distinct = len({row[0] for row in rows}) == len(rows) > 1
    if are_distinct and not any(is_number(row[2]) or is_missing(row[2]) for row in rows):
        raise InputError(
            "its first column seems to hold row names; in R, write it with row.names = FALSE"
        )


def _end_of_26(numbers: Sequence[int], contigs: Sequence[str], positions: Sequence[str]) -> int:
    """The last position on chromosome 26, or 0."""
    names = {name for name in set(contigs) if standard_name(name, {}) == "26"}
    if not names:
        return 0
    return int(read_positions(positions, numbers)[[name in names for name in contigs]].max())


def _ancestral(info: str) -> str:
    found = _ANCESTRAL.search(info) if "AA=" in info else None
    return found[1] if found else ""
