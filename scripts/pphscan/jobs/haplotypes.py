"""The rule `haplotypes`."""

from pphscan.folders.manifest import WORK
from pphscan.jobs.inputs import genotypes_of
from pphscan.outputs.describe import gather_haplotypes
from pphscan.pipeline.job import Job


def run(job: Job) -> None:
    """Write each block's common haplotypes, every sample's copies of them, and the tag SNPs."""
    chunks = [folder / WORK for folder in job.folders_of("describe")]
    gather_haplotypes(genotypes_of(job), chunks, job.folder)
