"""Cutting a text file's blocks into pieces of whole lines, without inflating most of them."""

import logging
from collections.abc import Iterator

from pphscan.errors import InputError
from pphscan.io.compression import ByteBlock, plain
from pphscan.io.pieces import PIECE_BYTES

MAX_LINE_BYTES = 256 << 20

log = logging.getLogger(__name__)


def whole_lines(
    blocks: Iterator[ByteBlock], name: str, piece_bytes: int = PIECE_BYTES
) -> Iterator[list[ByteBlock]]:
    """Runs of blocks of about `piece_bytes` that each end with a newline. Warnings use `name`."""
    piece: list[ByteBlock] = []
    size = 0
    for block in blocks:
        size += block.size
        if size < piece_bytes:
            piece.append(block)
            continue
        content = bytes(block.content())
        if cut := content.rfind(b"\n") + 1:
            yield [*piece, plain(memoryview(content)[:cut])]
            piece, size = [plain(content[cut:])], len(content) - cut
        else:
            piece.append(block)
            check_line_length(size - piece_bytes)
    if size:
        if next(block for block in reversed(piece) if block.size).content()[-1:] != b"\n":
            log.warning("%s: the last line has no newline; make sure that it is whole", name)
        yield [*piece, plain(b"\n")]


def check_line_length(length: int) -> None:
    """Refuse a line that is too long to hold, before all of it has been read."""
    if length > MAX_LINE_BYTES:
        raise InputError(
            f"a line is longer than the limit of {MAX_LINE_BYTES >> 20} MiB; "
            "check the file's line ends, or write it with fewer samples, SNPs or FORMAT fields"
        )
