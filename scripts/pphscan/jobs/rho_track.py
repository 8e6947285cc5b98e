"""The rule `rho_track`."""

import numpy as np

from pphscan.io.atomic import write_lines
from pphscan.jobs.inputs import genotypes_of
from pphscan.outputs.rho_track import bedgraph_lines, warn_of_little_data, without_forced_breaks
from pphscan.pipeline.job import Job


def run(job: Job) -> None:
    """Join the chunks' estimates of recombination, for browsers and for the later jobs."""
    genotypes = genotypes_of(job)
    chunks = [np.load(folder / "work/estimate.npy") for folder in job.folders_of("recombination")]
    rho = without_forced_breaks(np.concatenate(chunks), genotypes, job.options["max_gap"])
    warn_of_little_data(genotypes, rho)
    write_lines(job.folder / "recombination.bedgraph", bedgraph_lines(genotypes, rho))
    (job.folder / "work").mkdir()
    np.save(job.folder / "work/rho.npy", rho)
