"""How an option is declared: as a dataclass field that carries its kind and its help.

The flags, the config's keys and schema, the keywords of `scan_file` and the manual's tables are all
made from these fields.
"""

import logging
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, fields
from typing import Any, NamedTuple, Self, TypeVar

from pphscan.errors import InputError, blaming, suggestion
from pphscan.options.checks import Check
from pphscan.options.kinds import Kind
from pphscan.quantities import is_ambiguous

Settings = dict[str, Any]
Value = TypeVar("Value")

log = logging.getLogger(__name__)


class Option(NamedTuple):
    """One option. `page` is the place in the manual that says more of it."""

    default: Any
    kind: Kind
    help: str
    page: str = ""
    flag: str = ""

    @property
    def default_text(self) -> str:
        """The default as a config would give it; empty if there is none."""
        if isinstance(self.default, tuple):
            return ", ".join(self.default)
        return "" if self.default is None else str(self.default).lower().replace("e-0", "e-")


def option(default: Value, kind: Kind, help: str, *, page: str = "", flag: str = "") -> Value:
    """Declare a field of `Options`. Unless given, the flag is the key spelled with dashes."""
    return field(default=default, metadata={"kind": kind, "help": help, "page": page, "flag": flag})


@dataclass(frozen=True)
class Options:
    """Options that belong together. A field that `option` did not make is not for users."""

    @classmethod
    def of(cls, settings: Mapping[str, Any]) -> Self:
        """The options among a dataset's settings, with defaults for the rest."""
        keys = [each.name for each in fields(cls)]
        return cls(**{key: settings[key] for key in keys if settings.get(key) is not None})

    @classmethod
    def declared(cls) -> dict[str, Option]:
        """The declarations by key."""
        found = {}
        for each in fields(cls):
            if each.metadata:
                flag = each.metadata["flag"] or "--" + each.name.replace("_", "-")
                found[each.name] = Option(each.default, **each.metadata)._replace(flag=flag)
        return found


def checked_settings(given: Mapping[str, Any], allowed: Mapping[str, Option]) -> Settings:
    """Options from flags or from Python, as plain text, numbers and lists. None is left out."""
    settings = {}
    for key, value in given.items():
        if key not in allowed:
            raise InputError(f"unknown option {key!r}; {advice_on_key(key, allowed)}")
        if value is not None:
            declared = allowed[key]
            settings[key] = checked_value(value, declared.kind.check, f"{key} ({declared.flag})")
    return settings


def checked_value(given: Any, check: Check, place: str) -> Any:
    """What `check` makes of a value. Messages about the value start with `place`."""
    with blaming(place):
        value = check(given)
    texts = given if isinstance(given, list) else [given]
    for text, number in zip(texts, value if isinstance(value, list) else [value]):
        if is_ambiguous(text) and isinstance(number, int) and number > 1:
            log.warning("%s: %s is read as %d; write it without the dot", place, text, number)
    return value


def advice_on_key(unknown: str, known: Iterable[str]) -> str:
    """The known key that was probably meant, or else all of them."""
    keys = list(known)
    return suggestion(unknown, keys) or f"choose from {', '.join(keys)}"
