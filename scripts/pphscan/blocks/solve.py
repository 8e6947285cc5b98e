"""Solving a dataset's blocks: which are read together, and which are phased together."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import chain, pairwise
from typing import TypeVar

import numpy as np

from pphscan.blocks.batch import BlockBatch
from pphscan.blocks.haplotypes import SolvedBlock
from pphscan.blocks.partition import Partition
from pphscan.blocks.phasing.window import FLANK_SNPS, PhasedWindow, phase_and_impute
from pphscan.dataset.store import Genotypes
from pphscan.genotypes import Indices
from pphscan.options import ScanOptions
from pphscan.runtime.threads import ordered_map
from pphscan.scan.dataset import forced_starts
from pphscan.scan.intervals import span_length

# A batch has at most so many individuals in all its blocks together, which bounds its memory.
_BATCH_INDIVIDUALS = 1 << 18
# The blocks that start within so many SNPs are phased together.
_WINDOW_SNPS = 4096

Result = TypeVar("Result")


def solve_blocks(
    genotypes: Genotypes,
    partition: Partition,
    options: ScanOptions,
    blocks: range | None = None,
    statistical_phasing: bool = False,
    threads: int = 1,
) -> Iterator[SolvedBlock]:
    """A solution of each block, in order, without the individuals that it sets aside.

    `blocks` picks some of the partition's blocks, counted from 0. `statistical_phasing` chooses
    among a block's solutions, which takes many times longer. A block's solution is the same
    whichever others are asked for, and for any number of threads.
    """
    wanted = range(len(partition.starts) - 1) if blocks is None else blocks
    batches = map_solved_batches(
        list, genotypes, partition, options, wanted, statistical_phasing, threads
    )
    return chain.from_iterable(batches)


def map_solved_batches(
    function: Callable[[list[SolvedBlock]], Result],
    genotypes: Genotypes,
    partition: Partition,
    options: ScanOptions,
    blocks: range,
    statistical_phasing: bool,
    threads: int,
    cuts: Sequence[int] = (),
) -> Iterator[Result]:
    """Solve the blocks a batch at a time, and call `function` on each batch in the same thread.

    A batch begins at each of the blocks in `cuts`, which rise, and otherwise on a grid that depends
    on nothing but the data.
    """
    starts, cut_at = partition.starts, np.array(cuts, dtype=np.int64)

    def batches() -> Iterator[tuple[range, PhasedWindow | None]]:
        if not statistical_phasing:
            yield from ((batch, None) for batch in _batches(genotypes, starts, blocks, cut_at))
            return
        forced = forced_starts(genotypes, options.max_gap)
        windows = _windows(genotypes, forced, starts, blocks)
        estimates = ordered_map(partial(_phase_window, genotypes, forced, starts), windows, threads)
        for window, estimate in zip(windows, estimates):
            shared = range(max(window.start, blocks.start), min(window.stop, blocks.stop))
            yield from ((batch, estimate) for batch in _batches(genotypes, starts, shared, cut_at))

    def solve(task: tuple[range, PhasedWindow | None]) -> Result:
        batch, estimate = task
        return function(BlockBatch(genotypes, partition, options, batch).solve(estimate))

    return ordered_map(solve, batches(), threads)


def _batches(genotypes: Genotypes, starts: Indices, blocks: range, cuts: Indices) -> list[range]:
    """Split the blocks at the cuts, and into runs that are small enough to solve at once."""
    indices, n_individuals = np.arange(blocks.start, blocks.stop), genotypes.n_individuals
    by_snps = starts[indices] // span_length(n_individuals)
    by_count = indices * n_individuals // _BATCH_INDIVIDUALS
    by_cuts = np.searchsorted(cuts, indices, "right")
    return _runs_of_equals(by_snps + by_count + by_cuts, blocks.start)


def _windows(genotypes: Genotypes, forced: Indices, starts: Indices, blocks: range) -> list[range]:
    """The runs of blocks that are phased together, as far as they hold any of `blocks`.

    They lie on a grid from each of the `forced` starts, so that they depend on no chunk.
    """
    size = min(_WINDOW_SNPS, span_length(genotypes.n_individuals))
    firsts = starts[:-1]
    origins = forced[np.searchsorted(forced, firsts, "right") - 1]
    windows = _runs_of_equals(firsts - (firsts - origins) % size, 0)
    return [run for run in windows if max(run.start, blocks.start) < min(run.stop, blocks.stop)]


def _runs_of_equals(keys: Indices, first: int) -> list[range]:
    """The ranges over which the keys stay the same. The first key has the index `first`."""
    cuts = np.flatnonzero(np.diff(keys, prepend=-1, append=-1)) + first
    return [range(start, stop) for start, stop in pairwise(cuts.tolist())]


def _phase_window(
    genotypes: Genotypes, forced: Indices, starts: Indices, blocks: range
) -> PhasedWindow:
    following = np.searchsorted(forced, starts[blocks.start], "right")
    first = max(starts[blocks.start] - FLANK_SNPS, forced[following - 1])
    stop = min(starts[blocks.stop] + FLANK_SNPS, forced[following])
    strings = phase_and_impute(genotypes.planes.read(first, stop), genotypes.n_individuals)
    return PhasedWindow(strings, int(first))
