"""What many jobs read from the jobs before them."""

from pathlib import Path

import numpy as np

from pphscan.blocks.findings import Findings, load_findings
from pphscan.dataset.store import Genotypes, load_genotypes
from pphscan.outputs.rho_track import Rho
from pphscan.pipeline.job import Job
from pphscan.pipeline.shape import read_shape


def genotypes_of(job: Job) -> Genotypes:
    """The dataset's matrix."""
    return load_genotypes(job.made_by("matrix") / "genotypes")


def findings_of(job: Job) -> Findings:
    """The dataset's intervals and blocks."""
    return load_findings(job.made_by("intervals") / "work/intervals.npz")


def rho_of(job: Job) -> Rho | None:
    """The dataset's estimate of recombination, if that was asked for."""
    folders = job.folders_of("rho_track")
    return np.load(folders[0] / "work/rho.npy") if folders else None


def snps_of(job: Job) -> range:
    """The SNPs of the job's chunk of the matrix."""
    return read_shape(job.made_by("matrix")).snps(job.chunk)


def true_trees_of(job: Job) -> Path | None:
    """The tree sequence behind the dataset, if there is one: simulated, or its input."""
    simulated = [folder / "truth.trees" for folder in job.folders_of("simulate")]
    return next(map(Path, [*simulated, *job.options["trees_files"]]), None)
