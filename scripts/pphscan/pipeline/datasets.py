"""How a dataset's work is split into jobs, and what each job asks the scheduler for."""

import json
from collections.abc import Callable, Iterable
from dataclasses import asdict
from functools import cached_property
from itertools import product
from pathlib import Path
from typing import Any, NamedTuple

from pphscan.config import dataset_files, datasets
from pphscan.config.keys import SWEPT
from pphscan.dataset.plan import Segment, plan_chunks
from pphscan.dataset.regions.files import det_beside
from pphscan.io.paths import as_list, is_file, is_tree_sequence
from pphscan.options import Filters, ScanOptions, Settings, Simulation
from pphscan.tolerance import is_strict

_MB = 1 << 20
# Python with its libraries and a compiler at work, and the minutes that a cold start may take.
_BASE_MB = 1000
_BASE_MINUTES = 10
_BATCH_MB, _BATCH_CASES = 100, 100
_FLAWS = ("missing_rate", "error_rate")


class DatasetJobs:
    """One dataset of the config, as the rules see it.

    Options are plain dicts, since Snakemake stores them as params, and reruns a job if they change.
    A group is a dataset too. It has no `ingest` jobs of its own, but uses those of its `source`.
    """

    def __init__(self, name: str, settings: Settings) -> None:
        self.settings = settings
        self.inputs = as_list(settings.get("input"))
        self.first_input = self.inputs[0] if self.inputs else None
        self.files = dataset_files(settings)
        self.filters = asdict(Filters.of(settings))
        self.scan_options = asdict(ScanOptions.of(settings))
        self.simulation = asdict(Simulation.of(settings["simulate"])) if not self.inputs else None
        self.chunk_bp = settings.get("chunk_bp")
        self.phase = settings.get("phase", False)
        self.haplotypes = settings.get("haplotypes", False)
        self.partitions = settings.get("partitions", [])
        self.compare = settings.get("compare", {})
        self.is_tolerant = not is_strict(self.scan_options["tolerance"])
        self.group = name if "group" in settings else None
        self.source = settings["group"]["dataset"] if self.group else name
        # This dataset's own groups: each one's dataset, and each such dataset's samples.
        self.groups: dict[str, str] = {}
        self.members: dict[str, list[str]] = {}

    @property
    def origin(self) -> str:
        """What messages about the whole dataset call it."""
        if len(self.inputs) > 1:
            return f"{self.inputs[0]} and {len(self.inputs) - 1} more"
        return self.inputs[0] if self.inputs else "the simulation"

    @property
    def history(self) -> Settings | None:
        """The settings that shape the trees, if they are simulated for this dataset."""
        if self.simulation is None or self.group:
            return None
        return {key: value for key, value in self.simulation.items() if key not in _FLAWS}

    @cached_property
    def has_truth(self) -> bool:
        """Whether the true trees are known: simulated, or the one input."""
        return not self.inputs or (len(self.inputs) == 1 and is_tree_sequence(self.inputs[0]))

    @cached_property
    def case_settings(self) -> Settings:
        """What a sweep's cases have in common."""
        partitions = {"partitions": self.partitions}
        return self.filters | self.scan_options | partitions | (self.simulation or {})

    @cached_property
    def largest_case_mb(self) -> float:
        """The size of a sweep's largest case, as `input_mb` gives it."""
        grid = self._grid()
        largest = {name: max(grid[name]) for name in grid.keys() - {"tolerance"}}
        return _simulated_mb(self.simulation | largest) if self.simulation else self.input_mb()

    def _grid(self) -> dict[str, list[float]]:
        return {
            name: self.settings["sweep"][name] for name in SWEPT if name in self.settings["sweep"]
        }

    @cached_property
    def sweep_batches(self) -> list[list[dict[str, Any]]]:
        """The sweep's cases, many to a job if they are small. Every replicate has its own seed."""
        if "sweep" not in self.settings:
            return []
        seeding = Simulation.of(self.settings.get("simulate", {}) | self.settings["sweep"])
        grid = self._grid()
        cases = [
            {**dict(zip(grid, values)), "replicate": index + 1, "seed": seeding.seed + index}
            for index in range(seeding.replicates)
            for values in product(*grid.values())
        ]
        fitting = int(_BATCH_MB / max(self.largest_case_mb, 0.1))
        size = min(max(fitting, 1), _BATCH_CASES)
        return [cases[start : start + size] for start in range(0, len(cases), size)]

    @cached_property
    def chunks(self) -> list[list[Segment]]:
        """The stretches of input for each `ingest` job."""
        return plan_chunks(self.inputs, self.filters["region"], self.chunk_bp)

    @cached_property
    def stamps(self) -> list[tuple[int, int]]:
        """The size and time of each file that the matrix depends on."""
        return _stamps(self.files)

    @cached_property
    def compare_stamps(self) -> list[tuple[int, int]]:
        """The size and time of each file of blocks to compare with."""
        paths = list(self.compare.values())
        read_in_their_place = filter(is_file, map(det_beside, paths))
        return _stamps([*paths, *read_in_their_place])

    def input_mb(self, chunk: int | None = None) -> float:
        """Megabytes on disk, of one chunk or of all; for a simulation, an estimate."""
        if self.simulation is None:
            chunks = self.chunks if chunk is None else [self.chunks[chunk]]
            return sum(segment.size for segments in chunks for segment in segments) / _MB
        return _simulated_mb(self.simulation)


