"""The rule `intervals`."""

from pphscan.blocks.findings import find_blocks
from pphscan.jobs.inputs import genotypes_of
from pphscan.jobs.scan import ROWS_FILE
from pphscan.options import ScanOptions
from pphscan.outputs.results import write_results
from pphscan.pipeline.job import Job
from pphscan.scan.intervals import join


def run(job: Job) -> None:
    """Write the intervals, the blocks that follow from them, and the summary."""
    genotypes, options = genotypes_of(job), ScanOptions.of(job.options)
    findings = find_blocks(genotypes, join(job.kept_by("scan")), options, job.threads)
    job.keep(findings)
    # The chunks' rows spare this job loading numba, but joining may have raised a lower bound.
    rows_of_chunks = ((folder / ROWS_FILE).read_bytes() for folder in job.folders_of("scan"))
    rows = rows_of_chunks if findings.intervals.exact.all() else None
    write_results(genotypes, findings, options, job.folder, job.threads, rows)
