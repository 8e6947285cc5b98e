"""Solving a dataset's blocks: which are read together, and which share a guess."""

from collections.abc import Iterator
from functools import partial
from itertools import pairwise

import numpy as np

from pphscan.blocks.batch import BlockBatch
from pphscan.blocks.haplotypes import SolvedBlock
from pphscan.blocks.partition import Partition
from pphscan.blocks.phasing.guess import Guess, guess_haplotypes
from pphscan.dataset.store import Genotypes
from pphscan.genotypes import Indices
from pphscan.options import ScanOptions
from pphscan.runtime.threads import ordered_map
from pphscan.scan.intervals import span_length

# A batch has at most so many individuals in all its blocks together, which bounds its memory.
_BATCH_INDIVIDUALS = 1 << 20
# One guess serves the blocks that start within so many SNPs, and sees a flank on either side.
_WINDOW_SNPS, _FLANK_SNPS = 4096, 256


def solve_blocks(
    genotypes: Genotypes,
    partition: Partition,
    options: ScanOptions,
    blocks: range | None = None,
    likely: bool = False,
    threads: int = 1,
) -> Iterator[SolvedBlock]:
    """A solution of each block, in order, without the individuals that it sets aside.

    `blocks` picks some of the partition's blocks, counted from 0. With `likely`, the flanking SNPs
    choose among a block's solutions, which takes many times longer. A block's solution is the same
    whichever others are asked for, and for any number of threads.
    """
    wanted = range(len(partition.starts) - 1) if blocks is None else blocks
    batch_of = partial(BlockBatch, genotypes, partition, options)
    if not likely:
        batches = _batches(genotypes, partition.starts, wanted)
        for solved in ordered_map(lambda batch: batch_of(batch).solve(), batches, threads):
            yield from solved
        return
    windows = _windows(genotypes, partition.starts, wanted)
    guesses = ordered_map(partial(_guess_window, genotypes, partition.starts), windows, threads)
    for window, guess in zip(windows, guesses):
        shared = range(max(window.start, wanted.start), min(window.stop, wanted.stop))
        for batch in _batches(genotypes, partition.starts, shared):
            yield from batch_of(batch).solve(guess)


def _batches(genotypes: Genotypes, starts: Indices, blocks: range) -> list[range]:
    """Split the blocks into runs that are small enough to read and solve at once."""
    n_individuals = genotypes.n_individuals
    by_snps = starts[blocks.start : blocks.stop] // span_length(n_individuals)
    by_count = np.arange(len(blocks)) * n_individuals // _BATCH_INDIVIDUALS
    return _runs_of_equals(by_snps + by_count, blocks.start)


def _windows(genotypes: Genotypes, starts: Indices, blocks: range) -> list[range]:
    """The runs of blocks that share a guess, as far as they hold any of `blocks`.

    They lie on a grid from the start of each contig, so that they depend on nothing but the data.
    """
    size = min(_WINDOW_SNPS, span_length(genotypes.n_individuals))
    firsts = starts[:-1]
    contig_starts = genotypes.contig_starts[genotypes.sites["contig"][firsts]]
    windows = _runs_of_equals(firsts - (firsts - contig_starts) % size, 0)
    return [run for run in windows if max(run.start, blocks.start) < min(run.stop, blocks.stop)]


def _runs_of_equals(keys: Indices, first: int) -> list[range]:
    """The ranges over which the keys stay the same. The first key has the index `first`."""
    cuts = np.flatnonzero(np.diff(keys, prepend=-1, append=-1)) + first
    return [range(start, stop) for start, stop in pairwise(cuts.tolist())]


def _guess_window(genotypes: Genotypes, starts: Indices, blocks: range) -> Guess:
    contig = genotypes.sites["contig"][starts[blocks.start]]
    first = max(starts[blocks.start] - _FLANK_SNPS, genotypes.contig_starts[contig])
    stop = min(starts[blocks.stop] + _FLANK_SNPS, genotypes.contig_starts[contig + 1])
    strings = guess_haplotypes(genotypes.planes.read(first, stop), genotypes.n_individuals)
    return Guess(strings, int(first))
