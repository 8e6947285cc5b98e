"""The general reader of a VCF line's calls: any ploidy, any alleles, and further FORMAT fields.

The text ends with a newline, and then padding, into which the searches here may look.
"""

import numpy as np
from numpy.typing import NDArray

from pphscan.formats.format_keys import DP, FT, GQ, GT, PS
from pphscan.formats.records import MAX_ALLELES, NO_CALL, NO_PHASE_SET, PHASE_NAME_BITS, Calls, Mark
from pphscan.formats.spans import hash_text
from pphscan.formats.vcf.columns import (
    NEWLINE,
    RETURN,
    SEMICOLON,
    TAB,
    ZERO,
    is_digit,
    next_cell_end,
    whole_number,
)
from pphscan.genotypes import Indices
from pphscan.io.compression import Bytes
from pphscan.options import Filters
from pphscan.runtime.bits import ONE_BIT, first_bits, lowest_bit, popcount
from pphscan.runtime.kernel import inline, kernel
from pphscan.runtime.primitives import WINDOW, find_byte

PLUS, COMMA, MINUS, DOT, SLASH, COLON, LETTER_E, BAR = b"+,-./:e|"
_PASS = int.from_bytes(b"PASS")
_MALFORMED = NO_CALL - 1
_PHASED, _HAPLOID, _POLYPLOID = Mark.PHASED, Mark.HAPLOID, Mark.POLYPLOID
_WEAK, _FAILED, _NO_READS = Mark.WEAK, Mark.FAILED, Mark.NO_READS


class BadCallError(Exception):
    """A line whose calls cannot be read: its row among those given, and the sample to blame."""

    def __init__(self, row: int, sample: int) -> None:
        self.row, self.sample = row, sample


def read_calls(
    text: Bytes, starts: Indices, ends: Indices, keys: Indices, n_samples: int, filters: Filters
) -> Calls:
    """The calls of the lines whose sample columns lie between `starts` and `ends`.

    `keys` has a row for each line, with the place in its FORMAT of each wanted key, or -1.
    """
    shape = (len(starts), n_samples)
    first, second = np.empty((2, *shape), dtype=np.int16)
    marks = np.empty(shape, dtype=np.uint8)
    limits = float(filters.min_dp), float(filters.min_gq)
    call_ends = np.empty(n_samples + WINDOW, dtype=np.int64)
    row, sample = _read_genotypes(
        text, starts, ends, keys, *limits, call_ends, first, second, marks
    )
    if row < len(starts):
        raise BadCallError(row, sample)
    if (keys[:, FT] >= 0).any():
        _mark_failed_calls(text, starts, ends, keys, marks)
    phase_sets = None
    if (keys[:, PS] >= 0).any():
        phase_sets = np.full(shape, NO_PHASE_SET, dtype=np.int64)
        _read_phase_sets(text, starts, ends, keys, phase_sets)
    return Calls(first, second, marks, phase_sets)


@kernel
def _read_genotypes(
    text: Bytes,
    starts: Indices,
    ends: Indices,
    keys: Indices,
    min_dp: float,
    min_gq: float,
    call_ends: Indices,
    first: NDArray[np.int16],
    second: NDArray[np.int16],
    marks: Bytes,
) -> tuple[int, int]:
    """Returns the row and sample at which it stopped; the row is past the last if all is well."""
    n_samples = first.shape[1]
    for row in range(len(starts)):
        if _find_call_ends(text, starts[row], ends[row], call_ends) != n_samples:
            return row, 0
        at, genotype_key = starts[row], keys[row, GT]
        depth_key, quality_key = keys[row, DP], keys[row, GQ]
        for sample in range(n_samples):
            end = call_ends[sample]
            left, joint = _letter(text, at), _letter(text, at + 1)
            right, after = _letter(text, at + 2), _letter(text, at + 3)
            one, other, mark = _short_genotype(end - at, left, joint, right, after)
            if genotype_key != 0 or one == _MALFORMED:
                one, other, mark = _read_any_genotype(text, at, end, genotype_key)
                if one == _MALFORMED:
                    return row, sample
            field = _find_field(text, at, end, depth_key)
            if field >= 0 and (min_dp > 0 or _letter(text, field) == ZERO):
                depth = _read_number(text, field)
                mark |= _NO_READS * (depth == 0) | _WEAK * (depth < min_dp)
            field = _find_field(text, at, end, quality_key)
            if field >= 0:
                mark |= _WEAK * (_read_number(text, field) < min_gq)
            first[row, sample], second[row, sample], marks[row, sample] = one, other, mark
            at = end + 1
    return len(starts), 0


