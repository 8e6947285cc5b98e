"""Warnings of lines and columns that were skipped, and of tables that could be read otherwise."""

import re
from collections.abc import Iterator

from pphscan.errors import InputError
from pphscan.formats.text_matrix import headings, letters
from pphscan.formats.text_matrix.coding import doubt_coding, fits_better_turned
from pphscan.formats.text_matrix.lines import CALLS, Line, uncommented
from pphscan.formats.text_matrix.outline import counts_up
from pphscan.formats.text_matrix.sheet import Sheet
from pphscan.formats.text_matrix.size_line import starts_with_its_size


def find_doubts(sheet: Sheet, coding: str | None) -> Iterator[str]:
    """Each thing that the user should know of how a file was read. `coding` is the user's."""
    if like_rows := [line for line in sheet.lines.comments if _is_like_a_row(line, sheet)]:
        yield (
            f"{_name_lines(like_rows)} skipped as a comment, but would pass for a row of calls; "
            "if a name starts with #, remove the # or put the name in double quotes"
        )
    has_grammar = sheet.is_raw or sheet.is_012
    if not has_grammar:
        yield from _doubt_lines(sheet)
        yield from _doubt_columns(sheet)
        yield from _doubt_orientation(sheet)
    if sheet.has_letters:
        yield from _doubt_letters(sheet)
    elif coding or not has_grammar:
        yield from doubt_coding(sheet.by_snp.T, coding or "pph", is_default=coding is None)


def _is_like_a_row(comment: Line, sheet: Sheet) -> bool:
    line = uncommented(comment)
    try:
        _, calls = sheet.read_row(line)
    except InputError:
        return False
    has_a_call = re.search(r"[012?][\s,;\"]*$|[\s,;\"][012?]", line.text) is not None
    return (has_a_call or sheet.has_letters) and len(calls) == sheet.digits.shape[1]


def _name_lines(lines: list[Line]) -> str:
    if len(lines) == 1:
        return f"line {lines[0].number} is"
    return f"each of {len(lines):,} lines, from line {lines[0].number} on, is"


def _doubt_lines(sheet: Sheet) -> Iterator[str]:
    for title in sheet.titles:
        yield f"line {title.number} is taken for a title, and skipped: {title.text[:40]}"
    # Headings that repeat or are calls may be a row whose other calls are misspelt.
    names = sheet.call_headings
    is_like_a_row = 2 * len(set(names)) <= len(names) or any(name in CALLS for name in names)
    if names and is_like_a_row and not counts_up(names):
        yield (
            f"line {sheet.header_line} is taken for a header; if it is a row of calls, "
            "give it a name, and write its calls like those below, with ? for a missing one"
        )
    first, last = sheet.rows[0].number, sheet.rows[-1].number
    among_rows = [line for line in sheet.lines.empty_rows if first < line.number < last]
    if among_rows and not sheet.names:
        yield (
            f"{_name_lines(among_rows)} skipped for having only empty cells; "
            "for a row of missing calls, write ? in each cell"
        )
    if not sheet.has_letters and starts_with_its_size(sheet):
        yield f"line {first} is read as calls; if it is the size, start it with #"


def _doubt_columns(sheet: Sheet) -> Iterator[str]:
    used = [headings.CONTIG, headings.POSITION] if sheet.snps_in_rows else []
    if sheet.snps_in_rows and sheet.has_letters:
        used += [headings.REF, re.compile("(?i)alt")]
    facts = [sheet.header[column] for column in sheet.fact_columns if sheet.header[column]]
    if skipped := [name for name in facts if not any(kind.fullmatch(name) for kind in used)]:
        yield (
            f"the columns headed {', '.join(map(repr, skipped))} are not read as genotypes; "
            "if they are, give them other headings"
        )
    names = sheet.names or []
    are_calls = len(set(names)) < len(names) and all(name in CALLS for name in names)
    if are_calls and sheet.name_column is not None and not sheet.is_packed:
        yield (
            f"column {sheet.name_column + 1} is taken for names, because of line "
            f"{sheet.header_line}; if it holds calls, head it with the name of its SNP"
        )
    if sheet.separator == "\t" and len(sheet.rows) > 1 and sheet.numbers_its_rows():
        yield "column 1 is read as calls; if it numbers the rows, name the file *.012"


def _doubt_orientation(sheet: Sheet) -> Iterator[str]:
    row_names, column_names = sheet.names or [], sheet.call_headings
    has_snp_heading = (
        sheet.header
        and sheet.name_column is not None
        and headings.SNP_NAMES.fullmatch(sheet.header[sheet.name_column])
    )
    rows_are_snps = has_snp_heading or _are_snps_and_samples(row_names, column_names)
    columns_are_snps = _are_snps_and_samples(column_names, row_names)
    if not columns_are_snps and not sheet.snps_in_rows:
        reading = "each row is read as an individual, but by {} it looks like a SNP"
        if rows_are_snps:
            yield reading.format("the names") + "; if so, use --snps-in-rows"
        elif not sheet.has_letters and fits_better_turned(sheet.digits):
            yield reading.format("the calls") + "; if so, use --snps-in-rows"
    if columns_are_snps and not rows_are_snps and sheet.snps_in_rows:
        yield (
            "each row is read as a SNP, but by the names it looks like an individual; "
            "if so, leave out --snps-in-rows"
        )


def _are_snps_and_samples(snps: list[str], samples: list[str]) -> bool:
    """Whether most names on either side look as if they were."""
    sides = ((headings.LIKE_A_SNP, snps[:100]), (headings.LIKE_A_SAMPLE, samples[:100]))
    return any(2 * len(list(filter(kind.fullmatch, names))) > len(names) for kind, names in sides)


def _doubt_letters(sheet: Sheet) -> Iterator[str]:
    names = [name.upper() for name in sheet.call_headings]
    if sheet.snps_in_rows and set(names[:2]) in ({"A1", "A2"}, {"A0", "A1"}) and "A3" not in names:
        yield (
            f"the columns {names[0]} and {names[1]} are read as samples; "
            "if they list each SNP's alleles, head them allele1 and allele2"
        )
    if letters.has_dominant_calls(sheet.digits):
        yield (
            "C and D are read as homozygotes; "
            "if they are the dominant calls of a cross, not A and not B, write - for them"
        )
    if not letters.has_heterozygotes(sheet.digits) and _has_paired_columns(sheet):
        yield (
            "no call is heterozygous, and the columns seem to come in pairs; "
            "if each holds one allele of a call, join the two in one cell, as AG"
        )


def _has_paired_columns(sheet: Sheet) -> bool:
    """Some programs give each allele of a call a column, under one heading or two like ones."""
    if sheet.digits.shape[1] % 2:
        return False
    if names := sheet.call_headings:
        stems = [re.sub(r"(?i)[._-]?[12ab]$", "", name) for name in names]
        pairs = zip(names[::2], stems[::2], stems[1::2])
        return all(second in ("", name, stem) for name, stem, second in pairs)
    both = sheet.digits.T.reshape(-1, 2 * len(sheet.digits))
    return not sheet.snps_in_rows and not letters.have_a_third_allele(both).any()
