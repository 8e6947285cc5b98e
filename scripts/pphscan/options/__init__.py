"""What a user may choose for a dataset. Config keys and command-line flags carry these names."""

import logging
import os
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, fields
from functools import partial
from pathlib import Path
from typing import Any, Self

from pphscan.errors import InputError, excerpt, suggestion
from pphscan.quantities import LARGEST_COUNT, base_pairs, is_ambiguous, share, whole_number
from pphscan.tolerance import Tolerance, parse_tolerance

Settings = dict[str, Any]
# Takes a value as a user gave it, and returns its plain form or raises InputError.
Check = Callable[[Any], Any]

ROOTS = ("unknown", "ref", "aa")
HALF_CALLS = ("missing", "haploid")
HETS = ("keep", "missing")
CODINGS = ("pph", "dosage", "centered")
CLASSICAL_PARTITIONS = ("gabriel", "four_gamete_em")
SMALLEST = "smallest"  # the `group_size` that draws as many as the smallest group has

_TRUE = ("true", "yes", "on", "1")
_FALSE = ("false", "no", "off", "0")

log = logging.getLogger(__name__)


class _Options:
    @classmethod
    def of(cls, settings: Mapping[str, Any]) -> Self:
        """The options among a dataset's settings, with defaults for the rest."""
        names = [field.name for field in fields(cls)]  # type: ignore[arg-type]
        return cls(**{name: settings[name] for name in names if settings.get(name) is not None})


@dataclass(frozen=True)
class Filters(_Options):
    """Which samples, records and calls of the input are used."""

    samples: str | list[str] | None = None
    exclude_samples: str | list[str] | None = None
    region: str | list[str] | None = None
    min_maf: float = 0.0
    max_missing: float = 1.0
    min_dp: int = 0
    min_gq: int = 0
    half_calls: str = "missing"
    hets: str = "keep"
    pass_only: bool = True
    use_phase: bool = False
    coding: str | None = None
    snps_in_rows: bool = False


@dataclass(frozen=True)
class ScanOptions(_Options):
    """The root of each window's tree, the effort spent on one, and whom it may set aside."""

    root: str = "unknown"
    budget: int = 100_000
    tolerance: Tolerance = 0


@dataclass(frozen=True)
class Simulation(_Options):
    """One msprime simulation, and the flaws added to its calls."""

    individuals: int = 100
    length: int = 1_000_000
    population_size: float = 10_000
    recombination_rate: float = 1e-8
    mutation_rate: float = 1.25e-8
    infinite_sites: bool = True
    missing_rate: float = 0.0
    error_rate: float = 0.0
    seed: int = 1
    replicates: int = 1


def checked_settings(
    given: Mapping[str, Any], checks: Mapping[str, Check] | None = None
) -> Settings:
    """Options from flags or from Python, as plain text, numbers and lists. None is left out.

    `checks` has the keys that are allowed: by default those of `Filters` and `ScanOptions`.

    >>> checked_settings({"min_maf": "5%", "region": (21, "22"), "root": None})
    {'min_maf': 0.05, 'region': ['21', '22']}
    """
    checks = checks or SCAN_CHECKS
    settings = {}
    for key, value in given.items():
        if key not in checks:
            raise InputError(f"unknown option {key!r}; {advice_on_key(key, checks)}")
        if value is not None:
            flag = "--partition" if key == "partitions" else f"--{key.replace('_', '-')}"
            settings[key] = checked_value(value, checks[key], f"{key} ({flag})")
    return settings


def checked_value(given: Any, check: Check, place: str) -> Any:
    """What `check` makes of a value. Messages about the value start with `place`."""
    try:
        value = check(given)
    except InputError as error:
        raise InputError(f"{place}: {error}") from None
    texts = given if isinstance(given, list) else [given]
    for text, number in zip(texts, value if isinstance(value, list) else [value]):
        if is_ambiguous(text) and isinstance(number, int) and number > 1:
            log.warning("%s: %s is read as %d; write it without the dot", place, text, number)
    return value


def advice_on_key(unknown: str, known: Iterable[str]) -> str:
    """The known key that was probably meant, or else all of them."""
    keys = list(known)
    return suggestion(unknown, keys) or f"choose from {', '.join(keys)}"


def one_of(choices: tuple[str, ...]) -> Check:
    """The check for a word among `choices`, in any case."""

    def choice(given: Any) -> str:
        word = given.strip().lower() if isinstance(given, str) else None
        if word is None or word not in choices:
            raise InputError(f"{excerpt(given)} is no choice here; give {' or '.join(choices)}")
        return word

    return choice


def switch(given: Any) -> bool:
    """True or false, also as YAML's yes, no, on and off."""
    word = str(given).strip().lower() if _is_single(given) else None
    if word not in _TRUE + _FALSE:
        raise InputError(f"{excerpt(given)} is neither true nor false; give one of the two")
    return word in _TRUE


