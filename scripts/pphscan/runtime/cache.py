"""The cache of compiled kernels: where it is, and entries that show when they are damaged.

An entry is a folder of numba's files for one kernel and one list of argument types, named by a
digest of all that went into it. It is written as a draft, given a checksum, moved into place whole,
and never changed. So jobs can share a cache even on a file system that has no locks.
"""

import fcntl
import hashlib
import os
import re
import shutil
import tempfile
import time
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import Self

DAYS_KEPT = 30
_ENTRIES, _CHECKSUM, _DRAFTS = "compiled", "checksum", "pphscan-drafts-"
_OUR_NAMES = re.compile(rf".+-[0-9a-f]{{32}}|{_DRAFTS}.+")


@cache
def cache_folder() -> Path | None:
    """The first writable one of $PPHSCAN_CACHE, the user's cache and a private temporary folder."""
    for folder, mode in _named_folders():
        if _is_writable(folder, mode):
            return folder
    try:
        temporary = Path(tempfile.gettempdir(), f"pphscan-{os.getuid()}")
    except OSError:
        return None
    # Cached kernels are code: never load them from a folder that somebody else made.
    if _is_writable(temporary, 0o700) and temporary.lstat().st_uid == os.getuid():
        return temporary
    return None


def shared_cache() -> Path | None:
    """The cache that jobs on other nodes should use: maybe read-only, but never a temporary one."""
    for folder, _ in _named_folders():
        if folder == cache_folder() or os.access(folder / _ENTRIES, os.R_OK):
            return folder
    return None


def _named_folders() -> Iterator[tuple[Path, int]]:
    """Each with the mode to make it in. A chosen one may be meant for other users too."""
    if chosen := os.environ.get("PPHSCAN_CACHE"):
        yield Path(chosen).absolute(), 0o777
    with suppress(RuntimeError):  # The user has no home.
        yield Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache", "pphscan"), 0o700


def _is_writable(folder: Path, mode: int) -> bool:
    """Make the folder if need be, and try it: permission bits do not show a read-only mount."""
    try:
        folder.mkdir(mode=mode, parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return False
    return True


def _places_of(name: str) -> Iterator[Path]:
    """Where an entry may be: in the read-only caches that come before the writable one, or that."""
    writable = cache_folder()
    for folder, _ in _named_folders():
        if folder == writable:
            break
        yield folder / _ENTRIES / name
    if writable:
        yield writable / _ENTRIES / name


def has_entry(name: str) -> bool:
    """Whether there is an entry of this name, sound or not."""
    return any(os.access(entry, os.R_OK) for entry in _places_of(name))


def _is_sound(entry: Path) -> bool:
    try:
        return (entry / _CHECKSUM).read_bytes() == _checksum(entry)
    except OSError:
        return False


def _checksum(entry: Path) -> bytes:
    total = hashlib.sha256(entry.name.encode())
    for file in sorted(entry.iterdir()):
        if file.name != _CHECKSUM:
            total.update(os.fsencode(file.name) + file.read_bytes())
    return total.hexdigest().encode()


class Drafts:
    """The new entries of one compilation, which join the cache if it succeeds."""

    def __init__(self, in_cache: bool) -> None:
        folder = cache_folder() if in_cache else None
        self._entries = folder / _ENTRIES if folder else None
        self._folder: Path | None = None

    def folder_of(self, name: str) -> Path:
        """The sound entry of this name, or else a draft in which to write it."""
        for entry in filter(_is_sound, _places_of(name)):
            with suppress(OSError):
                os.utime(entry)  # It is in use, which saves it from pruning.
            return entry
        if self._folder is None:
            if self._entries:
                self._entries.mkdir(parents=True, exist_ok=True)
            self._folder = Path(tempfile.mkdtemp(prefix=_DRAFTS, dir=self._entries))
        (self._folder / name).mkdir(exist_ok=True)
        return self._folder / name

    def __enter__(self) -> Self:
        return self

    def __exit__(self, failure: object, *details: object) -> None:
        if self._folder is None:
            return
        if self._entries and not failure:
            for draft in list(self._folder.iterdir()):
                with suppress(OSError):  # Another job was quicker, or the disk is full.
                    _publish(draft, self._entries / draft.name)
            prune()
        _remove(self._folder)


def _publish(draft: Path, entry: Path) -> None:
    if any(draft.iterdir()) and not _is_sound(entry):
        (draft / _CHECKSUM).write_bytes(_checksum(draft))
        _remove(entry)
        draft.rename(entry)


@cache
def prune() -> None:
    """Remove the entries, and the drafts of killed jobs, that have lain unused for DAYS_KEPT."""
    folder = cache_folder()
    oldest = time.time() - DAYS_KEPT * 24 * 3600
    for entry in folder.glob(f"{_ENTRIES}/*") if folder else ():
        with suppress(OSError):
            if _OUR_NAMES.fullmatch(entry.name) and entry.lstat().st_mtime < oldest:
                _remove(entry)


def _remove(path: Path) -> None:
    shutil.rmtree(path, ignore_errors=True)
    with suppress(OSError):
        path.unlink()


@contextmanager
def turn_to_write(name: str) -> Iterator[None]:
    """Let one process at a time in, so that of many jobs that lack an entry only one makes it.

    Other entries can be made meanwhile: each has its own byte to lock, in one file.
    """
    with ExitStack() as held:
        if folder := cache_folder():
            with suppress(OSError):  # Some cluster file systems have no locks.
                locks = held.enter_context((folder / "lock").open("a"))
                fcntl.lockf(locks, fcntl.LOCK_EX, 1, zlib.crc32(name.encode()) >> 1)
        yield
