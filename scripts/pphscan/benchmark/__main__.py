"""Measure the speed and memory targets, and print them as a Markdown table."""

import argparse
import shutil
import sys
from collections.abc import Callable, Iterable
from pathlib import Path

from pphscan.benchmark import process_targets
from pphscan.benchmark.idpp_targets import idpp_targets
from pphscan.benchmark.inputs import Inputs
from pphscan.benchmark.interval_targets import interval_targets
from pphscan.benchmark.process_targets import Target
from pphscan.benchmark.solver_targets import solver_targets
from pphscan.errors import show_messages

_PEERS = ("plink2", "plink1.9", "bgzip", "bcftools")
_GROUPS: dict[str, Callable[[Inputs, Path], Iterable[Target]]] = {
    "scan": process_targets.scan_targets,
    "pipeline": process_targets.pipeline_targets,
    "intervals": lambda inputs, out: interval_targets(),
    "solvers": lambda inputs, out: [*solver_targets(), *idpp_targets()],
    "scale": process_targets.scale_targets,
}


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m pphscan.benchmark", description=__doc__)
    parser.add_argument("folder", type=Path, help="where the inputs are made and kept (4 GB)")
    parser.add_argument("--only", action="append", choices=_GROUPS, help="a group of targets")
    arguments = parser.parse_args()
    groups = arguments.only or list(_GROUPS)
    absent = [peer for peer in _PEERS if not shutil.which(peer)]
    if absent and {"scan", "pipeline"} & set(groups):
        parser.error(f"install {', '.join(absent)}: apt install plink2 plink1.9 tabix bcftools")
    show_messages()
    print("| measure | result | target |\n|---|--:|--:|")
    misses = 0
    for group in groups:
        for name, value, limit in _GROUPS[group](
            Inputs(arguments.folder), arguments.folder / "out"
        ):
            is_missed = limit is not None and value > limit
            target = "" if limit is None else f"≤ {limit:g}" + " **missed**" * is_missed
            print(
                f"| {name} | {value:.{2 if value < 10 else 1 if value < 100 else 0}f} | {target} |"
            )
            misses += is_missed
    return int(misses > 0)


if __name__ == "__main__":
    sys.exit(main())
