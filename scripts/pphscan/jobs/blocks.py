"""The rule `blocks`."""

from pphscan.jobs.inputs import findings_of, genotypes_of
from pphscan.outputs.describe import gather_blocks
from pphscan.outputs.longest import gather_longest
from pphscan.outputs.tracks import write_tracks
from pphscan.pipeline.job import Job


def run(job: Job) -> None:
    """Write the table of blocks, the breakpoints, and the tracks for other tools."""
    chunks = [folder / "work" for folder in job.folders_of("describe")]
    gather_blocks(chunks, job.folder / "blocks.tsv")
    gather_longest(chunks, job.folder / "work/longest.json")
    write_tracks(genotypes_of(job), findings_of(job), job.folder)
