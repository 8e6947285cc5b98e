"""The rule `scan`."""

from pphscan.folders.manifest import WORK
from pphscan.jobs.inputs import genotypes_of, snps_of
from pphscan.options import ScanOptions
from pphscan.outputs.intervals import interval_rows
from pphscan.pipeline.job import Job
from pphscan.scan.dataset import scan_dataset

ROWS_FILE = f"{WORK}rows.tsv"


def run(job: Job) -> None:
    """Find the interval of every SNP in one chunk, reading as far beyond it as they reach."""
    genotypes, options, snps = genotypes_of(job), ScanOptions.of(job.options), snps_of(job)
    intervals = scan_dataset(genotypes, options, snps, job.threads)
    job.keep(intervals)
    with (job.folder / ROWS_FILE).open("wb") as file:
        file.writelines(interval_rows(genotypes, intervals, snps.start))
