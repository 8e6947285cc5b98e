"""The rule `result`, which lets Snakemake be asked for a result by its name."""

import os
import sys
import time
from itertools import product
from pathlib import Path

from pphscan.errors import InputError, explain
from pphscan.folders import HIDDEN, REPORT
from pphscan.folders.fingerprints import listed_folders
from pphscan.folders.locks import only_writer_in
from pphscan.folders.logs import ERROR_MARK
from pphscan.folders.manifest import NAME, REPORT_MANIFEST, indexes_of, read_manifest
from pphscan.folders.publish import place


def restore(folder: Path, name: str) -> int:
    """Put back a result, since Snakemake removes an output before its job. Returns the status."""
    try:
        _restore(folder, name)
    except (InputError, OSError) as error:
        print(f"{ERROR_MARK}{explain(error)}", file=sys.stderr)
        return 1
    return 0


def _restore(folder: Path, name: str) -> None:
    with only_writer_in(folder):
        manifest = read_manifest(folder, REPORT_MANIFEST if name == REPORT else NAME)
        for mark, job in product(manifest.files.get(name, []), listed_folders(folder / HIDDEN)):
            if not (folder / name).exists() and mark.matches(job / name):
                place(job / name, folder / name)
    # Snakemake is about to touch the file, and tabix warns of an index that is older than that.
    for index in manifest.files.keys() & indexes_of(name):
        os.utime(folder / index, (time.time() + 60,) * 2)
