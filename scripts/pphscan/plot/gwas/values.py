"""-log10 p from a row's p-value, from its logarithm, or from both."""

import math
import re
from contextlib import suppress

from pphscan.errors import InputError, excerpt
from pphscan.io.lists import ListRow, is_missing

# Beyond this, programs round a p-value to 0 or to the least that they can hold.
_NEAR_UNDERFLOW = 299
_NUMBER = re.compile(r"\+?(\d+\.?\d*|\.\d+)(?:e([-+]?\d{1,9}))?", re.IGNORECASE)


class AboveOneError(InputError):
    """A p-value above 1, which suggests that the column holds logarithms."""


def strength_of(p: str, logarithm: str, is_negative: bool) -> float | None:
    """-log10 p, or None if both cells are missing. The logarithm serves where p cannot.

    Without one, a p-value of 0 gives infinity.
    `is_negative` says that the logarithms are log10 p itself.

    >>> strength_of("1e-400", "", False), strength_of("0", "812.5", False)
    (400.0, 812.5)
    """
    strength = None if is_missing(p) else _from_p(p)
    if is_missing(logarithm) or (strength is not None and strength < _NEAR_UNDERFLOW):
        return strength
    return _from_logarithm(logarithm, is_negative)


def are_negative(logarithms: list[str]) -> bool:
    """Whether a column holds log10 p without a minus before it, as METAL's does."""
    signs = [cell[0] == "-" for cell in logarithms if cell.strip("-0.,") and not is_missing(cell)]
    return 2 * sum(signs) > len(signs)


def find_logarithms(rows: list[ListRow], p: int) -> int | None:
    """The column, of any heading, that has the p-values' logarithms, if some p-values need them."""
    strengths = {}
    for at, row in enumerate(rows):
        with suppress(InputError):
            strengths[at] = _from_p(row.cell(p))
    if math.inf not in strengths.values():
        return None

    def agrees(cell: str, strength: float) -> bool:
        with suppress(InputError):
            logarithm = _from_logarithm(cell, cell.startswith("-"))
            if strength >= _NEAR_UNDERFLOW:
                return logarithm >= _NEAR_UNDERFLOW
            return math.isclose(logarithm, strength, rel_tol=0.01, abs_tol=0.06)  # for rounding
        return False

    if min(strengths.values()) < _NEAR_UNDERFLOW:  # Otherwise any large numbers would pass.
        for column in range(max(len(row.cells) for row in rows)):
            if all(agrees(rows[at].cell(column), one) for at, one in strengths.items()):
                return column
    return None


def _from_p(cell: str) -> float:
    """The exponent is kept apart, since programs write p-values too small for a float."""
    if not (parts := _NUMBER.fullmatch(cell.replace(",", "."))):
        raise InputError(f"{excerpt(cell)} is not a p-value from 0 to 1")
    mantissa, exponent = float(parts[1]), int(parts[2] or 0)
    if mantissa == 0:
        return math.inf
    strength = -exponent - math.log10(mantissa)
    if strength < 0:
        raise AboveOneError(f"{excerpt(cell)} is not a p-value from 0 to 1")
    return strength


def _from_logarithm(cell: str, is_negative: bool) -> float:
    try:
        strength = float(cell.replace(",", ".")) * (-1 if is_negative else 1)
    except ValueError:
        strength = math.nan
    if not strength >= 0:
        raise InputError(f"{excerpt(cell)} is not {'' if is_negative else '-'}log10 of a p-value")
    return abs(strength)
