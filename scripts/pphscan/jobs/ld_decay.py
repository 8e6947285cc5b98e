"""The rule `ld_decay`."""

from pphscan.io.tables import write_table
from pphscan.jobs.inputs import genotypes_of
from pphscan.pipeline.job import Job
from pphscan.studies.ld_decay import ld_decay


def run(job: Job) -> None:
    """Write the mean r² of two SNPs against the distance between them."""
    write_table(job.folder / "ld_decay.tsv", ld_decay(genotypes_of(job), job.threads))
