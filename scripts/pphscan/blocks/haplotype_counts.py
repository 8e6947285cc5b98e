"""Counting the haplotypes of solved blocks, and solving the easy blocks many to a call."""

from typing import NamedTuple

import numpy as np

from pphscan.blocks.haplotypes import Pairs
from pphscan.genotypes import Indices, Matrix, Planes, pack_into
from pphscan.runtime.kernel import kernel
from pphscan.solvers.gametes import falling_order
from pphscan.solvers.lpph import phase_planes
from pphscan.solvers.rows import reduce_rows, split_into_classes

# An individual's role in a block is this, or else LEFT_OUT or ABSENT.
KEPT = 0


class HaplotypeCounts(NamedTuple):
    """A solution's distinct haplotypes, the commonest first, with their copies and owners.

    `last_haplotype` is that of the last individual, who is the root if there is one.
    """

    haplotypes: Matrix
    counts: Indices
    pairs: Pairs
    last_haplotype: Matrix


@kernel
def solve_easy_blocks(
    planes: Planes, n_individuals: int, starts: Indices, roles: Matrix, choices: Indices
) -> list[tuple[int, HaplotypeCounts]]:
    """Solve the blocks in which everyone with a missing call can be a copy of someone with none.

    Block b has the SNPs from `starts[b]` up to the next block's, and the roles `roles[b]`.
    Each block that is solved gives its index and its haplotype counts, and writes into `choices`
    the number of each SNP's free choice, or FIXED.
    """
    solved = []
    stand_ins = np.empty(n_individuals, dtype=np.int64)
    for block in range(len(starts) - 1):
        snps = np.arange(starts[block], starts[block + 1])
        rows = reduce_rows(planes, snps, n_individuals, stand_ins)
        if rows.complete == rows.size:
            haplotypes, choice = phase_planes(rows.planes, rows.size)
            assert len(haplotypes), "the scan proved the block solvable"
            for snp, number in zip(snps, choice):
                choices[snp] = number
            solved.append((block, count_haplotypes(haplotypes, stand_ins, roles[block])))
    return solved


@kernel
def count_haplotypes(haplotypes: Matrix, stand_ins: Indices, roles: Matrix) -> HaplotypeCounts:
    """Count the haplotypes of the individuals whose role is KEPT. The root has no role.

    Individual i has rows 2r and 2r + 1 of `haplotypes`, where r is `stand_ins[i]`.
    """
    n_rows, n_snps = haplotypes.shape
    planes = np.empty((n_snps, 2, (n_rows + 63) >> 6), dtype=np.uint64)
    pack_into(haplotypes, planes)
    examples, kinds = np.empty(n_rows, dtype=np.int64), np.empty(n_rows, dtype=np.int64)
    n_kinds = split_into_classes(planes, np.arange(n_snps), examples, kinds)
    owners = np.zeros(len(haplotypes) // 2, dtype=np.int64)
    for individual, role in enumerate(roles):
        owners[stand_ins[individual]] += role == KEPT
    counts = np.zeros(n_kinds, dtype=np.int64)
    n_present = 0
    for row, kind in enumerate(kinds):
        n_present += counts[kind] == 0 and owners[row // 2] > 0
        counts[kind] += owners[row // 2]

    distinct = np.empty((n_present, haplotypes.shape[1]), dtype=np.int8)
    copies, ranks = np.empty(n_present, dtype=np.int64), np.zeros(n_kinds, dtype=np.int64)
    for rank, kind in enumerate(falling_order(counts, np.arange(n_kinds))[:n_present]):
        ranks[kind], copies[rank] = rank, counts[kind]
        for snp in range(haplotypes.shape[1]):
            distinct[rank, snp] = haplotypes[examples[kind], snp]

    pairs = np.empty((len(roles), 2), dtype=np.int32)
    for individual, role in enumerate(roles):
        for copy in range(2):
            rank = ranks[kinds[2 * stand_ins[individual] + copy]]
            pairs[individual, copy] = rank if role == KEPT else role
    return HaplotypeCounts(distinct, copies, pairs, haplotypes[2 * stand_ins[-1]].copy())
