"""Measure the targets for speed, memory and accuracy, and print them as a Markdown table."""

import argparse
import shutil
import sys
from collections.abc import Callable, Iterable
from functools import partial
from pathlib import Path

from pphscan.benchmark import AtLeast, Target, process_targets
from pphscan.benchmark.imputation_targets import imputation_targets
from pphscan.benchmark.inputs import Inputs
from pphscan.benchmark.interval_targets import interval_targets
from pphscan.benchmark.recombination_targets import accuracy_targets
from pphscan.benchmark.request_targets import request_targets
from pphscan.benchmark.solver_targets import idpp_targets, lpph_targets
from pphscan.errors import show_messages

_PEERS = ("plink2", "plink1.9", "bgzip", "bcftools")
_GROUPS: dict[str, Callable[[Inputs, Path], Iterable[Target]]] = {
    "scan": process_targets.scan_targets,
    "pipeline": process_targets.pipeline_targets,
    "phase": process_targets.phase_targets,
    "gabriel": process_targets.gabriel_targets,
    "tolerance": process_targets.tolerance_targets,
    # First of those that run in this process, whose used heap would favour the smaller matrices.
    "solvers": lambda inputs, out: [*lpph_targets(), *idpp_targets()],
    "intervals": lambda inputs, out: interval_targets(),
    "long-blocks": process_targets.long_block_targets,
    "recombination-speed": process_targets.recombination_speed_targets,
    "requests": request_targets,
    "scale": process_targets.scale_targets,
}


def main() -> int:
    """Print a row for each measure, and return 1 if any misses its target."""
    parser = argparse.ArgumentParser(prog="python -m pphscan.benchmark", description=__doc__)
    add = parser.add_argument
    add("folder", type=Path, help="where the inputs are made and kept (4 GB)")
    choices = [*_GROUPS, "imputation", "recombination", "release"]
    add("--only", action="append", choices=choices, help="a group of targets")
    add("--release", type=Path, metavar="FILE", help="the `pphscan` command of release 0.2.0")
    add("--vcf", type=Path, help="real genotypes of one chromosome, to impute and to estimate from")
    add("--genetic-map", metavar="FILE", help="their known map, which is also simulated")
    arguments = parser.parse_args()
    groups = _GROUPS | {
        "imputation": lambda inputs, out: imputation_targets(arguments.vcf),
        "recombination": lambda inputs, out: accuracy_targets(arguments.vcf, arguments.genetic_map),
    }
    if arguments.release:
        groups["release"] = partial(process_targets.release_targets, release=arguments.release)
    elif "release" in (arguments.only or []):
        parser.error("the group `release` needs --release")
    chosen = arguments.only or list(groups)
    absent = [peer for peer in _PEERS if not shutil.which(peer)]
    if absent and {"scan", "pipeline", "gabriel", "tolerance", "recombination-speed"} & set(chosen):
        parser.error(f"install {', '.join(absent)}: apt install plink2 plink1.9 tabix bcftools")
    show_messages()
    print("| measure | result | target |\n|---|--:|--:|")
    misses = 0
    for group in chosen:
        for name, value, limit in groups[group](Inputs(arguments.folder), arguments.folder / "out"):
            is_floor = isinstance(limit, AtLeast)
            is_missed = limit is not None and not (value >= limit if is_floor else value <= limit)
            target = "" if limit is None else f"{'≥' if is_floor else '≤'} {limit:g}"
            target += " **missed**" * is_missed
            decimals = 2 if value < 10 else 1 if value < 100 else 0
            print(f"| {name} | {value:.{decimals}f} | {target} |", flush=True)
            misses += is_missed
    return int(misses > 0)


if __name__ == "__main__":
    sys.exit(main())
