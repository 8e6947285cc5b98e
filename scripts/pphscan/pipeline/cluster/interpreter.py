"""Letting a cluster's jobs start from a Python whose path has spaces or quotes.

Snakemake pastes `sys.executable` into each job's command, unquoted. So we point that at a small
shell script, whose path is relative to the working directory and has nothing in it to quote.
"""

import os
import shlex
import sys
import zlib
from pathlib import Path

from pphscan.io.atomic import atomic


def make_python_shell_safe() -> None:
    """Replace `sys.executable`, if a shell would misread it."""
    if shlex.quote(sys.executable) == sys.executable:
        return
    script = os.fsencode(f'#!/bin/sh\nexec {shlex.quote(sys.executable)} "$@"\n')
    alias = Path(".snakemake", f"python-{zlib.crc32(script):08x}")
    if not alias.exists():
        with atomic(alias) as draft:
            draft.write_bytes(script)
            draft.chmod(0o755)
    sys.executable = str(alias)
