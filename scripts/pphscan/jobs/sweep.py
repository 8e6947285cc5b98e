"""The rule `sweep`."""

from pphscan.io.atomic import write_lines
from pphscan.io.tables import table_lines
from pphscan.pipeline.job import Job


def run(job: Job) -> None:
    """Join a sweep's batches into one tidy table."""
    rows = (row for batch in job.kept_by("sweep_batch") for row in batch)
    write_lines(job.folder / "sweep.tsv", table_lines(rows))
