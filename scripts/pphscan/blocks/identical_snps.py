"""Finding identical SNPs, so that a test of pairs need be made only once for them."""

import numpy as np

from pphscan.genotypes import Indices, Planes
from pphscan.runtime.kernel import inline, kernel

NO_SNP = -1
_MIXER = np.uint64(0x9E3779B97F4A7C15)


@kernel
def previous_identical(planes: Planes) -> Indices:
    """For each SNP, the last one before it at which everybody has the same call, or NO_SNP."""
    previous = np.empty(len(planes), dtype=np.int64)
    hash_table = np.full(2 * len(planes) + 1, NO_SNP)
    for snp in range(len(planes)):
        slot = _digest(planes, snp) % len(hash_table)
        while hash_table[slot] != NO_SNP and not _are_identical(planes, snp, hash_table[slot]):
            slot = (slot + 1) % len(hash_table)
        previous[snp] = hash_table[slot]
        hash_table[slot] = snp
    return previous


@inline
def _digest(planes: Planes, snp: int) -> int:
    digest = _MIXER
    for word in planes[snp].flat:
        digest = (digest ^ word) * _MIXER
        digest ^= digest >> np.uint64(32)
    return int(np.int64(digest >> np.uint64(1)))


@inline
def _are_identical(planes: Planes, a: int, b: int) -> bool:
    for word in range(planes.shape[2]):
        if planes[a, 0, word] != planes[b, 0, word] or planes[a, 1, word] != planes[b, 1, word]:
            return False
    return True
