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
from pphscan.genotypes import Matrix, Planes
from pphscan.runtime.kernel import inline, kernel

Numbers = NDArray[np.int32]
# numba tests a signed index for being negative, which slows these short loops.
Unsigned = NDArray[np.uint32]


class Draft(NamedTuple):
    """Haplotypes that explain the known calls, and the open calls at which they are estimated.

    `hets` and `missing` have a row for each individual, and mark its open calls of each kind.
    """

    strings: Strings
    hets: Strings
    missing: Strings


class _Sweep(NamedTuple):
    """What the sweep keeps. `prefix` and `divergence` have a second row, as room for sorting."""

    prefix: Unsigned
    divergence: Unsigned
    open_ranks: Unsigned
    signs: Matrix  # by rank: 1 for allele 1, -1 for allele 0, 0 if open; once settled, the allele
    votes: Numbers  # by haplotype


def first_draft(planes: Planes, n_individuals: int) -> Draft:
    """Each open allele follows the homozygotes with which its haplotype has matched longest."""
    n_haplotypes, n_words = 2 * n_individuals, -(-len(planes) // WORD)
    rows = n_haplotypes, n_individuals, n_individuals
    transposed = Draft(*(np.zeros((n_words, n_rows), dtype=np.uint32) for n_rows in rows))
    sweep = _Sweep(
        prefix=np.tile(np.arange(n_haplotypes, dtype=np.uint32), (2, 1)),
        divergence=np.zeros((2, n_haplotypes), dtype=np.uint32),
        open_ranks=np.empty(n_haplotypes, dtype=np.uint32),
        signs=np.empty(n_haplotypes, dtype=np.int8),
        votes=np.empty(n_haplotypes, dtype=np.int32),
    )
    # A match of so many SNPs counts so much. Whole numbers add up the same on every machine.
    worth = np.rint(100 * np.log(np.arange(len(planes)) + 2)).astype(np.int32)
    _sweep(planes, worth, sweep, transposed)
    return Draft(*(np.ascontiguousarray(strings.T) for strings in transposed))


@kernel
def _sweep(planes: Planes, worth: Numbers, sweep: _Sweep, transposed: Draft) -> None:
    prefix, signs, votes = sweep.prefix[0], sweep.signs, sweep.votes
    strings, hets, missing = transposed
    for snp in range(len(planes)):
        word, mask = snp // WORD, 1 << snp % WORD
        n_open = _collect_votes(planes, snp, worth, sweep)
        for rank in sweep.open_ranks[:n_open]:
            individual, copy = prefix[rank] >> 1, prefix[rank] & 1
            if _carries(planes, snp, 0, individual):
                hets[word, individual] |= mask
                # Ties go both ways in turn: rare alleles would else gather on first haplotypes.
                lead = votes[2 * individual] + (individual + snp) % 2 - votes[2 * individual + 1]
                signs[rank] = (lead > 0) != copy
            else:
                missing[word, individual] |= mask
                signs[rank] = votes[prefix[rank]] > 0
        n_zeros = _sort_by_allele(sweep, snp)
        for haplotype in prefix[n_zeros:]:
            strings[word, haplotype] |= mask


@inline
def _carries(planes: Planes, snp: int, allele: int, individual: int) -> int:
    return int(np.int64(planes[snp, allele, individual >> 6]) >> (individual & 63) & 1)


@kernel
def _collect_votes(planes: Planes, snp: int, worth: Numbers, sweep: _Sweep) -> int:
    """Read a SNP's signs, list the ranks of the open alleles, and return how many there are.

    For each, the nearest homozygote on either side votes with its sign, more for a longer match.
    """
    prefix, divergence = sweep.prefix[0], sweep.divergence[0]
    signs, open_ranks, votes = sweep.signs, sweep.open_ranks, sweep.votes
    n_open = 0
    for rank in range(len(prefix)):
        individual = prefix[rank] >> 1
        sign = _carries(planes, snp, 1, individual) - _carries(planes, snp, 0, individual)
        signs[rank], open_ranks[np.uint32(n_open)] = sign, rank
        n_open += sign == 0
    sign = match_start = 0
    for rank in open_ranks[:n_open]:
        if rank > 0 and signs[rank - 1]:
            sign, match_start = signs[rank - 1], 0
        match_start = max(match_start, divergence[rank])
        votes[prefix[rank]] = sign * worth[snp - match_start]
    sign = match_start = 0
    for rank in open_ranks[:n_open][::-1]:
        if rank + 1 < len(prefix) and signs[rank + 1]:
            sign, match_start = signs[rank + 1], divergence[rank + 1]
        votes[prefix[rank]] += sign * worth[snp - match_start]
        match_start = max(match_start, divergence[rank])
    return n_open


@kernel
def _sort_by_allele(sweep: _Sweep, snp: int) -> int:
    """Durbin's Algorithm 2: move the haplotypes with allele 1 to the end, and say from where."""
    prefix, ones_prefix, signs = sweep.prefix[0], sweep.prefix[1], sweep.signs
    divergence, ones_divergence = sweep.divergence[0], sweep.divergence[1]
    n_zeros = n_ones = 0
    zeros_start = ones_start = snp + 1
    for rank in range(len(prefix)):
        haplotype, match_start = prefix[rank], divergence[rank]
        zeros_start, ones_start = max(zeros_start, match_start), max(ones_start, match_start)
        if signs[rank] > 0:
            ones_prefix[n_ones], ones_divergence[n_ones] = haplotype, ones_start
            n_ones, ones_start = n_ones + 1, 0
        else:
            prefix[n_zeros], divergence[n_zeros] = haplotype, zeros_start
            n_zeros, zeros_start = n_zeros + 1, 0
    for rank in range(n_ones):
        prefix[n_zeros + rank] = ones_prefix[rank]
        divergence[n_zeros + rank] = ones_divergence[rank]
    return n_zeros
