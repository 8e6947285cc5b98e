"""Holds one rehearsal for `pphscan compile`. Its arguments are a name and a scratch folder."""

import sys
from pathlib import Path
from tempfile import mkdtemp

from pphscan.runtime.startup import start_quickly

if __name__ == "__main__":
    start_quickly()
    from pphscan.cli.rehearsals import KERNELS_NOT_SAVED, REHEARSALS
    from pphscan.runtime.compiler import unsaved_kernels

    name, scratch = sys.argv[1:]
    REHEARSALS[name](Path(mkdtemp(dir=scratch)))
    sys.exit(KERNELS_NOT_SAVED if unsaved_kernels else 0)
