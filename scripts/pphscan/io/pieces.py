"""Inflating a piece of a file, which is a run of its blocks, into one thread's buffer."""

import ctypes
import threading
from collections.abc import Callable
from functools import cache
from itertools import groupby
from operator import attrgetter
from typing import Any, NamedTuple

import deflate
import numpy as np
from numpy.typing import NDArray

from pphscan.errors import InputError
from pphscan.io.compression import CORRUPT_BLOCK, ByteBlock, Bytes
from pphscan.runtime.kernel import lean

PIECE_BYTES = 24 << 20
# Parsers compare up to 256 bytes at once, and so may look this far past the end.
PADDING = 320
_RECORDS_PER_PIECE = 1 << 14
_OTHER_BYTES_PER_RECORD = 40


def piece_size(call_bytes: int) -> int:
    """The bytes to parse at once, where a record's calls take at least `call_bytes`.

    Large pieces spend less time in Python, but the tables made of short records take much memory.
    """
    return min(_RECORDS_PER_PIECE * (call_bytes + _OTHER_BYTES_PER_RECORD), PIECE_BYTES)


class PieceBuffer(threading.local):
    """A buffer per thread, reused because fresh pages cost more than inflating into them."""

    def __init__(self) -> None:
        self._space = np.empty(0, dtype=np.uint8)

    def fill(self, piece: list[ByteBlock], start: int = 0) -> tuple[Bytes, int]:
        """The buffer, with the blocks' content from offset `start` on, and where that stops."""
        stop = start + sum(map(attrgetter("size"), piece))
        if stop + PADDING > len(self._space):
            self._space = np.zeros(stop + stop // 4 + PADDING, dtype=np.uint8)
        for is_deflated, blocks in groupby(piece, attrgetter("deflated")):
            library = _libdeflate() if is_deflated else None
            if library:
                start += _inflate(library, list(blocks), self._space[start:])
                continue
            for block in blocks:
                self._space.data[start : start + block.size] = block.content()
                start += block.size
        return self._space, stop


class _Library(NamedTuple):
    allocate: Any
    inflate: Any
    free: Any


@cache
def _libdeflate() -> _Library | None:
    """libdeflate's own functions, where the `deflate` package exports them.

    A kernel that calls them needs neither a copy of each block nor the GIL between blocks.
    """
    size = ctypes.c_size_t  # Addresses are passed as numbers too.
    try:
        library = ctypes.CDLL(vars(deflate)["_deflate"].__file__)
        functions = _Library(
            library.libdeflate_alloc_decompressor,
            library.libdeflate_gzip_decompress,
            library.libdeflate_free_decompressor,
        )
    except (KeyError, AttributeError, OSError):
        return None
    functions.allocate.argtypes, functions.allocate.restype = [], size
    functions.inflate.argtypes, functions.inflate.restype = [size] * 6, ctypes.c_int
    functions.free.argtypes, functions.free.restype = [size], None
    return functions


def _inflate(library: _Library, blocks: list[ByteBlock], space: Bytes) -> int:
    """Inflate BGZF blocks to the start of `space`, and return the size of their content."""
    deflated, content_sizes, _ = zip(*blocks)
    packed = np.frombuffer(b"".join(deflated), dtype=np.uint8)
    lengths = np.fromiter(map(len, deflated), dtype=np.int64)
    sizes = np.array(content_sizes, dtype=np.int64)
    inflater = library.allocate()
    if not inflater:
        raise MemoryError
    try:
        addresses = packed.ctypes.data, space.ctypes.data
        is_sound = _inflate_each(library.inflate, inflater, *addresses, lengths, sizes)
    finally:
        library.free(inflater)
    if not is_sound:
        raise InputError(CORRUPT_BLOCK)
    return int(sizes.sum())


@lean
def _inflate_each(
    inflate: Callable[..., int],
    inflater: int,
    source: int,
    target: int,
    lengths: NDArray[np.int64],
    sizes: NDArray[np.int64],
) -> bool:
    """libdeflate checks each block's checksum, and that it has exactly the size given."""
    for block in range(len(sizes)):
        if inflate(inflater, source, lengths[block], target, sizes[block], 0) != 0:
            return False
        source, target = source + lengths[block], target + sizes[block]
    return True
