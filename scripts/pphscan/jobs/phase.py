"""The rule `phase`."""

from pphscan.jobs.inputs import genotypes_of
from pphscan.outputs.describe import gather_phase
from pphscan.pipeline.job import Job


def run(job: Job) -> None:
    """Write the phased haplotypes and, unless `trees` is off, the blocks' trees."""
    chunks = [folder / "work" for folder in job.folders_of("describe")]
    trees = job.folder / "trees" if job.options["trees"] else None
    gather_phase(genotypes_of(job), chunks, job.folder / "phased.vcf.gz", trees)
    if trees:
        (trees / ".published").touch()
