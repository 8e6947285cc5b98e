"""A file's content as a series of blocks, whether it is plain, gzip or BGZF.

BGZF blocks are handed on still deflated, so that several threads can inflate them.
"""

import codecs
import struct
from collections.abc import Iterator
from itertools import chain
from typing import BinaryIO, NamedTuple

import deflate
import numpy as np
from isal import isal_zlib
from numpy.typing import NDArray

from pphscan.errors import InputError
from pphscan.runtime.threads import Advance, ignore_progress

Bytes = NDArray[np.uint8]

_READ_SIZE = 1 << 20
_BLOCK_SIZE = 1 << 16
EMPTY_BLOCK_BYTES = 28
_BGZF_HEADER = struct.Struct("<4s6x6sH")
_HEADER_BYTES = _BGZF_HEADER.size
_BGZF_MAGIC, _BGZF_EXTRA = b"\x1f\x8b\x08\x04", b"\x06\x00BC\x02\x00"
_CONTENT_SIZE = struct.Struct("<I")
GZIP_MAGIC = b"\x1f\x8b"
_FOREIGN = {b"\xfd7zX": "xz", b"\x28\xb5\x2f\xfd": "zstd", b"PK\x03\x04": "zip"}
_FOREIGN |= {b"BZh%d" % level: "bzip2" for level in range(1, 10)}
CORRUPT_BLOCK = "a compressed block is corrupt; copy or download the file again"
_CUT_SHORT = "the file is truncated: {}; copy or download it again"


class ByteBlock(NamedTuple):
    """Some of a file: `size` bytes of content, which `data` holds as is or as one BGZF block."""

    data: bytes | memoryview
    size: int
    deflated: bool = False

    def content(self) -> bytes | memoryview:
        """The block's bytes, inflated and checked if need be."""
        if not self.deflated:
            return self.data
        try:
            content = deflate.gzip_decompress(self.data)
        except (deflate.DeflateError, ValueError):
            content = bytearray()
        if len(content) != self.size:
            raise InputError(CORRUPT_BLOCK)
        return memoryview(content)


def plain(data: bytes | memoryview) -> ByteBlock:
    """A block of bytes that need no inflating."""
    return ByteBlock(data, len(data))


def is_bgzf(head: bytes | memoryview) -> bool:
    """Whether these bytes start a block as bgzip writes it."""
    return len(head) >= _HEADER_BYTES and (head[:4], head[10:16]) == (_BGZF_MAGIC, _BGZF_EXTRA)


def read_byte_blocks(file: BinaryIO, advance: Advance = ignore_progress) -> Iterator[ByteBlock]:
    """All of a file, which need not be seekable. Its first bytes decide, never its name."""
    head = file.read(_BLOCK_SIZE)
    reads = chain([head], _reads(file, advance))
    if is_bgzf(head):
        return _bgzf_blocks(reads)
    if head.startswith(GZIP_MAGIC):
        return _gzip_blocks(reads)
    if packer := _FOREIGN.get(head[:4]):
        raise InputError(f"this is a {packer} file; unpack it, and compress it with bgzip")
    return (plain(data) for data in reads if data)


def read_range(
    file: BinaryIO, start: int, stop: int | None, advance: Advance
) -> Iterator[ByteBlock]:
    """A BGZF file between virtual offsets: a block's place, shifted by 16, and one within it."""
    place = start >> 16
    file.seek(place)
    # A short range, as of one gene, should not cost a whole read.
    at_once = _READ_SIZE if stop is None else min((stop >> 16) - place + _BLOCK_SIZE, _READ_SIZE)
    for block in _bgzf_blocks(_reads(file, advance, at_once), with_empty=True):
        first = start & 0xFFFF if place == start >> 16 else 0
        if stop is not None and place >= stop >> 16:
            yield plain(block.content()[first : stop & 0xFFFF])
            return
        if block.size:
            yield plain(block.content()[first:]) if first else block
        place += len(block.data)


def take(blocks: Iterator[ByteBlock], size: int) -> bytes:
    """The next blocks' content: at least `size` bytes, unless the file ends first."""
    head = bytearray()
    while len(head) < size and (block := next(blocks, None)):
        head += block.content()
    return bytes(head)


def as_utf8(blocks: Iterator[ByteBlock], encoding: str) -> Iterator[ByteBlock]:
    """The same text, converted from `encoding` to UTF-8."""
    texts = codecs.iterdecode((bytes(block.content()) for block in blocks), encoding, "replace")
    return (plain(text.encode()) for text in texts)


def _reads(file: BinaryIO, advance: Advance, at_once: int = _READ_SIZE) -> Iterator[bytes]:
    while data := file.read(at_once):
        advance(len(data))
        yield data


def _bgzf_blocks(reads: Iterator[bytes], with_empty: bool = False) -> Iterator[ByteBlock]:
    """A file may go on as plain gzip, if it was joined from several."""
    rest, last_size = b"", 0
    for data in reads:
        held, at = rest + data, 0
        size = len(held)
        while size - at >= _HEADER_BYTES:
            magic, extra, last_byte = _BGZF_HEADER.unpack_from(held, at)
            if magic != _BGZF_MAGIC or extra != _BGZF_EXTRA:
                yield from _gzip_blocks(chain([held[at:]], reads))
                return
            end = at + last_byte + 1
            if end > size:
                break
            (last_size,) = _CONTENT_SIZE.unpack_from(held, end - 4)
            if last_size > _BLOCK_SIZE or last_byte < _HEADER_BYTES:
                raise InputError(CORRUPT_BLOCK)
            block = ByteBlock(held[at:end], last_size, True)
            if last_size or with_empty:
                yield block
            elif end - at > EMPTY_BLOCK_BYTES:
                block.content()  # A damaged size field must not hide a block.
            at = end
        rest = held[at:]
    if rest:
        raise InputError(_CUT_SHORT.format("it ends inside a compressed block"))
    if last_size:
        raise InputError(_CUT_SHORT.format("it lacks bgzip's end-of-file marker"))


def _gzip_blocks(reads: Iterator[bytes]) -> Iterator[ByteBlock]:
    member = isal_zlib.decompressobj(wbits=31)
    for data in reads:
        while data or not member.eof:
            if member.eof:
                if not data.strip(b"\0"):
                    break
                member = isal_zlib.decompressobj(wbits=31)
            try:
                content = member.decompress(data, _READ_SIZE)
            except isal_zlib.error as error:  # type: ignore[misc]
                raise InputError(f"the gzip data is corrupt ({error}); copy it again") from None
            data = member.unused_data if member.eof else member.unconsumed_tail
            if content:
                yield plain(content)
            elif not data:
                break
    if not member.eof:
        raise InputError(_CUT_SHORT.format("its gzip data stops short"))
