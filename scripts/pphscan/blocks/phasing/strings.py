"""Haplotypes as strings of bits along the SNPs, where planes have bits along the individuals.

`strings[haplotype, step]` has a bit for each of STEP SNPs, the earliest in the lowest bit.
Individual i has the haplotypes 2i and 2i + 1.
"""

import numpy as np
from numpy.typing import NDArray

from pphscan.genotypes import Planes
from pphscan.runtime.bits import ONE_BIT, first_bits, lowest_bit
from pphscan.runtime.kernel import inline, kernel

STEP = 32

Strings = NDArray[np.uint32]


@inline
def allele_at(strings: Strings, haplotype: int, snp: int) -> int:
    """A haplotype's allele at a SNP, 0 or 1."""
    return strings[haplotype, snp // STEP] >> snp % STEP & 1


@kernel
def open_calls(planes: Planes, n_individuals: int) -> tuple[Strings, Strings]:
    """Two strings for each individual: where it is heterozygous, and where its call is missing."""
    shape = n_individuals, (len(planes) + STEP - 1) // STEP
    hets, gaps = np.zeros(shape, dtype=np.uint32), np.zeros(shape, dtype=np.uint32)
    for snp in range(len(planes)):
        for word in range(planes.shape[2]):
            has_zero, has_one = planes[snp, 0, word], planes[snp, 1, word]
            not_homozygous = ~(has_zero ^ has_one) & first_bits(n_individuals - 64 * word)
            while not_homozygous:
                place = lowest_bit(not_homozygous)
                marks = hets if has_one >> np.uint64(place) & ONE_BIT else gaps
                marks[64 * word + place, snp // STEP] |= 1 << snp % STEP
                not_homozygous &= not_homozygous - ONE_BIT
    return hets, gaps
