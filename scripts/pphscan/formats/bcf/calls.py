"""A BCF record's calls: straight to bit planes where they are plain, and as `Calls` elsewhere.

An item of GT is twice the allele's index plus two, or 0 for a missing allele, and one more if it
is phased with the item before it. Negative items fill the places that a shorter call leaves.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from pphscan.formats.alleles import failed_filters
from pphscan.formats.bcf.parser import CHAR, FLOAT, INT8, INT16, INT32, KIND, LENGTH, START, WIDTHS
from pphscan.formats.format_keys import DP, FT, GQ, GT, PS
from pphscan.formats.records import MAX_ALLELES, NO_CALL, NO_PHASE_SET, Calls, Mark, decode
from pphscan.formats.vcf.any_calls import phase_set_of
from pphscan.genotypes import Indices, Mask, Planes, word_count
from pphscan.io.compression import Bytes
from pphscan.options import Filters
from pphscan.runtime.bits import NO_BITS, ONE_BIT, Word, first_bits
from pphscan.runtime.kernel import inline, kernel
from pphscan.runtime.primitives import find_byte, find_in_pairs

Items = NDArray[Any]

_TYPES = {INT8: "<i1", INT16: "<i2", INT32: "<i4", FLOAT: "<f4"}
_ODD_BITS = np.uint64(0xAAAAAAAAAAAAAAAA)


def read_plain_calls(
    data: Bytes, fields: Indices, n_samples: int, use_phase: bool
) -> tuple[Planes | None, Mask]:
    """The planes of the records that have only diploid calls of 0 and 1, and which those are."""
    is_plain = (fields[:, GT, KIND] == INT8) & (fields[:, GT, LENGTH] == 2)
    is_plain &= ~fields[:, [DP, GQ, FT, PS], LENGTH].any(axis=1)
    if len(fields) and not is_plain.any():
        return None, is_plain
    words = word_count(n_samples * (2 if use_phase else 1))
    planes = np.empty((len(fields), 2, words), dtype=np.uint64)
    read = _read_haplotypes if use_phase else _read_genotypes
    read(data, fields[:, GT, START].copy(), n_samples, is_plain, planes)
    planes[~is_plain] = 0
    return planes, is_plain


@kernel
def _read_genotypes(
    data: Bytes, starts: Indices, n_samples: int, is_plain: Mask, planes: Planes
) -> None:
    for row in range(len(starts)):
        if not is_plain[row]:
            continue
        odd = NO_BITS
        for word in range(planes.shape[2]):
            at, present = starts[row] + 128 * word, first_bits(n_samples - 64 * word)
            first0, second0 = _carry(data, at, 0), _carry(data, at + 1, 0)
            first1, second1 = _carry(data, at, 1), _carry(data, at + 1, 1)
            missing = _carry(data, at, NO_CALL) & _carry(data, at + 1, NO_CALL)
            odd |= present & ~((first0 | first1) & (second0 | second1) | missing)
            planes[row, 0, word] = (first0 | second0) & present
            planes[row, 1, word] = (first1 | second1) & present
        is_plain[row] = odd == NO_BITS


@inline
def _carry(data: Bytes, at: int, allele: int) -> Word:
    """A bit for each of 64 calls whose item at this place is the allele, phased or not."""
    return find_in_pairs(data, at, 2 * allele + 2) | find_in_pairs(data, at, 2 * allele + 3)


@kernel
def _read_haplotypes(
    data: Bytes, starts: Indices, n_samples: int, is_plain: Mask, planes: Planes
) -> None:
    """A bit to an item. Here a plain call is phased, or else has the same allele twice."""
    for row in range(len(starts)):
        if not is_plain[row]:
            continue
        odd = NO_BITS
        for word in range(planes.shape[2]):
            at, present = starts[row] + 64 * word, first_bits(2 * n_samples - 64 * word)
            phased = find_byte(data, at, 1) | find_byte(data, at, 3) | find_byte(data, at, 5)
            unphased = find_byte(data, at, 0) | find_byte(data, at, 2) | find_byte(data, at, 4)
            zeros = find_byte(data, at, 2) | find_byte(data, at, 3)
            ones = find_byte(data, at, 4) | find_byte(data, at, 5)
            differ = (zeros ^ (zeros << ONE_BIT)) | (ones ^ (ones << ONE_BIT))
            odd |= present & (~(phased | unphased) | unphased & differ & _ODD_BITS)
            planes[row, 0, word] = zeros & present
            planes[row, 1, word] = ones & present
        is_plain[row] = odd == NO_BITS


def read_calls(data: Bytes, fields: Indices, n_samples: int, filters: Filters) -> Calls:
    """The calls of the records that have these FORMAT fields, whatever their form."""
    shape = (len(fields), n_samples)
    first, second = np.full((2, *shape), NO_CALL, dtype=np.int16)
    marks = np.zeros(shape, dtype=np.uint8)
    for rows, items in _items(data, fields[:, GT], n_samples):
        first[rows], second[rows], marks[rows] = _genotypes(items)
    for key, least in ((DP, filters.min_dp), (GQ, filters.min_gq)):
        for rows, items in _items(data, fields[:, key], n_samples):
            if items.dtype.kind == "S":
                continue
            # A missing integer is negative, and a missing float is NaN.
            values = np.ascontiguousarray(items[:, :, 0])
            if least:
                marks[rows] |= ((values >= 0) & (values < least)) * np.uint8(Mark.WEAK)
            if key == DP:
                marks[rows] |= (values == 0) * np.uint8(Mark.NO_READS)
    for rows, items in _items(data, fields[:, FT], n_samples):
        marks[rows] |= _fails(items[:, :, 0]) * np.uint8(Mark.FAILED)
    if not fields[:, PS, LENGTH].any():
        return Calls(first, second, marks)
    phase_sets = np.full(shape, NO_PHASE_SET, dtype=np.int64)
    for rows, items in _items(data, fields[:, PS], n_samples):
        phase_sets[rows] = _phase_sets(items[:, :, 0])
    return Calls(first, second, marks, phase_sets)


def _items(data: Bytes, field: Indices, n_samples: int) -> Iterator[tuple[Indices, Items]]:
    """For each form of a field: the records, and their items by sample. A text is one item."""
    forms = field[:, LENGTH] * len(WIDTHS) + field[:, KIND]
    for form in np.unique(forms[field[:, LENGTH] > 0]).tolist():
        length, kind = divmod(form, len(WIDTHS))
        rows = np.flatnonzero(forms == form)
        raw = sliding_window_view(data, n_samples * length * WIDTHS[kind])[field[rows, START]]
        items = raw.view(f"S{length}" if kind == CHAR else _TYPES[kind])
        yield rows, items.reshape(len(rows), n_samples, -1)


def _genotypes(items: Items) -> tuple[Items, Items, Items]:
    """The first and second allele of each call, and its marks."""
    copies = np.ascontiguousarray(np.moveaxis(items, 2, 0))
    alleles = (copies >> 1) - 1
    if alleles.itemsize > 2:
        alleles = alleles.clip(NO_CALL, MAX_ALLELES)
    if len(copies) == 1:
        return alleles[0], alleles[0], np.array(Mark.HAPLOID, dtype=np.uint8)
    first, second = alleles[:2]
    marks = (copies[1] & Mark.PHASED).astype(np.uint8)
    if (is_haploid := copies[1] < 0).any():
        second = np.where(is_haploid, first, second)
        marks[is_haploid] = Mark.HAPLOID
    if len(copies) > 2:
        is_polyploid = copies[2] >= 0
        first[is_polyploid] = second[is_polyploid] = alleles.max(axis=0)[is_polyploid]
        marks[is_polyploid] = Mark.POLYPLOID
    return first, second, marks


def _fails(verdicts: Items) -> Mask:
    """A call fails if it has an FT, none of whose values is PASS."""
    if verdicts.dtype.kind != "S":
        return verdicts >= 0
    fails = (verdicts != b"PASS") & (verdicts != b".") & (verdicts != b"")
    texts, kinds = np.unique(verdicts[fails], return_inverse=True)
    fails[fails] = np.array([bool(failed_filters(decode(text))) for text in texts], bool)[kinds]
    return fails


def _phase_sets(values: Items) -> Items:
    """A PS is mostly a number, but some files give names."""
    if values.dtype.kind != "S":
        return np.where(values >= 0, values, NO_PHASE_SET)
    names, kinds = np.unique(values.ravel(), return_inverse=True)
    texts = [np.frombuffer(bytearray(name), dtype=np.uint8) for name in names.tolist()]
    numbers = np.array([phase_set_of(text, 0, len(text)) for text in texts])
    return numbers[kinds].reshape(values.shape)
