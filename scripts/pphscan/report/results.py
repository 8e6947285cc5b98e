"""One dataset's results, read back from its jobs' files as the report needs them."""

import json
from collections.abc import Mapping, Sequence
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from pphscan.blocks.findings import Findings, load_findings
from pphscan.blocks.partition import Runs
from pphscan.dataset.store import Genotypes, load_genotypes
from pphscan.io.tables import table_rows
from pphscan.outputs.longest import Sketch, load_longest
from pphscan.outputs.rho_track import Rho
from pphscan.plot.looks import Look, read_looks
from pphscan.report.chart import Chart, load_charts
from pphscan.studies.compare import load_partitions


class DatasetResults:
    """`files` has the path of each by its name in a dataset's folder. Each is read on demand."""

    def __init__(self, name: str, files: Mapping[str, Path]) -> None:
        self.name = name
        self.files = files

    @cached_property
    def summary(self) -> dict[str, Any]:
        """The content of `summary.json`."""
        return json.loads((self.files["summary.json"]).read_text(encoding="utf-8"))

    @cached_property
    def genotypes(self) -> Genotypes:
        """The stored matrix."""
        return load_genotypes(self.files["genotypes/meta.json"])

    @cached_property
    def findings(self) -> Findings:
        """The intervals, the blocks and whom they set aside."""
        return load_findings(self.files["work/intervals.npz"])

    @cached_property
    def partitions(self) -> dict[str, Runs]:
        """The blocks of every partition, those of `pph` first."""
        return load_partitions(self.files["work/partitions.npz"])

    @cached_property
    def rho(self) -> Rho | None:
        """The estimate of recombination, if that was asked for."""
        return np.load(self.files["work/rho.npy"]) if "work/rho.npy" in self.files else None

    @cached_property
    def looks(self) -> dict[str, Look]:
        """The title and colour of every partition."""
        return read_looks(self.files["comparison.tsv"])

    def charts(self) -> dict[str, Chart]:
        """The charts that the rule `figures` made, by their keys."""
        return {chart.key: chart for chart in load_charts(self.files["work/charts.json"])}

    def longest(self) -> list[Sketch]:
        """The sketches of the longest blocks."""
        return load_longest(self.files["work/longest.json"])

    def comparison(self) -> dict[str, dict[str, float | None]]:
        """The numbers of `comparison.tsv`, by partition and column."""
        rows = table_rows(self.files["comparison.tsv"])
        return {row.pop("partition"): _numbers(row) for row in rows}

    def truth(self) -> dict[str, float | None]:
        """The numbers of `truth.tsv`, by column."""
        [row] = table_rows(self.files["truth.tsv"])
        return _numbers(row)

    def block_numbers(self, columns: Sequence[str]) -> dict[str, list[int]]:
        """Some columns of whole numbers from `blocks.tsv`, with -1 for NA."""
        numbers: dict[str, list[int]] = {name: [] for name in columns}
        for row in table_rows(self.files["blocks.tsv"]):
            for name, column in numbers.items():
                column.append(-1 if row[name] == "NA" else int(row[name]))
        return numbers


def _numbers(row: dict[str, str]) -> dict[str, float | None]:
    return {name: None if cell == "NA" else float(cell) for name, cell in row.items()}
