"""Inflating a piece of a file, which is a run of its blocks, into one thread's buffer."""

import threading

import numpy as np

from pphscan.io.compression import ByteBlock, Bytes

PIECE_BYTES = 40 << 20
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
    """A buffer per thread, reused because fresh pages cost more than filling them."""

    def __init__(self) -> None:
        self._space = np.empty(0, dtype=np.uint8)

    def fill(self, piece: list[ByteBlock], start: int = 0) -> tuple[Bytes, int]:
        """The buffer, with the blocks' content from offset `start` on, and where that stops."""
        stop = start + sum(block.size for block in piece)
        if stop + PADDING > len(self._space):
            self._space = np.zeros(stop + stop // 4 + PADDING, dtype=np.uint8)
        space = self._space.data
        for block in piece:
            space[start : start + block.size] = block.content()
            start += block.size
        return self._space, stop
