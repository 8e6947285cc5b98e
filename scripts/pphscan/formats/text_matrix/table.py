"""A text matrix once it is read, with the names that its file or its format gives it."""

import re
from pathlib import Path
from typing import NamedTuple

from pphscan.errors import InputError
from pphscan.formats.cells import cells, columns
from pphscan.formats.places import read_positions
from pphscan.formats.plink.samples import name_samples
from pphscan.formats.text_matrix import headings
from pphscan.formats.text_matrix.letters import LetterCalls
from pphscan.formats.text_matrix.lines import Line
from pphscan.formats.text_matrix.rows import TextRows
from pphscan.genotypes import Matrix
from pphscan.io.text import text_lines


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


def name_plainly(matrix: Matrix, rows: TextRows, snps_in_rows: bool) -> TextMatrix:
    """Names from the header and the first column. Rows of SNPs may also give their places."""
    if not snps_in_rows:
        return TextMatrix(matrix, rows.names, rows.outline.call_headings)
    table = TextMatrix(matrix, rows.outline.call_headings, rows.names)
    contigs, positions = rows.under(headings.CONTIG), rows.under(headings.POSITION)
    if contigs is None and positions is None:
        return table
    line_numbers = [line.number for line in rows.outline.rows]
    return table._replace(
        contigs=[name or "0" for name in contigs or ["1"] * len(line_numbers)],
        positions=read_positions(positions or ["0"] * len(line_numbers), line_numbers).tolist(),
    )


def name_as_plink(matrix: Matrix, rows: TextRows) -> TextMatrix:
    """A heading of a .raw file is the SNP's name and the counted allele: rs1_A, or rs1_A(/G)."""
    names = rows.outline.call_headings or []
    if any(name.endswith("_HET") for name in names):
        raise InputError("the header has _HET columns; export with --recode A, not AD")
    families = list(zip(rows.under(re.compile("FID")) or [], rows.names or [], strict=True))
    parts = [name.rpartition("_") for name in names]
    return TextMatrix(
        matrix,
        samples=name_samples(families),
        snps=[snp or allele for snp, _, allele in parts],
        counted_alleles=[allele.partition("(")[0] if snp else "." for snp, _, allele in parts],
        families=families,
        counts_ref=rows.outline.separator == "\t",  # PLINK 1.9 writes spaces.
    )


def name_as_vcftools(matrix: Matrix, path: str) -> TextMatrix:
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
