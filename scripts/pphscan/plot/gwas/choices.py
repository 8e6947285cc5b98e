"""What a user says about a table of p-values: `--gwas-columns` and `--gwas-where`."""

import re
from collections.abc import Iterable

from pphscan.errors import InputError, excerpt

_KEYS = ("chrom", "pos", "id", "p", "log10p")
# A heading may hold a comma, so only one before the next `KEY=` ends it.
_BETWEEN_PAIRS = re.compile(r",(?=\s*\w+\s*=)")


def parse_columns(text: str) -> dict[str, str]:
    """The COLUMN of each key in a text such as `id=1,p=yield.MLM`."""
    columns = {}
    for pair in _BETWEEN_PAIRS.split(text.rstrip(", ")):
        key, column = _sides(pair, "--gwas-columns", "KEY=COLUMN, such as p=P_BOLT_LMM,id=2")
        if key.lower() not in _KEYS:
            raise InputError(
                f"--gwas-columns has no key {excerpt(key)}; its keys are {', '.join(_KEYS)}"
            )
        if key.lower() in columns:
            raise InputError(f"--gwas-columns has the key {key} twice; give it once")
        columns[key.lower()] = column
    return columns


def parse_where(texts: Iterable[str]) -> dict[str, list[str]]:
    """The values for each COLUMN, of which a row may have any."""
    where: dict[str, list[str]] = {}
    for text in texts:
        column, value = _sides(text, "--gwas-where", "COLUMN=VALUE, such as Trait=height")
        where.setdefault(column, []).append(value)
    return where


def _sides(text: str, flag: str, form: str) -> tuple[str, str]:
    left, _, right = (part.strip() for part in text.partition("="))
    if not left or not right:
        raise InputError(f"{flag} cannot read {excerpt(text)}; write {form}")
    return left, right
