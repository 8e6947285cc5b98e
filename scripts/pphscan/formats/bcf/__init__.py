"""BCF: its header, and its records as batches."""

from collections.abc import Iterator
from concurrent.futures import Future
from functools import partial
from typing import NamedTuple

import numpy as np

from pphscan.errors import InputError
from pphscan.formats.batches import allows_planes, make_batch
from pphscan.formats.bcf import parser
from pphscan.formats.bcf.calls import read_calls, read_plain_calls
from pphscan.formats.bcf.header import BcfHeader, read_header
from pphscan.formats.format_keys import GT, choose_phase_sets, wanted_keys
from pphscan.formats.records import RECORD, Batch, ReadRequest, Status, Variants, decode, number_ids
from pphscan.formats.spans import distinct_cells, id_lines
from pphscan.genotypes import Indices
from pphscan.io.compression import ByteBlock, Bytes
from pphscan.io.lines import MAX_LINE_BYTES
from pphscan.io.pieces import PieceBuffer, piece_size
from pphscan.runtime.threads import ordered_map

__all__ = ["BcfHeader", "read_batches", "read_header"]

# The space in front of a piece, for the start of a record that the piece before it cut.
_HEADROOM = 1 << 20


class _Piece(NamedTuple):
    """A run of blocks, for one thread.

    Records can only be found one after another, so each thread hands the bytes after its last
    whole record on to the thread of the next piece.
    """

    blocks: list[ByteBlock]
    received: Future[bytes]
    handed_on: Future[bytes]


class _Parsed(NamedTuple):
    """A piece's records. A `complaint` is about the next, with {} for the last good one's place."""

    batch: Batch
    complaint: str | None
    is_cut: bool


def read_batches(
    header: BcfHeader, blocks: Iterator[ByteBlock], request: ReadRequest
) -> Iterator[Batch]:
    """The records in the blocks after the header, which threads inflate and parse in pieces."""
    parse = partial(_parse, header=header, request=request, buffer=PieceBuffer())
    pieces = _pieces(blocks, piece_size(2 * len(header.samples)))
    place, is_cut = "its start", False
    for parsed in ordered_map(parse, pieces, request.threads):
        batch, is_cut = parsed.batch, parsed.is_cut
        for last in batch.records[-1:]:
            place = f"{batch.contigs[last['contig']]}:{last['position'] - last['shift']}"
        if parsed.complaint:
            raise InputError(parsed.complaint.format(place))
        yield batch
    if is_cut:
        raise InputError(f"the file is truncated after {place}; copy or download it again")


def _pieces(blocks: Iterator[ByteBlock], piece_bytes: int) -> Iterator[_Piece]:
    received: Future[bytes] = Future()
    received.set_result(b"")
    held, size = [], 0
    for block in blocks:
        held.append(block)
        size += block.size
        if size >= piece_bytes:
            piece = _Piece(held, received, Future())
            yield piece
            received, held, size = piece.handed_on, [], 0
    yield _Piece(held, received, Future())


def _whole_records(piece: _Piece, buffer: PieceBuffer) -> tuple[Bytes, int, int]:
    """Data that holds the records which end in this piece, the first one's offset, their number."""
    rest = b""
    try:
        data, stop = buffer.fill(piece.blocks, _HEADROOM)
        begun = np.frombuffer(piece.received.result(), dtype=np.uint8)
        start = _HEADROOM - len(begun)
        if start >= 0:
            data[start:_HEADROOM] = begun
        else:
            data, start, stop = np.concatenate([begun, data[_HEADROOM:]]), 0, stop - start
        count, end = parser.count_records(data, start, stop)
        rest = data[end:stop].tobytes()
        return data, start, count
    finally:
        piece.handed_on.set_result(rest)  # Even after an error, lest the next thread wait forever.


