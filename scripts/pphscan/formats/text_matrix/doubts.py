"""Warnings of lines and columns that were skipped, and of tables that could be read otherwise."""

import re
from collections.abc import Iterator

from pphscan.errors import InputError
from pphscan.formats.text_matrix import headings
from pphscan.formats.text_matrix.coding import fits_better_turned
from pphscan.formats.text_matrix.letters import (
    count_distinct_alleles,
    has_dominant_calls,
    has_heterozygotes,
)
from pphscan.formats.text_matrix.lines import CALLS, Line, Lines, uncommented
from pphscan.formats.text_matrix.outline import counts_up
from pphscan.formats.text_matrix.rows import TextRows, read_row


def doubt_outline(lines: Lines, rows: TextRows, snps_in_rows: bool) -> Iterator[str]:
    """Each thing that the user should know of how a file of no fixed format was read."""
    for title in rows.outline.titles:
        yield f"line {title.number} is taken for a title, and skipped: {title.text[:40]}"
    yield from _doubt_header(rows)
    yield from _doubt_columns(rows, snps_in_rows)
    yield from _doubt_orientation(rows, snps_in_rows)
    if rows.outline.has_letters:
        yield from _doubt_letters(rows, snps_in_rows)
        yield from _doubt_single_letters(rows, snps_in_rows)
    last_line = rows.outline.rows[-1].number
    among_rows = [
        line for line in lines.empty_rows if rows.outline.rows[0].number < line.number < last_line
    ]
    if among_rows and not rows.names:
        yield (
            f"{_name_lines(among_rows)} skipped for having only empty cells; "
            "for a row of missing calls, write ? in each cell"
        )


def doubt_comments(lines: Lines, rows: TextRows) -> Iterator[str]:
    """A warning if lines that start with # would pass for rows."""
    like_rows = [line for line in lines.comments if _is_like_a_row(uncommented(line), rows)]
    if like_rows:
        yield (
            f"{_name_lines(like_rows)} skipped as a comment, but would pass for a row of calls; "
            "if a name starts with #, remove the # or put the name in double quotes"
        )


def _is_like_a_row(line: Line, rows: TextRows) -> bool:
    try:
        _, calls = read_row(line, rows.outline)
    except InputError:
        return False
    has_a_call = re.search(r"[012?][\s,;\"]*$|[\s,;\"][012?]", line.text) is not None
    return (has_a_call or rows.outline.has_letters) and len(calls) == rows.digits.shape[1]


def _name_lines(lines: list[Line]) -> str:
    if len(lines) == 1:
        return f"line {lines[0].number} is"
    return f"each of {len(lines):,} lines, from line {lines[0].number} on, is"


def _doubt_header(rows: TextRows) -> Iterator[str]:
    """Headings that repeat or are calls may be a row whose other calls are misspelt."""
    names = rows.outline.call_headings
    if not names or counts_up(names):
        return
    mostly_repeats = 2 * len(set(names)) <= len(names)
    if mostly_repeats or any(name in CALLS for name in names):
        yield (
            f"line {rows.outline.header_line} is taken for a header; if it is a row of calls, "
            "give it a name, and write its calls like those below, with ? for a missing one"
        )


def _doubt_columns(rows: TextRows, snps_in_rows: bool) -> Iterator[str]:
    outline, header = rows.outline, rows.outline.header or []
    used = [headings.CONTIG, headings.POSITION] if snps_in_rows else []
    if snps_in_rows and outline.has_letters:
        used += [headings.REF, re.compile("(?i)alt")]
    facts = [header[column] for column in outline.fact_columns if header[column]]
    if skipped := [name for name in facts if not any(kind.fullmatch(name) for kind in used)]:
        yield (
            f"the columns headed {', '.join(map(repr, skipped))} are not read as genotypes; "
            "if they are, give them other headings"
        )
    if outline.name_column is not None and not outline.packed:
        names = rows.other_cells[outline.name_column]
        if len(set(names)) < len(names) and all(name in CALLS for name in names):
            yield (
                f"column {outline.name_column + 1} is taken for names, because of line "
                f"{outline.header_line}; if it holds calls, head it with the name of its SNP"
            )


def _doubt_orientation(rows: TextRows, snps_in_rows: bool) -> Iterator[str]:
    outline, row_names = rows.outline, rows.names or []
    column_names = outline.call_headings or []
    has_snp_heading = (
        outline.header is not None
        and outline.name_column is not None
        and headings.SNP_NAMES.fullmatch(outline.header[outline.name_column]) is not None
    )
    rows_are_snps = (
        has_snp_heading
        or _are_mostly(headings.LIKE_A_SNP, row_names)
        or _are_mostly(headings.LIKE_A_SAMPLE, column_names)
    )
    columns_are_snps = _are_mostly(headings.LIKE_A_SNP, column_names) or _are_mostly(
        headings.LIKE_A_SAMPLE, row_names
    )
    if not columns_are_snps and not snps_in_rows:
        reading = "each row is read as an individual, but by {} it looks like a SNP"
        if rows_are_snps:
            yield reading.format("the names") + "; if so, use --snps-in-rows"
        elif not outline.has_letters and fits_better_turned(rows.digits):
            yield reading.format("the calls") + "; if so, use --snps-in-rows"
    if columns_are_snps and not rows_are_snps and snps_in_rows:
        yield (
            "each row is read as a SNP, but by the names it looks like an individual; "
            "if so, leave out --snps-in-rows"
        )


def _doubt_letters(rows: TextRows, snps_in_rows: bool) -> Iterator[str]:
    names = [name.upper() for name in rows.outline.call_headings or []]
    if snps_in_rows and set(names[:2]) in ({"A1", "A2"}, {"A0", "A1"}) and "A3" not in names:
        yield (
            f"the columns {names[0]} and {names[1]} are read as samples; "
            "if they list each SNP's alleles, head them allele1 and allele2"
        )
    if has_dominant_calls(rows.digits):
        yield (
            "C and D are read as homozygotes; "
            "if they are the dominant calls of a cross, not A and not B, write - for them"
        )


def _doubt_single_letters(rows: TextRows, snps_in_rows: bool) -> Iterator[str]:
    """Some programs give each allele of a call a column, under one heading or two like ones."""
    if rows.digits.shape[1] % 2 or has_heterozygotes(rows.digits):
        return
    if names := rows.outline.call_headings:
        stems = [re.sub(r"(?i)[._-]?[12ab]$", "", name) for name in names]
        pairs = zip(names[::2], stems[::2], stems[1::2])
        are_paired = all(second in ("", name, stem) for name, stem, second in pairs)
    else:
        both = rows.digits.T.reshape(-1, 2 * len(rows.digits))
        are_paired = not snps_in_rows and bool((count_distinct_alleles(both) <= 2).all())
    if are_paired:
        yield (
            "no call is heterozygous, and the columns seem to come in pairs; "
            "if each holds one allele of a call, join the two in one cell, as AG"
        )


def _are_mostly(kind: re.Pattern[str], names: list[str]) -> bool:
    some = names[:100]
    return 2 * sum(kind.fullmatch(name) is not None for name in some) > len(some)
