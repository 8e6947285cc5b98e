"""Haplotyping with missing calls, on a tree with few leaves (Elberfeld, Schnoor and Tantau).

Leaves are the nodes of degree 1 in the unrooted tree. A constant SNP is no edge, so a tree has
either no leaves or at least two.
"""

from collections.abc import Iterator
from functools import cached_property

import numpy as np

from pphscan.errors import BudgetExceededError
from pphscan.genotypes import MISSING, Matrix
from pphscan.solvers.arms import NO_SNP_ABOVE, relative_to, split_into_arms
from pphscan.solvers.mutation_tree.column_sets import as_bits
from pphscan.solvers.mutation_tree.preprocessing import preprocess, variable_snps
from pphscan.solvers.mutation_tree.step_limit import StepLimit
from pphscan.solvers.mutation_tree.tree_records import (
    Edge,
    History,
    Move,
    final_histories,
    first_trail,
    trails,
)
from pphscan.solvers.solution import Solution

BUDGET = 10_000_000
LISTING_BUDGET = 2_000


def solve(matrix: Matrix, root: Matrix | None, max_leaves: int) -> Solution | None:
    """A solution whose tree has at most `max_leaves` leaves, or None if there is none.

    `root` is the ancestral haplotype, if it is known. If BUDGET steps do not decide, this raises
    BudgetExceededError.
    """
    budget = StepLimit(BUDGET)
    reduced = preprocess(_with_root(matrix, root), max_leaves, budget)
    if reduced is None:
        return None
    moves = first_trail(reduced.matrix, reduced.snps, max_leaves, budget)
    if moves is None:
        return None
    haplotypes = _replay(reduced.matrix, moves)
    for snp, original, flip in reduced.copies:
        haplotypes[:, snp] = haplotypes[:, original] ^ flip
    return _BoundedSolution(haplotypes[: 2 * len(matrix)], matrix, root, max_leaves)


def count_leaves(haplotypes: Matrix) -> int:
    """The leaves of the tree that these haplotypes fit.

    Each SNP parts them into two sides, and a leaf is a side that holds no other.
    """
    sides = {as_bits(column == allele) for column in haplotypes.T for allele in (0, 1)}
    nobody, everybody = 0, (1 << len(haplotypes)) - 1
    leaves = covered = 0
    for side in sorted(sides - {nobody, everybody}, key=int.bit_count):
        leaves += not side & covered
        covered |= side
    return leaves


class _BoundedSolution(Solution):
    """Counts and lists only the solutions within the leaf limit. Both can run out of budget."""

    def __init__(self, haplotypes: Matrix, matrix: Matrix, root: Matrix | None, limit: int) -> None:
        self._matrix, self._limit = matrix.copy(), limit
        self._is_complete = not (matrix == MISSING).any()
        every = self._from_histories if self._is_complete else self._from_sat
        super().__init__(haplotypes, root, completions=every)

    @property
    def count(self) -> int | None:
        """The number of solutions within the limit; None where calls are missing."""
        return sum(history.count for history in self._histories) if self._is_complete else None

    @cached_property
    def _histories(self) -> list[History]:
        """With repeated columns kept, solutions and histories match one to one."""
        rooted = _with_root(self._matrix, self._root)
        return final_histories(rooted, variable_snps(rooted), self._limit, StepLimit(BUDGET))

    def _from_histories(self) -> Iterator[Matrix]:
        rooted = _with_root(self._matrix, self._root)
        for moves in trails(self._histories):
            yield _replay(rooted, moves)[: 2 * len(self._matrix)]

    def _from_sat(self) -> Iterator[Matrix]:
        """The SAT solver knows nothing of leaves, so those of its solutions with too many go."""
        from pphscan.solvers.sat import every_solution

        passed_over = 0
        for found in every_solution(self._matrix, self._root):
            if count_leaves(_with_root(found, self._root)) <= self._limit:
                passed_over = 0
                yield found
                continue
            passed_over += 1
            if passed_over > LISTING_BUDGET:
                raise BudgetExceededError(
                    f"mutation-tree gave up listing solutions, after {LISTING_BUDGET:,} in a row "
                    f"had more than {self._limit} leaves; there may be more within the limit: "
                    "allow more leaves, or leave out the SNPs with most missing calls"
                )


def _with_root(rows: Matrix, root: Matrix | None) -> Matrix:
    return rows if root is None else np.concatenate([rows, root[None]])


def _replay(matrix: Matrix, moves: list[Move]) -> Matrix:
    """The haplotypes of the tree that the moves build. SNPs outside it come out constant."""
    constant_allele = (matrix == 1).any(axis=0).astype(np.int8)
    completed = np.where(matrix == MISSING, constant_allele, matrix)
    inner: list[tuple[Edge, int]] = []
    above = {}
    for (snp, imputed, edge), adopted in moves:
        completed[matrix[:, snp] == MISSING, snp] = imputed
        above[snp] = NO_SNP_ABOVE
        above.update({inner[place][1]: snp for place in adopted})
        staying = (old for place, old in enumerate(inner) if place not in adopted)
        inner = sorted([(edge, snp), *staying])
    # The tree's centre has the commoner allele of every SNP.
    centre = ((completed == 1).sum(axis=0) > (completed == 0).sum(axis=0)).astype(np.int8)
    return split_into_arms(relative_to(completed, centre), reversed(above.items())) ^ centre
