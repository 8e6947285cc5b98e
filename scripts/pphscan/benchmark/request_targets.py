"""What jobs ask a scheduler for, beside what they use."""

import re
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from pphscan.benchmark import Target
from pphscan.benchmark.coalescent import simulated_haplotypes
from pphscan.benchmark.inputs import Inputs
from pphscan.benchmark.stopwatch import measure, run
from pphscan.folders.logs import read_usage
from pphscan.genotypes import as_genotypes
from pphscan.io.atomic import atomic, write_lines
from pphscan.io.paths import PLINK_MAGIC
from pphscan.options import Simulation
from pphscan.studies.simulate import add_errors_and_missing_calls

_PHASE = ("--phase", "--haplotypes")
_STUDIES = ("--partition", "gabriel", "--recombination", "--ld-decay")
# A job in Snakemake's log, with its request. The resources come in any order.
_JOB = re.compile(
    r"    log: (.*)\n(?:    .*\n)*?    resources:(?=.* mem_mb=(\d+))(?=.* runtime=(\d+))"
)
# Under Slurm, two Snakemake processes share the job's memory.
_SNAKEMAKE_MB = 250
_TILE_CALLS = 20_000_000
# A .bed file's two bits for each of our codes: 0, 1, the heterozygote and a missing call.
_BED_CODES = np.array([3, 0, 2, 1], dtype=np.uint8)


def request_targets(inputs: Inputs, out: Path) -> Iterator[Target]:
    """Runs that are large in each direction, and with each dear option."""
    cases = {
        "10 million SNPs of 100": (tiled_bed(inputs.folder, 100, 10_000_000), ()),
        "500,000 SNPs of 100, with all options": (
            tiled_bed(inputs.folder, 100, 500_000),
            ("--tolerance", "5%", *_PHASE, *_STUDIES),
        ),
        "2,000 SNPs of 100,000, phased": (tiled_bed(inputs.folder, 100_000, 2000), _PHASE),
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


def tiled_bed(folder: Path, individuals: int, n_snps: int) -> Path:
    """A simulated stretch many times over, with 0.1% of its calls wrong and 1% missing."""
    path = folder / f"tiled_{individuals}_{n_snps}.bed"
    if path.exists():
        return path
    rows = _bed_rows(individuals)
    write_lines(path.with_suffix(".fam"), (f"f s{i} 0 0 0 -9\n" for i in range(individuals)))
    write_lines(path.with_suffix(".bim"), (f"1 rs{i} 0 {200 * i + 1} C A\n" for i in range(n_snps)))
    with atomic(path) as draft, draft.open("wb") as file:
        file.write(PLINK_MAGIC + b"\x01")
        for start in range(0, n_snps, len(rows)):
            file.write(rows[: n_snps - start].tobytes())
    return path


def _bed_rows(individuals: int) -> np.typing.NDArray[np.uint8]:
    """`individuals` is a multiple of four."""
    length = min(200 * _TILE_CALLS // individuals, 10_000_000)
    matrix = as_genotypes(simulated_haplotypes(Simulation(individuals, length)))
    add_errors_and_missing_calls(matrix.T, 0.001, 0.01, np.random.default_rng(1))
    codes = _BED_CODES[matrix.T].reshape(-1, individuals // 4, 4)
    return np.bitwise_or.reduce(codes << np.arange(0, 8, 2, dtype=np.uint8), axis=2)
