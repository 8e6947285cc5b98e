"""Reading a region's p-values from the table of an association study."""

import logging
import math
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

from pphscan.errors import counted, some_of
from pphscan.io.user_table import UserTable
from pphscan.plot.contigs import DrawnRegion
from pphscan.plot.gwas.choices import parse_columns, parse_where
from pphscan.plot.gwas.columns import WRONG_COLUMNS, GwasColumns, find_columns, open_gwas_table
from pphscan.plot.gwas.places import VariantPlaces
from pphscan.plot.gwas.studies import choose_study
from pphscan.plot.gwas.values import find_logarithms, read_strengths

_SMALLEST_FLOAT = 5e-324

log = logging.getLogger(__name__)


class Association(NamedTuple):
    """A tested variant. `strength` is -log10 of its p-value, and `name` its ID, if it has one."""

    position: int
    strength: float
    name: str


def read_associations(
    path: Path,
    region: DrawnRegion,
    snps: Iterable[tuple[str, int]] = (),
    gwas_columns: str | None = None,
    gwas_where: Iterable[str] = (),
) -> list[Association]:
    """The variants in the region that have a p-value, in the file's order.

    `snps` are the ID and position of each SNP in the region. They place the variants to which the
    table gives no position. If no variant is found, a warning says why.
    """
    chosen = {} if gwas_columns is None else parse_columns(gwas_columns)
    where = parse_where(gwas_where)
    table = open_gwas_table(path, chosen, where)
    columns = find_columns(table, chosen)
    values = {table.column(name, "--gwas-where"): where[name] for name in where}
    places = VariantPlaces(table, columns, region, snps)
    rows = choose_study(table, places.rows, columns, values)
    if columns.p is not None and columns.log10p is None:
        columns = columns._replace(log10p=find_logarithms(rows, columns.p))
    strengths, n_missing = read_strengths(table, rows, columns)
    found = [
        Association(places.positions[row.line], strengths[row.line], row.cell(columns.id))
        for row in rows
        if row.line in strengths
    ]
    log.info("%s: %s", path, _summary(table, columns, len(found), n_missing + places.n_unplaced))
    table.warn_of_odd_rows(WRONG_COLUMNS)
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
    _warn_of_other_build(found, places.by_id)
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


def _warn_of_other_build(found: list[Association], positions: dict[str, int]) -> None:
    shared = [one for one in found if one.name in positions]
    moved = [one.name for one in shared if one.position != positions[one.name]]
    if 2 * len(moved) > len(shared):
        log.warning(
            "the p-values of %s lie at other positions than the SNPs with those IDs; check that "
            "both are of one genome build",
            some_of(moved),
        )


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
