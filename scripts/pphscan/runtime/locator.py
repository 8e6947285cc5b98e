"""Tells numba's cache which folder to use, through its setting CACHE_LOCATOR_CLASSES.

Left to itself, numba would miss an edit to a callee in another file, and tie its cache to the path
of the source. The setting is the whole program's, so it holds only while a kernel is loaded or
compiled, and meanwhile other functions go where they would have gone.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self

import numba

_NUMBAS_OWN = "UserProvidedCacheLocator,InTreeCacheLocator,UserWideCacheLocator"

_config: Any = numba.config
_folders: dict[Callable[..., Any], Path] = {}


def keep_in(folder: Path, function: Callable[..., Any]) -> None:
    """The next time that `function` is jitted, have its machine code read or written there."""
    _folders[function] = folder
    ours, others = f"{__name__}.Locator", _config.CACHE_LOCATOR_CLASSES or _NUMBAS_OWN
    if not others.startswith(ours):
        _config.CACHE_LOCATOR_CLASSES = f"{ours},{others}"


@contextmanager
def settings_restored() -> Iterator[None]:
    """Undo on leaving what `keep_in` has changed of numba's settings."""
    before = _config.CACHE_LOCATOR_CLASSES
    try:
        yield
    finally:
        _config.CACHE_LOCATOR_CLASSES = before


@dataclass
class Locator:
    """What numba asks of a locator. The folder's name already says all about the source."""

    folder: Path

    @classmethod
    def from_function(cls, function: Callable[..., Any], source_file: str) -> Self | None:
        """A locator for one of our kernels; None for any other function."""
        return cls(_folders.pop(function)) if function in _folders else None

    def get_cache_path(self) -> str:
        """The folder of numba's files."""
        return str(self.folder)

    def ensure_cache_path(self) -> None:
        """Nothing: the folder is there."""

    def get_source_stamp(self) -> str:
        """What must be unchanged for the files to be valid."""
        return self.folder.name

    def get_disambiguator(self) -> str:
        """A part of the files' names."""
        return "kernel"
