"""How a dataset's work is split into jobs, and what each job asks the scheduler for."""

import json
from collections.abc import Callable
from dataclasses import asdict
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

from pphscan.io.paths import as_list
from pphscan.io.plan import Segment, plan_chunks
from pphscan.options import Filters, ScanOptions, Simulation
from pphscan.pipeline.config import Settings, dataset_files

_MB = 1 << 20
# Python with its libraries and a compiler at work, and the minutes that a cold start may take.
_BASE_MB = 1000
_BASE_MINUTES = 10


class Dataset:
    """One dataset of the config. Options are plain dicts, since Snakemake stores them as params."""

    def __init__(self, settings: Settings) -> None:
        self.settings = settings
        self.inputs = as_list(settings.get("input"))
        self.first_input = self.inputs[0] if self.inputs else None
        self.files = dataset_files(settings)
        self.filters = asdict(Filters.of(settings))
        self.scan_options = asdict(ScanOptions.of(settings))
        self.simulation = asdict(Simulation.of(settings["simulate"])) if not self.inputs else None
        self.chunk_bp = settings.get("chunk_bp")

    @cached_property
    def chunks(self) -> list[list[Segment]]:
        return plan_chunks(self.inputs, self.filters["region"], self.chunk_bp)

    @cached_property
    def stamps(self) -> list[tuple[int, int]]:
        """Snakemake alone would miss an input that was replaced by an older file."""
        return [(Path(path).stat().st_size, Path(path).stat().st_mtime_ns) for path in self.files]

    def input_mb(self, chunk: int | None = None) -> float:
        """Megabytes on disk, of one chunk or of all; for a simulation, an estimate."""
        if self.simulation is None:
            chunks = self.chunks if chunk is None else [self.chunks[chunk]]
            return sum(segment.size for segments in chunks for segment in segments) / _MB
        rate = self.simulation["recombination_rate"] + self.simulation["mutation_rate"]
        events = 40 * self.simulation["population_size"] * rate * self.simulation["length"]
        return 100 * (events + self.simulation["individuals"]) / _MB


class Shape(NamedTuple):
    """A stored matrix's size. `starts` has each chunk's first SNP, and last the number of SNPs."""

    samples: int
    starts: list[int]

    @property
    def chunks(self) -> range:
        return range(len(self.starts) - 1)

    def snps(self, chunk: int) -> range:
        return range(self.starts[chunk], self.starts[chunk + 1])

    def planes_mb(self, chunk: int) -> float:
        return len(self.snps(chunk)) * (self.samples / 4 + 16) / _MB

    def sites_mb(self) -> float:
        return self.starts[-1] * 32 / _MB


def read_shape(path: str | Path) -> Shape:
    return Shape(**json.loads(Path(path).read_text()))


def needs(
    size_mb: Callable[[Any], float], memory: float, minutes: float, most_mb: float = float("inf")
) -> dict[str, Callable[..., int]]:
    """A rule's resources: `memory` MB and `minutes` for each MB of its work, doubled at a retry.

    `most_mb` caps the first request of a job that streams its input.
    """

    def mem_mb(wildcards: Any, attempt: int) -> int:
        return int(min(_BASE_MB + memory * size_mb(wildcards), most_mb)) << attempt - 1

    def runtime(wildcards: Any, attempt: int) -> int:
        return int(_BASE_MINUTES + minutes * size_mb(wildcards)) << attempt - 1

    return {"mem_mb": mem_mb, "runtime": runtime}
