"""Targets on imputation and phase: a block's first solution, the steered one, and Beagle's."""

import logging
import shutil
import subprocess
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pysam

from pphscan.benchmark import Target
from pphscan.blocks.findings import find_blocks
from pphscan.blocks.haplotypes import SolvedBlock, given_alleles
from pphscan.blocks.solve import solve_blocks
from pphscan.dataset.store import Genotypes
from pphscan.formats.sources import open_source
from pphscan.formats.trees import open_trees
from pphscan.genotypes import MISSING, Matrix
from pphscan.options import Filters, ScanOptions, Simulation
from pphscan.scan.dataset import scan_dataset
from pphscan.studies.simulate import simulate_trees
from pphscan.studies.sweep import ingested
from pphscan.studies.truth import Truth

SIMULATION = Simulation(individuals=300, length=2_000_000, missing_rate=0.05, seed=2)
_FIRST, _STEERED, _BEAGLE = "first solution", "steered solution", "Beagle"

log = logging.getLogger(__name__)


def imputation_targets(real_file: Path | None) -> Iterator[Target]:
    """Each method's errors in percent. Beagle is left out if it is not installed."""
    yield from simulated_targets(SIMULATION)
    if real_file:
        yield from real_targets(real_file)


def simulated_targets(simulation: Simulation) -> Iterator[Target]:
    """Wrongly imputed calls, and switch errors within the same blocks for every method."""
    trees = simulate_trees(simulation)
    with ingested(open_trees(trees), simulation) as genotypes:
        truth = Truth(trees, genotypes, ScanOptions().root)
        scores = {name: truth.score_solutions(blocks) for name, blocks in _solutions(genotypes)}
    for measure, column, most in (
        ("wrongly imputed calls", "filling_error_rate", 0.5),
        ("switch errors", "switch_error_rate", 1),
    ):
        percent = {name: 100 * (score[column] or 0) for name, score in scores.items()}
        for name in percent:
            yield f"{measure}, %: {name}", percent[name], None
        yield f"{measure}: {_STEERED} / first", percent[_STEERED] / percent[_FIRST], most


def real_targets(path: Path) -> Iterator[Target]:
    """Wrongly imputed calls among 5% of a file's calls, which are blanked at random."""
    with (
        open_source(str(path), Filters()) as source,
        ingested(source) as whole,
        ingested(whole.source(), SIMULATION) as genotypes,
    ):
        # Blanking leaves a few SNPs with one allele, and those are dropped.
        is_kept = np.isin(_places(whole), _places(genotypes))
        true = given_alleles(whole, 0, len(whole.sites))[:, :, is_kept]
        given = given_alleles(genotypes, 0, len(genotypes.sites))
        is_blanked = (given[:, 0] == MISSING) & (true[:, 0] != MISSING)
        percent = {}
        for name, blocks in _solutions(genotypes):
            copies = np.hstack([_allele_copies(block) for block in blocks])
            percent[name] = 100 * float(np.mean((copies != true.sum(axis=1))[is_blanked]))
    measure = f"wrongly imputed calls in {path.name}"
    for name in percent:
        yield f"{measure}, %: {name}", percent[name], None
    if percent.get(_BEAGLE):
        yield f"{measure}: {_STEERED} / Beagle", percent[_STEERED] / percent[_BEAGLE], 1.2


def _places(genotypes: Genotypes) -> list[str]:
    contigs, positions = genotypes.sites["contig"], genotypes.sites["position"]
    return [f"{genotypes.contigs[contig]}:{at}" for contig, at in zip(contigs, positions)]


def _allele_copies(block: SolvedBlock) -> Matrix:
    """Each sample's copies of allele 1 at each SNP. An unsolved block gets none right."""
    if not block.is_solved:
        return np.full((len(block.pairs), len(block.snps)), MISSING, dtype=np.int8)
    return np.asarray(block.haplotypes[block.pairs].sum(axis=1, dtype=np.int8))


def _solutions(genotypes: Genotypes) -> Iterator[tuple[str, list[SolvedBlock]]]:
    options = ScanOptions()
    partition = find_blocks(genotypes, scan_dataset(genotypes, options), options).partition
    first = list(solve_blocks(genotypes, partition, options))
    yield _FIRST, first
    yield _STEERED, list(solve_blocks(genotypes, partition, options, statistical_phasing=True))
    if not shutil.which("beagle"):
        log.warning("Beagle is left out; to compare with it, apt install beagle")
        return
    with TemporaryDirectory() as scratch:
        haplotypes = _run_beagle(genotypes, Path(scratch))
    yield _BEAGLE, [_with(haplotypes, block) for block in first]


def _run_beagle(genotypes: Genotypes, folder: Path) -> Matrix:
    """Beagle's haplotypes, two rows for each sample. Its settings are its defaults."""
    texts = np.array(["0", "1", "."])[given_alleles(genotypes, 0, len(genotypes.sites))]
    with (folder / "calls.vcf").open("w") as vcf:
        print("##fileformat=VCFv4.2", file=vcf)
        fixed_columns = ["#CHROM", "POS", "ID", "REF", "ALT", "QUAL", "FILTER", "INFO", "FORMAT"]
        print(*fixed_columns, *(f"s{number}" for number in range(len(texts))), sep="\t", file=vcf)
        for snp, site in enumerate(genotypes.sites):
            place = site["contig"] + 1, site["position"]
            calls = map("/".join, texts[:, :, snp].tolist())
            print(*place, ".", "A", "C", ".", ".", ".", "GT", *calls, sep="\t", file=vcf)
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
