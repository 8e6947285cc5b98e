"""The genotype matrix, and the bit planes that it is stored and scanned as.

A matrix is individuals by SNPs: 0 and 1 are the homozygotes, 2 the heterozygote, -1 missing.

Planes have shape (SNPs, 2, words). Bit `i % 64` of `planes[snp, allele, i // 64]` says that
individual `i` is known to carry that allele: a heterozygote has both bits, a missing call neither.
"""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from pphscan.runtime.bits import NO_BITS, ONE_BIT
from pphscan.runtime.kernel import inline, kernel

HET = 2
MISSING = -1

Matrix = NDArray[np.int8]
Planes = NDArray[np.uint64]
Words = NDArray[np.uint64]
Indices = NDArray[np.int64]
Mask = NDArray[np.bool_]
Floats = NDArray[np.float64]


def as_matrix(values: ArrayLike) -> Matrix:
    """Check a caller's genotypes, and return them as a C-ordered int8 matrix."""
    array = np.asarray(values)
    if array.ndim != 2:
        raise ValueError(f"a genotype matrix is individuals by SNPs, not of shape {array.shape}")
    if array.dtype.kind not in "biuf":
        raise ValueError(f"a genotype matrix holds numbers, not {array.dtype}")
    in_range = array.size == 0 or (array.min() >= MISSING and array.max() <= HET)
    if not in_range or (array.dtype.kind == "f" and (array % 1).any()):
        row, column = np.argwhere(~np.isin(array, (MISSING, 0, 1, HET)))[0]
        raise ValueError(
            f"matrix[{row}, {column}] is {array[row, column]}; "
            "use 0 and 1 for the homozygotes, 2 for the heterozygote and -1 for a missing call"
        )
    return np.ascontiguousarray(array, dtype=np.int8)


def as_root(values: ArrayLike | None, n_snps: int) -> Matrix | None:
    """Check a caller's root haplotype, and return it as an int8 vector."""
    if values is None:
        return None
    root = np.asarray(values)
    if root.shape != (n_snps,) or not ((root == 0) | (root == 1)).all():
        raise ValueError(f"the root must be a vector with a 0 or 1 for each of the {n_snps} SNPs")
    return root.astype(np.int8)


def as_genotypes(haplotypes: Matrix) -> Matrix:
    """The genotypes of individuals whose two haplotypes are consecutive rows."""
    first, second = haplotypes[::2], haplotypes[1::2]
    return np.ascontiguousarray(np.where(first == second, first, np.int8(HET)))


def word_count(n_individuals: int) -> int:
    """The number of 64-bit words that hold a bit for each individual."""
    return (n_individuals + 63) // 64


def pack_mask(mask: Mask) -> Words:
    """The last axis of a mask as 64-bit words, with item `i` in bit `i % 64` of word `i // 64`."""
    packed = np.packbits(mask, axis=-1, bitorder="little")
    octets = np.zeros((*mask.shape[:-1], 8 * word_count(mask.shape[-1])), dtype=np.uint8)
    octets[..., : packed.shape[-1]] = packed
    return octets.view(np.uint64)


def unpack_mask(words: NDArray[np.unsignedinteger], size: int | None = None) -> Mask:
    """The first `size` bits along the last axis, or all; the reverse of `pack_mask`."""
    octets = np.ascontiguousarray(words).view(np.uint8)
    return np.unpackbits(octets, axis=-1, count=size, bitorder="little").view(np.bool_)


def count_bits(words: NDArray[np.unsignedinteger]) -> Indices:
    """The number of set bits along the last axis."""
    return np.bitwise_count(words).sum(axis=-1, dtype=np.int64)


def pack(matrix: Matrix) -> Planes:
    """The bit planes of a C-ordered matrix.

    >>> pack(np.array([[0], [1], [2], [-1]], dtype=np.int8)).ravel().tolist() == [0b0101, 0b0110]
    True
    """
    planes = np.empty((matrix.shape[1], 2, word_count(matrix.shape[0])), dtype=np.uint64)
    pack_into(matrix, planes)
    return planes