def name(given: Any) -> str:
    """One name or path as text. A whole number is a name too, as contig 22 is."""
    if isinstance(given, str | bytes | os.PathLike):
        text = str(os.fsdecode(given))
    elif _is_single(given) and str(given).removeprefix("-").isdecimal():
        text = str(given)
    else:
        raise InputError(f"{excerpt(given)} is not a name; give one piece of text, in quotes")
    if not text.strip() or "\0" in text:
        raise InputError(f"{excerpt(given)} is not a name; give one, or leave the option out")
    return text


def path(given: Any) -> str:
    """A name that may be a path, in which a leading `~` stands for the home folder."""
    text = name(given)
    # Path.expanduser would fail on a name such as ~x, and drop the `./` of others.
    expanded = text if os.path.lexists(text) else os.path.expanduser(text)  # noqa: PTH111
    if isinstance(given, os.PathLike) and not os.path.lexists(expanded):
        raise InputError(f"{Path(expanded)}: no such file; check the path")
    return expanded


def paths(given: Any) -> str | list[str]:
    """One text or a list of them, each of which may be a path."""
    return path(given) if _is_single(given) else list_of(path)(given)


def list_of(check: Check, may_be_empty: bool = False) -> Check:
    """The check for a list whose values all pass `check`. A single value is a list of one."""

    def values(given: Any) -> list[Any]:
        checked = [check(value) for value in ([given] if _is_single(given) else given)]
        if not checked and not may_be_empty:
            raise InputError("the list is empty; give at least one value")
        return checked

    return values


def tolerance(given: Any) -> Tolerance:
    """A count as an int, a fraction as a float, and a percentage as it was typed."""
    value, is_share = parse_tolerance(given if _is_single(given) else excerpt(given))
    if not is_share:
        return whole_number(value)
    text = str(given).replace(" ", "")
    return text if text.endswith("%") else float(value)


def _samples(given: Any) -> str | list[str]:
    """A text may be a file, or names joined by commas. A list holds names only."""
    return path(given) if _is_single(given) else list_of(name)(given)


def _excluded_samples(given: Any) -> str | list[str]:
    """As `_samples`, but a program may well find nobody to leave out."""
    return path(given) if _is_single(given) else list_of(name, may_be_empty=True)(given)


def _partitions(given: Any) -> list[str]:
    """The classical partitions in a list, or joined by commas, each once."""
    texts = list_of(name, may_be_empty=True)(given)
    words = [word.replace("-", "_") for text in texts for word in text.split(",")]
    return list(dict.fromkeys(map(one_of(CLASSICAL_PARTITIONS), words)))


def _labelled_files(given: Any) -> dict[str, str]:
    """Files by their labels. Those of a plain list are labelled with their names."""
    if isinstance(given, Mapping):
        return {name(label): path(file) for label, file in given.items()}
    files = list_of(path, may_be_empty=True)(given)
    labels = [Path(file).name for file in files]
    return dict(zip(labels if len(set(labels)) == len(labels) else files, files))


def _group_size(given: Any) -> int | str:
    if str(given).strip().lower() == SMALLEST:
        return SMALLEST
    try:
        return whole_number(given, lowest=1)
    except InputError:
        raise InputError(
            f"{excerpt(given)} is no size; give a number of samples, or {SMALLEST}"
        ) from None


def _is_single(given: Any) -> bool:
    """Whether this is one value, and no list, tuple, set, array or pandas column of them."""
    is_array_scalar = getattr(given, "ndim", None) == 0
    return (
        is_array_scalar or isinstance(given, str | bytes | dict) or not isinstance(given, Iterable)
    )


SCAN_CHECKS: dict[str, Check] = {
    "samples": _samples,
    "exclude_samples": _excluded_samples,
    "region": paths,
    "min_maf": partial(share, highest=0.5),
    "max_missing": share,
    "min_dp": whole_number,
    "min_gq": whole_number,
    "half_calls": one_of(HALF_CALLS),
    "hets": one_of(HETS),
    "pass_only": switch,
    "use_phase": switch,
    "coding": one_of(CODINGS),
    "snps_in_rows": switch,
    "root": one_of(ROOTS),
    "budget": whole_number,
    "tolerance": tolerance,
}

# What only the pipeline does with a dataset.
STUDY_CHECKS: dict[str, Check] = {
    "chunk_bp": partial(base_pairs, lowest=1, highest=LARGEST_COUNT),
    "phase": switch,
    "haplotypes": switch,
    "partitions": _partitions,
    "compare": _labelled_files,
    "groups": path,
    "group_size": _group_size,
    "group_seed": whole_number,
}
