"""The rule `phase`."""

from pphscan.folders.manifest import WORK
from pphscan.jobs.inputs import genotypes_of
from pphscan.outputs.describe import gather_phase, gather_trees
from pphscan.pipeline.job import Job


def run(job: Job) -> None:
    """Write the phased haplotypes and, unless `trees` is off, the blocks' trees."""
    chunks = [folder / WORK for folder in job.folders_of("describe")]
    genotypes = genotypes_of(job)
    gather_phase(genotypes, chunks, job.folder)
    if job.options["trees"]:
        gather_trees(genotypes, chunks, job.folder / "trees")
        (job.folder / "trees/.published").touch()
