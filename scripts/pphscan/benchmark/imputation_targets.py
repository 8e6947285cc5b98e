"""Targets on filled calls and on phase: a block's first solution, its likely one, and Beagle's."""

import logging
import shutil
import subprocess
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pysam

from pphscan.benchmark.process_targets import Target
from pphscan.blocks.findings import find_blocks
from pphscan.blocks.haplotypes import SolvedBlock, given_alleles
from pphscan.blocks.solve import solve_blocks
from pphscan.dataset.ingest import ingest_source
from pphscan.dataset.merge import merge
from pphscan.dataset.store import Genotypes
from pphscan.formats.trees import open_trees
from pphscan.genotypes import Matrix
from pphscan.options import Filters, ScanOptions, Simulation
from pphscan.scan.dataset import scan_dataset
from pphscan.studies.simulate import simulate_trees, with_flaws
from pphscan.studies.truth import Truth

SIMULATION = Simulation(individuals=300, length=2_000_000, missing_rate=0.05)

log = logging.getLogger(__name__)


def imputation_targets(simulation: Simulation = SIMULATION) -> Iterator[Target]:
    """Each method's errors in percent. Beagle is left out if it is not installed.

    Switch errors are counted within the same blocks for all three.
    """
    trees, options = simulate_trees(simulation), ScanOptions()
    with TemporaryDirectory() as scratch:
        folder = Path(scratch)
        ingest_source(with_flaws(open_trees(trees), simulation), Filters(), folder)
        genotypes = merge([folder], Filters(), "the simulation")
        partition = find_blocks(genotypes, scan_dataset(genotypes, options), options).partition
        solutions = {
            "first solution": list(solve_blocks(genotypes, partition, options)),
            "likely solution": list(solve_blocks(genotypes, partition, options, likely=True)),
        }
        if shutil.which("beagle"):
            haplotypes = _run_beagle(genotypes, simulation, folder)
            solutions["Beagle"] = [_with(haplotypes, one) for one in solutions["first solution"]]
        else:
            log.warning("Beagle is left out; to compare with it, apt install beagle")
        truth = Truth(trees, genotypes, options.root)
        scores = {name: truth.score_solutions(blocks) for name, blocks in solutions.items()}
    for measure, column, most in (
        ("wrong fillings", "filling_error_rate", 0.5),
        ("switch errors", "switch_error_rate", 1),
    ):
        percent = {name: 100 * (score[column] or 0) for name, score in scores.items()}
        for name in percent:
            yield f"{measure}, %: {name}", percent[name], None
        ratio = percent["likely solution"] / percent["first solution"]
        yield f"{measure}: likely solution / first", ratio, most


def _run_beagle(genotypes: Genotypes, simulation: Simulation, folder: Path) -> Matrix:
    """Beagle's haplotypes, two rows for each sample. Its settings are its defaults."""
    texts = np.array(["0", "1", "."])[given_alleles(genotypes, 0, len(genotypes.sites))]
    with (folder / "calls.vcf").open("w") as vcf:
        print(f"##fileformat=VCFv4.2\n##contig=<ID=1,length={simulation.length}>", file=vcf)
        fixed_columns = ["#CHROM", "POS", "ID", "REF", "ALT", "QUAL", "FILTER", "INFO", "FORMAT"]
        print(*fixed_columns, *genotypes.samples, sep="\t", file=vcf)
        for snp, position in enumerate(genotypes.sites["position"]):
            calls = map("/".join, texts[:, :, snp].tolist())
            print(1, position, ".", "A", "C", ".", ".", ".", "GT", *calls, sep="\t", file=vcf)
    command = ["beagle", "gt=calls.vcf", "out=beagle", "nthreads=2"]
    subprocess.run(command, cwd=folder, check=True, capture_output=True)
    with pysam.BGZFile(str(folder / "beagle.vcf.gz"), "rb", None) as phased:
        records = [line.split(b"\t", 9) for line in phased if not line.startswith(b"#")]
    # Each call is four letters with its tab, such as 0|1, so every second letter is an allele.
    alleles = [np.frombuffer(record[9], dtype=np.int8)[::2] - ord("0") for record in records]
    return np.array(alleles).T


def _with(haplotypes: Matrix, block: SolvedBlock) -> SolvedBlock:
    """The block with another method's haplotypes, each sample's own two, in place of its own."""
    return block._replace(
        haplotypes=haplotypes[:, block.snps.start : block.snps.stop],
        counts=np.ones(len(haplotypes), dtype=np.int64),
        pairs=np.arange(len(haplotypes), dtype=np.int32).reshape(-1, 2),
    )
