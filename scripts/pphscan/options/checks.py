"""Checks of a value as a user gave it. Each returns its plain form, or raises InputError."""

import os
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import Any

from pphscan.errors import InputError, excerpt
from pphscan.quantities import whole_number
from pphscan.tolerance import Tolerance, parse_tolerance

Check = Callable[[Any], Any]

SMALLEST = "smallest"  # the `group_size` that draws as many as the smallest group has

_TRUE = ("true", "yes", "on", "1")
_FALSE = ("false", "no", "off", "0")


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


def path_or(check_of_list: Check) -> Check:
    """The check for one text, which may be a path, or else for a list."""
    return lambda given: path(given) if _is_single(given) else check_of_list(given)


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


def labelled_files(given: Any) -> dict[str, str]:
    """Files by their labels. Those of a plain list are labelled with their names."""
    if isinstance(given, Mapping):
        return {name(label): path(file) for label, file in given.items()}
    files = list_of(path, may_be_empty=True)(given)
    labels = [Path(file).name for file in files]
    return dict(zip(labels if len(set(labels)) == len(labels) else files, files))


def group_size(given: Any) -> int | str:
    """A number of samples, or the word for that of the smallest group."""
    if str(given).strip().lower() == SMALLEST:
        return SMALLEST
    try:
        return whole_number(given, lowest=1)
    except InputError:
        raise InputError(
            f"{excerpt(given)} is no size; give a number of samples, or {SMALLEST}"
        ) from None


def individuals(given: Any) -> int | dict[str, int]:
    """A number of individuals, or such a number for each of some demes."""
    if not isinstance(given, Mapping):
        return whole_number(given, lowest=1)
    counts = {name(deme): whole_number(count) for deme, count in given.items()}
    if not any(counts.values()):
        raise InputError("no deme has an individual; give numbers as in {north: 50, south: 30}")
    return counts


def _is_single(given: Any) -> bool:
    """Whether this is one value, and no list, tuple, set, array or pandas column of them."""
    is_array_scalar = getattr(given, "ndim", None) == 0
    return (
        is_array_scalar or isinstance(given, str | bytes | dict) or not isinstance(given, Iterable)
    )
