"""The rule `sweep`."""

from pphscan.io.tables import write_table
from pphscan.pipeline.job import Job


def run(job: Job) -> None:
    """Join a sweep's batches into one tidy table."""
    rows = (row for batch in job.kept_by("sweep_batch") for row in batch)
    write_table(job.folder / "sweep.tsv", rows)
