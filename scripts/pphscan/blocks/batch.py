"""Solving a few consecutive blocks of a dataset, without the individuals that each sets aside."""

import numpy as np

from pphscan.blocks.haplotype_counts import (
    KEPT,
    HaplotypeCounts,
    count_haplotypes,
    solve_easy_blocks,
)
from pphscan.blocks.haplotypes import ABSENT, LEFT_OUT, SolvedBlock
from pphscan.blocks.imputation import first_solution
from pphscan.blocks.partition import Partition
from pphscan.blocks.phasing.window import PhasedWindow
from pphscan.blocks.steering import steered_solution
from pphscan.dataset.store import Genotypes
from pphscan.genotypes import Mask, Matrix, Planes, pack_mask, unpack_mask, with_root
from pphscan.options import ScanOptions
from pphscan.solvers.gametes import count_alleles
from pphscan.solvers.solution import FIXED


class BlockBatch:
    """Consecutive blocks, read at once. Within a batch, blocks and SNPs count from 0.

    `planes` hold the root, and no calls of an individual in a block that sets it aside.
    `roles` is blocks by individuals: KEPT, LEFT_OUT or ABSENT. `is_open` marks the SNPs at which a
    block's solutions may differ.
    """

    def __init__(
        self, genotypes: Genotypes, partition: Partition, options: ScanOptions, blocks: range
    ) -> None:
        self.genotypes, self.options, self.blocks = genotypes, options, blocks
        starts = partition.starts[blocks.start : blocks.stop + 1]
        self.first_snp, stop = int(starts[0]), int(starts[-1])
        self.starts = starts - self.first_snp
        firsts, sizes = self.starts[:-1], np.diff(self.starts)
        planes = genotypes.planes.read(self.first_snp, stop)
        self.roles = self._assign_roles(planes, partition)
        if self.roles.any():
            planes = planes & pack_mask(self.roles == KEPT).repeat(sizes, axis=0)[:, None]
        root = genotypes.root(options.root, self.first_snp, stop)
        self.planes, self.n_individuals = with_root(planes, genotypes.n_individuals, root)

        known_calls = np.add.reduceat(count_alleles(planes)[2], firsts)
        missing_calls = np.count_nonzero(self.roles == KEPT, axis=1) * sizes - known_calls
        lacks_root_allele = False if root is None else np.logical_or.reduceat(root < 0, firsts)
        self.missing_calls = missing_calls.tolist()
        is_complete = np.logical_not((missing_calls > 0) | lacks_root_allele)

        choices = np.zeros(len(planes), dtype=np.int64)
        self.easy = dict(
            solve_easy_blocks(self.planes, self.n_individuals, self.starts, self.roles, choices)
        )
        counts = (np.maximum.reduceat(choices, firsts) + 1).tolist()
        self.free_choices = {block: counts[block] for block in self.easy if is_complete[block]}
        self.is_open = (choices != FIXED) | ~is_complete.repeat(sizes)

    def _assign_roles(self, planes: Planes, partition: Partition) -> Matrix:
        blocks, n_individuals = self.blocks, self.genotypes.n_individuals
        roles = np.full((len(blocks), n_individuals), KEPT, dtype=np.int8)
        if self.genotypes.is_phased:
            called = np.bitwise_or.reduceat(planes[:, 0] | planes[:, 1], self.starts[:-1])
            has_call = unpack_mask(called, n_individuals)
            is_haploid = has_call[:, ::2] & ~has_call[:, 1::2]
            roles[:, 1::2][is_haploid] = ABSENT
        offsets = partition.offsets[blocks.start : blocks.stop + 1]
        their_blocks = np.repeat(np.arange(len(blocks)), np.diff(offsets))
        roles[their_blocks, partition.individuals[offsets[0] : offsets[-1]]] = LEFT_OUT
        return roles

    def voters(self) -> Mask:
        """Marks the individuals whose estimated phase can decide which solution a block gets."""
        planes = self.planes[self.is_open]
        hets = np.bitwise_or.reduce(planes[:, 0] & planes[:, 1])
        return unpack_mask(hets, self.genotypes.n_individuals)

    def solve(self, estimate: PhasedWindow | None = None) -> list[SolvedBlock]:
        """Every block's solution: one close to the `estimate`, or with none the first found."""
        solved = []
        for block in range(len(self.blocks)):
            counted, free_choices = self.easy.get(block), self.free_choices.get(block)
            if counted is None or (estimate is not None and free_choices != 0):
                counted = self._solve_alone(block, estimate)
            solved.append(self._as_solved_block(block, counted, free_choices))
        return solved

    def _solve_alone(self, block: int, estimate: PhasedWindow | None) -> HaplotypeCounts | None:
        start, stop = self.starts[block : block + 2].tolist()
        planes, roles, budget = self.planes[start:stop], self.roles[block], self.options.budget
        if estimate is None:
            solution = first_solution(planes, self.n_individuals, budget)
        else:
            offset = self.first_snp + start - estimate.first_snp
            solution = steered_solution(
                planes, self.n_individuals, roles == KEPT, estimate.strings, offset, budget
            )
        return None if solution is None else count_haplotypes(*solution, roles)

    def _as_solved_block(
        self, block: int, counted: HaplotypeCounts | None, free_choices: int | None
    ) -> SolvedBlock:
        start, stop = self.starts[block : block + 2].tolist()
        snps = range(self.first_snp + start, self.first_snp + stop)
        if counted is None:
            haplotypes, counts = np.empty((0, len(snps)), np.int8), np.empty(0, np.int64)
            roles = np.minimum(self.roles[block], LEFT_OUT, dtype=np.int32)
            pairs, root = np.column_stack([roles, roles]), None
        else:
            haplotypes, counts, pairs, last_haplotype = counted
            root = None if self.options.root == "unknown" else last_haplotype
        if self.genotypes.is_phased:
            # Each haplotype was solved as a homozygous individual, and so was counted twice.
            counts, pairs = counts // 2, pairs[:, 0].reshape(-1, 2)
        number, missing_calls = self.blocks[block] + 1, self.missing_calls[block]
        return SolvedBlock(
            number, snps, haplotypes, counts, pairs, root, free_choices, missing_calls
        )
