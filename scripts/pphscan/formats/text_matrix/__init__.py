"""Genotype matrices as text: digit strings, tables, PLINK's .raw and vcftools' .012.

The steps are modules: `lines`, `outline`, `sheet` (below any `size_line`), and `table`, which takes
the calls' meaning from `coding` or `letters`. Only .raw and .012 have a fixed grammar. For any
other file, `doubts` says what else it could mean.
"""

import logging
from pathlib import Path

from pphscan.errors import InputError, blaming
from pphscan.formats.text_matrix import headings
from pphscan.formats.text_matrix.coding import HETEROZYGOTE
from pphscan.formats.text_matrix.doubts import find_doubts
from pphscan.formats.text_matrix.lines import MINUS_ONE, Lines, sort_lines
from pphscan.formats.text_matrix.sheet import Sheet
from pphscan.formats.text_matrix.size_line import read_below_size
from pphscan.formats.text_matrix.table import TextMatrix, of_digits, of_letters
from pphscan.io.text import text_lines

__all__ = ["TextMatrix", "read_text_matrix"]

log = logging.getLogger(__name__)


def read_text_matrix(
    path: str | Path, coding: str | None = None, snps_in_rows: bool = False, biallelic: bool = True
) -> TextMatrix:
    """The matrix in a file. One line is logged on how it was read, and a warning for each doubt.

    `coding` is "pph", "dosage", "centered", or None for the format's own. A row of the file is an
    individual, or with `snps_in_rows` a SNP. If `biallelic`, a SNP with a third letter is an error.
    """
    with blaming(path):
        sheet = _read_sheet(str(path), sort_lines(text_lines(path)), snps_in_rows)
        used = coding or ("dosage" if sheet.is_raw or sheet.is_012 else "pph")
        table = of_letters(sheet, biallelic) if sheet.has_letters else of_digits(sheet, used)
    size = "{:,} individuals by {:,} SNPs".format(*table.matrix.shape)
    log.info("%s is read as %s: %s; %s", path, _describe(sheet), size, _describe_calls(sheet, used))
    for doubt in find_doubts(sheet, coding):
        log.warning("%s: %s", path, doubt)
    return table


def _read_sheet(path: str, lines: Lines, snps_in_rows: bool) -> Sheet:
    """As `read_below_size`, with the likely cause added to a failure."""
    hint = ""
    if lines.comments and len(lines.content) < 2:
        hint = ". A line that starts with # is a comment, unless the name is in double quotes"
    if not lines.content:
        raise InputError(f"the file holds no genotypes; give a row for each individual{hint}")
    try:
        return read_below_size(path, lines, snps_in_rows)
    except InputError as error:
        first_words = lines.content[0].text[:200].translate(str.maketrans(',;"', "   ")).split()
        if not snps_in_rows and any(map(headings.POSITION.fullmatch, first_words)):
            raise InputError(f"{error}; if each row is a SNP, use --snps-in-rows") from None
        raise InputError(f"{error}{hint}") from None


def _describe(sheet: Sheet) -> str:
    if sheet.is_raw or sheet.is_012:
        return "PLINK's .raw" if sheet.is_raw else "vcftools' .012"
    parts = [f"a matrix with a row per {'SNP' if sheet.snps_in_rows else 'individual'}"]
    if sheet.has_size:
        parts.append("its size at the top")
    if sheet.header:
        parts.append(f"a header on line {sheet.header_line}")
    if sheet.name_column is not None:
        parts.append(f"names in column {sheet.name_column + 1}")
    if sheet.labels:
        parts.append("names on lines of their own")
    return ", ".join(parts)


def _describe_calls(sheet: Sheet, coding: str) -> str:
    if sheet.has_letters:
        return "calls are letters"
    has_minus_one = coding != "centered" and (sheet.digits == MINUS_ONE).any()
    missing = ", and -1 is missing" if has_minus_one else ""
    return f"{HETEROZYGOTE[coding]} is the heterozygote (--coding {coding}){missing}"
