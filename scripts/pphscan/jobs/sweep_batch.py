"""The rule `sweep_batch`."""

from pphscan.jobs.inputs import genotypes_of
from pphscan.pipeline.job import Job
from pphscan.studies.sweep import sweep_rows


def run(job: Job) -> None:
    """Scan and measure a batch of a sweep's cases in one process."""
    stored = genotypes_of(job) if job.options["first_input"] else None
    job.keep(list(sweep_rows(job.share, job.options["case_settings"], stored, job.folder)))
