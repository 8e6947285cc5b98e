"""Targets on whole processes: against PLINK and bgzip, and as the input grows."""

import json
import logging
import os
import shutil
import subprocess
import sys
from collections.abc import Iterator, Sequence
from pathlib import Path
from statistics import median
from typing import NamedTuple

from pphscan.benchmark.inputs import Inputs
from pphscan.pipeline.job import read_usage

Target = tuple[str, float, float | None]
Command = Sequence[str | Path]

_CORES = "2"
_QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]
_PPHSCAN = (sys.executable, "-m", "pphscan")
# A small process in between, since a child's peak memory starts at its parent's.
_STOPWATCH = """
import resource, subprocess, sys, time
start = time.perf_counter()
subprocess.run(sys.argv[1:], check=True, stdout=subprocess.DEVNULL)
print([time.perf_counter() - start, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / 1024])
"""

log = logging.getLogger(__name__)


class Usage(NamedTuple):
    seconds: float
    megabytes: float


def scan_targets(inputs: Inputs, out: Path) -> Iterator[Target]:
    vcf, gatk = inputs.chromosome(), inputs.gatk()
    ours, plink, bgzip = _race(out, _scan(vcf, out), _plink2(vcf, out), ["bgzip", "-dc", vcf])
    yield "`scan` / `plink2 --make-pgen`", ours.seconds / plink.seconds, 1
    yield "`scan` / `bgzip -dc`", ours.seconds / bgzip.seconds, None
    yield "`scan`, peak MB", ours.megabytes, 600
    ours, plink = _race(out, _scan(gatk, out), _plink2(gatk, out), rounds=3)
    yield "`scan` / `plink2 --make-pgen`, GATK fields", ours.seconds / plink.seconds, 1
    ours, bcf, bed = _race(out, *(_scan(path, out) for path in (vcf, inputs.bcf(), inputs.bed())))
    yield "`scan` of BCF / of VCF", bcf.seconds / ours.seconds, 1
    yield "`scan` of `.bed` / of VCF", bed.seconds / ours.seconds, 1
    shutil.rmtree(out)
    cold = _measure(_scan(vcf, out), PPHSCAN_CACHE=str(out / "cache"))
    yield "first `scan`: seconds of compiling", cold.seconds - ours.seconds, 60


def pipeline_targets(inputs: Inputs, out: Path) -> Iterator[Target]:
    vcf = inputs.chromosome()
    blocks = ["plink1.9", "--threads", _CORES, "--blocks", "no-pheno-req", "--vcf"]
    plink, ours = _race(out, [*blocks, str(vcf), "--out", str(out / "plink")], _run(vcf, out))
    yield "`run` / `plink1.9 --blocks`", ours.seconds / plink.seconds, 1
    yield "`report.html`, MB", (out / "report.html").stat().st_size / 1e6, 15
    if browser := shutil.which("chromium"):
        yield "`report.html`, seconds to a working block map", _opening(browser, out), 3


def _opening(browser: str, out: Path) -> float:
    from playwright.sync_api import sync_playwright

    with sync_playwright() as driver:
        page = driver.chromium.launch(executable_path=browser, args=_QUIET).new_page(offline=True)
        page.goto((out / "report.html").absolute().as_uri())
        page.wait_for_selector("body[data-ready]")
        return page.evaluate("performance.getEntriesByName('usable')[0].startTime") / 1000


def scale_targets(inputs: Inputs, out: Path) -> Iterator[Target]:
    larger = {
        "10 times the SNPs": (inputs.more_snps(), 12),
        "10 times the individuals": (inputs.more_individuals(), 12),
        "20,000 scaffolds": (inputs.scaffolds(), 2),
        "100,000 individuals, 2 Mb": (inputs.biobank(), None),
    }
    vcf = inputs.chromosome()
    usual_scan, usual_run = _race(out, _scan(vcf, out), _run(vcf, out))
    for name, (path, limit) in larger.items():
        scan, run = _race(out, _scan(path, out), _run(path, out), rounds=1)
        yield f"{name}: `scan` / usual", scan.seconds / usual_scan.seconds, limit
        yield f"{name}: `run` / usual", run.seconds / usual_run.seconds, limit
        jobs = [job["peak_mb"] for job in read_usage(out.glob("**/logs/*.log"))]
        yield f"{name}: largest job, MB", max(scan.megabytes, *jobs), 2000


def _scan(path: Path, out: Path) -> Command:
    return [*_PPHSCAN, "scan", path, "--out", out, "--threads", _CORES]


def _run(path: Path, out: Path) -> Command:
    return [*_PPHSCAN, "run", path, "--out", out, "--cores", _CORES]


def _plink2(path: Path, out: Path) -> Command:
    return ["plink2", "--threads", _CORES, "--make-pgen", "--vcf", path, "--out", out / "plink"]


def _race(out: Path, *commands: Command, rounds: int = 5) -> list[Usage]:
    """Each command's medians, taking turns from an empty `out` after a round to warm the caches."""
    laps = []
    for _ in range(rounds + 1):
        for command in commands:
            shutil.rmtree(out, ignore_errors=True)
            out.mkdir()
            laps.append(_measure(command))
    turns = len(commands)
    medians = [Usage(*map(median, zip(*laps[turns + turn :: turns]))) for turn in range(turns)]
    for command, usage in zip(commands, medians):
        words = " ".join(Path(word).name for word in command)
        log.info("%.2f s, %.0f MB: %s", *usage, words)
    return medians


def _measure(command: Command, **environment: str) -> Usage:
    timed = [sys.executable, "-c", _STOPWATCH, *command]
    done = subprocess.run(timed, capture_output=True, text=True, env=os.environ | environment)
    if done.returncode:
        raise OSError(f"{command[0]} failed: {done.stderr[-1000:]}")
    return Usage(*json.loads(done.stdout))
