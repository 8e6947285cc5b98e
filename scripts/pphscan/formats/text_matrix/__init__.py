"""Genotype matrices as text: digit strings, tables, PLINK's .raw and vcftools' .012.

The steps are modules: `lines`, `outline`, `rows` (below any `size_line`), `coding` for digits or
`letters`, and `table`. Only .raw and .012 have a fixed grammar. For any other file, `doubts` says
what else it could mean.
"""

import logging
import re
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from pphscan.errors import InputError, blaming
from pphscan.formats.cells import cells
from pphscan.formats.text_matrix import headings
from pphscan.formats.text_matrix.coding import HETEROZYGOTE, doubt_coding, recode
from pphscan.formats.text_matrix.doubts import doubt_comments, doubt_outline
from pphscan.formats.text_matrix.letters import LetterCalls, count_distinct_alleles
from pphscan.formats.text_matrix.lines import CALLS, MINUS_ONE, Lines, sort_lines
from pphscan.formats.text_matrix.outline import Outline
from pphscan.formats.text_matrix.rows import TextRows, read_rows
from pphscan.formats.text_matrix.size_line import read_below_size, starts_with_its_size
from pphscan.formats.text_matrix.table import (
    TextMatrix,
    name_as_plink,
    name_as_vcftools,
    name_plainly,
)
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
    lines = sort_lines(text_lines(path))
    with blaming(path):
        rows, has_size = _find_rows(lines, snps_in_rows)
        if rows.outline.has_letters:
            table = _read_letters(rows, snps_in_rows, biallelic)
            kind = _describe_outline(rows.outline, has_size, snps_in_rows)
            doubts = [*doubt_comments(lines, rows), *doubt_outline(lines, rows, snps_in_rows)]
            _report(path, table, kind, "calls are letters", doubts)
            return table
    return _read_digits(path, lines, rows, has_size, coding, snps_in_rows)


def _read_letters(rows: TextRows, snps_in_rows: bool, biallelic: bool) -> TextMatrix:
    by_snp = rows.digits if snps_in_rows else rows.digits.T
    has_third = count_distinct_alleles(by_snp) > 2
    if has_third.mean() > 0.5 and (count_distinct_alleles(by_snp.T) > 2).mean() < 0.1:
        found = "columns" if snps_in_rows else "rows"
        raise InputError(
            f"most of its SNPs would have three alleles or more, but its {found} have two, so "
            f"those are the SNPs; {'leave out' if snps_in_rows else 'use'} --snps-in-rows"
        )
    if biallelic and has_third.any():
        raise InputError(
            f"SNP {np.argmax(has_third) + 1} has more than two alleles; "
            "remove it, or use pphscan scan, which skips it"
        )
    refs = rows.under(headings.REF) if snps_in_rows else None
    letters = LetterCalls(by_snp, refs and [re.split(r"\W", ref.strip("[ "))[0] for ref in refs])
    return name_plainly(letters.matrix(), rows, snps_in_rows)._replace(letters=letters)


def _read_digits(
    path: str | Path,
    lines: Lines,
    rows: TextRows,
    has_size: bool,
    coding: str | None,
    snps_in_rows: bool,
) -> TextMatrix:
    with blaming(path):
        if is_012 := _is_from_vcftools(path, rows.outline):
            rows = read_rows(rows.outline._replace(name_column=0))
        has_grammar = is_012 or rows.outline.is_plink
        if has_grammar and snps_in_rows:
            raise InputError("its format has a row for each individual; leave out --snps-in-rows")
        used_coding = coding or ("dosage" if has_grammar else "pph")
        if used_coding == "centered":
            _check_centered(rows)
        digits = rows.digits.T if snps_in_rows else rows.digits
        matrix = recode(digits, used_coding)
        if rows.outline.is_plink:
            table = name_as_plink(matrix, rows)
        elif is_012:
            table = name_as_vcftools(matrix, str(path).removesuffix(".gz"))
        else:
            table = name_plainly(matrix, rows, snps_in_rows)

    doubts: list[str | None] = [*doubt_comments(lines, rows)]
    if not has_grammar:
        doubts += doubt_outline(lines, rows, snps_in_rows)
        doubts += _doubt_first_numbers(lines, rows)
    if coding or not has_grammar:
        doubts.append(doubt_coding(digits, used_coding, is_default=coding is None))
    kind = "vcftools' .012" if is_012 else _describe_outline(rows.outline, has_size, snps_in_rows)
    _report(path, table, kind, _describe_coding(rows, used_coding), list(filter(None, doubts)))
    return table


