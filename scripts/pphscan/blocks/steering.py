"""Steering a block's solution toward the haplotypes that statistical phasing estimates.

Statistical phasing draws on the SNPs around a block, so its estimate is close to the truth, but it
need not fit a perfect phylogeny. A block's solutions all do, but its own SNPs cannot tell which is
right. Two steps pick a solution that agrees with most of the estimate:

1. Imputation. A missing call takes its estimated genotype, unless the block would then have no
   perfect phylogeny. The exact solver imputes the calls that remain.
2. Phase. Complete genotypes may leave free choices: sets of SNPs whose alleles can be swapped
   between the two haplotypes of all their heterozygotes at once, and still fit a tree. Each is
   decided by a vote of the heterozygotes' estimated phase.
"""

import math

import numpy as np

from pphscan.blocks.imputation import RowSolution, impute_rows
from pphscan.blocks.phasing.strings import Strings, allele_at
from pphscan.genotypes import Indices, Mask, Matrix, Planes, as_genotypes, pack, unpack_mask
from pphscan.runtime.bits import bit
from pphscan.runtime.kernel import inline, kernel
from pphscan.scan.verdict import exact_verdict
from pphscan.solvers.gametes import SOLVABLE
from pphscan.solvers.lpph import phase_planes
from pphscan.solvers.rows import distinct_rows
from pphscan.solvers.solution import FIXED

# A trial tests whether a block still has a perfect phylogeny with some estimated genotypes in it.
# Those that are untested after so many trials are left to the exact solver.
_MOST_TRIALS = 128
# A block with more SNPs and more calls than these gets fewer trials. Each costs much there, and the
# block's own SNPs leave little doubt about a missing call.
_SHORT_BLOCK, _FEW_CALLS = 64, 1 << 18


def steered_solution(
    planes: Planes, n_individuals: int, is_kept: Mask, estimate: Strings, offset: int, budget: int
) -> RowSolution | None:
    """A solvable block's solution that is close to the estimate; None if the budget runs out.

    Only the individuals that `is_kept` marks follow the estimate. The block's first SNP is number
    `offset` in `estimate`.
    """
    imputed = _impute_from_estimate(planes, n_individuals, is_kept, estimate, offset)
    rows, stand_ins = distinct_rows(imputed, n_individuals)
    row_planes = rows.planes
    if rows.complete < rows.size:
        solved = impute_rows(row_planes, rows.size, budget)
        if solved is None:
            return None
        # Only the solver's genotypes are kept: their phase is chosen below.
        row_planes = pack(as_genotypes(solved))
    haplotypes, choice = phase_planes(row_planes, rows.size)
    at_choices = haplotypes[:, choice != FIXED]
    is_voting_row = (at_choices[::2] != at_choices[1::2]).any(axis=1)
    voters = np.flatnonzero(is_kept & is_voting_row[stand_ins[: len(is_kept)]])
    order = np.argsort(choice, kind="stable")
    _vote_on_phase(haplotypes, choice, order, stand_ins, voters, estimate, offset)
    return RowSolution(haplotypes, stand_ins)


def _impute_from_estimate(
    planes: Planes, n_individuals: int, is_kept: Mask, estimate: Strings, offset: int
) -> Planes:
    """The planes with those estimated genotypes in them that leave a perfect phylogeny possible.

    Nearly all do, so they are tried together, and a set that fails is tried again in halves. Of
    two that exclude each other, the one that is tried first stays.
    """
    is_called = unpack_mask(planes[:, 0] | planes[:, 1], len(is_kept))
    snps, individuals = np.divmod(np.flatnonzero(is_kept & ~is_called), len(is_kept))
    if not len(snps):
        return planes

    # No trial is needed for someone whose estimated genotypes over the block are those of a fully
    # called individual: the two can have the same haplotypes.
    all_imputed = _with_calls(planes, snps, individuals, estimate, offset)
    _, rows = distinct_rows(all_imputed, n_individuals)
    is_observed_row = np.zeros(n_individuals, dtype=np.bool_)
    is_observed_row[rows[np.flatnonzero(is_called.all(axis=0))]] = True
    is_safe = is_observed_row[rows[individuals]]
    planes = _with_calls(planes, snps[is_safe], individuals[is_safe], estimate, offset)

    untested = [] if is_safe.all() else [np.flatnonzero(~is_safe)]
    for _ in range(_count_trials(len(planes), n_individuals)):
        if not untested:
            break
        calls = untested.pop(0)
        trial = _with_calls(planes, snps[calls], individuals[calls], estimate, offset)
        if exact_verdict(trial, n_individuals, budget=0) == SOLVABLE:
            planes = trial
        elif len(calls) > 1:
            untested += [calls[: len(calls) // 2], calls[len(calls) // 2 :]]
    return planes


def _count_trials(n_snps: int, n_individuals: int) -> int:
    share = max(_SHORT_BLOCK / n_snps, _FEW_CALLS / (n_snps * n_individuals))
    return math.ceil(_MOST_TRIALS * min(share, 1))


@kernel
def _with_calls(
    planes: Planes, snps: Indices, individuals: Indices, estimate: Strings, offset: int
) -> Planes:
    """A copy of the planes in which each of these individuals has its estimated call at its SNP."""
    imputed = planes.copy()
    for snp, individual in zip(snps, individuals):
        for haplotype in (2 * individual, 2 * individual + 1):
            allele = allele_at(estimate, haplotype, offset + snp)
            imputed[snp, allele, individual >> 6] |= bit(individual)
    return imputed


@kernel
def _vote_on_phase(
    haplotypes: Matrix,
    choice: Indices,
    order: Indices,
    stand_ins: Indices,
    voters: Indices,
    estimate: Strings,
    offset: int,
) -> None:
    """Swap, in place, the alleles of each free choice whose phase most heterozygotes vote against.

    `choice` numbers each SNP's free choice, and `order` lists the SNPs by it, those of fixed phase
    first. A voter's first heterozygous SNP in that order pairs its two haplotypes with its
    two estimated ones. Each heterozygous SNP of a later choice then votes: for the present phase if
    it agrees with that pairing, and against it if not. A tie changes nothing.
    """
    # 1 where a voter's haplotypes come in the estimate's order, -1 if swapped, 0 if unpaired.
    sides = np.zeros(len(voters), dtype=np.int64)
    start = 0
    while start < len(order):
        stop = start + 1
        while stop < len(order) and choice[order[stop]] == choice[order[start]]:
            stop += 1
        votes = 0
        for snp in order[start:stop]:
            for index, voter in enumerate(voters):
                votes += sides[index] * _side(haplotypes, stand_ins, estimate, offset, voter, snp)
        for snp in order[start:stop]:
            if votes < 0:
                for row in range(0, len(haplotypes), 2):
                    first, second = haplotypes[row, snp], haplotypes[row + 1, snp]
                    haplotypes[row, snp], haplotypes[row + 1, snp] = second, first
            for index, voter in enumerate(voters):
                if not sides[index]:
                    sides[index] = _side(haplotypes, stand_ins, estimate, offset, voter, snp)
        start = stop


@inline
def _side(
    haplotypes: Matrix, stand_ins: Indices, estimate: Strings, offset: int, voter: int, snp: int
) -> int:
    """1 if a voter's alleles come in the estimate's order, -1 if swapped, 0 for a homozygote."""
    row, at = 2 * stand_ins[voter], offset + snp
    estimated = allele_at(estimate, 2 * voter, at) - allele_at(estimate, 2 * voter + 1, at)
    return int(haplotypes[row, snp] - haplotypes[row + 1, snp]) * estimated
