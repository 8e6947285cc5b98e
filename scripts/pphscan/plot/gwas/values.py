"""-log10 p from a row's p-value, from its logarithm, or from both."""

import math
import re

import numpy as np

from pphscan.errors import InputError, excerpt
from pphscan.io.lists import ListRow, is_missing
from pphscan.io.user_table import UserTable
from pphscan.plot.gwas.columns import WRONG_COLUMNS, GwasColumns

# Beyond this, programs round a p-value to 0 or to the least that they can hold.
_NEAR_UNDERFLOW = 299
# Without any association, a tenth of the values of -log10 p are above 1.
_MOST_SHARE_ABOVE_ONE = 0.03
_NUMBER = re.compile(r"\+?(\d+\.?\d*|\.\d+)(?:e([-+]?\d{1,9}))?", re.IGNORECASE)
_LOGARITHMS = "if the column holds -log10 p, say so with --gwas-columns log10p=COLUMN"


def read_strengths(
    table: UserTable, rows: list[ListRow], columns: GwasColumns
) -> tuple[dict[int, float], int]:
    """-log10 p by line, and how many rows have none. A column that cannot be right is refused.

    The logarithm serves where p cannot. Without one, a p-value of 0 gives infinity.
    """
    # METAL's column holds log10 p, without a minus before it.
    is_negative = np.nansum(np.sign([_number(row.cell(columns.log10p)) for row in rows])) < 0
    strengths, n_missing, above_one = {}, 0, []
    for row in rows:
        cell, logarithm = row.cell(columns.p), row.cell(columns.log10p)
        strength, wanted = _from_p(cell), "a p-value from 0 to 1"
        if strength < 0:
            above_one.append(f"line {row.line}: {excerpt(cell)} is not {wanted}")
        if (is_missing(cell) or strength >= _NEAR_UNDERFLOW) and not is_missing(logarithm):
            cell, wanted = logarithm, f"{'' if is_negative else '-'}log10 of a p-value"
            strength = -_number(cell) if is_negative else _number(cell)
        if strength >= 0:
            strengths[row.line] = strength
        elif is_missing(cell):
            n_missing += 1
        else:
            table.skip(row.line, f"{excerpt(cell)} is not {wanted}")
    if len(above_one) > max(1, _MOST_SHARE_ABOVE_ONE * len(rows)):
        raise InputError(f"{table.path}: {above_one[0]}; {_LOGARITHMS}")
    if rows and not strengths and not n_missing:
        raise table.refusal(_LOGARITHMS if above_one else WRONG_COLUMNS)
    return strengths, n_missing


def find_logarithms(rows: list[ListRow], p: int) -> int | None:
    """The column, of any heading, that has the p-values' logarithms, if some p-values need them."""
    known = [(row, strength) for row in rows if (strength := _from_p(row.cell(p))) >= 0]
    strengths = [strength for _, strength in known]
    # Without a moderate p-value to check them by, any large numbers would pass.
    if math.inf in strengths and min(strengths) < _NEAR_UNDERFLOW:
        for column in range(max(len(row.cells) for row in rows)):
            if all(_agree(abs(_number(row.cell(column))), strength) for row, strength in known):
                return column
    return None


def _agree(logarithm: float, strength: float) -> bool:
    if strength >= _NEAR_UNDERFLOW:
        return logarithm >= _NEAR_UNDERFLOW
    return math.isclose(logarithm, strength, rel_tol=0.01, abs_tol=0.06)  # for rounding


def _from_p(cell: str) -> float:
    """-log10 p, or NaN. The exponent is kept apart, since p may be too small for a float.

    >>> _from_p("1e-400"), _from_p("0"), _from_p("<0.01")
    (400.0, inf, nan)
    """
    if not (parts := _NUMBER.fullmatch(cell.replace(",", "."))):
        return math.nan
    mantissa, exponent = float(parts[1]), int(parts[2] or 0)
    return -exponent - math.log10(mantissa) if mantissa else math.inf


def _number(cell: str) -> float:
    try:
        return float(cell.replace(",", "."))
    except ValueError:
        return math.nan
