"""Lets Snakemake start jobs from a Python whose path has spaces or quotes."""

import shlex
import sys
import zlib
from pathlib import Path

from pphscan.io.atomic import atomic


def make_python_shell_safe() -> None:
    """Snakemake pastes `sys.executable` into commands unquoted, so give it a plain alias.

    The alias is relative to the working directory, which every node sees.
    """
    quoted = shlex.quote(sys.executable)
    if quoted == sys.executable:
        return
    script = f'#!/bin/sh\nexec {quoted} "$@"\n'.encode(errors="surrogateescape")
    alias = Path(".snakemake", f"python-{zlib.crc32(script):08x}")
    if not alias.exists():
        with atomic(alias) as draft:
            draft.write_bytes(script)
            draft.chmod(0o755)
    sys.executable = str(alias)
