"""The rule `rho_track`."""

import numpy as np

from pphscan.io.atomic import write_lines
from pphscan.jobs.inputs import genotypes_of
from pphscan.outputs.rho_track import bedgraph_lines, checked_rho
from pphscan.pipeline.job import Job


def run(job: Job) -> None:
    """Join the chunks' estimates of recombination, for browsers and for the later jobs."""
    genotypes, estimate = genotypes_of(job), np.concatenate(job.kept_by("recombination"))
    rho = checked_rho(estimate, genotypes, job.options["max_gap"])
    write_lines(job.folder / "recombination.bedgraph", bedgraph_lines(genotypes, rho))
    job.keep(rho)
