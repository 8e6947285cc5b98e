"""Kernels for columns of text, where cell `i` is `text[starts[i] : stops[i]]`."""

from collections.abc import Callable

import numpy as np

from pphscan.formats.records import Coded, Value, decode
from pphscan.genotypes import Indices
from pphscan.io.compression import Bytes
from pphscan.runtime.kernel import inline, kernel

_NEWLINE, _SPACE, _DOT = b"\n ."
_HASH_FACTOR = 0x5851F42D4C957F2D


def distinct_cells(
    text: Bytes, starts: Indices, stops: Indices, read: Callable[[bytes], Value]
) -> Coded[Value]:
    """The column with `read` applied to it. Each distinct cell is read only once."""
    slots = np.full(2 << len(starts).bit_length(), -1, dtype=np.int64)
    codes, first_rows = np.empty((2, len(starts)), dtype=np.int64)
    first_rows = first_rows[: _number_cells(text, starts, stops, slots, codes, first_rows)]
    view = text.data
    spans = zip(starts[first_rows].tolist(), stops[first_rows].tolist())
    return Coded([read(bytes(view[start:stop])) for start, stop in spans], codes)


@kernel
def _number_cells(
    text: Bytes, starts: Indices, stops: Indices, slots: Indices, codes: Indices, firsts: Indices
) -> int:
    """`slots` is a hash table of codes, and `firsts` gets the first row that has each code."""
    count = 0
    for row in range(len(starts)):
        start, size = starts[row], stops[row] - starts[row]
        slot = hash_text(text, start, start + size) >> 32
        while True:
            slot = (slot + 1) & (len(slots) - 1)
            if slots[slot] < 0:
                slots[slot], firsts[count] = count, row
                count += 1
                break
            other = firsts[slots[slot]]
            if stops[other] - starts[other] == size:
                same = 0
                while same < size and text[start + same] == text[starts[other] + same]:
                    same += 1
                if same == size:
                    break
        codes[row] = slots[slot]
    return count


@inline
def hash_text(text: Bytes, start: int, stop: int) -> int:
    """A number that all but surely differs for different texts. Its high bits vary most."""
    number = 1
    for at in range(start, stop):
        number = (number ^ (number >> 32) ^ text[at]) * _HASH_FACTOR
    return number


def id_lines(text: Bytes, starts: Indices, stops: Indices) -> bytes:
    """A line of UTF-8 for each cell. An empty one becomes a dot, and a control code a space."""
    lines = np.empty(np.maximum(stops - starts, 1).sum() + len(starts), dtype=np.uint8)
    _copy_lines(text, starts, stops, lines)
    ids = lines.tobytes()
    return ids if ids.isascii() else "\n".join(map(decode, ids.split(b"\n"))).encode()


@kernel
def _copy_lines(text: Bytes, starts: Indices, stops: Indices, lines: Bytes) -> None:
    used = 0
    for row in range(len(starts)):
        if starts[row] == stops[row]:
            lines[used] = _DOT
            used += 1
        at = starts[row]
        while at < stops[row]:
            lines[used] = text[at] if text[at] > _SPACE else _SPACE
            at, used = at + 1, used + 1
        lines[used] = _NEWLINE
        used += 1
