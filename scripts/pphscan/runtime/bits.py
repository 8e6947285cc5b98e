"""Sets of individuals as 64-bit words: item `i` is bit `i % 64` of word `i // 64`."""

import numpy as np

from pphscan.runtime.kernel import inline
from pphscan.runtime.primitives import Word, lowest_bit, popcount

__all__ = ["Word", "lowest_bit", "popcount"]

# numba turns a mix of signed and unsigned 64-bit integers into floats, so words have own constants.
NO_BITS = np.uint64(0)
ONE_BIT = np.uint64(1)
ALL_BITS = ~NO_BITS


@inline
def bit(index: int) -> Word:
    """The mask of item `index` within its word, which is word `index >> 6`."""
    return ONE_BIT << np.uint64(index & 63)


@inline
def first_bits(count: int) -> Word:
    """A word whose lowest `count` bits are set: none for 0 or less, and all for 64 or more."""
    return NO_BITS if count <= 0 else ALL_BITS >> np.uint64(max(64 - count, 0))
