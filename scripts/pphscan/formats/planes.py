"""Bit work on a batch's planes: packing, counting, and choosing samples."""

import numpy as np
from numpy.typing import NDArray

from pphscan.genotypes import Indices, Planes, Words, word_count
from pphscan.runtime.kernel import kernel

Mask = NDArray[np.bool_]


def pack_mask(mask: Mask) -> Words:
    """The last axis of a mask as 64-bit words, with item `i` in bit `i % 64` of word `i // 64`."""
    packed = np.packbits(mask, axis=-1, bitorder="little")
    octets = np.zeros((*mask.shape[:-1], 8 * word_count(mask.shape[-1])), dtype=np.uint8)
    octets[..., : packed.shape[-1]] = packed
    return octets.view(np.uint64)


def unpack_mask(words: Words, size: int) -> Mask:
    """The first `size` bits along the last axis; the reverse of `pack_mask`."""
    octets = np.ascontiguousarray(words).view(np.uint8)
    return np.unpackbits(octets, axis=-1, count=size, bitorder="little").view(np.bool_)


def count_bits(words: Words) -> Indices:
    """The number of set bits along the last axis."""
    return np.bitwise_count(words).sum(axis=-1, dtype=np.int64)


def take_individuals(planes: Planes, chosen: Indices) -> Planes:
    """New planes that hold the chosen individuals, in the order given."""
    # Neighbours are moved together, as long as they share a word both before and after.
    places = np.arange(len(chosen))
    starts_run = (np.diff(chosen, prepend=-2) != 1) | (chosen % 64 == 0) | (places % 64 == 0)
    targets = np.flatnonzero(starts_run)
    lengths = np.diff(targets, append=len(chosen)).astype(np.uint64)
    masks = ~np.uint64(0) >> (np.uint64(64) - lengths)
    taken = np.zeros((len(planes), 2, word_count(len(chosen))), dtype=np.uint64)
    _move_runs(np.ascontiguousarray(planes), chosen[targets], targets, masks, taken)
    return taken


@kernel
def _move_runs(
    planes: Planes, sources: Indices, targets: Indices, masks: Words, taken: Planes
) -> None:
    for snp in range(len(planes)):
        zeros = ones = np.uint64(0)
        for run in range(len(sources)):
            word, down = np.uint64(sources[run] >> 6), np.uint64(sources[run] & 63)
            target, up = np.uint64(targets[run] >> 6), np.uint64(targets[run] & 63)
            if up == 0:
                zeros = ones = np.uint64(0)
            zeros |= (planes[snp, 0, word] >> down & masks[run]) << up
            ones |= (planes[snp, 1, word] >> down & masks[run]) << up
            taken[snp, 0, target] = zeros
            taken[snp, 1, target] = ones
