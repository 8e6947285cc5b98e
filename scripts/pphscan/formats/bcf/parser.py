"""Finding the parts of BCF records. Every length in a record is checked before it is used.

A BCF value is typed: a byte gives the kind and number of its items, and then they follow.
"""

import numpy as np

from pphscan.formats.records import MAX_ALLELES
from pphscan.genotypes import Indices
from pphscan.io.compression import Bytes
from pphscan.runtime.kernel import inline, kernel

INT8, INT16, INT32, FLOAT, CHAR = 1, 2, 3, 5, 7
# The bytes in an item of each kind, with -1 for the kinds that do not exist.
WIDTHS = np.array([0, 1, 2, 4, -1, 4, -1, 1, -1, -1, -1, -1, -1, -1, -1, -1])
LONG = 15  # In place of a length: the true one follows, as a typed value.
_LENGTHS_SIZE, _FIXED_SIZE = 8, 24
_DAMAGED = 1 << 60

# The columns of a table of sites. From ID on they are offsets in the data.
CONTIG, POSITION, ID, ALLELES, FILTER, INFO, ANCESTRAL, ANCESTRAL_END = range(8)
# The last axis of a table of FORMAT fields: the items' kind, their number per sample, the offset.
KIND, LENGTH, START = range(3)


@kernel
def count_records(data: Bytes, at: int, stop: int) -> tuple[int, int]:
    """The number of whole records between two offsets, and where the last of them ends.

    The count stops after a record that is too short to be one.
    """
    count = 0
    while at + _LENGTHS_SIZE <= stop:
        site_size = _unsigned(data, at, 4)
        end = at + _LENGTHS_SIZE + site_size + _unsigned(data, at + 4, 4)
        if end > stop:
            break
        at, count = end, count + 1
        if site_size < _FIXED_SIZE:
            break
    return count, at


@kernel
def split_records(
    data: Bytes,
    at: int,
    n_samples: int,
    ancestral_key: int,
    format_keys: Indices,
    sites: Indices,
    fields: Indices,
) -> int:
    """Fill a row of `sites` and `fields` for each record, and count those before a damaged one.

    The keys are the header's numbers for AA and for the wanted FORMAT fields, or -1.
    Both tables start as zeros, which stand for what a record lacks.
    """
    for row in range(len(sites)):
        site = at + _LENGTHS_SIZE
        samples = site + _unsigned(data, at, 4)
        end = samples + _unsigned(data, at + 4, 4)
        if samples - site < _FIXED_SIZE or _unsigned(data, site + 20, 3) != n_samples:
            return row
        sites[row, CONTIG] = _unsigned(data, site, 4)
        sites[row, POSITION] = (_unsigned(data, site + 4, 4) + 1) & 0xFFFFFFFF
        n_info, n_alleles = _unsigned(data, site + 16, 2), _unsigned(data, site + 18, 2)
        _, _, sites[row, ID], at = _value(data, site + _FIXED_SIZE, samples, 1)
        sites[row, ALLELES] = at
        for _ in range(n_alleles):
            at = _value(data, at, samples, 1)[3]
        sites[row, FILTER] = at
        sites[row, INFO] = at = _value(data, at, samples, 1)[3]
        for _ in range(n_info):
            key, at = _key(data, at, samples)
            kind, _, start, at = _value(data, at, samples, 1)
            if key == ancestral_key and kind == CHAR:
                sites[row, ANCESTRAL], sites[row, ANCESTRAL_END] = start, at
        if at > samples or not 0 < n_alleles <= MAX_ALLELES:
            return row
        at = samples
        for _ in range(_unsigned(data, site + 23, 1)):
            key, at = _key(data, at, end)
            kind, length, start, at = _value(data, at, end, n_samples)
            for wanted in range(len(format_keys)):
                if key == format_keys[wanted]:
                    fields[row, wanted, KIND], fields[row, wanted, LENGTH] = kind, length
                    fields[row, wanted, START] = start
        if at > end or fields[row, 0, KIND] > INT32:  # The first key is GT, which holds integers.
            return row
        at = end
    return len(sites)


@inline
def _unsigned(data: Bytes, at: int, width: int) -> int:
    number = 0
    for index in range(width):
        number |= int(np.int64(data[at + index])) << 8 * index
    return number


@kernel
def _value(data: Bytes, at: int, limit: int, repeats: int) -> tuple[int, int, int, int]:
    """A typed value's kind and length, and where its `repeats` rows of items start and stop.

    If it is damaged, or does not end by `limit`, it stops far past any record.
    """
    if at >= limit:
        return 0, 0, 0, _DAMAGED
    header = _unsigned(data, at, 1)
    kind, length, start = header & 15, header >> 4, at + 1
    if length == LONG:
        width = WIDTHS[data[start] & 15] if start < limit else 0
        if width < 1 or start + 1 + width > limit:
            return 0, 0, 0, _DAMAGED
        length, start = _unsigned(data, start + 1, width), start + 1 + width
    stop = start + WIDTHS[kind] * length * repeats
    if WIDTHS[kind] < 0 or stop > limit:
        return 0, 0, 0, _DAMAGED
    return kind, length if kind else 0, start, stop


@inline
def _key(data: Bytes, at: int, limit: int) -> tuple[int, int]:
    """The number of an INFO or FORMAT key, and the offset after it."""
    _, length, start, stop = _value(data, at, limit, 1)
    return (_unsigned(data, start, stop - start), stop) if length == 1 else (0, _DAMAGED)
