"""Measure the speed and memory targets, and print them as a Markdown table."""

import argparse
import shutil
import sys
from collections.abc import Callable, Iterable
from functools import partial
from pathlib import Path

from pphscan.benchmark import process_targets
from pphscan.benchmark.corner_targets import corner_targets
from pphscan.benchmark.gabriel_targets import gabriel_targets
from pphscan.benchmark.idpp_targets import idpp_targets
from pphscan.benchmark.imputation_targets import imputation_targets
from pphscan.benchmark.inputs import Inputs
from pphscan.benchmark.interval_targets import interval_targets
from pphscan.benchmark.process_targets import Target
from pphscan.benchmark.release_targets import release_targets
from pphscan.benchmark.solver_targets import solver_targets
from pphscan.benchmark.tolerance_targets import tolerance_targets
from pphscan.errors import show_messages

_PEERS = ("plink2", "plink1.9", "bgzip", "bcftools")
_GROUPS: dict[str, Callable[[Inputs, Path], Iterable[Target]]] = {
    "scan": process_targets.scan_targets,
    "pipeline": process_targets.pipeline_targets,
    "gabriel": gabriel_targets,
    "tolerance": tolerance_targets,
    # First of those that run in this process, whose used heap would favour the smaller matrices.
    "solvers": lambda inputs, out: [*solver_targets(), *idpp_targets()],
    "intervals": lambda inputs, out: [*interval_targets(), *corner_targets()],
    "long-blocks": process_targets.long_block_targets,
    "imputation": lambda inputs, out: imputation_targets(),
    "scale": process_targets.scale_targets,
}


def main() -> int:
    """Print a row for each measure, and return 1 if any misses its target."""
    parser = argparse.ArgumentParser(prog="python -m pphscan.benchmark", description=__doc__)
    add = parser.add_argument
    add("folder", type=Path, help="where the inputs are made and kept (4 GB)")
    add("--only", action="append", choices=[*_GROUPS, "release"], help="a group of targets")
    add("--release", type=Path, metavar="FILE", help="the `pphscan` command of release 0.1.0")
    arguments = parser.parse_args()
    groups = dict(_GROUPS)
    if arguments.release:
        groups["release"] = partial(release_targets, release=arguments.release)
    elif "release" in (arguments.only or []):
        parser.error("the group `release` needs --release")
    chosen = arguments.only or list(groups)
    absent = [peer for peer in _PEERS if not shutil.which(peer)]
    if absent and {"scan", "pipeline", "gabriel", "tolerance"} & set(chosen):
        parser.error(f"install {', '.join(absent)}: apt install plink2 plink1.9 tabix bcftools")
    show_messages()
    print("| measure | result | target |\n|---|--:|--:|")
    misses = 0
    for group in chosen:
        for name, value, limit in groups[group](Inputs(arguments.folder), arguments.folder / "out"):
            is_missed = limit is not None and value > limit
            target = "" if limit is None else f"≤ {limit:g}{' **missed**' if is_missed else ''}"
            decimals = 2 if value < 10 else 1 if value < 100 else 0
            print(f"| {name} | {value:.{decimals}f} | {target} |", flush=True)
            misses += is_missed
    return int(misses > 0)


if __name__ == "__main__":
    sys.exit(main())
