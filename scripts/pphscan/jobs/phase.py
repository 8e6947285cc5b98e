"""The rule `phase`."""

from pphscan.jobs.inputs import genotypes_of
from pphscan.outputs.describe import gather_phase
from pphscan.pipeline.job import Job


def run(job: Job) -> None:
    """Write the phased haplotypes and the blocks' trees."""
    chunks = [folder / "work" for folder in job.folders_of("describe")]
    gather_phase(genotypes_of(job), chunks, job.folder / "phased.vcf.gz", job.folder / "trees")
    (job.folder / "trees/.published").touch()
