"""An exact solution of a block that keeps as much of a guess as it can."""

import math

import numpy as np
from numpy.typing import NDArray

from pphscan.blocks.imputation import RowSolution, fill_rows
from pphscan.blocks.phasing.strings import Strings, allele_at
from pphscan.genotypes import HET, Indices, Matrix, Planes, pack
from pphscan.runtime.bits import bit
from pphscan.runtime.kernel import kernel
from pphscan.scan.verdict import exact_verdict
from pphscan.solvers.gametes import SOLVABLE
from pphscan.solvers.lpph import phase_planes
from pphscan.solvers.rows import distinct_rows
from pphscan.solvers.solution import FIXED

Flags = NDArray[np.bool_]

# How often a block is tested with some of its guesses. Those still in doubt after that are dropped.
_MOST_TRIALS = 128
# A block with more SNPs and more calls than these gets fewer trials. Each costs much there, and the
# block's own SNPs leave little to guess.
_SHORT_BLOCK, _FEW_CALLS = 64, 1 << 18


def solve_like_guess(
    planes: Planes, n_individuals: int, is_kept: Flags, guess: Strings, offset: int, budget: int
) -> RowSolution | None:
    """Solve a solvable block; None if the solver's budget runs out.

    Only the individuals that `is_kept` marks follow the guess. The block's first SNP is number
    `offset` in `guess`.
    """
    guessed = _fill_with_guesses(planes, n_individuals, is_kept, guess, offset)
    rows, stand_ins = distinct_rows(guessed, n_individuals)
    row_planes = rows.planes
    if rows.complete < rows.size:
        filled = fill_rows(row_planes, rows.size, budget)
        if filled is None:
            return None
        first, second = filled[::2], filled[1::2]
        row_planes = pack(np.where(first == second, first, np.int8(HET)))
    haplotypes, choice = phase_planes(row_planes, rows.size)
    if choice.max() != FIXED:
        order = np.argsort(choice, kind="stable")
        _make_choices(haplotypes, choice, order, stand_ins, is_kept, guess, offset)
    return RowSolution(haplotypes, stand_ins)


def _fill_with_guesses(
    planes: Planes, n_individuals: int, is_kept: Flags, guess: Strings, offset: int
) -> Planes:
    """The planes with the guesses filled in that leave them solvable.

    Nearly all do, so they are tried together, and a set that fails is tried again in halves.
    """
    called = planes[:, 0] | planes[:, 1]
    is_called = np.unpackbits(called.view(np.uint8), 1, len(is_kept), "little").view(np.bool_)
    snps, individuals = np.divmod(np.flatnonzero(is_kept & ~is_called), len(is_kept))
    if not len(snps):
        return planes

    # Whoever is guessed to equal an individual with no missing call can do no harm.
    _, rows = distinct_rows(_with_calls(planes, snps, individuals, guess, offset), n_individuals)
    is_observed_row = np.zeros(n_individuals, dtype=np.bool_)
    is_observed_row[rows[np.flatnonzero(is_called.all(axis=0))]] = True
    is_safe = is_observed_row[rows[individuals]]
    planes = _with_calls(planes, snps[is_safe], individuals[is_safe], guess, offset)

    doubtful = [] if is_safe.all() else [np.flatnonzero(~is_safe)]
    for _ in range(_count_trials(len(planes), n_individuals)):
        if not doubtful:
            break
        gaps = doubtful.pop(0)
        trial = _with_calls(planes, snps[gaps], individuals[gaps], guess, offset)
        if exact_verdict(trial, n_individuals, budget=0) == SOLVABLE:
            planes = trial
        elif len(gaps) > 1:
            doubtful += [gaps[: len(gaps) // 2], gaps[len(gaps) // 2 :]]
    return planes


def _count_trials(n_snps: int, n_individuals: int) -> int:
    share = max(_SHORT_BLOCK / n_snps, _FEW_CALLS / (n_snps * n_individuals))
    return math.ceil(_MOST_TRIALS * min(share, 1))


@kernel
def _with_calls(
    planes: Planes, snps: Indices, individuals: Indices, guess: Strings, offset: int
) -> Planes:
    """A copy of the planes in which each of these individuals has the guessed call at its SNP."""
    filled = planes.copy()
    for snp, individual in zip(snps, individuals):
        for haplotype in (2 * individual, 2 * individual + 1):
            allele = allele_at(guess, haplotype, offset + snp)
            filled[snp, allele, individual >> 6] |= bit(individual)
    return filled


@kernel
def _make_choices(
    haplotypes: Matrix,
    choice: Indices,
    order: Indices,
    stand_ins: Indices,
    is_kept: Flags,
    guess: Strings,
    offset: int,
) -> None:
    """Make each free choice, in place, as most of the guessed heterozygotes would have it.

    `order` has the SNPs choice by choice, the fixed ones first. An individual's first heterozygous
    SNP in that order tells which of its haplotypes is which in the guess.
    """
    # 1 where an individual's haplotypes come in the guess's order, -1 if swapped, 0 if not known.
    sides = np.zeros(len(is_kept), dtype=np.int64)
    start = 0
    while start < len(order):
        stop = start + 1
        while stop < len(order) and choice[order[stop]] == choice[order[start]]:
            stop += 1
        votes = 0
        for snp in order[start:stop]:
            for individual in range(len(sides)):
                row = 2 * stand_ins[individual]
                if haplotypes[row, snp] != haplotypes[row + 1, snp]:
                    side = _side(haplotypes[row, snp], guess, individual, offset + snp)
                    votes += side * sides[individual]
        for snp in order[start:stop]:
            if votes < 0:
                for row in range(0, len(haplotypes), 2):
                    first, second = haplotypes[row, snp], haplotypes[row + 1, snp]
                    haplotypes[row, snp], haplotypes[row + 1, snp] = second, first
            for individual in range(len(sides)):
                row = 2 * stand_ins[individual]
                is_het = haplotypes[row, snp] != haplotypes[row + 1, snp]
                if is_het and is_kept[individual] and not sides[individual]:
                    sides[individual] = _side(haplotypes[row, snp], guess, individual, offset + snp)
        start = stop


@kernel
def _side(allele: int, guess: Strings, individual: int, snp: int) -> int:
    """1 if only the individual's first guessed haplotype has the allele, -1 if only its second."""
    first, second = allele_at(guess, 2 * individual, snp), allele_at(guess, 2 * individual + 1, snp)
    return int(first == allele) - int(second == allele)