@kernel
def _find_call_ends(text: Bytes, start: int, stop: int, call_ends: Indices) -> int:
    """Note where each call of a line ends, and count them; 0 if they are too many or not one line.

    `call_ends` has WINDOW places to spare.
    """
    count = 0
    for at in range(start, stop, WINDOW):
        inside = first_bits(stop - at)
        if count + WINDOW >= len(call_ends) or find_byte(text, at, NEWLINE) & inside:
            return 0
        tabs = find_byte(text, at, TAB) & inside
        place, count = np.uint64(count), count + popcount(tabs)
        # Four at a time, whether or not there are so many: a wrong guess at a branch costs more.
        while tabs:
            for _ in range(4):
                call_ends[place] = at + lowest_bit(tabs)
                place, tabs = place + ONE_BIT, tabs & (tabs - ONE_BIT)
    call_ends[count] = stop
    return count + 1


@inline
def _letter(text: Bytes, at: int) -> int:
    """`text[at]`, without the test for a negative index that numba would add."""
    return np.int64(text[np.uint64(at)])  # type: ignore[return-value]


@inline
def _find_field(text: Bytes, at: int, end: int, key: int) -> int:
    """The offset of a call's field, or -1 if FORMAT lacks it or the call stops before it."""
    if key <= 0:
        return at if key == 0 else -1
    while at < end:
        colons = find_byte(text, at, COLON) & first_bits(end - at)
        while colons:
            key -= 1
            if key == 0:
                return at + lowest_bit(colons) + 1
            colons &= colons - ONE_BIT
        at += WINDOW
    return -1


@inline
def _short_genotype(
    length: int, one: int, joint: int, other: int, after: int
) -> tuple[int, int, int]:
    """The alleles and marks of a GT like `0/1` or `0`, from its call's length and first letters.

    Any other GT is malformed here.
    """
    if _is_allele(one):
        if (length == 1) | (joint == COLON):
            return _allele(one), _allele(one), _HAPLOID
        is_ended = (length == 3) | (after == COLON)
        if ((joint == SLASH) | (joint == BAR)) & _is_allele(other) & is_ended:
            return _allele(one), _allele(other), _PHASED * (joint == BAR)
    return _MALFORMED, NO_CALL, 0


@inline
def _is_allele(letter: int) -> bool:
    return is_digit(letter) | (letter == DOT)


@inline
def _allele(letter: int) -> int:
    return max(letter - ZERO, NO_CALL)  # A dot comes before the digits.


@kernel
def _read_any_genotype(text: Bytes, at: int, end: int, key: int) -> tuple[int, int, int]:
    """The first and last allele of a call's GT, wherever that stands, and its marks."""
    if at >= end or text[at] <= RETURN:
        return _MALFORMED, NO_CALL, 0
    at = _find_field(text, at, end, key)
    if at < 0:
        return NO_CALL, NO_CALL, 0
    if text[at] == SLASH or text[at] == BAR:  # VCF 4.4 allows a phase mark in front.
        at += 1
    first = last = highest = NO_CALL
    ploidy = mark = 0
    while True:
        if text[at] == DOT:
            last, at = NO_CALL, at + 1
        elif is_digit(text[at]):
            last, at = _read_digits(text, at)
        else:
            return _MALFORMED, NO_CALL, 0
        first = last if ploidy == 0 else first
        ploidy, highest = ploidy + 1, max(highest, last)
        if at == end or text[at] == COLON:
            break
        if text[at] != SLASH and text[at] != BAR:
            return _MALFORMED, NO_CALL, 0
        mark, at = _PHASED * (text[at] == BAR), at + 1
    if ploidy > 2:
        return highest, highest, _POLYPLOID
    return first, last, _HAPLOID if ploidy == 1 else mark


