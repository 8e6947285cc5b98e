"""The rule `matrix`."""

import json

from pphscan.dataset.merge import merge
from pphscan.dataset.store import save_genotypes
from pphscan.io.atomic import write_lines
from pphscan.options import Filters
from pphscan.pipeline.job import Job
from pphscan.pipeline.shape import SHAPE_FILE, Shape
from pphscan.scan.dataset import chunk_starts


def run(job: Job) -> None:
    """Join the chunks into the stored matrix, and split its SNPs into chunks for the scan."""
    parts, options = [folder / "work" for folder in job.folders_of("ingest")], job.options
    genotypes = merge(parts, Filters.of(options), options["origin"], options["group"])
    save_genotypes(genotypes, job.folder / "genotypes")
    shape = Shape(genotypes.n_individuals, chunk_starts(genotypes, options["chunk_bp"]))
    write_lines(job.folder / SHAPE_FILE, [json.dumps(shape._asdict())])
