"""One run to a results folder. A lock ends with its process, so a killed run leaves none."""

import fcntl
import json
import os
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from pphscan.errors import InputError
from pphscan.folders import HIDDEN

# The environment variable that tells jobs which run they belong to.
RUN = "PPHSCAN_RUN"


@contextmanager
def only_run_in(results: Path, folders: Iterable[str]) -> Iterator[None]:
    """Hold the lock of the results, for a run that fills these folders within them."""
    (results / HIDDEN).mkdir(parents=True, exist_ok=True)
    with _lock_file(results).open("a") as lock:
        if not _take(lock.fileno(), fcntl.LOCK_EX | fcntl.LOCK_NB):
            raise _in_use(results)
        os.environ[RUN] = os.urandom(8).hex()
        lock.truncate(0)
        print(json.dumps({"run": os.environ[RUN], "folders": list(folders)}), file=lock, flush=True)
        try:
            yield
        finally:
            lock.truncate(0)
            del os.environ[RUN]


def check_run_is_latest(results: Path) -> None:
    """Raise InputError in a job that has outlived its run. A module's jobs know of no run."""
    with suppress(FileNotFoundError):
        if RUN in os.environ and os.environ[RUN] not in _lock_file(results).read_text():
            raise InputError(f"{results.absolute()}: this job's run has ended, so it stops here")


def check_no_run_fills(folder: Path) -> None:
    """Raise InputError if the folder is that of a dataset which is being run."""
    for path in (folder.absolute(), folder.resolve()):
        with suppress(OSError, json.JSONDecodeError), _lock_file(path.parent).open() as lock:
            is_held = not _take(lock.fileno(), fcntl.LOCK_SH | fcntl.LOCK_NB)
            if is_held and path.name in json.load(lock)["folders"]:
                raise _in_use(path)


@contextmanager
def only_writer_in(folder: Path, wait: bool = True) -> Iterator[None]:
    """Hold the lock of one folder, whose results are about to be replaced."""
    folder.mkdir(parents=True, exist_ok=True)
    descriptor = os.open(folder, os.O_RDONLY)
    try:
        if not _take(descriptor, fcntl.LOCK_EX | (0 if wait else fcntl.LOCK_NB)):
            raise _in_use(folder)
        yield
    finally:
        os.close(descriptor)


def _lock_file(results: Path) -> Path:
    return results / HIDDEN / "lock"


def _take(descriptor: int, how: int) -> bool:
    try:
        fcntl.flock(descriptor, how)
    except BlockingIOError:
        return False
    except OSError:
        pass  # Some cluster file systems have no locks.
    return True


def _in_use(folder: Path) -> InputError:
    return InputError(f"{folder.absolute()}: another run is using it; let that end first")
