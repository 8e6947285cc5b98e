"""The rule `intervals`."""

from pphscan.blocks.findings import find_blocks
from pphscan.jobs.inputs import genotypes_of
from pphscan.options import ScanOptions
from pphscan.outputs.results import write_results
from pphscan.pipeline.job import Job
from pphscan.scan.intervals import join


def run(job: Job) -> None:
    """Write the intervals, the blocks that follow from them, and the summary."""
    genotypes, options = genotypes_of(job), ScanOptions.of(job.options)
    findings = find_blocks(genotypes, join(job.kept_by("scan")), options, job.threads)
    job.keep(findings)
    write_results(genotypes, findings, options, job.folder, job.threads)
