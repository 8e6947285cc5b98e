"""Operations on words and bytes that a processor does in a few instructions.

The plain Python here says what they do. Inside a kernel, `instructions.py` replaces it.
"""

import numpy as np
from numpy.typing import NDArray

Word = np.uint64
WINDOW = 64


def popcount(word: Word | int) -> int:
    """The number of set bits in a word."""
    return int(word).bit_count()


def lowest_bit(word: Word | int) -> int:
    """The index of a word's lowest set bit; 64 if it has none."""
    return next((index for index in range(64) if int(word) >> index & 1), 64)


def find_byte(text: NDArray[np.uint8], at: int, letter: int | np.uint8) -> Word:
    """A bit for each of the WINDOW bytes from `text[at]` that is `letter`. It checks no bounds."""
    return _as_word(text[at : at + WINDOW] == letter)


def find_in_pairs(text: NDArray[np.uint8], at: int, letter: int | np.uint8) -> Word:
    """Like `find_byte`, for every second byte. It reads 2 * WINDOW bytes."""
    return _as_word(text[at : at + 2 * WINDOW : 2] == letter)


def find_in_fours(text: NDArray[np.uint8], at: int, letter: int | np.uint8) -> Word:
    """Like `find_byte`, for every fourth byte. It reads 4 * WINDOW bytes."""
    return _as_word(text[at : at + 4 * WINDOW : 4] == letter)


def find_quartet(text: NDArray[np.uint8], at: int, quartet: int | np.uint32) -> Word:
    """A bit for each of WINDOW runs of four bytes that, as a little-endian number, is `quartet`."""
    return _as_word(text[at : at + 4 * WINDOW].view("<u4") == quartet)


def _as_word(flags: NDArray[np.bool_]) -> Word:
    return np.uint64(sum(1 << index for index in np.flatnonzero(flags).tolist()))
