"""Datasets for the benchmarks that run in this process. Each lasts as long as its `with` block."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

from pphscan.dataset.ingest import ingest, ingest_source
from pphscan.dataset.merge import merge
from pphscan.dataset.plan import plan_chunks
from pphscan.dataset.store import Genotypes
from pphscan.formats.records import Source
from pphscan.options import Filters, Simulation
from pphscan.studies.simulate import with_errors_and_missing_calls


@contextmanager
def spoiled(source: Source, simulation: Simulation, min_maf: float = 0) -> Iterator[Genotypes]:
    """A source's genotypes, with the simulation's genotyping errors and missing calls."""
    filters = Filters(min_maf=min_maf)
    with TemporaryDirectory() as scratch:
        ingest_source(with_errors_and_missing_calls(source, simulation), filters, Path(scratch))
        yield merge([Path(scratch)], filters, "the benchmark's genotypes")


@contextmanager
def read_dataset(path: Path) -> Iterator[Genotypes]:
    """A file's genotypes, under the default filters."""
    segments = [segment for chunk in plan_chunks([str(path)], None, None) for segment in chunk]
    with TemporaryDirectory() as scratch:
        ingest(segments, str(path), Filters(), Path(scratch))
        yield merge([Path(scratch)], Filters(), str(path))
