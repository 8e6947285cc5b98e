"""Haplotypes as strings of bits along the SNPs, where planes have bits along the individuals.

`strings[haplotype, word]` has a bit for each of WORD SNPs, the earliest in the lowest bit. The last
word is padded with zeros. Individual i has the haplotypes 2i and 2i + 1.
"""

import numpy as np
from numpy.typing import NDArray

from pphscan.genotypes import Mask
from pphscan.runtime.kernel import inline

WORD = 32

Strings = NDArray[np.uint32]

_MIRRORED_BYTES = bytes(int(f"{byte:08b}"[::-1], 2) for byte in range(256))


@inline
def allele_at(strings: Strings, haplotype: int, snp: int) -> int:
    """A haplotype's allele at a SNP, 0 or 1."""
    return strings[haplotype, snp // WORD] >> snp % WORD & 1


def as_strings(bits: Mask) -> Strings:
    """The strings of a matrix that has a column for each SNP."""
    padded = np.pad(bits, [(0, 0), (0, -bits.shape[1] % WORD)])
    return np.ascontiguousarray(np.packbits(padded, axis=1, bitorder="little")).view(np.uint32)


def mirrored(strings: Strings) -> Strings:
    """A copy with the SNPs in reverse order. The padding then comes first."""
    contents = np.frombuffer(strings.tobytes().translate(_MIRRORED_BYTES), dtype=np.uint32)
    return contents.reshape(strings.shape)[:, ::-1].byteswap().copy()
