"""Writing BGZF files, and indexing them.

libdeflate compresses several times faster than pysam's writer, and reports a full disk as such.
"""

import logging
import struct
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import deflate

from pphscan.io.atomic import atomic

_BLOCK_CONTENT = 0xFF00
_HEADER = b"\x1f\x8b\x08\x04\0\0\0\0\0\xff\x06\0BC\x02\0"
_LAST_TBI_POSITION = 1 << 29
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


def write_indexed(
    path: Path, compressed: Iterable[bytes], last_position: int, **layout: Any
) -> None:
    """Write the blocks and a .tbi index, or a .csi where positions are too large for that.

    `layout` names the columns, as `pysam.tabix_index` takes them.
    """
    import pysam

    for suffix in (".tbi", ".csi"):
        Path(f"{path}{suffix}").unlink(missing_ok=True)
    needs_csi = last_position >= _LAST_TBI_POSITION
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
