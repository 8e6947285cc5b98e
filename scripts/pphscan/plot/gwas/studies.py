"""Keeping the rows of one trait and one test, where a table holds several."""

import logging
import re
import shlex
from collections import Counter

from pphscan.errors import InputError, some_of
from pphscan.io.lists import ListRow, find_heading, is_missing, is_number, plain_heading
from pphscan.io.user_table import UserTable
from pphscan.plot.gwas.columns import GwasColumns

_TRAIT_HEADING = re.compile(
    r"((disease|mapped|molecular)?trait|pheno(type)?|outcome)s?(id|name|code)?"
)
# The alleles of one multi-allelic variant may each have a row.
_ALLELE_HEADING = re.compile(r"ref|alt\d?|a[012x]|n?ea|omitted|.*allele\d?")
_OPTION = "--gwas-where"

log = logging.getLogger(__name__)


def choose_study(
    table: UserTable, rows: list[ListRow], columns: GwasColumns, where: dict[int, list[str]]
) -> list[ListRow]:
    """The rows that have one of the values in each column of `where`, and are of one study."""
    for column, values in where.items():
        present = _values(rows, column)
        if present and (absent := [value for value in values if value not in present]):
            raise InputError(
                f"{table.path}: no row in the region has {some_of(absent)} in the column "
                f"{table.heading_of(column)}; give {_OPTION} one of {some_of(present)}"
            )
        rows = [row for row in rows if row.cell(column) in values]
    test = find_heading(table.heading, ["test"])
    if test is not None and test not in where:
        rows = _of_one_test(table, rows, test)
    for column, heading in enumerate(map(plain_heading, table.heading)):
        is_trait = column not in where and _TRAIT_HEADING.fullmatch(heading)
        if is_trait and len(_values(rows, column)) > 1:
            raise _several_studies(table, rows, column)
    if all(len(values) == 1 for values in where.values()):
        _check_repeats(table, rows, columns)
    return rows


def _of_one_test(table: UserTable, rows: list[ListRow], column: int) -> list[ListRow]:
    """PLINK writes a row for each covariate too, after that of the variant's own test."""
    tests = _values(rows, column)
    if len(tests) < 2:
        return rows
    test = "ADD" if "ADD" in tests else next(one for one in tests if one != "INTERCEPT")
    others = [one for one in tests if one != test]
    log.log(
        logging.INFO if test == "ADD" else logging.WARNING,
        "%s: only the test %s is drawn, not %s; for another, give %s",
        *(table.path, test, some_of(others), _flag(table, column, "NAME")),
    )
    return [row for row in rows if row.cell(column) == test]


def _check_repeats(table: UserTable, rows: list[ListRow], columns: GwasColumns) -> None:
    """Where variants have several rows, a column of any name may tell studies apart."""
    headings = map(plain_heading, table.heading)
    alleles = [at for at, heading in enumerate(headings) if _ALLELE_HEADING.fullmatch(heading)]
    variants = [tuple(map(row.cell, (columns.pos, columns.id, *alleles))) for row in rows]
    counts = Counter(variants)
    if len(counts) == len(rows):
        return
    width = max(len(row.cells) for row in rows)
    labels = [
        column
        for column in range(width)
        if column not in columns
        and len(_values(rows, column)) <= max(counts.values())
        and len({(one, row.cell(column)) for one, row in zip(variants, rows)}) > len(counts)
    ]
    # With a single variant, every column of numbers would pass for a label.
    words = [at for at in labels if not (is_number(cell := rows[0].cell(at)) or is_missing(cell))]
    are_most_repeated = 2 * sum(count for count in counts.values() if count > 1) > len(rows)
    if are_most_repeated and (words or (labels and len(counts) > 1)):
        raise _several_studies(table, rows, (words or labels)[0])
    if are_most_repeated or words:
        log.warning(
            "%s: %s variants have several rows, and all are drawn; if they are of several traits "
            "or tests, choose one with %s %s=VALUE",
            *(table.path, "most" if are_most_repeated else "some", _OPTION),
            table.heading_of(words[0]) if words else "COLUMN",
        )


def _several_studies(table: UserTable, rows: list[ListRow], column: int) -> InputError:
    values = _values(rows, column)
    return InputError(
        f"{table.path}: it holds several traits or tests, with {some_of(values)} in the column "
        f"{table.heading_of(column)}; choose one, as in {_flag(table, column, values[0])}"
    )


def _values(rows: list[ListRow], column: int) -> list[str]:
    return list(dict.fromkeys(row.cell(column) for row in rows))


def _flag(table: UserTable, column: int, value: str) -> str:
    return f"{_OPTION} {shlex.quote(f'{table.heading_of(column)}={value}')}"
