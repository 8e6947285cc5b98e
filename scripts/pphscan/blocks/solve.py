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
    statistical_phasing: bool = False,
    threads: int = 1,
) -> Iterator[SolvedBlock]:
    """A solution of each block, in order, without the individuals that it sets aside.

    `statistical_phasing` chooses among a block's solutions, which takes many times longer.
    """
    blocks = range(len(partition.starts) - 1)
    batches = map_solved_batches(
        list, genotypes, partition, options, blocks, statistical_phasing, threads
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
    on nothing but the data. A block's solution is the same whichever others are asked for, and for
    any number of threads.
    """
    forced = forced_starts(genotypes, options.max_gap)
    split = partial(_batches, genotypes, partition.starts, np.array(cuts, dtype=np.int64))
    read = partial(BlockBatch, genotypes, partition, options)

    def phase(window: range) -> PhasedWindow:
        start, stop = partition.starts[[window.start, window.stop]]
        following = np.searchsorted(forced, start, "right")
        first = max(start - FLANK_SNPS, forced[following - 1])
        planes = genotypes.planes.read(first, min(stop + FLANK_SNPS, forced[following]))
        voters = np.any([read(batch).voters() for batch in split(window)], axis=0)
        return PhasedWindow(phase_and_impute(planes, genotypes.n_individuals, voters), int(first))

    def batches() -> Iterator[tuple[range, PhasedWindow | None]]:
        if not statistical_phasing:
            yield from ((batch, None) for batch in split(blocks))
            return
        windows = _windows(genotypes, forced, partition.starts, blocks)
        for window, estimate in zip(windows, ordered_map(phase, windows, threads)):
            shared = range(max(window.start, blocks.start), min(window.stop, blocks.stop))
            yield from ((batch, estimate) for batch in split(shared))

    def solve(task: tuple[range, PhasedWindow | None]) -> Result:
        batch, estimate = task
        return function(read(batch).solve(estimate))

    return ordered_map(solve, batches(), threads)


def _batches(genotypes: Genotypes, starts: Indices, cuts: Indices, blocks: range) -> list[range]:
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
