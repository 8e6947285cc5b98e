"""The quick way from VCF text to bit planes, for lines that hold only calls like `0/1`.

Each such call takes four bytes with its tab, so one instruction looks at the same place in many.
"""

import numpy as np

from pphscan.formats.vcf.columns import TAB, ZERO
from pphscan.genotypes import Indices, Mask, Planes
from pphscan.io.compression import Bytes
from pphscan.runtime.bits import ALL_BITS, NO_BITS, ONE_BIT, first_bits
from pphscan.runtime.kernel import kernel
from pphscan.runtime.primitives import find_in_fours, find_in_pairs, find_quartet

ONE, DOT, SLASH, BAR = b"1./|"
_UNPHASED_REF, _PHASED_REF = (int.from_bytes(call, "little") for call in (b"0/0\t", b"0|0\t"))
_EVEN_BITS = np.uint64(0x5555555555555555)


@kernel
def read_genotypes(
    text: Bytes, starts: Indices, n_samples: int, is_plain: Mask, planes: Planes
) -> None:
    """Fill the planes of the lines marked `is_plain`, and unmark those that turn out not to be.

    A plain call has two alleles out of 0 and 1, or is missing whole.
    """
    for row in range(len(starts)):
        if not is_plain[row]:
            continue
        odd = NO_BITS
        usual = _PHASED_REF if text[starts[row] + 1] == BAR else _UNPHASED_REF
        for word in range(planes.shape[2]):
            at, left = starts[row] + 256 * word, n_samples - 64 * word
            # Most alleles are rare, so most words of a line hold one call over and over.
            if left > 64 and find_quartet(text, at, usual) == ALL_BITS:
                planes[row, 0, word], planes[row, 1, word] = ALL_BITS, NO_BITS
                continue
            first0, second0 = find_in_fours(text, at, ZERO), find_in_fours(text, at + 2, ZERO)
            first1, second1 = find_in_fours(text, at, ONE), find_in_fours(text, at + 2, ONE)
            missing = find_in_fours(text, at, DOT) & find_in_fours(text, at + 2, DOT)
            called = (first0 | first1) & (second0 | second1)
            joined = find_in_fours(text, at + 1, SLASH) | find_in_fours(text, at + 1, BAR)
            odd |= first_bits(left) & ~((called | missing) & joined)
            odd |= first_bits(left - 1) & ~find_in_fours(text, at + 3, TAB)
            planes[row, 0, word] = (first0 | second0) & first_bits(left)
            planes[row, 1, word] = (first1 | second1) & first_bits(left)
        is_plain[row] = odd == NO_BITS


@kernel
def read_haplotypes(
    text: Bytes, starts: Indices, n_samples: int, is_plain: Mask, planes: Planes
) -> None:
    """As `read_genotypes`, with two haplotypes to a sample, in an even and an odd bit.

    Here a plain call is phased, or else has the same allele twice.
    """
    for row in range(len(starts)):
        if not is_plain[row]:
            continue
        odd = NO_BITS
        for word in range(planes.shape[2]):
            at, left = starts[row] + 128 * word, 2 * n_samples - 64 * word
            zeros, ones = find_in_pairs(text, at, ZERO), find_in_pairs(text, at, ONE)
            known = zeros | ones | find_in_pairs(text, at, DOT)
            differ = (zeros ^ (zeros >> ONE_BIT)) | (ones ^ (ones >> ONE_BIT))
            joined = find_in_pairs(text, at + 1, BAR) | find_in_pairs(text, at + 1, SLASH) & ~differ
            followed = (joined & _EVEN_BITS) | (find_in_pairs(text, at + 1, TAB) & ~_EVEN_BITS)
            odd |= (first_bits(left) & ~known) | (first_bits(left - 1) & ~followed)
            planes[row, 0, word] = zeros & first_bits(left)
            planes[row, 1, word] = ones & first_bits(left)
        is_plain[row] = odd == NO_BITS
