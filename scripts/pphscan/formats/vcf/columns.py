"""Finding the lines of a piece of VCF text, and their first nine columns.

The text ends with a newline, and then padding, into which the searches here may look.
"""

from typing import NamedTuple

import numpy as np

from pphscan.genotypes import Indices
from pphscan.io.compression import Bytes
from pphscan.runtime.bits import ONE_BIT, Word, first_bits, lowest_bit
from pphscan.runtime.kernel import inline, kernel
from pphscan.runtime.primitives import WINDOW, find_byte

TAB, NEWLINE, RETURN, SPACE = b"\t\n\r "
HASH, ZERO, NINE, SEMICOLON, EQUALS, LETTER_A = b"#09;=A"
CHROM, POS, ID, REF, ALT, QUAL, FILTER, INFO, FORMAT, SAMPLES = range(10)
# Further rows of a table of starts: the end of the last call, the value of INFO/AA, and its end.
END, ANCESTRAL, ANCESTRAL_END = range(SAMPLES + 1, SAMPLES + 4)
_MOST_DIGITS = 18


class RecordLines(NamedTuple):
    """The records in a piece of text, up to the first line that is none.

    `starts[column, record]` is an offset in the text. `n_lines` counts blank lines too.
    `stopped` is the offset of the line that is no record, or else the end of the text.
    """

    starts: Indices
    positions: Indices
    n_lines: int
    stopped: int

    def cells(self, first: int, last: int | None = None) -> tuple[Indices, Indices]:
        """Where one of the first nine columns starts and stops; or several, with their tabs."""
        return self.starts[first], self.starts[(first if last is None else last) + 1] - 1


def split_lines(text: Bytes, size: int, n_samples: int) -> RecordLines:
    """The lines of the first `size` bytes of `text`."""
    shortest_line = SAMPLES + 2 * n_samples
    starts = np.empty((size // shortest_line + 1, ANCESTRAL_END + 1), dtype=np.int64)
    positions = np.empty(len(starts), dtype=np.int64)
    count, n_lines, stopped = _split(text, size, n_samples, starts, positions)
    return RecordLines(np.ascontiguousarray(starts[:count].T), positions[:count], n_lines, stopped)


@kernel
def _split(
    text: Bytes, size: int, n_samples: int, starts: Indices, positions: Indices
) -> tuple[int, int, int]:
    line = count = n_lines = 0
    while line < size:
        at = line
        while _is_blank(text[at]):
            at += 1
        if text[at] == NEWLINE:
            line, n_lines = at + 1, n_lines + 1
            continue
        if not _find_columns(text, line, starts[count]):
            break
        at = starts[count, SAMPLES]
        # Most lines have only calls like `0/1`, so their end need not be searched for. Whatever
        # reads the calls will notice if this is in truth the end of a later line.
        newline = at + 4 * n_samples - 1
        if newline >= size or not _ends_short_call(text, newline):
            newline = _next_newline(text, at)
        end = newline
        while end > at and _is_blank(text[end - 1]):
            end -= 1
        starts[count, END] = end
        positions[count] = whole_number(text, starts[count, POS], starts[count, ID] - 1)
        has_all_calls = end - at >= 2 * n_samples - 1
        if text[line] == HASH or text[line] == TAB or positions[count] < 0 or not has_all_calls:
            break
        value, stop = _find_ancestral(text, starts[count, INFO], starts[count, FORMAT] - 1)
        starts[count, ANCESTRAL], starts[count, ANCESTRAL_END] = value, stop
        line, count, n_lines = newline + 1, count + 1, n_lines + 1
    return count, n_lines, line


@inline
def _find_columns(text: Bytes, line: int, starts: Indices) -> bool:
    """Note where a line's columns start, up to the first sample's. False if it has fewer."""
    starts[CHROM], column, window = line, CHROM, line
    while True:
        ends = _cell_ends(text, window)
        while ends:
            at, ends = window + lowest_bit(ends), ends & (ends - ONE_BIT)
            column += 1
            starts[column] = at + 1
            if text[at] == NEWLINE or column == SAMPLES:
                return bool(text[at] == TAB)
        window += WINDOW


@inline
def _is_blank(letter: int) -> bool:
    return (letter == TAB) | (letter == SPACE) | (letter == RETURN)


@inline
def _ends_short_call(text: Bytes, at: int) -> bool:
    """Whether there is a newline here, after a tab and three letters."""
    return (text[at] == NEWLINE) & (text[at - 4] == TAB) & (text[at - 1] > SPACE)


@inline
def is_digit(letter: int) -> bool:
    """Whether an ASCII code is one of 0 to 9."""
    return (letter >= ZERO) & (letter <= NINE)


@inline
def _cell_ends(text: Bytes, at: int) -> Word:
    """A bit for each tab or newline among the WINDOW bytes from `at`."""
    return find_byte(text, at, TAB) | find_byte(text, at, NEWLINE)


@inline
def next_cell_end(text: Bytes, at: int) -> int:
    """The offset of the first tab or newline from `at` on."""
    while True:
        found = _cell_ends(text, at)
        if found:
            return at + lowest_bit(found)
        at += WINDOW


@inline
def _next_newline(text: Bytes, at: int) -> int:
    while True:
        found = find_byte(text, at, NEWLINE)
        if found:
            return at + lowest_bit(found)
        at += WINDOW


@inline
def whole_number(text: Bytes, start: int, stop: int) -> int:
    """The number between two offsets, or -1 if the text is anything else."""
    number = 0
    for at in range(start, stop):
        if not is_digit(text[at]):
            return -1
        number = 10 * number + text[at] - ZERO
    return number if 0 < stop - start <= _MOST_DIGITS else -1


@inline
def _find_ancestral(text: Bytes, start: int, stop: int) -> tuple[int, int]:
    """Where the value of AA starts and stops within INFO. It is empty if there is none."""
    for window in range(start, stop - 3, WINDOW):
        keys = find_byte(text, window, LETTER_A) & find_byte(text, window + 1, LETTER_A)
        keys &= find_byte(text, window + 2, EQUALS) & first_bits(stop - 3 - window)
        while keys:
            at, keys = window + lowest_bit(keys), keys & (keys - ONE_BIT)
            if at == start or text[at - 1] == SEMICOLON:
                end = at + 3
                while end < stop and text[end] != SEMICOLON:
                    end += 1
                return at + 3, end
    return stop, stop
