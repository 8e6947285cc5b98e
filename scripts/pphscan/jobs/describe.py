"""The rule `describe`."""

from pphscan.folders.manifest import WORK
from pphscan.jobs.inputs import findings_of, genotypes_of, snps_of
from pphscan.options import ScanOptions
from pphscan.outputs.describe import describe_blocks
from pphscan.pipeline.job import Job


def run(job: Job) -> None:
    """Solve each block of one chunk, for its statistics and on request its phase and tree."""
    sketches = describe_blocks(
        genotypes_of(job),
        findings_of(job),
        ScanOptions.of(job.options),
        snps_of(job),
        job.folder / WORK,
        phase=job.options["phase"],
        haplotypes=job.options["haplotypes"],
        trees=job.options["trees"],
        threads=job.threads,
    )
    job.keep(sketches)
