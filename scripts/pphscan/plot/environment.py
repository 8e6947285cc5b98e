"""What must be set before matplotlib is imported."""

import logging
import os

from pphscan.runtime.cache import cache_folder


def prepare_matplotlib() -> None:
    """Quieten it, and give it a place to keep its slowly made list of fonts."""
    for library in ("matplotlib", "fontTools"):
        logging.getLogger(library).setLevel(logging.ERROR)
    if cache := cache_folder():
        os.environ["MPLCONFIGDIR"] = str(cache / "matplotlib")
    # A notebook passes its backend on to commands, where it may be unknown and stop the import.
    os.environ.pop("MPLBACKEND", None)
