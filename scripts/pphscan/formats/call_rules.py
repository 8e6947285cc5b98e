"""From allele indices to bit planes: the rules for single calls, in any format."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from pphscan.formats.records import MAX_ALLELES, NO_CALL, Calls, Mark, Note, Status
from pphscan.genotypes import Indices, Mask, Planes, count_bits, pack_mask
from pphscan.options import Filters

Alleles = NDArray[np.signedinteger[Any]]
# The calls that are haploid, however they are written, by the note that counts their heterozygotes.
OneCopy = dict[Note, Mask]

# So few that the arrays of all steps stay in the processor's cache.
_CALLS_AT_ONCE = 1 << 17


class Verdicts(NamedTuple):
    """For each record: its planes, the two alleles that they stand for, and what was found."""

    planes: Planes
    pairs: Indices
    statuses: NDArray[np.int32]
    notes: NDArray[np.int32]


def judge_calls(calls: Calls, n_alleles: Indices, one_copy: OneCopy, filters: Filters) -> Verdicts:
    """Blank the calls that are not to be used, and pack the rest.

    `n_alleles` is how many alleles each record lists.
    """
    at_once = _CALLS_AT_ONCE // calls.first.shape[1] + 1
    slices = []
    for start in range(0, max(len(calls.first), 1), at_once):
        rows = slice(start, start + at_once)
        marks = np.asarray(calls.marks, dtype=np.uint8)
        some = Calls(
            calls.first[rows], calls.second[rows], marks[rows] if marks.ndim == 2 else marks
        )
        haploid = {note: mask[rows] for note, mask in one_copy.items()}
        slices.append(_judge_slice(some, n_alleles[rows], haploid, filters))
    return Verdicts(*map(np.concatenate, zip(*slices)))


def _judge_slice(calls: Calls, n_alleles: Indices, one_copy: OneCopy, filters: Filters) -> Verdicts:
    work = _Work(calls)
    polyploid = work.marked(Mark.POLYPLOID) & work.called() if work.has(Mark.POLYPLOID) else None
    _drop_weak_calls(work)
    _drop_half_calls(work, filters)
    for note, is_haploid in one_copy.items():
        work.drop(is_haploid & work.heterozygous(), note)
    if filters.hets == "missing":
        work.drop(work.heterozygous(), Note.HET)
    if filters.use_phase:
        _keep_haplotypes(work, one_copy)
    elif work.has(Mark.HAPLOID):
        work.count(work.marked(Mark.HAPLOID) & work.called(), Note.HAPLOID)
    pairs, has_more = _called_alleles(work.first, work.second)
    planes = _pack(work.first, work.second, pairs, filters.use_phase)
    statuses = np.where(has_more, Status.MULTIALLELIC, Status.KEPT).astype(np.int32)
    verdicts = Verdicts(planes, pairs, statuses, work.notes)
    if (pairs[:, 1] >= n_alleles).any():
        unknown = np.maximum(work.first, work.second) >= n_alleles[:, None]
        _blame(verdicts, unknown, Status.UNKNOWN_ALLELE)
    if polyploid is not None:
        _blame(verdicts, polyploid, Status.POLYPLOID)
    return verdicts


class _Work:
    """The calls as the rules have left them so far. The arrays that were given never change."""

    def __init__(self, calls: Calls) -> None:
        self.first, self.second = calls.first, calls.second
        self.marks = np.asarray(calls.marks, dtype=np.uint8)
        self.notes = np.zeros((len(calls.first), len(Note)), dtype=np.int32)
        self._all_marks = int(np.bitwise_or.reduce(self.marks, axis=None))

    def has(self, mark: int) -> bool:
        return bool(self._all_marks & mark)

    def marked(self, mark: int) -> Mask:
        return np.broadcast_to(self.marks & mark != 0, self.first.shape)

    def called(self) -> Mask:
        return (self.first >= 0) | (self.second >= 0)

    def heterozygous(self) -> Mask:
        return (self.first != self.second) & (self.first >= 0) & (self.second >= 0)

    def count(self, chosen: Mask, note: Note) -> None:
        self.notes[:, note] = count_bits(pack_mask(chosen))

    def drop(self, chosen: Mask, note: Note) -> None:
        self.count(chosen, note)
        if self.notes[:, note].any():
            self.first, self.second = _blanked(self.first, chosen), _blanked(self.second, chosen)


def _blanked(alleles: Alleles, chosen: Mask) -> Alleles:
    """A copy with NO_CALL where chosen. It has all bits set, so OR does it without a branch."""
    return alleles | chosen.view(np.int8) * np.int8(NO_CALL)


def _drop_weak_calls(work: _Work) -> None:
    if work.has(Mark.NO_READS):
        is_reference = (work.first == 0) & (work.second == 0)
        work.count(work.marked(Mark.NO_READS) & is_reference, Note.ZERO_DEPTH)
    for mark, note in ((Mark.WEAK, Note.WEAK), (Mark.FAILED, Note.FAILED)):
        if work.has(mark):
            work.drop(work.marked(mark) & work.called(), note)


def _drop_half_calls(work: _Work, filters: Filters) -> None:
    """Under `use_phase`, a call like `.|1` says which haplotype is known, and so it stays."""
    is_half = (work.first < 0) != (work.second < 0)
    if filters.use_phase:
        is_half &= ~work.marked(Mark.PHASED)
    if not is_half.any():
        return
    if filters.half_calls == "missing":
        work.drop(is_half, Note.HALF)
        return
    work.count(is_half, Note.HALF)
    known = np.maximum(work.first, work.second)
    work.first = np.where(is_half, known, work.first)
    work.second = np.where(is_half, known, work.second)
    work.marks = np.where(is_half, work.marks | Mark.HAPLOID, work.marks)


def _keep_haplotypes(work: _Work, one_copy: OneCopy) -> None:
    """Leave only the alleles whose haplotype is known, with a haploid's allele once."""
    work.drop(work.heterozygous() & ~work.marked(Mark.PHASED), Note.UNPHASED)
    is_haploid = work.marked(Mark.HAPLOID)
    for mask in one_copy.values():
        is_haploid = is_haploid | mask
        work.first = np.where(mask, np.maximum(work.first, work.second), work.first)
    work.count(is_haploid & work.called(), Note.HAPLOID)
    work.second = _blanked(work.second, is_haploid)


