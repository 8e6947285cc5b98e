"""The rule `matrix`."""

from itertools import pairwise

from pphscan.dataset.merge import merge
from pphscan.dataset.store import Genotypes, save_genotypes
from pphscan.options import Filters
from pphscan.pipeline.job import Job
from pphscan.pipeline.shape import Shape
from pphscan.scan.dataset import chunk_starts
from pphscan.scan.intervals import span_length

# With more calls in a chunk, a tolerant scan would ask a scheduler for over an hour.
_MOST_CALLS = 700_000_000


def run(job: Job) -> None:
    """Join the chunks into the stored matrix, and split its SNPs into chunks for the scan."""
    parts, options = [folder / "work" for folder in job.folders_of("ingest")], job.options
    genotypes = merge(parts, Filters.of(options), options["origin"], options["group"])
    save_genotypes(genotypes, job.folder / "genotypes")
    job.keep(Shape(genotypes.n_individuals, chunks_of(genotypes, options["chunk_bp"])))


def chunks_of(genotypes: Genotypes, chunk_bp: int | None) -> list[int]:
    """Each chunk's first SNP, and last the number of SNPs."""
    starts, span = chunk_starts(genotypes, chunk_bp), span_length(genotypes.n_individuals)
    most_snps = span * max(_MOST_CALLS // (span * genotypes.n_individuals), 1)
    cuts = [cut for start, stop in pairwise(starts) for cut in range(start, stop, most_snps)]
    return [0, *cuts[1:], starts[-1]]
