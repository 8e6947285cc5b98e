"""-log10 p from a row's p-value, from its logarithm, or from both."""

import math
import re

from pphscan.errors import InputError, excerpt
from pphscan.io.lists import is_missing

# What a p-value of 0 is drawn at: the smallest float.
UNDERFLOW = -math.log10(5e-324)
# Beyond this, programs round a p-value to 0 or to the least that they can hold.
_NEAR_UNDERFLOW = 299
_NUMBER = re.compile(r"\+?(\d+\.?\d*|\.\d+)(?:e([-+]?\d{1,9}))?", re.IGNORECASE)


class AboveOneError(InputError):
    """A p-value above 1, which suggests that the column holds logarithms."""


def strength_of(p: str, logarithm: str, is_negative: bool) -> float | None:
    """-log10 p, or None if both cells are missing. The logarithm serves where p cannot.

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


def _from_p(cell: str) -> float:
    """The exponent is kept apart, since programs write p-values too small for a float."""
    if not (parts := _NUMBER.fullmatch(cell.replace(",", "."))):
        raise InputError(f"{excerpt(cell)} is not a p-value from 0 to 1")
    mantissa, exponent = float(parts[1]), int(parts[2] or 0)
    if mantissa == 0:
        return UNDERFLOW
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
    return UNDERFLOW if math.isinf(strength) else abs(strength)
