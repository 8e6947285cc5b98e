"""A rough phase and filling in one sweep along the SNPs, for the copying model to start from.

The sweep keeps the haplotypes sorted by their alleles so far, read backward: the positional
Burrows-Wheeler transform. Haplotypes that have matched for long are then close in the order.
"""

import math

import numpy as np
from numpy.typing import NDArray

from pphscan.blocks.phasing.strings import STEP, Strings
from pphscan.genotypes import HET, MISSING, Matrix, Planes
from pphscan.runtime.bits import bit
from pphscan.runtime.kernel import kernel, lean

Numbers = NDArray[np.int32]


@kernel
def first_guess(planes: Planes, n_individuals: int) -> Strings:
    """Haplotypes that explain the calls. Each open allele follows the nearest homozygotes."""
    n_snps, n_haplotypes = len(planes), 2 * n_individuals
    strings = np.zeros((n_haplotypes, (n_snps + STEP - 1) // STEP), dtype=np.uint32)
    # A match of so many SNPs counts so much. Whole numbers add up the same on every machine.
    worth = np.empty(n_snps, dtype=np.int32)
    for length in range(n_snps):
        worth[length] = round(100 * math.log(length + 2))
    # The haplotype at each place has matched the one before it since the SNP `since[place]`.
    order, since = np.empty(n_haplotypes, np.int32), np.zeros(n_haplotypes, np.int32)
    for haplotype in range(n_haplotypes):
        order[haplotype] = haplotype
    spare, votes = np.empty((2, n_haplotypes), np.int32), np.empty(n_haplotypes, np.int32)
    calls, alleles = np.empty(n_individuals, np.int8), np.empty(n_haplotypes, np.int8)
    for snp in range(n_snps):
        for individual in range(n_individuals):
            has_zero = planes[snp, 0, individual >> 6] & bit(individual) != 0
            has_one = planes[snp, 1, individual >> 6] & bit(individual) != 0
            calls[individual] = has_zero + 2 * has_one - 1
        _collect_votes(calls, order, since, worth, snp, votes)
        for individual, call in enumerate(calls):
            first, second = 2 * individual, 2 * individual + 1
            if call == HET:
                # Ties go both ways in turn: rare alleles would else gather on first haplotypes.
                alleles[first] = votes[first] + (individual + snp) % 2 > votes[second]
                alleles[second] = 1 - alleles[first]
            elif call == MISSING:
                alleles[first], alleles[second] = votes[first] > 0, votes[second] > 0
            else:
                alleles[first] = alleles[second] = call
        for haplotype, allele in enumerate(alleles):
            if allele:
                strings[haplotype, snp // STEP] |= 1 << snp % STEP
        _sort_by_allele(alleles, order, since, snp, spare)
    return strings


@lean
def _collect_votes(
    calls: Matrix, order: Numbers, since: Numbers, worth: Numbers, snp: int, votes: Numbers
) -> None:
    """The nearest homozygote on each side votes: above 0 for allele 1, more for a longer match."""
    sign = match_start = 0
    for place, haplotype in enumerate(order):
        call, match_start = calls[haplotype >> 1], max(match_start, since[place])
        if call == 0 or call == 1:
            sign, match_start = 2 * call - 1, 0
        else:
            votes[haplotype] = sign * worth[snp - match_start]
    sign = match_start = 0
    for place in range(len(order) - 1, -1, -1):
        call = calls[order[place] >> 1]
        if call == 0 or call == 1:
            sign, match_start = 2 * call - 1, 0
        else:
            votes[order[place]] += sign * worth[snp - match_start]
        match_start = max(match_start, since[place])


@lean
def _sort_by_allele(
    alleles: Matrix, order: Numbers, since: Numbers, snp: int, spare: Numbers
) -> None:
    """Move the haplotypes with allele 1 behind those with allele 0, and keep `since` true."""
    n_zeros = n_ones = 0
    zeros_since = ones_since = snp + 1
    for place in range(len(order)):
        haplotype = order[place]
        zeros_since, ones_since = max(zeros_since, since[place]), max(ones_since, since[place])
        if alleles[haplotype]:
            spare[0, n_ones], spare[1, n_ones] = haplotype, ones_since
            n_ones, ones_since = n_ones + 1, 0
        else:
            order[n_zeros], since[n_zeros] = haplotype, zeros_since
            n_zeros, zeros_since = n_zeros + 1, 0
    for index in range(n_ones):
        order[n_zeros + index], since[n_zeros + index] = spare[0, index], spare[1, index]
