"""What a scan finds out about a dataset: its intervals, its blocks, and whom they set aside."""

from pathlib import Path
from typing import NamedTuple

import numpy as np

from pphscan.blocks.partition import Partition, greedy_partition
from pphscan.dataset.store import Genotypes
from pphscan.io.atomic import atomic
from pphscan.options import ScanOptions
from pphscan.scan.dataset import scan_input_of
from pphscan.scan.intervals import Intervals
from pphscan.tolerance import tolerance_count


class Findings(NamedTuple):
    """Every later stage starts from these.

    `tolerance` is a number of individuals, and `max_gap` is the option of that name.
    """

    intervals: Intervals
    partition: Partition
    tolerance: int
    max_gap: int | None = None


def find_blocks(
    genotypes: Genotypes, intervals: Intervals, options: ScanOptions, threads: int = 1
) -> Findings:
    """Choose the blocks, given the intervals of all the dataset's SNPs."""
    tolerance = tolerance_count(options.tolerance, genotypes.n_individuals)
    if not tolerance:
        return Findings(intervals, greedy_partition(intervals.lengths), tolerance, options.max_gap)
    from pphscan.blocks.least_cost import least_cost_partition

    scan_input = scan_input_of(genotypes, options.root, options.max_gap)
    partition = least_cost_partition(scan_input, intervals, tolerance, options.budget, threads)
    return Findings(intervals, partition, tolerance, options.max_gap)


def save_findings(findings: Findings, path: str | Path) -> None:
    """Keep the findings for the pipeline's later jobs."""
    arrays = findings.intervals._asdict() | findings.partition._asdict()
    with atomic(path) as draft, draft.open("wb") as file:
        np.savez(file, tolerance=findings.tolerance, max_gap=findings.max_gap or 0, **arrays)


def load_findings(path: str | Path) -> Findings:
    """The findings that `save_findings` wrote."""
    with np.load(path) as saved:
        intervals = Intervals(*(saved[name] for name in Intervals._fields))
        partition = Partition(*(saved[name] for name in Partition._fields))
        return Findings(
            intervals, partition, int(saved["tolerance"]), int(saved["max_gap"]) or None
        )
