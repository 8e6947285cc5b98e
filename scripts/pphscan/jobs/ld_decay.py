"""The rule `ld_decay`."""

from pphscan.io.atomic import write_lines
from pphscan.io.tables import table_lines
from pphscan.jobs.inputs import genotypes_of
from pphscan.pipeline.job import Job
from pphscan.studies.ld_decay import ld_decay


def run(job: Job) -> None:
    """Write the mean r² of two SNPs against the distance between them."""
    write_lines(job.folder / "ld_decay.tsv", table_lines(ld_decay(genotypes_of(job), job.threads)))
