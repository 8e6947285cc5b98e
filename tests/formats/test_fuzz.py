import os
import subprocess
import sys
from pathlib import Path


def test_no_damaged_file_crashes_a_parser_or_is_cut_short():
    # Its own process, since bounds checks are chosen when numba is imported.
    command = [sys.executable, Path(__file__).with_name("fuzz.py"), "0", "2600"]
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)}
    done = subprocess.run(command, capture_output=True, text=True, timeout=900, env=environment)
    assert done.returncode == 0, done.stderr
    assert all(
        f"{kind} {end}" in done.stdout
        for kind in ("vcf", "bcf", "matrix", "bed", "bim", "pgen", "pvar", "ped", "hapmap", "ms")
        for end in ("read", "refused")
    )
