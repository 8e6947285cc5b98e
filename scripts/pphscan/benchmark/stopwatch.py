"""Timing whole processes, and the commands that the benchmarks time."""

import json
import logging
import os
import shutil
import subprocess
import sys
from collections.abc import Sequence
from pathlib import Path
from statistics import median
from typing import NamedTuple

from pphscan.folders.logs import read_usage

Command = Sequence[str | Path]

CORES = "2"
PPHSCAN = (sys.executable, "-m", "pphscan")
# A small process in between, since a child's peak memory starts at its parent's.
_STOPWATCH = """
import resource, subprocess, sys, time
start = time.perf_counter()
subprocess.run(sys.argv[1:], check=True, stdout=subprocess.DEVNULL)
print([time.perf_counter() - start, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / 1024])
"""

log = logging.getLogger(__name__)


class Usage(NamedTuple):
    """A command's wall time, and the peak memory of its largest process."""

    seconds: float
    megabytes: float


def scan(path: Path, out: Path, *flags: str) -> Command:
    """The command that scans a file."""
    return [*PPHSCAN, "scan", path, "--out", out, "--threads", CORES, *flags]


def run(path: Path, out: Path, *flags: str, program: Command = PPHSCAN) -> Command:
    """The command that runs the whole pipeline on a file."""
    return [*program, "run", path, "--out", out, "--cores", CORES, *flags]


def plink_import(path: Path, out: Path) -> Command:
    """The command with which PLINK 2 reads a VCF into its own format."""
    return ["plink2", "--threads", CORES, "--make-pgen", "--vcf", path, "--out", out / "plink"]


def plink_blocks(path: Path, out: Path) -> Command:
    """The command with which PLINK 1.9 finds the Gabriel blocks of a VCF."""
    blocks = ["plink1.9", "--threads", CORES, "--blocks", "no-pheno-req"]
    return [*blocks, "--vcf", path, "--out", out / "plink"]


def race(out: Path, *commands: Command, rounds: int = 5) -> list[Usage]:
    """Each command's medians over some rounds, in which they take turns from an empty `out`.

    One more round comes first, to warm the caches. The last command's results stay in `out`.
    """
    laps = [[measure(out, command) for command in commands] for _ in range(rounds + 1)]
    medians = [Usage(*map(median, zip(*usages))) for usages in zip(*laps[1:])]
    for command, usage in zip(commands, medians):
        log.info("%.2f s, %.0f MB: %s", *usage, " ".join(Path(word).name for word in command))
    return medians


def measure(out: Path, command: Command, **environment: str) -> Usage:
    """Empty the folder `out`, and run the command once."""
    shutil.rmtree(out, ignore_errors=True)
    out.mkdir(parents=True)
    timed = [sys.executable, "-c", _STOPWATCH, *command]
    done = subprocess.run(timed, capture_output=True, text=True, env=os.environ | environment)
    if done.returncode:
        raise OSError(f"{command[0]} failed: {done.stderr[-1000:]}")
    return Usage(*json.loads(done.stdout))


def rule_seconds(out: Path, *rules: str) -> float:
    """How long the jobs of these rules took in all, in the run whose results are in `out`."""
    jobs = read_usage(out.glob("**/logs/*.log"))
    return sum(job["seconds"] for job in jobs if job["rule"] in rules)


def largest_job_mb(out: Path) -> float:
    """The highest peak memory of any job of the run whose results are in `out`."""
    return max(job["peak_mb"] for job in read_usage(out.glob("**/logs/*.log")))
