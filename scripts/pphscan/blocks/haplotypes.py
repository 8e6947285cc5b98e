"""One solution of a block."""

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from pphscan.genotypes import Indices, Matrix, Planes, unpack
from pphscan.scan.intervals import Genome, span_length
from pphscan.solvers import lpph
from pphscan.solvers.rows import distinct_rows
from pphscan.solvers.tree import Tree, tree_of


class Block(NamedTuple):
    """A block's distinct haplotypes, the commonest first, and the two that each sample has.

    `root` is the known root's haplotype. `free_choices` is log2 of the number of solutions, and
    None where calls are missing.
    """

    snps: range
    haplotypes: Matrix
    counts: Indices
    pairs: Indices
    root: Matrix | None
    free_choices: int | None

    def phased(self) -> Matrix:
        """Samples by 2 by SNPs."""
        return self.haplotypes[self.pairs]

    def tree(self) -> Tree:
        """Rooted at the known root, or else at the sample's majority alleles."""
        majority = (2 * self.counts @ self.haplotypes > self.pairs.size).astype(np.int8)
        return tree_of(self.haplotypes, majority if self.root is None else self.root)


def solve_blocks(genome: Genome, n_samples: int, starts: Indices) -> Iterator[Block]:
    """The blocks between consecutive `starts`. An individual past the samples is the root."""
    held, planes = range(0), np.empty((0, 2, 0), dtype=np.uint64)
    for start, stop in pairwise(starts.tolist()):
        if stop > held.stop:
            ahead = min(start + span_length(n_samples), int(starts[-1]))
            held = range(start, max(stop, ahead))
            planes = genome.read(held.start, held.stop)
        own = planes[start - held.start : stop - held.start]
        yield _solve(range(start, stop), own, genome.n_individuals, n_samples)


def _solve(snps: range, planes: Planes, n_individuals: int, n_samples: int) -> Block:
    rows, stand_ins = distinct_rows(planes, n_individuals)
    if np.bitwise_count(planes[:, 0] | planes[:, 1]).sum() == len(snps) * n_individuals:
        phasing = lpph.phase(unpack(rows.planes, rows.size), None)
        assert phasing is not None, "the scan proved the block solvable"
        haplotypes, free_choices = phasing.haplotypes, int(phasing.choice.max()) + 1
    else:
        from pphscan.solvers.sat import fill_planes

        filled = fill_planes(rows.planes, rows.size, budget=None)
        assert filled is not None, "the scan proved the block solvable"
        haplotypes, free_choices = filled, None
    keys = [bytes(row) for row in np.packbits(haplotypes, axis=1)]
    first_rows: dict[bytes, int] = {}
    twins = np.array([first_rows.setdefault(key, row) for row, key in enumerate(keys)])
    pairs = twins.reshape(-1, 2).take(stand_ins, axis=0)
    root = haplotypes[pairs[n_samples, 0]] if n_individuals > n_samples else None
    counts = np.bincount(pairs[:n_samples].ravel(), minlength=len(twins))
    order = np.argsort(-counts, kind="stable")
    used, ranks = order[: np.count_nonzero(counts)], np.argsort(order)
    return Block(snps, haplotypes[used], counts[used], ranks[pairs[:n_samples]], root, free_choices)
