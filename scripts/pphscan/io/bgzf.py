"""Writing BGZF files, and indexing them.

libdeflate compresses several times faster than pysam's writer, and reports a full disk as such.
"""

import logging
import struct
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

import deflate
import numpy as np
from numpy.typing import NDArray

from pphscan.io.atomic import atomic

_BLOCK_CONTENT = 0xFF00
_HEADER = b"\x1f\x8b\x08\x04\0\0\0\0\0\xff\x06\0BC\x02\0"
_LAST_TBI_POSITION = 1 << 29
_MOST_TBI_BASES = 1 << 34
_LAST_CSI_POSITION = 1 << 36
EOF_MARKER = _HEADER + b"\x1b\0\x03\0" + bytes(8)

log = logging.getLogger(__name__)


def compress(text: bytes | memoryview, level: int = 4) -> bytes:
    """BGZF blocks with no end-of-file marker, so that the results can be joined."""
    blocks: list[bytes | bytearray] = []
    for start in range(0, len(text), _BLOCK_CONTENT):
        content = text[start : start + _BLOCK_CONTENT]
        body = deflate.deflate_compress(content, level)
        checks = struct.pack("<II", deflate.crc32(content), len(content))
        blocks += [_HEADER, struct.pack("<H", len(body) + 25), body, checks]
    return b"".join(blocks)


def in_whole_blocks(texts: Iterable[bytes]) -> Iterator[bytes]:
    """The same text, cut so that `compress` gives the same bytes however it came cut."""
    rest = b""
    for text in texts:
        held = rest + text
        cut = len(held) - len(held) % _BLOCK_CONTENT
        yield held[:cut]
        rest = held[cut:]
    yield rest


def write_indexed(
    path: Path, compressed: Iterable[bytes], contig_ends: NDArray[np.int64], **layout: Any
) -> None:
    """Write the blocks and a .tbi index, or a .csi where that would not do.

    `layout` names the columns, as `pysam.tabix_index` takes them.
    """
    import pysam

    for suffix in (".tbi", ".csi"):
        Path(f"{path}{suffix}").unlink(missing_ok=True)
    last_position = contig_ends.max(initial=0)
    # A .tbi has an entry for every 16 kb up to each contig's end, however few rows are there.
    needs_csi = bool(last_position >= _LAST_TBI_POSITION or contig_ends.sum() >= _MOST_TBI_BASES)
    with atomic(path) as draft:
        with draft.open("wb") as file:
            file.writelines(compressed)
            file.write(EOF_MARKER)
        if last_position >= _LAST_CSI_POSITION:
            log.warning("%s has no index: its positions are too large for one", path.name)
            return
        with atomic(f"{path}.csi" if needs_csi else f"{path}.tbi") as index:
            verbosity = pysam.set_verbosity(0)  # htslib doubts position 0, which VCF allows.
            try:
                pysam.tabix_index(str(draft), index=str(index), csi=needs_csi, force=True, **layout)
            finally:
                pysam.set_verbosity(verbosity)
