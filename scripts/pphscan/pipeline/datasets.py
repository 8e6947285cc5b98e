"""A dataset of the config, with what its jobs need to know beyond its options."""

from dataclasses import asdict
from functools import cached_property
from itertools import product
from typing import Any

from pphscan.config import datasets
from pphscan.config.files import dataset_files
from pphscan.config.keys import SWEPT
from pphscan.config.simulated import simulation_files
from pphscan.dataset.plan import Segment, plan_chunks
from pphscan.dataset.regions.files import det_beside
from pphscan.io.paths import as_list, is_file, is_tree_sequence
from pphscan.options import RUN_OPTIONS, SCAN_OPTIONS, Settings, Simulation
from pphscan.studies.demography import ancestral_size
from pphscan.studies.genetic_map import map_of
from pphscan.tolerance import is_strict

_MB = 1 << 20
_BATCH_MB, _BATCH_CASES = 100, 100
_ADDED_TO_CALLS = ("missing_rate", "error_rate")


class Dataset:
    """`options` has every option's value, defaults included.

    A group is a dataset too. It has no `ingest` jobs of its own, but uses those of its `source`.
    """

    def __init__(self, name: str, settings: Settings) -> None:
        self.name = name
        self.settings = settings
        self.options = {key: settings.get(key, each.default) for key, each in RUN_OPTIONS.items()}
        self.inputs = as_list(settings.get("input"))
        self.first_input = self.inputs[0] if self.inputs else None
        self.simulation = None if self.inputs else asdict(Simulation.of(settings["simulate"]))
        self.is_tolerant = not is_strict(self.options["tolerance"])
        self.shows_haplotypes = self.options["phase"] or self.options["haplotypes"]
        self.writes_trees = self.options["phase"] and self.options["trees"]
        self.group = name if "group" in settings else None
        self.source = settings["group"]["dataset"] if self.group else name
        # This dataset's own groups: each one's dataset, and each such dataset's samples.
        self.group_datasets: dict[str, str] = {}
        self.members: dict[str, list[str]] = {}

    def __getitem__(self, key: str) -> Any:
        """An option's value, or else the attribute of that name."""
        return self.options[key] if key in self.options else getattr(self, key)

    @property
    def origin(self) -> str:
        """What messages about the whole dataset call it."""
        if len(self.inputs) > 1:
            return f"{self.inputs[0]} and {len(self.inputs) - 1} more"
        return self.inputs[0] if self.inputs else "the simulation"

    @property
    def matrix_files(self) -> list[str]:
        """Every file that the matrix depends on."""
        return dataset_files(self.settings)

    @property
    def simulation_files(self) -> list[str]:
        """Its genetic map and its Demes model."""
        return list(simulation_files(self.settings).values())

    @property
    def partition_files(self) -> list[str]:
        """The files of blocks to compare with, and those that are read in their place."""
        paths = list((self.options["compare"] or {}).values())
        return [*paths, *filter(is_file, map(det_beside, paths))]

    @property
    def history(self) -> Settings | None:
        """The settings that shape the trees, if they are simulated for this dataset."""
        if self.simulation is None or self.group:
            return None
        return {key: value for key, value in self.simulation.items() if key not in _ADDED_TO_CALLS}

    @cached_property
    def trees_files(self) -> list[str]:
        """The dataset's one input, if that is a tree sequence."""
        return self.inputs if len(self.inputs) == 1 and is_tree_sequence(self.inputs[0]) else []

    @property
    def has_truth(self) -> bool:
        """Whether the true trees are known."""
        return bool(self.simulation or self.trees_files)

    @cached_property
    def input_chunks(self) -> dict[str, list[Segment]]:
        """The stretches of input for each `ingest` job."""
        chunks = plan_chunks(self.inputs, self.options["region"], self.options["chunk_bp"])
        return {str(number): segments for number, segments in enumerate(chunks)}

    @property
    def case_settings(self) -> Settings:
        """What a sweep's cases have in common."""
        keys = (*SCAN_OPTIONS, "partitions", "gabriel_span", "recombination")
        settings = {key: self.options[key] for key in keys} | (self.simulation or {})
        return {key: value for key, value in settings.items() if key not in self._grid()}

    @cached_property
    def sweep_batches(self) -> dict[str, list[Settings]]:
        """The sweep's cases, many to a job if they are small. Every replicate has its own seed."""
        if "sweep" not in self.settings:
            return {}
        seeding = Simulation.of(self.settings.get("simulate", {}) | self.settings["sweep"])
        grid = self._grid()
        cases = [
            {**dict(zip(grid, values)), "replicate": index + 1, "seed": seeding.seed + index}
            for index in range(seeding.replicates)
            for values in product(*grid.values())
        ]
        fitting = int(_BATCH_MB / max(self.largest_case_mb, 0.1))
        size = min(max(fitting, 1), _BATCH_CASES)
        starts = range(0, len(cases), size)
        return {str(number): cases[start : start + size] for number, start in enumerate(starts)}

    @property
    def largest_case_mb(self) -> float:
        """The size of a sweep's largest case, as `input_mb` gives it."""
        grid = self._grid()
        largest = {name: max(grid[name]) for name in grid.keys() - {"tolerance"}}
        return _simulated_mb(self.simulation | largest) if self.simulation else self.input_mb()

    def input_mb(self) -> float:
        """Megabytes on disk; for a simulation, an estimate."""
        if self.simulation:
            return _simulated_mb(self.simulation)
        chunks = self.input_chunks.values()
        return sum(segment.size for segments in chunks for segment in segments) / _MB

    def _grid(self) -> dict[str, list[float]]:
        sweep = self.settings["sweep"]
        return {name: sweep[name] for name in SWEPT if name in sweep}


def datasets_of(config: Settings) -> dict[str, Dataset]:
    """Every dataset of a checked config by name. Each is followed by its groups."""
    found = {name: Dataset(name, settings) for name, settings in datasets(config).items()}
    for name, dataset in found.items():
        if dataset.group:
            source = found[dataset.source]
            source.group_datasets[dataset.settings["group"]["name"]] = name
            source.members[name] = dataset.settings["samples"]
    return found


def _simulated_mb(settings: Settings) -> float:
    """A coalescent tree is some 40 N generations long, and an event on it takes 100 bytes."""
    simulation = Simulation.of(settings)
    genetic_map = map_of(simulation)
    rate = float(genetic_map.morgans[-1]) + simulation.mutation_rate * genetic_map.length
    events = 40 * ancestral_size(simulation) * rate
    return 100 * (events + simulation.individuals) / _MB