def _called_alleles(first: Alleles, second: Alleles) -> tuple[Indices, Mask]:
    """Each record's lowest and highest called allele, and whether there is one between them.

    A record with fewer than two gets the pair of REF and its highest, or of REF and the first ALT.
    """
    pairs = np.tile([0, 1], (len(first), 1))
    has_more = np.zeros(len(first), dtype=np.bool_)
    if max(first.max(initial=0), second.max(initial=0)) <= 1:
        return pairs, has_more
    rows = np.flatnonzero(np.maximum(first, second).max(axis=1) > 1)
    alleles = np.hstack([first[rows], second[rows]])
    high = alleles.max(axis=1, keepdims=True)
    low = np.where(alleles < 0, np.int16(MAX_ALLELES), alleles).min(axis=1, keepdims=True)
    has_more[rows] = ((low < alleles) & (alleles < high)).any(axis=1)
    pairs[rows] = np.hstack([np.where(low == high, 0, low), high])
    return pairs, has_more


def _pack(first: Alleles, second: Alleles, pairs: Indices, as_haplotypes: bool) -> Planes:
    planes = []
    # numpy compares with a plain number several times faster than with a column.
    is_usual = (pairs == (0, 1)).all()
    for allele in (0, 1) if is_usual else pairs.T.astype(first.dtype)[:, :, None]:
        in_first, in_second = first == allele, second == allele
        if as_haplotypes:
            carriers = np.stack([in_first, in_second], axis=2).reshape(-1, 2 * first.shape[1])
        else:
            carriers = in_first | in_second
        planes.append(pack_mask(carriers))
    return np.stack(planes, axis=1)


def _blame(verdicts: Verdicts, culprits: Mask, error: Status) -> None:
    """Give the records that have culprits an error status, and mark them in the first plane."""
    rows = culprits.any(axis=1)
    marked = pack_mask(culprits[rows])
    verdicts.statuses[rows] = error
    verdicts.planes[rows] = 0
    verdicts.planes[rows, 0, : marked.shape[1]] = marked
