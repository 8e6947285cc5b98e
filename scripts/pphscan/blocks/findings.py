"""What a scan finds out about a dataset: its intervals, its blocks, and whom they set aside."""

from typing import NamedTuple

from pphscan.blocks.partition import Partition, greedy_partition
from pphscan.dataset.store import Genotypes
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
