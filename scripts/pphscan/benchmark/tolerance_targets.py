"""Targets on the tolerant scan: its time beside PLINK's blocks, and what it leaves undecided."""

import json
from collections.abc import Iterator
from pathlib import Path

from pphscan.benchmark.inputs import Inputs
from pphscan.benchmark.process_targets import Target
from pphscan.benchmark.stopwatch import measure, plink_blocks, race, scan

# Whether calls are noisy, `min_maf`, the tolerance, and the limits on time and undecided percent.
_CASES = [
    (False, "0.05", "1%", 1, 0),
    (False, "0.05", "5%", None, None),
    (False, "0", "1%", None, None),
    (True, "0.05", "2%", 5, 0.1),
    (True, "0.05", "5%", None, None),
    (True, "0", "2%", None, None),
]


def tolerance_targets(inputs: Inputs, out: Path) -> Iterator[Target]:
    """Each scan is timed once, beside PLINK on the same file."""
    files = {False: inputs.chromosome(), True: inputs.noisy()}
    measure(out, scan(inputs.small(), out, "--tolerance", "2%"))  # It compiles the search.
    plink = race(out, *(plink_blocks(path, out) for path in files.values()), rounds=1)
    for is_noisy, min_maf, tolerance, most_time, most_undecided in _CASES:
        flags = "--min-maf", min_maf, "--tolerance", tolerance
        ours = measure(out, scan(files[is_noisy], out, *flags))
        summary = json.loads((out / "summary.json").read_text())
        name = f"{'noisy' if is_noisy else 'clean'}, MAF {min_maf}, tolerance {tolerance}"
        yield f"{name}: `scan` / PLINK", ours.seconds / plink[is_noisy].seconds, most_time
        undecided = 100 * summary["undecided"] / summary["snps"]
        yield f"{name}: % of intervals undecided", undecided, most_undecided
        if most_time:
            yield f"{name}: peak MB", ours.megabytes, 600
