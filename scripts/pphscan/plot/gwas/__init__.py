"""Reading a region's p-values from the table of an association study."""

import logging
import math
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

from pphscan.errors import InputError
from pphscan.io.lists import ListRow
from pphscan.io.user_table import UserTable
from pphscan.plot.contigs import DrawnRegion
from pphscan.plot.gwas.choices import GwasChoices
from pphscan.plot.gwas.columns import GwasColumns, find_columns, open_gwas_table
from pphscan.plot.gwas.places import VariantPlaces
from pphscan.plot.gwas.studies import choose_study
from pphscan.plot.gwas.values import AboveOneError, are_negative, find_logarithms, strength_of
from pphscan.plot.style import counted

__all__ = ["Association", "GwasChoices", "read_associations"]

_SMALLEST_FLOAT = 5e-324
# Without any association, a tenth of the values of -log10 p are above 1.
_MOST_SHARE_ABOVE_ONE = 0.03
_ADVICE = "if the wrong columns are read, name them with --gwas-columns"
_LOGARITHMS = "if the column holds -log10 p, say so with --gwas-columns log10p=COLUMN"

log = logging.getLogger(__name__)


class Association(NamedTuple):
    """A tested variant. `strength` is -log10 of its p-value, and `name` its ID, if it has one."""

    position: int
    strength: float
    name: str


def read_associations(
    path: Path,
    region: DrawnRegion,
    choices: GwasChoices | None = None,
    snps: Iterable[tuple[str, int]] = (),
) -> list[Association]:
    """The variants in the region that have a p-value, in the file's order.

    `snps` are the ID and position of each SNP in the region. They place the variants to which the
    table gives no position. If no variant is found, a warning says why.
    """
    choices = choices or GwasChoices()
    table = open_gwas_table(path, choices)
    columns = find_columns(table, choices)
    where = {table.column(name, "--gwas-where"): values for name, values in choices.where.items()}
    places = VariantPlaces(table, columns, region, snps)
    rows = choose_study(table, places.rows, columns, where)
    if columns.p is not None and columns.log10p is None:
        columns = columns._replace(log10p=find_logarithms(rows, columns.p))
    strengths, n_missing = _strengths(table, rows, columns)
    found = [
        Association(places.positions[row.line], strengths[row.line], row.cell(columns.id))
        for row in rows
        if row.line in strengths
    ]
    log.info("%s: %s", path, _summary(table, columns, len(found), n_missing + places.n_unplaced))
    table.warn_of_odd_rows(_ADVICE)
    if not rows and columns.pos is None:
        log.warning(
            "%s has no p-values in %s: none of its IDs is that of a SNP there; if it has "
            "positions, name them with --gwas-columns chrom=COLUMN,pos=COLUMN",
            *(path, region),
        )
    elif not rows:
        places.names.warn_of_empty_track(path, "p-values")
    elif not found:
        log.warning("%s has no p-values in %s: all its rows there lack one", path, region)
    return _with_zeros_on_top(found, path)


def _with_zeros_on_top(found: list[Association], path: Path) -> list[Association]:
    """A p-value of 0 is drawn as the smallest float, or as the smallest p-value if that is less."""
    finite = [one.strength for one in found if one.strength < math.inf]
    top = max([-math.log10(_SMALLEST_FLOAT), *finite])
    if n_zeros := len(found) - len(finite):
        log.warning(
            "%s: a p-value of 0 is drawn at %d, for %s, so the top variant is uncertain; if a "
            "column holds -log10 p, name it with --gwas-columns log10p=COLUMN",
            *(path, top, counted(n_zeros, "variant")),
        )
    return [one._replace(strength=min(one.strength, top)) for one in found]


def _strengths(
    table: UserTable, rows: list[ListRow], columns: GwasColumns
) -> tuple[dict[int, float], int]:
    """-log10 p by line, and how many rows have none. A column that cannot be right is refused."""
    is_negative = are_negative([row.cell(columns.log10p) for row in rows])
    strengths, n_missing, above_one = {}, 0, []
    for row in rows:
        try:
            strength = strength_of(row.cell(columns.p), row.cell(columns.log10p), is_negative)
        except InputError as error:
            table.skip(row.line, str(error))
            if isinstance(error, AboveOneError):
                above_one.append(f"line {row.line}: {error}")
            continue
        if strength is None:
            n_missing += 1
        else:
            strengths[row.line] = strength
    if len(above_one) > max(1, _MOST_SHARE_ABOVE_ONE * len(rows)):
        raise InputError(f"{table.path}: {above_one[0]}; {_LOGARITHMS}")
    if rows and not strengths and not n_missing:
        raise table.refusal(_LOGARITHMS if above_one else _ADVICE)
    return strengths, n_missing


def _summary(table: UserTable, columns: GwasColumns, n_found: int, n_missing: int) -> str:
    """What was read, in the terms of `--gwas-columns`."""
    used = [
        f"{key}={table.heading_of(column)}"
        for key, column in columns._asdict().items()
        if column is not None
    ]
    summary = f"{counted(n_found, 'p-value')} in the region, from the columns {', '.join(used)}"
    if columns.pos is None:
        summary += "; variants are placed by their IDs"
    if n_missing:
        summary += f"; {counted(n_missing, 'row')} skipped, without a position or p-value"
    return summary