def _report(path: str | Path, table: TextMatrix, kind: str, calls: str, doubts: list[str]) -> None:
    size = "{:,} individuals by {:,} SNPs".format(*table.matrix.shape)
    log.info("%s is read as %s: %s; %s", path, kind, size, calls)
    for doubt in doubts:
        log.warning("%s: %s", path, doubt)


def _find_rows(lines: Lines, snps_in_rows: bool) -> tuple[TextRows, bool]:
    """As `read_below_size`, with the likely cause added to a failure."""
    if not lines.content:
        raise InputError(
            "the file holds no genotypes; give a row for each individual" + _on_comments(lines)
        )
    try:
        return read_below_size(lines, snps_in_rows)
    except InputError as error:
        first_words = lines.content[0].text[:200].translate(str.maketrans(',;"', "   ")).split()
        if not snps_in_rows and any(map(headings.POSITION.fullmatch, first_words)):
            raise InputError(f"{error}; if each row is a SNP, use --snps-in-rows") from None
        if len(lines.content) == 1:
            raise InputError(f"{error}{_on_comments(lines)}") from None
        raise


def _on_comments(lines: Lines) -> str:
    advice = ". A line that starts with # is a comment, unless the name is in double quotes"
    return advice if lines.comments else ""


def _is_from_vcftools(path: str | Path, outline: Outline) -> bool:
    """Its rows are numbered from 0. Up to three such numbers could as well be calls."""
    is_named_so = str(path).removesuffix(".gz").endswith(".012")
    has_row_names = outline.separator == "\t" and outline.name_column is not None
    return _has_row_numbers(outline) and (is_named_so or has_row_names)


def _has_row_numbers(outline: Outline) -> bool:
    if outline.header or outline.labels or outline.packed:
        return False
    firsts = (cells(row.text, outline.separator, 1)[0] for row in outline.rows)
    return all(first == str(number) for number, first in enumerate(firsts))


def _doubt_first_numbers(lines: Lines, rows: TextRows) -> Iterator[str]:
    """In a tiny file, its size or its row numbers can pass for calls."""
    outline = rows.outline
    if starts_with_its_size(lines, rows):
        yield f"line {outline.rows[0].number} is read as calls; if it is the size, start it with #"
    if outline.separator == "\t" and len(outline.rows) > 1 and _has_row_numbers(outline):
        yield "column 1 is read as calls; if it numbers the rows, name the file *.012"


def _check_centered(rows: TextRows) -> None:
    twos = np.argwhere(rows.digits == CALLS["2"])
    if len(twos):
        raise InputError(
            f"{rows.place(*twos[0])}: --coding centered has only -1, 0 and 1, but this is 2; "
            "use --coding dosage or pph"
        )


def _describe_outline(outline: Outline, has_size: bool, snps_in_rows: bool) -> str:
    if outline.is_plink:
        return "PLINK's .raw"
    row = "SNP" if snps_in_rows else "individual"
    parts = [f"a matrix with a row per {row}"]
    if has_size:
        parts.append("its size at the top")
    if outline.header:
        parts.append(f"a header on line {outline.header_line}")
    if outline.name_column is not None:
        parts.append(f"names in column {outline.name_column + 1}")
    if outline.labels:
        parts.append("names on lines of their own")
    return ", ".join(parts)


def _describe_coding(rows: TextRows, coding: str) -> str:
    has_minus_one = coding != "centered" and (rows.digits == MINUS_ONE).any()
    missing = ", and -1 is missing" if has_minus_one else ""
    return f"{HETEROZYGOTE[coding]} is the heterozygote (--coding {coding}){missing}"
