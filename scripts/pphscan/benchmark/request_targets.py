"""What jobs ask a scheduler for, beside what they use."""

import re
from collections.abc import Iterator
from pathlib import Path

from pphscan.benchmark import Target
from pphscan.benchmark.inputs import Inputs
from pphscan.benchmark.stopwatch import measure, run
from pphscan.folders.logs import read_usage

_PHASE = ("--phase", "--haplotypes")
_STUDIES = ("--partition", "gabriel", "--recombination", "--ld-decay")
# A job in Snakemake's log, with its request. The resources come in any order.
_JOB = re.compile(
    r"    log: (.*)\n(?:    .*\n)*?    resources:(?=.* mem_mb=(\d+))(?=.* runtime=(\d+))"
)
# Under Slurm, two Snakemake processes share the job's memory.
_SNAKEMAKE_MB = 250


def request_targets(inputs: Inputs, out: Path) -> Iterator[Target]:
    """Runs that are large in each direction, and with each dear option."""
    cases = {
        "10 million SNPs of 100": (inputs.tiled_bed(100, 10_000_000), ()),
        "500,000 SNPs of 100, with all options": (
            inputs.tiled_bed(100, 500_000),
            ("--tolerance", "5%", *_PHASE, *_STUDIES),
        ),
        "2,000 SNPs of 100,000, phased": (inputs.tiled_bed(100_000, 2000), _PHASE),
        "noisy calls, tolerance 2%": (inputs.noisy(), ("--tolerance", "2%")),
    }
    for name, (path, flags) in cases.items():
        measure(out, run(path, out, *flags))
        yield from use_of_requests(name, out)


def use_of_requests(name: str, out: Path) -> Iterator[Target]:
    """For the run whose results are in `out`, the worst of its jobs by each measure."""
    said = "".join(log.read_text() for log in out.glob(".snakemake/log/*.log"))
    jobs = [
        (usage, int(megabytes), int(minutes))
        for log, megabytes, minutes in _JOB.findall(said)
        for usage in read_usage([out / log])
    ]
    memory = [(usage["peak_mb"] + _SNAKEMAKE_MB) / megabytes for usage, megabytes, _ in jobs]
    time = [usage["seconds"] / 60 / minutes for usage, _, minutes in jobs]
    yield f"{name}: memory used / asked for", max(memory), 1
    yield f"{name}: time used / asked for", max(time), 1
    yield f"{name}: longest request, minutes", max(minutes for *_, minutes in jobs), 60
    yield f"{name}: largest request, MB", max(megabytes for _, megabytes, _ in jobs), None
