"""From a sheet to genotypes, with the names that its file or its format gives them."""

import re
from pathlib import Path
from typing import NamedTuple

import numpy as np

from pphscan.errors import InputError
from pphscan.formats.cells import cells, columns
from pphscan.formats.places import read_positions
from pphscan.formats.plink.samples import name_samples
from pphscan.formats.text_matrix import headings
from pphscan.formats.text_matrix.coding import recode
from pphscan.formats.text_matrix.letters import LetterCalls, have_a_third_allele
from pphscan.formats.text_matrix.lines import CALLS, Line
from pphscan.formats.text_matrix.sheet import Sheet
from pphscan.genotypes import Matrix
from pphscan.io.text import text_lines

_COMMONER = "the table has no column `ref`, so the commoner allele is taken for it"
_COUNTED = "the counted allele is taken as REF, because PLINK 2 counts it and writes tabs"
_NOT_COUNTED = "the allele that is not counted is taken as REF, but PLINK 1.9 counts the minor one"


class TextMatrix(NamedTuple):
    """A genotype matrix, individuals by SNPs, and whatever the file says of either."""

    matrix: Matrix
    samples: list[str] | None = None
    snps: list[str] | None = None
    contigs: list[str] | None = None
    positions: list[int] | None = None
    counted_alleles: list[str] | None = None  # what allele 1 is, in a .raw file
    families: list[tuple[str, str]] | None = None  # each sample's FID and IID, in a .raw file
    counts_ref: bool = False  # whether allele 1 is REF, as in the .raw files of PLINK 2
    letters: LetterCalls | None = None  # the calls with their alleles, where the file names those
    ref_doubt: str | None = None  # what stands in for REF


def of_letters(sheet: Sheet, biallelic: bool) -> TextMatrix:
    """A sheet of letter calls. If `biallelic`, a SNP with a third letter is an error."""
    has_third = have_a_third_allele(sheet.by_snp)
    if has_third.mean() > 0.5 and have_a_third_allele(sheet.by_snp.T).mean() < 0.1:
        found, advice = ("columns", "leave out") if sheet.snps_in_rows else ("rows", "use")
        raise InputError(
            f"most of its SNPs would have three alleles or more, but its {found} have two, so "
            f"those are the SNPs; {advice} --snps-in-rows"
        )
    if biallelic and has_third.any():
        raise InputError(
            f"SNP {np.argmax(has_third) + 1} has more than two alleles; "
            "remove it, or use pphscan scan, which skips it"
        )
    refs = [re.split(r"\W", ref.strip("[ "))[0] for ref in sheet.under(headings.REF) or []]
    letters = LetterCalls(sheet.by_snp, refs)
    table = _name_plainly(letters.matrix(), sheet)
    return table._replace(letters=letters, ref_doubt=None if refs else _COMMONER)


def of_digits(sheet: Sheet, coding: str) -> TextMatrix:
    """A sheet of digits in this coding."""
    if sheet.snps_in_rows and (sheet.is_raw or sheet.is_012):
        raise InputError("its format has a row for each individual; leave out --snps-in-rows")
    if coding == "centered" and len(twos := np.argwhere(sheet.digits == CALLS["2"])):
        row, call = twos[0]
        raise InputError(
            f"{sheet.place(sheet.rows[row], call)}: --coding centered has only -1, 0 and 1, "
            "but this is 2; use --coding dosage or pph"
        )
    matrix = recode(sheet.by_snp.T, coding)
    if sheet.is_012:
        return _name_as_vcftools(matrix, sheet.path.removesuffix(".gz"))
    return _name_as_plink(matrix, sheet) if sheet.is_raw else _name_plainly(matrix, sheet)


def _name_plainly(matrix: Matrix, sheet: Sheet) -> TextMatrix:
    """Names from the header and the first column. Rows of SNPs may also give their places."""
    if not sheet.snps_in_rows:
        return TextMatrix(matrix, sheet.names, sheet.call_headings or None)
    table = TextMatrix(matrix, sheet.call_headings or None, sheet.names)
    contigs, positions = sheet.under(headings.CONTIG), sheet.under(headings.POSITION)
    if contigs is None and positions is None:
        return table
    line_numbers = [line.number for line in sheet.rows]
    return table._replace(
        contigs=[name or "0" for name in contigs or ["1"] * len(line_numbers)],
        positions=read_positions(positions or ["0"] * len(line_numbers), line_numbers).tolist(),
    )


def _name_as_plink(matrix: Matrix, sheet: Sheet) -> TextMatrix:
    """A heading of a .raw file is the SNP's name and the counted allele: rs1_A, or rs1_A(/G)."""
    if any(name.endswith("_HET") for name in sheet.call_headings):
        raise InputError("the header has _HET columns; export with --recode A, not AD")
    families = list(zip(sheet.under(re.compile("FID")) or [], sheet.names or [], strict=True))
    parts = [name.rpartition("_") for name in sheet.call_headings]
    return TextMatrix(
        matrix,
        samples=name_samples(families),
        snps=[snp or allele for snp, _, allele in parts],
        counted_alleles=[allele.partition("(")[0] if snp else "." for snp, _, allele in parts],
        families=families,
        counts_ref=sheet.separator == "\t",  # PLINK 1.9 writes spaces.
        ref_doubt=_COUNTED if sheet.separator == "\t" else _NOT_COUNTED,
    )


def _name_as_vcftools(matrix: Matrix, path: str) -> TextMatrix:
    """Names and places from the .indv and .pos files beside a .012 file, where they exist."""
    individuals = _lines_beside(f"{path}.indv", len(matrix), "individuals")
    table = TextMatrix(matrix, [cells(line.text.strip(), "\t")[0] for line in individuals] or None)
    if not (sites := _lines_beside(f"{path}.pos", matrix.shape[1], "SNPs")):
        return table
    contigs, positions = [], []
    for line in sites:
        site = columns(line.text, 2)
        if len(site) != 2 or not re.fullmatch(r"[0-9]{1,18}", site[1]):
            raise InputError(f"{path}.pos: line {line.number}: write a contig and a position")
        contigs.append(site[0] or "0")
        positions.append(int(site[1]))
    return table._replace(contigs=contigs, positions=positions)


def _lines_beside(path: str, expected: int, things: str) -> list[Line]:
    if not Path(path).exists():
        return []
    numbered = enumerate(text_lines(path), start=1)
    lines = [Line(number, text) for number, text in numbered if text.strip()]
    if len(lines) != expected:
        raise InputError(
            f"{path}: it lists {len(lines)} {things}, but the matrix has {expected}; "
            "export the files again, together"
        )
    return lines