def _parse(piece: _Piece, header: BcfHeader, request: ReadRequest, buffer: PieceBuffer) -> _Parsed:
    data, start, count = _whole_records(piece, buffer)
    wanted = wanted_keys(request.filters)
    keys = np.array([header.keys.get(key, -1) if key else -1 for key in wanted])
    sites = np.zeros((count, parser.ANCESTRAL_END + 1), dtype=np.int64)
    fields = np.zeros((count, len(keys), 3), dtype=np.int64)
    n_samples, ancestral_key = len(header.samples), header.keys.get(b"AA", -1)
    n_good = parser.split_records(data, start, n_samples, ancestral_key, keys, sites, fields)
    rest, complaint = piece.handed_on.result(), None
    if n_good < count or len(rest) > MAX_LINE_BYTES:
        complaint = "the record after {} is damaged; copy or write the file again"
    contigs = sites[:n_good, parser.CONTIG]
    if unknown := [number for number in set(contigs.tolist()) if number not in header.contigs]:
        n_good = int(np.argmax(np.isin(contigs, unknown)))
        complaint = "the record after {} is on a contig that the header lacks; write the file again"
    variants = _read_variants(data, np.ascontiguousarray(sites[:n_good].T), header)
    batch = _with_calls(variants, data, fields[:n_good], n_samples, request)
    return _Parsed(batch, complaint, is_cut=bool(rest))


def _with_calls(
    variants: Variants, data: Bytes, fields: Indices, n_samples: int, request: ReadRequest
) -> Batch:
    variants.records["status"][fields[:, GT, parser.LENGTH] == 0] = Status.NO_GENOTYPES
    unread_keys = choose_phase_sets(fields, fields[:, :, parser.LENGTH] > 0)
    planes, is_plain = None, np.zeros(len(fields), dtype=np.bool_)
    if allows_planes(variants, request.filters):
        planes, is_plain = read_plain_calls(data, fields, n_samples, request.filters.use_phase)
    rest, calls = np.flatnonzero(~is_plain), None
    if planes is None or len(rest):
        calls = read_calls(data, fields[rest], n_samples, request.filters)
    return make_batch(variants, request, planes, calls, rest)._replace(unread_keys=unread_keys)


def _read_variants(data: Bytes, sites: Indices, header: BcfHeader) -> Variants:
    """`sites` has a row for each of the parser's columns."""

    def read_filter(raw: bytes) -> str:
        [(kind, items)] = _typed_values(raw)
        numbers = np.frombuffer(items, f"<u{parser.WIDTHS[kind] or 1}").tolist()
        names = {number: decode(name) for name, number in header.keys.items() if number in numbers}
        return ";".join(names.get(number, str(number)) for number in numbers) or "."

    records = np.zeros(sites.shape[1], dtype=RECORD)
    numbers, records["contig"] = np.unique(sites[parser.CONTIG], return_inverse=True)
    records["position"] = sites[parser.POSITION]
    ancestral = sites[parser.ANCESTRAL], sites[parser.ANCESTRAL_END]
    return Variants(
        contigs=[header.contigs[number] for number in numbers.tolist()],
        records=records,
        ids=number_ids(records, id_lines(data, sites[parser.ID], sites[parser.ALLELES])),
        alleles=distinct_cells(data, sites[parser.ALLELES], sites[parser.FILTER], _read_alleles),
        ancestral=distinct_cells(data, *ancestral, _read_text),
        filters=distinct_cells(data, sites[parser.FILTER], sites[parser.INFO], read_filter),
    )


def _read_alleles(raw: bytes) -> tuple[str, ...]:
    return tuple(_read_text(items) for _, items in _typed_values(raw))


def _read_text(raw: bytes) -> str:
    return decode(raw.rstrip(b"\0"))


def _typed_values(raw: bytes) -> Iterator[tuple[int, bytes]]:
    """The kind and the items of each value in bytes that the parser has checked."""
    at = 0
    while at < len(raw):
        (length, kind), at = divmod(raw[at], 16), at + 1
        if length == parser.LONG:
            end = at + 1 + int(parser.WIDTHS[raw[at] & 15])
            length, at = int.from_bytes(raw[at + 1 : end], "little"), end
        end = at + length * int(parser.WIDTHS[kind])
        yield kind, raw[at:end]
        at = end
