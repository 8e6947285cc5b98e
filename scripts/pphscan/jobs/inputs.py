"""What many jobs read from the jobs before them."""

from pathlib import Path

from pphscan.blocks.findings import Findings
from pphscan.dataset.store import Genotypes, load_genotypes
from pphscan.outputs.rho_track import Rho
from pphscan.pipeline.job import Job


def genotypes_of(job: Job) -> Genotypes:
    """The dataset's matrix."""
    return load_genotypes(job.made_by("matrix") / "genotypes")


def findings_of(job: Job) -> Findings:
    """The dataset's intervals and blocks."""
    return job.kept_by("intervals")[0]


def rho_of(job: Job) -> Rho | None:
    """The dataset's estimate of recombination, if that was asked for."""
    return next(iter(job.kept_by("rho_track")), None)


def snps_of(job: Job) -> range:
    """The SNPs of the job's chunk of the matrix."""
    return job.kept_by("matrix")[0].snps(job.chunk)


def true_trees_of(job: Job) -> Path | None:
    """The tree sequence behind the dataset, if there is one: simulated, or its input."""
    simulated = [folder / "truth.trees" for folder in job.folders_of("simulate")]
    return next(map(Path, [*simulated, *job.options["trees_files"]]), None)
