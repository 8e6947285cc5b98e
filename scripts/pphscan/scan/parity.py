"""The exact test for short windows of complete calls.

With the rarer allele as 1 and SNPs by falling count, individuals are grouped by their first
heterozygous SNP. Within a group, two SNPs that are heterozygous together must be in phase if gamete
11 is forced, out of phase if 01 and 10 are, and otherwise in phase if they are heterozygous
together in another group too. The window is solvable unless some group's demands form an odd cycle.
docs/methods.md has the proof.
"""

import numpy as np

from pphscan.genotypes import Indices, Planes, Words
from pphscan.runtime.bits import ALL_BITS, NO_BITS, Word
from pphscan.runtime.kernel import inline, kernel
from pphscan.solvers.gametes import GAMETE_01, GAMETE_10, GAMETE_11, falling_order, forced_gametes

_UNSEEN, _IN_PHASE, _OUT_OF_PHASE, _UNFORCED = -1, 0, 1, 2
_INSIDE, _OUTSIDE = NO_BITS, ALL_BITS


@kernel
def groups_agree(planes: Planes, snps: Indices, rarer: Indices, copies: Indices) -> bool:
    """Whether some complete SNPs are solvable, given that no two are forced to show four gametes.

    `snps` picks from `planes`, and from `rarer` and `copies`, which `count_alleles` gives.
    """
    n_snps, n_words = len(snps), planes.shape[2]
    order = falling_order(copies, snps)  # From here on, SNPs are by rank.
    hets = np.empty((n_snps, n_words), dtype=np.uint64)
    phases = np.empty((n_snps, n_snps), dtype=np.int8)  # What rules A and B say of each pair.
    for rank in range(n_snps):
        for word in range(n_words):
            hets[rank, word] = planes[order[rank], 0, word] & planes[order[rank], 1, word]
        for later in range(rank, n_snps):
            phases[rank, later] = _UNSEEN
    group, grouped = np.empty(n_words, dtype=np.uint64), np.empty(n_words, dtype=np.uint64)
    grouped.fill(NO_BITS)
    # The SNPs at which someone in the group is heterozygous, and their union-find structure.
    members = np.empty(n_snps, dtype=np.int64)
    leaders, flips = np.empty(n_snps, dtype=np.int64), np.empty(n_snps, dtype=np.int64)
    # The last two groups have too few SNPs for a cycle.
    for first in range(n_snps - 2):
        for word in range(n_words):
            group[word] = hets[first, word] & ~grouped[word]
            grouped[word] |= hets[first, word]
        size = 0
        for b in range(first, n_snps):
            if not _share(hets, b, b, group, _INSIDE):
                if b == first:  # The group is empty.
                    break
                continue
            leaders[b], flips[b] = b, 0
            for member in range(size):  # A slice would count a reference each time.
                a = members[member]
                if not _share(hets, a, b, group, _INSIDE):
                    continue
                if phases[a, b] == _UNSEEN:
                    phases[a, b] = _forced_phase(planes, rarer, order[a], order[b])
                phase = phases[a, b]
                if phase == _UNFORCED and _share(hets, a, b, group, _OUTSIDE):
                    phase = _IN_PHASE
                if phase != _UNFORCED and not _join(leaders, flips, a, b, phase):
                    return False
            members[size] = b
            size += 1
    return True


@inline
def _share(hets: Planes, a: int, b: int, group: Words, where: Word) -> bool:
    """Whether anyone _INSIDE the group, or _OUTSIDE it, is heterozygous at both SNPs."""
    both = NO_BITS
    for word in range(len(group)):
        both |= hets[a, word] & hets[b, word] & (group[word] ^ where)
    return both != 0


@inline
def _forced_phase(planes: Planes, rarer: Indices, a: int, b: int) -> int:
    gametes = forced_gametes(planes, a, rarer[a], b, rarer[b])
    if gametes & GAMETE_11:
        return _IN_PHASE
    return _OUT_OF_PHASE if gametes & GAMETE_01 and gametes & GAMETE_10 else _UNFORCED


@inline
def _join(leaders: Indices, flips: Indices, a: int, b: int, phase: int) -> bool:
    """Union-find with parity: note the two SNPs' phase, or say that it contradicts the others."""
    while leaders[a] != a:
        a, phase = leaders[a], phase ^ flips[a]
    while leaders[b] != b:
        b, phase = leaders[b], phase ^ flips[b]
    if a != b:
        leaders[max(a, b)], flips[max(a, b)] = min(a, b), phase
    return a != b or phase == _IN_PHASE
