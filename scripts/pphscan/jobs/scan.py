"""The rule `scan`."""

from pphscan.jobs.inputs import genotypes_of, snps_of
from pphscan.options import ScanOptions
from pphscan.pipeline.job import Job
from pphscan.scan.dataset import scan_dataset


def run(job: Job) -> None:
    """Find the interval of every SNP in one chunk, reading as far beyond it as they reach."""
    options = ScanOptions.of(job.options)
    job.keep(scan_dataset(genotypes_of(job), options, snps_of(job), job.threads))
