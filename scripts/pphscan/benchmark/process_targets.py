"""Targets on whole processes: against PLINK and bgzip, and as the input grows."""

import shutil
from collections.abc import Iterator
from pathlib import Path

from pphscan.benchmark.inputs import Inputs
from pphscan.benchmark.stopwatch import (
    largest_job_mb,
    plink_blocks,
    plink_import,
    race,
    rule_seconds,
    run,
    scan,
)

# A measure's name, its result, and the most that the result may be.
Target = tuple[str, float, float | None]

_QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]
_GABRIEL = ("--partition", "gabriel")
PHASE_FLAGS = ("--region", "1:1-10000000", "--phase", "--haplotypes")


def scan_targets(inputs: Inputs, out: Path) -> Iterator[Target]:
    """`pphscan scan` beside tools that only read the file, and on each binary format."""
    vcf, noisy, gatk = inputs.chromosome(), inputs.noisy(), inputs.gatk()
    ours, plink, bgzip = race(out, scan(vcf, out), plink_import(vcf, out), ["bgzip", "-dc", vcf])
    yield "`scan` / `plink2 --make-pgen`", ours.seconds / plink.seconds, 0.5
    yield "`scan` / `bgzip -dc`", ours.seconds / bgzip.seconds, None
    yield "`scan`, peak MB", ours.megabytes, 600
    ours, bgzip = race(out, scan(noisy, out), ["bgzip", "-dc", noisy])
    yield "`scan` / `bgzip -dc`, noisy calls", ours.seconds / bgzip.seconds, None
    ours, plink = race(out, scan(gatk, out), plink_import(gatk, out), rounds=1)
    yield "`scan` / `plink2 --make-pgen`, GATK fields", ours.seconds / plink.seconds, 1
    ours, bcf, bed = race(out, *(scan(path, out) for path in (vcf, inputs.bcf(), inputs.bed())))
    yield "`scan` of BCF / of VCF", bcf.seconds / ours.seconds, 1
    yield "`scan` of `.bed` / of VCF", bed.seconds / ours.seconds, 1


def pipeline_targets(inputs: Inputs, out: Path) -> Iterator[Target]:
    """`pphscan run` beside PLINK's blocks, and the size and speed of its report."""
    vcf = inputs.chromosome()
    commands = plink_blocks(vcf, out), run(vcf, out), run(vcf, out, *_GABRIEL)
    plink, ours, with_gabriel = race(out, *commands, rounds=3)
    yield "`run` / `plink1.9 --blocks`", ours.seconds / plink.seconds, 0.6
    yield "`run --partition gabriel` / the same", with_gabriel.seconds / plink.seconds, 1
    stage = rule_seconds(out, "classical", "compare")
    yield "its `classical` and `compare` jobs / the same", stage / plink.seconds, 0.5
    yield "`report.html`, MB", (out / "report.html").stat().st_size / 1e6, 15
    if browser := shutil.which("chromium"):
        yield "`report.html`, seconds to a working block map", _opening(browser, out), 3


def phase_targets(inputs: Inputs, out: Path) -> Iterator[Target]:
    """Phased haplotypes for 10 Mb of the chromosome, with and without the trees."""
    command = run(inputs.chromosome(), out, *PHASE_FLAGS)
    without, with_trees = race(out, [*command, "--no-trees"], command, rounds=1)
    yield "`run --phase --haplotypes` on 10 Mb, seconds", with_trees.seconds, None
    yield "the same with `--no-trees`, seconds", without.seconds, None


def _opening(browser: str, out: Path) -> float:
    from playwright.sync_api import sync_playwright

    with sync_playwright() as driver:
        page = driver.chromium.launch(executable_path=browser, args=_QUIET).new_page(offline=True)
        page.goto((out / "report.html").absolute().as_uri())
        page.wait_for_selector("body[data-ready]")
        return page.evaluate("performance.getEntriesByName('usable')[0].startTime") / 1000


def scale_targets(inputs: Inputs, out: Path) -> Iterator[Target]:
    """Larger inputs beside the usual chromosome. Each `run` makes the Gabriel blocks too."""
    larger = {
        "10 times the SNPs": (inputs.more_snps(), 12),
        "10 times the individuals": (inputs.more_individuals(), 12),
        "20,000 scaffolds": (inputs.scaffolds(), 2),
        "100,000 individuals, 2 Mb": (inputs.biobank(), None),
        "500,000 individuals, 200 kb": (inputs.half_a_million(), None),
    }
    vcf = inputs.chromosome()
    usual_scan, usual_run = race(out, scan(vcf, out), run(vcf, out, *_GABRIEL), rounds=3)
    for name, (path, limit) in larger.items():
        scanned, ran = race(out, scan(path, out), run(path, out, *_GABRIEL), rounds=1)
        yield f"{name}: `scan` / usual", scanned.seconds / usual_scan.seconds, limit
        yield f"{name}: `run` / usual", ran.seconds / usual_run.seconds, limit
        yield f"{name}: largest job, MB", max(scanned.megabytes, largest_job_mb(out)), 2000


def long_block_targets(inputs: Inputs, out: Path) -> Iterator[Target]:
    """How the pipeline's time grows on data that is one block, such as a Y chromosome."""
    short, long = race(out, *(run(inputs.one_block(n), out) for n in (16_000, 160_000)), rounds=3)
    yield "`run`, one block: 160,000 SNPs / 16,000", long.seconds / short.seconds, 8
    seconds = []
    for n_snps in (4000, 16_000):
        race(out, run(inputs.one_haploid_block(n_snps), out, "--root", "ref"), rounds=1)
        seconds.append(rule_seconds(out, "describe"))
    yield (
        "`describe`, one haploid block, missing calls: 16,000 SNPs / 4,000",
        seconds[1] / seconds[0],
        5,
    )
