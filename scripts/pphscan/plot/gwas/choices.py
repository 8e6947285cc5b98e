"""What a user says about a table of p-values: `--gwas-columns` and `--gwas-where`."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field

from pphscan.errors import InputError, excerpt

KEYS = ("chrom", "pos", "id", "p", "log10p")
# A heading may hold a comma, so only one before the next `KEY=` ends it.
_BETWEEN_PAIRS = re.compile(r",(?=\s*\w+\s*=)")


@dataclass(frozen=True)
class GwasChoices:
    """The COLUMN of some of `KEYS`, and the values that the rows must have in some COLUMNs."""

    columns: dict[str, str] = field(default_factory=dict)
    where: dict[str, list[str]] = field(default_factory=dict)

    @classmethod
    def parse(cls, columns: str | None = None, where: Iterable[str] = ()) -> "GwasChoices":
        """The choices in the flags' texts. A row may have any of the values given for a column.

        >>> GwasChoices.parse("id=1,p=yield.MLM", ["Trait=height"])
        GwasChoices(columns={'id': '1', 'p': 'yield.MLM'}, where={'Trait': ['height']})
        """
        choices = cls()
        for text in [] if columns is None else _BETWEEN_PAIRS.split(columns.rstrip(", ")):
            key, column = _pair(text, "--gwas-columns", "KEY=COLUMN, such as p=P_BOLT_LMM,id=2")
            if key.lower() not in KEYS:
                raise InputError(
                    f"--gwas-columns has no key {excerpt(key)}; its keys are {', '.join(KEYS)}"
                )
            if key.lower() in choices.columns:
                raise InputError(f"--gwas-columns has the key {key} twice; give it once")
            choices.columns[key.lower()] = column
        for text in where:
            column, value = _pair(text, "--gwas-where", "COLUMN=VALUE, such as Trait=height")
            choices.where.setdefault(column, []).append(value)
        return choices


def _pair(text: str, flag: str, form: str) -> tuple[str, str]:
    left, _, right = (part.strip() for part in text.partition("="))
    if not left or not right:
        raise InputError(f"{flag} cannot read {excerpt(text)}; write {form}")
    return left, right