def unpack(planes: Planes, n_individuals: int) -> Matrix:
    """The genotype matrix, individuals by SNPs, that `planes` hold."""
    matrix = np.empty((n_individuals, len(planes)), dtype=np.int8)
    unpack_into(planes, matrix)
    return matrix


def with_root(planes: Planes, n_individuals: int, root: Matrix | None) -> tuple[Planes, int]:
    """The planes and their number of individuals, with the root, if there is one, as the last.

    Its call is missing at SNPs where `root` is neither 0 nor 1.
    """
    if root is None:
        return planes, n_individuals
    rooted = np.zeros((len(planes), 2, word_count(n_individuals + 1)), dtype=np.uint64)
    rooted[:, :, : planes.shape[2]] = planes
    for allele in (0, 1):
        rooted[root == allele, allele, -1] |= np.uint64(1 << n_individuals % 64)
    return rooted, n_individuals + 1


_TILE = 2048


@kernel
def pack_into(matrix: Matrix, planes: Planes) -> None:
    """Transposes in tiles of 64 individuals, reading along rows so that the loops vectorise."""
    n_individuals, n_snps = matrix.shape
    octets = np.empty((2, 8, min(_TILE, n_snps)), dtype=np.uint8)
    for first in range(0, n_snps, _TILE):
        last = min(first + _TILE, n_snps)
        for word in range(planes.shape[2]):
            octets.fill(0)
            for row in range(64 * word, min(64 * word + 64, n_individuals)):
                octet = (row >> 3) & 7
                _add_row(
                    matrix[row, first:last], 1 << (row & 7), octets[0, octet], octets[1, octet]
                )
            for snp in range(first, last):
                for allele in range(2):
                    bits = np.uint64(0)
                    for octet in range(8):
                        eight_bits = np.uint64(octets[allele, octet, snp - first])
                        bits |= eight_bits << np.uint64(8 * octet)
                    planes[snp, allele, word] = bits


@inline
def _add_row(calls: Matrix, mask: int, zeros: NDArray[np.uint8], ones: NDArray[np.uint8]) -> None:
    """Set one individual's bit, `mask`, at the SNPs where it has allele 0 and allele 1."""
    for snp in range(len(calls)):
        # Calls 0 and 2, the even ones, have allele 0.
        zeros[snp] |= np.uint8(mask) if calls[snp] & 1 == 0 else np.uint8(0)
        ones[snp] |= np.uint8(mask) if calls[snp] > 0 else np.uint8(0)


@kernel
def unpack_into(planes: Planes, matrix: Matrix) -> None:
    """`unpack` for other kernels, which bring a matrix of the right shape."""
    n_individuals, n_snps = matrix.shape
    for first in range(0, n_snps, 64):
        for row in range(n_individuals):
            word, shift = row >> 6, np.uint64(row & 63)
            for snp in range(first, min(first + 64, n_snps)):
                zero = (planes[snp, 0, word] >> shift) & ONE_BIT
                one = (planes[snp, 1, word] >> shift) & ONE_BIT
                # Neither allele gives -1, allele 0 gives 0, allele 1 gives 1, and both give 2.
                matrix[row, snp] = np.int8(zero + one + one) - 1


@kernel
def take_rows(planes: Planes, snps: Indices, individuals: Indices) -> Planes:
    """New planes of some SNPs and some individuals, each in the order given."""
    taken = np.empty((len(snps), 2, (len(individuals) + 63) >> 6), dtype=np.uint64)
    for index, snp in enumerate(snps):
        for word in range(taken.shape[2]):
            zeros = ones = NO_BITS
            for row in range(min(64, len(individuals) - 64 * word)):
                individual = np.uint64(individuals[64 * word + row])
                place, shift = individual >> np.uint64(6), individual & np.uint64(63)
                zeros |= (planes[snp, 0, place] >> shift & ONE_BIT) << np.uint64(row)
                ones |= (planes[snp, 1, place] >> shift & ONE_BIT) << np.uint64(row)
            taken[index, 0, word], taken[index, 1, word] = zeros, ones
    return taken
