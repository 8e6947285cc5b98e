"""One run to a results folder. A lock ends with its process, so a killed run leaves none."""

import fcntl
import json
import os
import secrets
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from pphscan.errors import InputError
from pphscan.pipeline import HIDDEN

# The environment variable that tells local jobs which run they belong to.
RUN = "PPHSCAN_RUN"


@contextmanager
def only_run_in(results: Path, folders: Iterable[str]) -> Iterator[None]:
    """Hold the lock of the results, for a run that fills these folders within them."""
    (results / HIDDEN).mkdir(parents=True, exist_ok=True)
    with _lock_file(results).open("a") as lock:
        if not _take(lock.fileno(), fcntl.LOCK_EX | fcntl.LOCK_NB):
            raise _in_use(results)
        os.environ[RUN] = secrets.token_hex(8)
        lock.truncate(0)
        print(json.dumps({"run": os.environ[RUN], "folders": list(folders)}), file=lock, flush=True)
        try:
            yield
        finally:
            del os.environ[RUN]


def check_run_is_alive(results: Path) -> None:
    """Raise InputError in a job that has outlived its run. A module's jobs know of no run."""
    if RUN in os.environ and _present_run(results).get("run") != os.environ[RUN]:
        raise InputError(f"{results.absolute()}: this job's run has ended, so it changes nothing")


def check_no_run_fills(folder: Path) -> None:
    """Raise InputError if the folder is that of a dataset which is being run."""
    folder = folder.resolve()
    if folder.name in _present_run(folder.parent, if_unknown=False).get("folders", ()):
        raise _in_use(folder)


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


def _present_run(results: Path, if_unknown: bool = True) -> dict[str, Any]:
    """What the lock's holder noted. Without locks we cannot tell whether it is still at work."""
    with suppress(OSError, ValueError), _lock_file(results).open() as lock:
        try:
            fcntl.flock(lock, fcntl.LOCK_SH | fcntl.LOCK_NB)
        except OSError as error:
            if if_unknown or isinstance(error, BlockingIOError):
                return json.load(lock)
    return {}


def _in_use(folder: Path) -> InputError:
    return InputError(f"{folder.absolute()}: another run is using it; let that end first")
