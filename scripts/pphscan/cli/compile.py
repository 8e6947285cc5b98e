"""Compile all of pphscan's kernels into the cache, for this kind of processor.

Otherwise each command compiles those that it needs, the first time that it does. The cache is
$PPHSCAN_CACHE, or else ~/.cache/pphscan.

examples:
  pphscan compile
  PPHSCAN_CACHE=/opt/pphscan-cache pphscan compile
"""

import argparse
import logging
import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor, as_completed
from pathlib import Path
from tempfile import TemporaryDirectory

from pphscan.cli.flags import at_least
from pphscan.errors import InputError
from pphscan.runtime.cache import cache_folder, shared_cache
from pphscan.runtime.threads import available_cores

_NOT_SAVED = "cannot be written; free some space, or set PPHSCAN_CACHE to another folder"

log = logging.getLogger(__name__)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Add the flags of `pphscan compile`."""
    parser.add_argument(
        "--cores",
        type=at_least(1),
        default=min(available_cores(), 4),
        metavar="N",
        help="cores to use (default: every core, up to 4)",
    )


def run(arguments: argparse.Namespace) -> None:
    """Hold every rehearsal. Each has a process of its own, as numba compiles on one thread."""
    from tqdm import tqdm

    from pphscan.cli.rehearsals import REHEARSALS

    _check_cache()
    with TemporaryDirectory(prefix="pphscan-") as scratch:
        pool = ThreadPoolExecutor(arguments.cores)
        try:
            held = [pool.submit(_hold, name, Path(scratch)) for name in REHEARSALS]
            bar = tqdm(as_completed(held), "compiling", len(held), unit="part", disable=None)
            for rehearsal in bar:
                rehearsal.result()
        finally:
            pool.shutdown(cancel_futures=True)
    log.info("every kernel is compiled; the cache is %s", cache_folder())


def _check_cache() -> None:
    """Other commands make do with any folder, but this one is no use with the wrong one."""
    chosen = os.environ.get("PPHSCAN_CACHE")
    if chosen and shared_cache() != Path(chosen).absolute():
        raise InputError(f"{chosen}: this cache {_NOT_SAVED}")
    if not (shared_cache() and cache_folder()):
        raise InputError(f"~/.cache/pphscan: this cache {_NOT_SAVED}")


def _hold(name: str, scratch: Path) -> None:
    from pphscan.cli.rehearsals import KERNELS_NOT_SAVED

    command = [sys.executable, "-P", "-m", "pphscan.cli.rehearsals", name, str(scratch)]
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)}
    done = subprocess.run(command, env=environment, capture_output=True, text=True)
    if done.returncode == KERNELS_NOT_SAVED:
        raise InputError(f"{cache_folder()}: this cache {_NOT_SAVED}")
    if done.returncode:
        cause = (done.stderr.splitlines() or [f"it ended with status {done.returncode}"])[-1]
        raise InputError(f"compiling for {name} failed ({cause}); try again with --cores 1")
