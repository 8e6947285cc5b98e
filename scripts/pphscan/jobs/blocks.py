"""The rule `blocks`."""

from pphscan.folders.manifest import WORK
from pphscan.jobs.inputs import findings_of, rho_of
from pphscan.outputs.describe import gather_blocks
from pphscan.outputs.longest import longest_sketches
from pphscan.outputs.rho_track import rho_to_next
from pphscan.pipeline.job import Job


def run(job: Job) -> None:
    """Write the table of blocks."""
    chunks = [folder / WORK for folder in job.folders_of("describe")]
    findings, rho = findings_of(job), rho_of(job)
    to_next = None if rho is None else rho_to_next(rho, findings.partition.starts)
    gather_blocks(chunks, job.folder / "blocks.tsv", to_next)
    job.keep(longest_sketches(one for chunk in job.kept_by("describe") for one in chunk))
