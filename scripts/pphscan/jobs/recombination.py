"""The rule `recombination`."""

from pphscan.blocks.recombination import estimate_recombination
from pphscan.jobs.inputs import genotypes_of, snps_of
from pphscan.pipeline.job import Job


def run(job: Job) -> None:
    """Estimate the recombination from each SNP of one chunk to the next."""
    job.keep(estimate_recombination(genotypes_of(job), snps_of(job), job.threads))
