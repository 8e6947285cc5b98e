"""What many jobs read from the jobs before them."""

from pathlib import Path

from pphscan.blocks.findings import Findings, load_findings
from pphscan.dataset.store import Genotypes, load_genotypes
from pphscan.pipeline.job import Job
from pphscan.pipeline.shape import read_shape


def genotypes_of(job: Job) -> Genotypes:
    """The dataset's matrix."""
    return load_genotypes(job.made_by("matrix") / "genotypes")


def findings_of(job: Job) -> Findings:
    """The dataset's intervals and blocks."""
    return load_findings(job.made_by("intervals") / "work/intervals.npz")


def snps_of(job: Job) -> range:
    """The SNPs of the job's chunk of the matrix."""
    return read_shape(job.made_by("matrix")).snps(job.chunk)


def true_trees_of(job: Job) -> Path | None:
    """The tree sequence behind the dataset, if there is one: simulated, or its input."""
    simulated = [folder / "truth.trees" for folder in job.folders_of("simulate")]
    return next(map(Path, [*simulated, *job.options["trees_files"]]), None)
