"""A rough phase and imputation in one sweep along the SNPs, for the copying model to start from.

The sweep keeps two arrays of the positional Burrows-Wheeler transform (PBWT; Durbin 2014). The
prefix array has the haplotypes sorted by their alleles so far, read backward, so that those with
long matches are close in it. The divergence array has, for each rank, the SNP from which its
haplotype has matched the one before it.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pphscan.blocks.phasing.strings import WORD, Strings
from pphscan.genotypes import Planes
from pphscan.runtime.kernel import inline, kernel

Numbers = NDArray[np.int32]


class Draft(NamedTuple):
    """Haplotypes that explain the known calls, and the open calls at which they are estimated.

    `hets` and `missing` have a row for each individual, and mark its open calls of each kind.
    """

    strings: Strings
    hets: Strings
    missing: Strings


class _Sweep(NamedTuple):
    """What the sweep keeps. Each array has room for all haplotypes."""

    prefix: Numbers
    divergence: Numbers
    signs: Numbers  # 1 for allele 1, -1 for allele 0, 0 if open; once settled, above 0 for allele 1
    votes: Numbers
    alleles: Numbers  # those of the present word
    open_ranks: Numbers
    ones_prefix: Numbers
    ones_divergence: Numbers


def first_draft(planes: Planes, n_individuals: int) -> Draft:
    """Each open allele follows the homozygotes with which its haplotype has matched longest."""
    n_haplotypes, n_words = 2 * n_individuals, -(-len(planes) // WORD)
    rows = n_haplotypes, n_individuals, n_individuals
    draft = Draft(*(np.zeros((n_rows, n_words), dtype=np.uint32) for n_rows in rows))
    # A match of so many SNPs counts so much. Whole numbers add up the same on every machine.
    worth = np.rint(100 * np.log(np.arange(len(planes)) + 2)).astype(np.int32)
    room = np.zeros((8, n_haplotypes), dtype=np.int32)
    room[0] = np.arange(n_haplotypes)
    _sweep(planes, worth, _Sweep(*room), draft)
    return draft


@kernel
def _sweep(planes: Planes, worth: Numbers, sweep: _Sweep, draft: Draft) -> None:
    signs, votes, alleles, (strings, hets, missing) = sweep.signs, sweep.votes, sweep.alleles, draft
    for snp in range(len(planes)):
        word, mask = snp // WORD, 1 << snp % WORD
        for individual in range(len(hets)):
            sign = _carries(planes, snp, 1, individual) - _carries(planes, snp, 0, individual)
            signs[2 * individual] = signs[2 * individual + 1] = sign
        for index in range(_collect_votes(sweep, worth, snp)):
            first = sweep.prefix[sweep.open_ranks[index]] & ~1
            second, individual = first + 1, first >> 1
            if _carries(planes, snp, 0, individual):
                hets[individual, word] |= mask
                # Ties go both ways in turn: rare alleles would else gather on first haplotypes.
                signs[first] = votes[first] + (individual + snp) % 2 - votes[second]
                signs[second] = 1 - signs[first]
            else:
                missing[individual, word] |= mask
                signs[first], signs[second] = votes[first], votes[second]
        _sort_by_allele(sweep, snp)
        for haplotype in range(len(strings)):
            alleles[haplotype] |= mask if signs[haplotype] > 0 else 0
        if (snp + 1) % WORD == 0 or snp + 1 == len(planes):
            for haplotype in range(len(strings)):
                strings[haplotype, word], alleles[haplotype] = alleles[haplotype], 0


@inline
def _carries(planes: Planes, snp: int, allele: int, individual: int) -> int:
    return int(np.int64(planes[snp, allele, individual >> 6]) >> (individual & 63) & 1)


@kernel
def _collect_votes(sweep: _Sweep, worth: Numbers, snp: int) -> int:
    """List the ranks of the open alleles, and return how many there are.

    For each, the nearest homozygote on either side votes with its sign, more for a longer match.
    """
    prefix, divergence, signs, votes = sweep.prefix, sweep.divergence, sweep.signs, sweep.votes
    open_ranks, n_open = sweep.open_ranks, 0
    for rank in range(len(prefix)):
        open_ranks[n_open] = rank
        n_open += signs[prefix[rank]] == 0
    sign = match_start = 0
    for index in range(n_open):
        rank = open_ranks[index]
        if rank > 0 and signs[prefix[rank - 1]]:
            sign, match_start = signs[prefix[rank - 1]], 0
        match_start = max(match_start, divergence[rank])
        votes[prefix[rank]] = sign * worth[snp - match_start]
    sign = match_start = 0
    for index in range(n_open - 1, -1, -1):
        rank = open_ranks[index]
        if rank + 1 < len(prefix) and signs[prefix[rank + 1]]:
            sign, match_start = signs[prefix[rank + 1]], divergence[rank + 1]
        votes[prefix[rank]] += sign * worth[snp - match_start]
        match_start = max(match_start, divergence[rank])
    return n_open


@kernel
def _sort_by_allele(sweep: _Sweep, snp: int) -> None:
    """Durbin's Algorithm 2: move the haplotypes with allele 1 behind those with allele 0."""
    prefix, divergence, signs = sweep.prefix, sweep.divergence, sweep.signs
    ones_prefix, ones_divergence = sweep.ones_prefix, sweep.ones_divergence
    n_zeros = n_ones = 0
    zeros_start = ones_start = snp + 1
    for rank in range(len(prefix)):
        haplotype, match_start = prefix[rank], divergence[rank]
        zeros_start, ones_start = max(zeros_start, match_start), max(ones_start, match_start)
        if signs[haplotype] > 0:
            ones_prefix[n_ones], ones_divergence[n_ones] = haplotype, ones_start
            n_ones, ones_start = n_ones + 1, 0
        else:
            prefix[n_zeros], divergence[n_zeros] = haplotype, zeros_start
            n_zeros, zeros_start = n_zeros + 1, 0
    for rank in range(n_ones):
        prefix[n_zeros + rank] = ones_prefix[rank]
        divergence[n_zeros + rank] = ones_divergence[rank]
