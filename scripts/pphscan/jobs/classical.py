"""The rule `classical`."""

from pphscan.jobs.inputs import genotypes_of, snps_of
from pphscan.pipeline.job import Job
from pphscan.studies.classical import find_candidates


def run(job: Job) -> None:
    """Find one chunk's candidate blocks under a classical definition, such as Gabriel's."""
    partition = job.chunk.rpartition("-")[0]
    limits = job.options["gabriel_span"], job.options["max_gap"]
    candidates = find_candidates(genotypes_of(job), partition, snps_of(job), job.threads, *limits)
    job.keep((partition, candidates))
