"""Targets on whole processes: beside PLINK, bgzip and an earlier release, and as inputs grow."""

import json
import logging
import shutil
from collections.abc import Iterator
from pathlib import Path
from statistics import median

from pphscan.benchmark import Target
from pphscan.benchmark.inputs import Inputs
from pphscan.benchmark.stopwatch import (
    CORES,
    PPHSCAN,
    Command,
    largest_job_mb,
    measure,
    plink_blocks,
    plink_import,
    race,
    rule_seconds,
    run,
    scan,
)
from pphscan.dataset.regions import read_partition_file
from pphscan.io.atomic import write_lines
from pphscan.io.tables import read_table

_QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]
_GABRIEL = ("--partition", "gabriel")
_PHASE = ("--region", "1:1-10000000", "--phase", "--haplotypes")
# Whether calls are noisy, `min_maf`, the tolerance, and the limits on time and undecided percent.
_TOLERANT_CASES = [
    (False, "0.05", "1%", 1, 0),
    (False, "0.05", "5%", None, None),
    (False, "0", "1%", None, None),
    (True, "0.05", "2%", 5, 0.1),
    (True, "0.05", "5%", None, None),
    (True, "0", "2%", None, None),
]

log = logging.getLogger(__name__)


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
        seconds = median(_opening(browser, out) for _ in range(3))
        yield "`report.html`, seconds to a working block map", seconds, 3


def _opening(browser: str, out: Path) -> float:
    from playwright.sync_api import sync_playwright

    with sync_playwright() as driver:
        page = driver.chromium.launch(executable_path=browser, args=_QUIET).new_page(offline=True)
        page.goto((out / "report.html").absolute().as_uri())
        page.wait_for_selector("body[data-ready]")
        return page.evaluate("performance.getEntriesByName('usable')[0].startTime") / 1000


def recombination_speed_targets(inputs: Inputs, out: Path) -> Iterator[Target]:
    """A whole run with the estimate and the decay of LD, beside PLINK's blocks."""
    vcf, flags = inputs.chromosome(), ("--min-maf", "5%", "--recombination", "--ld-decay")
    plink, ours = race(out, plink_blocks(vcf, out), run(vcf, out, *flags), rounds=3)
    name = f"`run {' '.join(flags)}`"
    yield f"{name} / `plink1.9 --blocks`", ours.seconds / plink.seconds, 1
    yield f"{name}: largest job, MB", largest_job_mb(out), 600


def tolerance_targets(inputs: Inputs, out: Path) -> Iterator[Target]:
    """Each scan is timed once, beside PLINK on the same file."""
    files = {False: inputs.chromosome(), True: inputs.noisy()}
    measure(out, scan(inputs.small(), out, "--tolerance", "2%"))  # It compiles the search.
    plink = race(out, *(plink_blocks(path, out) for path in files.values()), rounds=1)
    for is_noisy, min_maf, tolerance, most_time, most_undecided in _TOLERANT_CASES:
        flags = "--min-maf", min_maf, "--tolerance", tolerance
        ours = measure(out, scan(files[is_noisy], out, *flags))
        summary = json.loads((out / "summary.json").read_text())
        name = f"{'noisy' if is_noisy else 'clean'}, MAF {min_maf}, tolerance {tolerance}"
        yield f"{name}: `scan` / PLINK", ours.seconds / plink[is_noisy].seconds, most_time
        undecided = 100 * summary["undecided"] / summary["snps"]
        yield f"{name}: % of intervals undecided", undecided, most_undecided
        if most_time:
            yield f"{name}: peak MB", ours.megabytes, 600


def gabriel_targets(inputs: Inputs, out: Path) -> Iterator[Target]:
    """PLINK also uses records with three alleles, unless it is given the SNPs that pphscan kept."""
    vcf, kept = inputs.chromosome(), inputs.folder / "kept_snps.txt"
    measure(out, run(vcf, out, "--name", "usual", "--partition", "gabriel"))
    blocks = read_table(out / "usual/partitions.tsv").query("partition == 'gabriel'")
    ours = set(zip(blocks["first_pos"], blocks["last_pos"]))
    write_lines(kept, (f"{snp}\n" for snp in read_table(out / "usual/intervals.tsv.gz")["id"]))
    plink = plink_blocks(vcf, out)
    on_kept: Command = [*plink, "--extract", kept]
    cases = ("the same SNPs", on_kept, 1), ("all records", plink, None)
    for name, command, limit in cases:
        measure(out, command)
        theirs = {(one.start, one.end) for one in read_partition_file(f"{out}/plink.blocks.det")}
        log.info("blocks: PLINK %s, pphscan %s, alike %s", *map(len, (theirs, ours, theirs & ours)))
        percent = 100 * len(theirs - ours) / len(theirs)
        yield f"% of PLINK's blocks that `gabriel` lacks, on {name}", percent, limit


def phase_targets(inputs: Inputs, out: Path) -> Iterator[Target]:
    """Phased haplotypes for 10 Mb of the chromosome, with and without the trees."""
    command = run(inputs.chromosome(), out, *_PHASE)
    without, with_trees = race(out, [*command, "--no-trees"], command, rounds=1)
    yield "`run --phase --haplotypes` on 10 Mb, seconds", with_trees.seconds, None
    yield "the same with `--no-trees`, seconds", without.seconds, None


def release_targets(inputs: Inputs, out: Path, release: Path) -> Iterator[Target]:
    """`release` is the `pphscan` command of release 0.2.0."""
    programs: list[Command] = [PPHSCAN, [release]]
    small, vcf = inputs.small(), inputs.chromosome()
    ours, theirs = race(out, *(run(small, out, program=program) for program in programs))
    yield "`run` on 103 SNPs / release", ours.seconds / theirs.seconds, 2
    phasing = (run(vcf, out, *_PHASE, program=program) for program in programs)
    ours, theirs = race(out, *phasing, rounds=1)
    yield "`run --phase --haplotypes` on 10 Mb / release", ours.seconds / theirs.seconds, 0.6
    demo: Command = ["run", "--demo", "--out", out, "--cores", CORES]
    ours, theirs = (
        measure(out, [*program, *demo], PPHSCAN_CACHE=str(out / "empty cache"))
        for program in programs
    )
    yield "a first demo, compiling included, seconds", ours.seconds, None
    yield "that first demo / release", ours.seconds / theirs.seconds, 1


def scale_targets(inputs: Inputs, out: Path) -> Iterator[Target]:
    """Larger inputs beside the usual chromosome. Each `run` makes the Gabriel blocks too."""
    larger = {
        "10 times the SNPs": (inputs.more_snps(), 12),
        "10 times the individuals": (inputs.more_individuals(), 12),
        "20,000 scaffolds": (inputs.scaffolds(), 2),
        "100,000 individuals, 2 Mb": (inputs.biobank(100_000, 2_000_000), None),
        "500,000 individuals, 200 kb": (inputs.biobank(500_000, 200_000), None),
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
    ratio = seconds[1] / seconds[0]
    yield "`describe`, one haploid block, missing calls: 16,000 SNPs / 4,000", ratio, 5
