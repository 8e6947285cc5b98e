"""What follows from the intervals: blocks, the firmness of their boundaries, and breakpoints."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from pphscan.dataset.store import Genotypes
from pphscan.genotypes import Indices, Mask
from pphscan.scan.dataset import forced_starts
from pphscan.scan.intervals import Intervals


class Runs(NamedTuple):
    """Runs of SNPs, each from its first to its last."""

    firsts: Indices
    lasts: Indices

    @classmethod
    def between(cls, starts: Indices) -> "Runs":
        """The runs from each start up to the next."""
        return cls(starts[:-1], starts[1:] - 1)


class Partition(NamedTuple):
    """The PPH blocks, and the individuals that each sets aside to be solvable.

    `starts` has each block's first SNP, and last the number of SNPs. `individuals` lists those set
    aside, block after block, and `offsets` says where each block's list begins, and the last ends.
    `is_least` is false for a block that might do with setting fewer aside.
    """

    starts: Indices
    offsets: Indices
    individuals: Indices
    is_least: Mask

    @property
    def costs(self) -> Indices:
        """How many individuals each block sets aside."""
        return np.diff(self.offsets)

    def set_aside(self, block: int) -> Indices:
        """The individuals that a block sets aside, in rising order. Blocks count from 0."""
        return self.individuals[self.offsets[block] : self.offsets[block + 1]]


def greedy_partition(lengths: Indices) -> Partition:
    """The blocks where nobody may be set aside: each is the whole interval of its first SNP."""
    starts = block_starts(lengths)
    nobody = np.empty(0, dtype=np.int64)
    return Partition(starts, np.zeros_like(starts), nobody, np.ones(len(starts) - 1, np.bool_))


def block_starts(lengths: Indices) -> Indices:
    """Each block's first SNP, and last the number of SNPs: the greedy partition from the left.

    >>> block_starts(np.array([3, 3, 2, 1])).tolist()
    [0, 3, 4]
    """
    starts = [0]
    while starts[-1] < len(lengths):
        starts.append(starts[-1] + int(lengths[starts[-1]]))
    return np.array(starts)


def earliest_starts(lengths: Indices) -> Indices:
    """The greedy partition from the right, which has as many blocks.

    Among all partitions with the fewest blocks, each block starts from here up to `block_starts`.

    >>> earliest_starts(np.array([3, 3, 2, 1])).tolist()
    [0, 1, 4]
    """
    ends = np.arange(len(lengths)) + lengths
    starts = [len(lengths)]
    while starts[-1] > 0:
        starts.append(int(ends.searchsorted(starts[-1])))
    return np.array(starts[::-1])


def breakpoints(intervals: Intervals, contig_starts: Indices) -> Runs:
    """Every run that is proven not to fit, yet fits without its first SNP or without its last."""
    ends = intervals.ends
    firsts = np.flatnonzero((ends[:-1] < ends[1:]) & intervals.exact[:-1])
    # np.isin would do, but first imports numpy.ma, which is slow.
    next_contig_starts = contig_starts[np.searchsorted(contig_starts, firsts, "right")]
    firsts = firsts[ends[firsts] < next_contig_starts]
    return Runs(firsts, ends[firsts])


def breakpoints_of(genotypes: Genotypes, intervals: Intervals, max_gap: int | None) -> Runs:
    """A dataset's breakpoints. An interval that ends at a wide gap or a phase break proves none."""
    firsts, lasts = breakpoints(intervals, forced_starts(genotypes, max_gap))
    if (limits := genotypes.phase_limits) is None:
        return Runs(firsts, lasts)
    is_proven = lasts < limits[firsts]
    return Runs(firsts[is_proven], lasts[is_proven])


def min_recombinations(runs: Runs) -> int:
    """Hudson and Kaplan's bound: the most runs of which no two share a gap between SNPs."""
    count, reached = 0, 0
    for first, last in zip(runs.firsts.tolist(), runs.lasts.tolist()):
        if first >= reached:
            count, reached = count + 1, last
    return count


def bed_lines(genotypes: Genotypes, runs: Runs, kind: str) -> Iterator[str]:
    """BED4 from each run's first SNP to its last, named `kind` and a number from 1."""
    sites, (firsts, lasts) = genotypes.sites, runs
    starts = bed_starts(sites["position"][firsts])
    columns = sites["contig"][firsts].tolist(), starts.tolist(), sites["position"][lasts].tolist()
    for number, (contig, start, end) in enumerate(zip(*columns), 1):
        yield f"{genotypes.contigs[contig]}\t{start}\t{end}\t{kind}{number}\n"


def bed_starts(positions: Indices) -> Indices:
    """Where the bases at these positions start, counted from 0. VCF allows position 0."""
    return np.maximum(positions - 1, 0)
