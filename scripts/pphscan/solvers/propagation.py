"""Imputing and phasing by unit propagation, on all individuals at once.

Two SNPs that show three gametes forbid the fourth, which settles alleles on other haplotypes.
A contradiction reached without a guess proves the window unsolvable, and a finished assignment
proves it solvable. Anything else leaves it open, for the SAT solver.
"""

from typing import NamedTuple

import numpy as np

from pphscan.genotypes import Indices, Mask, Matrix, Planes, Words, unpack
from pphscan.runtime.bits import NO_BITS, ONE_BIT, Word, first_bits, lowest_bit, popcount
from pphscan.runtime.kernel import inline, kernel
from pphscan.solvers.gametes import (
    ALL_GAMETES,
    OPEN,
    SOLVABLE,
    UNSOLVABLE,
    count_alleles,
    falling_order,
    gamete_set,
)


class Assignment(NamedTuple):
    """The alleles settled so far. `known[snp, haplotype, allele]` has a bit for each individual.

    A sparse one passes over two SNPs until somebody has the rarer alleles of both. Before that
    they cannot show four gametes, so it is as sound, and in a long window that spares most pairs.
    It draws fewer consequences, though, and so stays open more often.
    """

    planes: Planes
    everyone: Words
    rarer: Indices
    order: Indices  # the SNPs by falling copies of their rarer allele
    known: Planes
    is_waiting: Mask  # [snp]: the consequences of its last change are still to draw
    is_unsaved: Mask  # [snp]: it has changed since the last guess that held
    is_sparse: bool
    carriers: Words  # [snp, word]: who has the rarer allele, as of the SNP's last turn


@kernel
def begin(planes: Planes, n_individuals: int, is_sparse: bool) -> Assignment:
    """Settle the homozygotes, and each individual's first heterozygous SNP, which is free."""
    n_snps, _, n_words = planes.shape
    rarer, copies, _ = count_alleles(planes)
    order = falling_order(copies, np.arange(n_snps))
    everyone = np.empty(n_words, dtype=np.uint64)
    known = np.empty((n_snps, 2, 2, n_words), dtype=np.uint64)
    for word in range(n_words):
        everyone[word] = unanchored = first_bits(n_individuals - 64 * word)
        for snp in order:
            rare = rarer[snp]
            has_rare, has_common = planes[snp, rare, word], planes[snp, 1 - rare, word]
            only_rare, only_common = has_rare & ~has_common, has_common & ~has_rare
            anchors = has_rare & has_common & unanchored
            unanchored &= ~anchors
            known[snp, 0, rare, word] = only_rare | anchors
            known[snp, 1, rare, word] = only_rare
            known[snp, 0, 1 - rare, word] = only_common
            known[snp, 1, 1 - rare, word] = only_common | anchors
    is_waiting, is_unsaved = np.empty(n_snps, dtype=np.bool_), np.empty(n_snps, dtype=np.bool_)
    is_waiting.fill(True)
    is_unsaved.fill(True)
    carriers = np.empty((n_snps, n_words), dtype=np.uint64)
    return Assignment(
        planes, everyone, rarer, order, known, is_waiting, is_unsaved, is_sparse, carriers
    )


@inline
def shown_gametes(planes: Planes, known: Planes, a: int, b: int) -> int:
    """The gametes of two SNPs that every solution which extends `known` shows."""
    has_00 = has_01 = has_10 = has_11 = NO_BITS
    for word in range(planes.shape[2]):
        has_00 |= _showing(planes, known, a, 0, b, 0, word)
        has_01 |= _showing(planes, known, a, 0, b, 1, word)
        has_10 |= _showing(planes, known, a, 1, b, 0, word)
        has_11 |= _showing(planes, known, a, 1, b, 1, word)
    return gamete_set(has_00, has_01, has_10, has_11)


@inline
def _showing(planes: Planes, known: Planes, a: int, x: int, b: int, y: int, word: int) -> Word:
    a_first, a_second = known[a, 0, x, word], known[a, 1, x, word]
    b_first, b_second = known[b, 0, y, word], known[b, 1, y, word]
    on_one_haplotype = a_first & b_first | a_second & b_second
    on_either = a_first & a_second & planes[b, y, word] | b_first & b_second & planes[a, x, word]
    return on_one_haplotype | on_either


@inline
def _settle(
    planes: Planes, known: Planes, snp: int, haplotype: int, allele: int, word: int, who: Word
) -> None:
    """Give some individuals' haplotype an allele, and a heterozygote's other one the other."""
    known[snp, haplotype, allele, word] |= who
    known[snp, 1 - haplotype, 1 - allele, word] |= who & planes[snp, 0, word] & planes[snp, 1, word]


@inline
def _forbid(planes: Planes, known: Planes, a: int, x: int, b: int, y: int) -> bool:
    """Keep allele `y` of SNP `b` off haplotypes with allele `x` of SNP `a`; say if that is news."""
    news, other = NO_BITS, 1 - y
    for word in range(planes.shape[2]):
        news |= known[a, 0, x, word] & ~known[b, 0, other, word]
        news |= known[a, 1, x, word] & ~known[b, 1, other, word]
    if news:
        for word in range(planes.shape[2]):
            _settle(planes, known, b, 0, other, word, known[a, 0, x, word])
            _settle(planes, known, b, 1, other, word, known[a, 1, x, word])
    return news != 0


