"""The rule `set_aside`."""

from pphscan.jobs.inputs import findings_of, genotypes_of
from pphscan.outputs.set_aside import write_set_aside
from pphscan.pipeline.job import Job


def run(job: Job) -> None:
    """Write who is set aside in each block."""
    write_set_aside(genotypes_of(job), findings_of(job).partition, job.folder / "set_aside.tsv")
