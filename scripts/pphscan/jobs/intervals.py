"""The rule `intervals`."""

from pphscan.blocks.findings import find_blocks, save_findings
from pphscan.jobs.inputs import genotypes_of
from pphscan.options import ScanOptions
from pphscan.outputs.results import write_results
from pphscan.pipeline.job import Job
from pphscan.scan.dataset import load_intervals


def run(job: Job) -> None:
    """Write the intervals, the blocks that follow from them, and the summary."""
    genotypes, options = genotypes_of(job), ScanOptions.of(job.options)
    intervals = load_intervals(*(chunk / "work/intervals.npz" for chunk in job.folders_of("scan")))
    findings = find_blocks(genotypes, intervals, options, job.threads)
    save_findings(findings, job.folder / "work/intervals.npz")
    write_results(genotypes, findings, options, job.folder, job.threads)
