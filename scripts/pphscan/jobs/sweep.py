"""The rule `sweep`."""

from pphscan.io.atomic import write_lines
from pphscan.pipeline.job import Job


def run(job: Job) -> None:
    """Join a sweep's batches into one tidy table."""
    tables = [folder / "work/cases.tsv" for folder in job.folders_of("sweep_batch")]
    batches = [table.read_text().splitlines(keepends=True) for table in tables]
    heading, rows = batches[0][0], (row for batch in batches for row in batch[1:])
    write_lines(job.folder / "sweep.tsv", [heading, *rows])