@inline
def _read_digits(text: Bytes, at: int) -> tuple[int, int]:
    """A whole number, capped at MAX_ALLELES, and the offset after it."""
    number = 0
    while is_digit(text[at]):
        number, at = min(10 * number + text[at] - ZERO, MAX_ALLELES), at + 1
    return number, at


@kernel
def _read_number(text: Bytes, at: int) -> float:
    """A DP or GQ value, which some callers write as a float; NaN if there is none."""
    if not is_digit(text[at]):
        return np.nan
    digits, exponent = 0.0, 0
    while is_digit(text[at]):
        digits, at = 10 * digits + (text[at] - ZERO), at + 1
    if text[at] == DOT:
        at += 1
        while is_digit(text[at]):
            digits, exponent, at = 10 * digits + (text[at] - ZERO), exponent - 1, at + 1
    if text[at] | 0x20 == LETTER_E:  # in either case
        sign = text[at + 1]
        power = _read_digits(text, at + 2 if (sign == MINUS) | (sign == PLUS) else at + 1)[0]
        exponent += -power if sign == MINUS else power
    if exponent == 0:
        return digits
    scale = 10.0 ** float(abs(exponent))
    return digits * scale if exponent > 0 else digits / scale


@kernel
def _field_span(text: Bytes, at: int, end: int, key: int) -> tuple[int, int]:
    """Where a call's field starts and stops. It is empty if the value is absent or a dot."""
    start = stop = _find_field(text, at, end, key)
    while 0 <= stop < end and text[stop] != COLON:
        stop += 1
    return (stop, stop) if stop == start + 1 and text[start] == DOT else (start, stop)


@kernel
def _mark_failed_calls(
    text: Bytes, starts: Indices, ends: Indices, keys: Indices, marks: Bytes
) -> None:
    """A call fails if it has an FT, none of whose values is PASS."""
    for row in range(len(starts)):
        at = starts[row]
        for sample in range(marks.shape[1] if keys[row, FT] >= 0 else 0):
            end = min(next_cell_end(text, at), ends[row])
            start, stop = _field_span(text, at, end, keys[row, FT])
            passes, value = start == stop, 0
            for place in range(start, stop):
                value = 0 if text[place] == SEMICOLON else value << 8 | text[place]
                passes |= value == _PASS and (place + 1 == stop or text[place + 1] == SEMICOLON)
            marks[row, sample] |= 0 if passes else _FAILED
            at = end + 1


@kernel
def _read_phase_sets(
    text: Bytes, starts: Indices, ends: Indices, keys: Indices, phase_sets: Indices
) -> None:
    for row in range(len(starts)):
        at = starts[row]
        for sample in range(phase_sets.shape[1] if keys[row, PS] >= 0 else 0):
            end = min(next_cell_end(text, at), ends[row])
            start, stop = _field_span(text, at, end, keys[row, PS])
            if start < stop:
                phase_sets[row, sample] = phase_set_of(text, start, stop)
            at = end + 1


@kernel
def phase_set_of(text: Bytes, start: int, stop: int) -> int:
    """The phase set for a PS, which is mostly a number but may be a name, or for a list in PSL."""
    number = whole_number(text, start, stop)
    if number >= 0:
        return number
    for comma in range(start, stop):
        if text[comma] == COMMA:
            first = _number_name(text, start, comma, PHASE_NAME_BITS)
            second = _number_name(text, comma + 1, stop, PHASE_NAME_BITS)
            return ~(first << PHASE_NAME_BITS | second)
    return _number_name(text, start, stop, 2 * PHASE_NAME_BITS) or NO_PHASE_SET


@inline
def _number_name(text: Bytes, start: int, stop: int, n_bits: int) -> int:
    """A number of so many bits, which is 0 only for a dot or for no name at all."""
    if start == stop or (start + 1 == stop and text[start] == DOT):
        return 0
    high_bits = hash_text(text, start, stop) >> (64 - n_bits)
    return max(high_bits % (1 << n_bits), 1)