def plan_datasets(config: Settings) -> dict[str, DatasetJobs]:
    """Every dataset of a checked config by name, replicates and groups included."""
    planned = {name: DatasetJobs(name, settings) for name, settings in datasets(config).items()}
    for name, dataset in planned.items():
        if dataset.group:
            source = planned[dataset.source]
            source.groups[dataset.settings["group"]["name"]] = name
            source.members[name] = dataset.settings["samples"]
    return planned


def _stamps(paths: Iterable[str]) -> list[tuple[int, int]]:
    """Snakemake alone would miss an input that was replaced by an older file."""
    return [(stat.st_size, stat.st_mtime_ns) for stat in (Path(path).stat() for path in paths)]


def _simulated_mb(simulation: Settings) -> float:
    """A coalescent tree is some 40 N generations long, and an event on it takes 100 bytes."""
    rate = simulation["recombination_rate"] + simulation["mutation_rate"]
    events = 40 * simulation["population_size"] * rate * simulation["length"]
    return 100 * (events + simulation["individuals"]) / _MB


class Shape(NamedTuple):
    """A stored matrix's size. `starts` has each chunk's first SNP, and last the number of SNPs."""

    samples: int
    starts: list[int]

    @property
    def chunks(self) -> range:
        """The numbers of the chunks, from 0."""
        return range(len(self.starts) - 1)

    def snps(self, chunk: int) -> range:
        """The indices of a chunk's SNPs."""
        return range(self.starts[chunk], self.starts[chunk + 1])

    def planes_mb(self, chunk: int) -> float:
        """The megabytes of a chunk's calls, at two bits each."""
        return len(self.snps(chunk)) * (self.samples / 4 + 16) / _MB

    def sites_mb(self) -> float:
        """The megabytes of the table of all SNPs."""
        return self.starts[-1] * 32 / _MB


def read_shape(path: str | Path) -> Shape:
    """Read the `work/shape.json` that rule `matrix` writes."""
    return Shape(**json.loads(Path(path).read_text()))


def needs(
    size_mb: Callable[[Any], float], memory: float, minutes: float, most_mb: float = float("inf")
) -> dict[str, Callable[..., int]]:
    """A rule's resources: `memory` MB and `minutes` for each MB of its work, doubled at a retry.

    `most_mb` caps the first request of a job that streams its input.
    """

    def mem_mb(wildcards: Any, attempt: int) -> int:
        return int(min(_BASE_MB + memory * size_mb(wildcards), most_mb)) * 2 ** (attempt - 1)

    def runtime(wildcards: Any, attempt: int) -> int:
        return int(_BASE_MINUTES + minutes * size_mb(wildcards)) * 2 ** (attempt - 1)

    return {"mem_mb": mem_mb, "runtime": runtime}
