"""One solution of a block: its distinct haplotypes, and who has which."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pphscan.dataset.store import Genotypes
from pphscan.genotypes import HET, MISSING, Indices, Matrix, Planes
from pphscan.runtime.bits import bit
from pphscan.runtime.kernel import inline
from pphscan.solvers.tree import Tree, tree_of

# In place of a haplotype: its individual is set aside, or it is the second of a haploid sample.
LEFT_OUT, ABSENT = -1, -2
_COMMON_PERCENT = 5
# No block has more common haplotypes than this.
MAX_COMMON_HAPLOTYPES = 100 // _COMMON_PERCENT

Pairs = NDArray[np.int32]


class SolvedBlock(NamedTuple):
    """A block's distinct haplotypes, the commonest first, and the two that each sample has.

    `number` counts the dataset's blocks from 1. `counts` has each haplotype's copies. `pairs` is
    samples by 2, and holds rows of `haplotypes`, or else LEFT_OUT or ABSENT. `root` is the known
    root's haplotype. `free_choices` is log2 of the number of solutions, and None where calls are
    missing. `missing_calls` counts those of the individuals that are not set aside.

    If the solver's budget ran out there are no haplotypes, and everyone is LEFT_OUT.
    """

    number: int
    snps: range
    haplotypes: Matrix
    counts: Indices
    pairs: Pairs
    root: Matrix | None
    free_choices: int | None
    missing_calls: int

    @property
    def name(self) -> str:
        """What the results files call the block."""
        return f"block{self.number}"

    @property
    def is_solved(self) -> bool:
        """False if the solver's budget ran out."""
        return len(self.counts) > 0

    def common_frequencies(self) -> list[float]:
        """The frequencies of 5% or more. They are those of the first rows of `haplotypes`."""
        counts = self.counts.tolist()
        total = sum(counts)
        return [count / total for count in counts if 100 * count >= _COMMON_PERCENT * total]

    def root_or_majority(self) -> Matrix:
        """The haplotype at the root of its tree: the known one, or else the majority alleles."""
        if self.root is not None:
            return self.root
        ones = np.einsum("h,hs->s", self.counts, self.haplotypes)
        return np.asarray(2 * ones > self.counts.sum(), dtype=np.int8)

    def tree(self) -> Tree:
        """The haplotypes' tree."""
        return tree_of(self.haplotypes, self.root_or_majority())


def given_alleles(genotypes: Genotypes, start: int, stop: int) -> Matrix:
    """The input's calls as samples by 2 by SNPs, with -1 for a missing allele.

    Under `use_phase` they are in the input's phase. Otherwise a heterozygote is 0, then 1.
    """
    calls = genotypes.matrix(start, stop)
    if genotypes.is_phased:
        return calls.reshape(len(genotypes.samples), 2, stop - start)
    return np.stack([np.where(calls == HET, 0, calls), np.minimum(calls, 1)], axis=1)


@inline
def given_allele(planes: Planes, snp: int, sample: int, copy: int, is_phased: bool) -> int:
    """One of `given_alleles`, for kernels. `is_phased` is that of the genotypes."""
    individual = 2 * sample + copy if is_phased else sample
    has_zero = planes[snp, 0, individual >> 6] & bit(individual) != 0
    has_one = planes[snp, 1, individual >> 6] & bit(individual) != 0
    if_called = copy if has_zero and has_one else int(has_one)
    return if_called if has_zero or has_one else MISSING
