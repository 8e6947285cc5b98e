"""The rule `result`, which lets Snakemake be asked for a result by its name."""

import os
import time
from pathlib import Path

from pphscan.pipeline import HIDDEN
from pphscan.pipeline.fingerprints import listed_folders
from pphscan.pipeline.locks import only_writer_in
from pphscan.pipeline.manifest import NAME, REPORT_MANIFEST, read_manifest
from pphscan.pipeline.publish import place


def restore(folder: Path, name: str) -> None:
    """Put back a result that is in the manifest: Snakemake removes an output before its job."""
    with only_writer_in(folder):
        manifest = read_manifest(folder, REPORT_MANIFEST if name == "report.html" else NAME)
        for job in listed_folders(folder / HIDDEN):
            if not (folder / name).exists() and manifest.files[name][-1].matches(job / name):
                place(job / name, folder / name)
    # Snakemake is about to touch the file, and tabix warns of an index that is older than that.
    for index in (folder / name).parent.glob(f"{Path(name).name}.[tc][bs]i"):
        os.utime(index, (time.time() + 60,) * 2)