@kernel
def propagate(assignment: Assignment) -> bool:
    """Draw all consequences of the SNPs that are waiting. False on a contradiction."""
    planes, known, is_waiting = assignment.planes, assignment.known, assignment.is_waiting
    is_busy = True
    while is_busy:
        is_busy = False
        for a in assignment.order:
            if not is_waiting[a]:
                continue
            is_busy, is_waiting[a], assignment.is_unsaved[a] = True, False, True
            if assignment.is_sparse:
                _note_carriers(assignment, a)
            for b in assignment.order:
                if b == a or is_waiting[b]:  # Its own turn is still to come.
                    continue
                if assignment.is_sparse and not _overlap(assignment.carriers, a, b):
                    continue
                absent = ALL_GAMETES ^ shown_gametes(planes, known, a, b)
                if absent == 0:
                    return False
                if popcount(np.uint64(absent)) == 1:
                    gamete = lowest_bit(np.uint64(absent))
                    x, y = gamete >> 1, gamete & 1
                    is_waiting[b] |= _forbid(planes, known, a, x, b, y)
                    is_waiting[a] |= _forbid(planes, known, b, y, a, x)
    return True


@inline
def _note_carriers(assignment: Assignment, snp: int) -> None:
    rare, known = assignment.rarer[snp], assignment.known
    for word in range(len(assignment.everyone)):
        imputed = known[snp, 0, rare, word] | known[snp, 1, rare, word]
        assignment.carriers[snp, word] = assignment.planes[snp, rare, word] | imputed


@inline
def _overlap(carriers: Words, a: int, b: int) -> bool:
    both = NO_BITS
    for word in range(carriers.shape[1]):
        both |= carriers[a, word] & carriers[b, word]
    return both != 0


@kernel
def impute_greedily(assignment: Assignment) -> int:
    """Guess the rest of an assignment: SOLVABLE if that finishes it, else UNSOLVABLE or OPEN.

    It phases the heterozygotes from common SNPs to rare, then imputes from rare to common.
    """
    if not propagate(assignment):
        return UNSOLVABLE
    saved = np.empty_like(assignment.known)
    _copy_changes(assignment, assignment.known, saved)
    open_cells = np.empty((2, len(assignment.everyone)), dtype=np.uint64)
    verdict_on_failure = UNSOLVABLE
    n_snps = len(assignment.order)
    for turn in range(2 * n_snps):
        is_imputing = turn >= n_snps
        snp = assignment.order[2 * n_snps - 1 - turn if is_imputing else turn]
        common = 1 - assignment.rarer[snp]
        allele, n_cells = common, _find_open_cells(assignment, snp, is_imputing, open_cells)
        # Most cells are free of each other, so guess many at once, and fewer if that fails.
        while n_cells:
            _guess(assignment, snp, allele, open_cells)
            if propagate(assignment):
                _copy_changes(assignment, assignment.known, saved)
                if allele == common:  # It was not forced, so a later failure proves nothing.
                    verdict_on_failure = OPEN
                allele, n_cells = common, _find_open_cells(assignment, snp, is_imputing, open_cells)
                continue
            _copy_changes(assignment, saved, assignment.known)
            if n_cells > 1:
                n_cells //= 2
                _keep_first(open_cells, n_cells)
            elif allele == common:
                allele = 1 - common
            else:
                return verdict_on_failure
    return SOLVABLE


@kernel
def _find_open_cells(assignment: Assignment, snp: int, is_imputing: bool, cells: Planes) -> int:
    """Mark and count unsettled alleles: all, or those of heterozygotes' second haplotypes."""
    found = 0
    for word in range(cells.shape[1]):
        heterozygous = assignment.planes[snp, 0, word] & assignment.planes[snp, 1, word]
        for haplotype in range(2):
            scope = (
                assignment.everyone[word] if is_imputing else heterozygous if haplotype else NO_BITS
            )
            settled = (
                assignment.known[snp, haplotype, 0, word]
                | assignment.known[snp, haplotype, 1, word]
            )
            cells[haplotype, word] = scope & ~settled
            found += popcount(cells[haplotype, word])
    return found


@kernel
def _keep_first(cells: Planes, count: int) -> None:
    for haplotype in range(2):
        for word in range(cells.shape[1]):
            dropped = cells[haplotype, word]
            while dropped and count:
                dropped &= dropped - ONE_BIT
                count -= 1
            cells[haplotype, word] ^= dropped


@kernel
def _guess(assignment: Assignment, snp: int, allele: int, cells: Planes) -> None:
    """Give the cells an allele."""
    planes, known = assignment.planes, assignment.known
    for haplotype in range(2):
        for word in range(cells.shape[1]):
            _settle(planes, known, snp, haplotype, allele, word, cells[haplotype, word])
    assignment.is_waiting[snp] = True


@kernel
def _copy_changes(assignment: Assignment, source: Planes, target: Planes) -> None:
    """Make two states of `known` equal, by copying the SNPs in which they may differ."""
    for snp in range(len(source)):
        if assignment.is_unsaved[snp] or assignment.is_waiting[snp]:
            assignment.is_unsaved[snp] = assignment.is_waiting[snp] = False
            for haplotype in range(2):
                for allele in range(2):
                    for word in range(source.shape[3]):
                        target[snp, haplotype, allele, word] = source[snp, haplotype, allele, word]


def settled_alleles(known: Planes, n_individuals: int) -> Matrix:
    """An assignment's `known` bits as haplotypes of shape (2n, m), with -1 for those unsettled."""
    haplotypes = np.empty((2 * n_individuals, len(known)), dtype=np.int8)
    for copy in range(2):
        haplotypes[copy::2] = unpack(np.ascontiguousarray(known[:, copy]), n_individuals)
    return haplotypes
