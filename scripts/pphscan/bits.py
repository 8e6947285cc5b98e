"""Single machine instructions that numba does not expose, for use inside kernels."""

from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from pphscan.kernel import inline

Word = np.uint64

# numba turns a mix of signed and unsigned 64-bit integers into floats, so words have own constants.
NO_BITS = np.uint64(0)
ONE_BIT = np.uint64(1)
ALL_BITS = ~NO_BITS


def _popcount(context: Any, word: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.ctpop(arguments[0])

    return types.int64(types.uint64), generate


def _lowest_bit(context: Any, word: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.cttz(arguments[0], ir.Constant(ir.IntType(1), 0))

    return types.int64(types.uint64), generate


popcount: Any = intrinsic(_popcount)
"""The number of set bits in a word."""

lowest_bit: Any = intrinsic(_lowest_bit)
"""The index of a word's lowest set bit; 64 if it has none."""


@inline
def bit(index: int) -> Word:
    """The mask of item `index` within its word, which is word `index >> 6`."""
    return ONE_BIT << np.uint64(index & 63)
