"""Datasets' results, read back from their jobs' files as the figures and the page need them."""

import json
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from pathlib import Path
from typing import Any

from pphscan.blocks.findings import Findings
from pphscan.blocks.partition import Runs
from pphscan.dataset.store import Genotypes, load_genotypes
from pphscan.folders.fingerprints import listed_files
from pphscan.io.tables import table_rows
from pphscan.outputs.longest import Sketch
from pphscan.outputs.rho_track import Rho
from pphscan.pipeline.job import Job, kept_file, load_kept
from pphscan.plot.looks import Look, read_looks
from pphscan.plot.style import spare_colours


@dataclass
class DatasetResults:
    """`files` has the path of each by its name in a dataset's folder. Each is read on demand."""

    name: str
    files: Mapping[str, Path]
    groups: Mapping[str, "DatasetResults"]

    @cached_property
    def summary(self) -> dict[str, Any]:
        """The content of `summary.json`."""
        return json.loads(self.files["summary.json"].read_text(encoding="utf-8"))

    @cached_property
    def genotypes(self) -> Genotypes:
        """The stored matrix."""
        return load_genotypes(self.files["genotypes/meta.json"])

    @cached_property
    def findings(self) -> Findings:
        """The intervals, the blocks and whom they set aside."""
        return self._kept_by("intervals")

    @cached_property
    def partitions(self) -> dict[str, Runs]:
        """The blocks of every partition, those of `pph` first."""
        return self._kept_by("compare")

    @cached_property
    def rho(self) -> Rho | None:
        """The estimate of recombination, if that was asked for."""
        return self._kept_by("rho_track") if "recombination.bedgraph" in self.files else None

    @cached_property
    def looks(self) -> dict[str, Look]:
        """The title and colour of every partition. No two have one colour."""
        return read_looks(self.files["comparison.tsv"])

    @cached_property
    def group_colours(self) -> dict[str, str]:
        """A colour for each group, which no partition has."""
        return dict(zip(self.groups, spare_colours({look.colour for look in self.looks.values()})))

    @property
    def groups_with_snps(self) -> list[tuple[str, "DatasetResults"]]:
        """The name and results of each group that has blocks to show."""
        return [(name, group) for name, group in self.groups.items() if group.summary["snps"]]

    def longest(self) -> list[Sketch]:
        """The sketches of the longest blocks."""
        return self._kept_by("blocks")

    def comparison(self) -> dict[str, dict[str, float | None]]:
        """The numbers of `comparison.tsv`, by partition and column."""
        rows = table_rows(self.files["comparison.tsv"])
        return {row.pop("partition"): _numbers(row) for row in rows}

    def truth(self) -> dict[str, float | None]:
        """The numbers of `truth.tsv`, by column."""
        [row] = table_rows(self.files["truth.tsv"])
        return _numbers(row)

    def block_numbers(self, columns: Sequence[str]) -> dict[str, list[float]]:
        """Some columns of numbers from `blocks.tsv`, with -1 for NA. Whole numbers stay so."""
        numbers: dict[str, list[float]] = {name: [] for name in columns}
        for row in table_rows(self.files["blocks.tsv"]):
            for name, column in numbers.items():
                column.append(-1 if row[name] == "NA" else json.loads(row[name]))
        return numbers

    def _kept_by(self, rule: str) -> Any:
        return load_kept(self.files[kept_file(rule)])


def read_results(job: Job, groups: Mapping[str, Mapping[str, str]]) -> list[DatasetResults]:
    """The results among a job's inputs. `groups` has for each dataset those of its groups."""
    files: dict[str, dict[str, Path]] = defaultdict(dict)
    for folder in job.inputs:
        files[job.owner_of(folder)] |= {name: folder / name for name in listed_files(folder)}

    @cache
    def results_of(dataset: str) -> DatasetResults:
        members = {name: results_of(own) for name, own in groups.get(dataset, {}).items()}
        return DatasetResults(dataset, files[dataset], members)

    return list(map(results_of, groups))


def _numbers(row: dict[str, str]) -> dict[str, float | None]:
    return {name: None if cell == "NA" else float(cell) for name, cell in row.items()}
