"""Checksums of a stored file, block by block, so that a reader checks only what it reads."""

from pathlib import Path

import deflate

from pphscan.errors import InputError

BLOCK_BYTES = 1 << 20


def checksums_of(path: Path) -> tuple[int, list[int]]:
    """A file's size, and the CRC-32 of each of its blocks."""
    with path.open("rb") as file:
        blocks = iter(lambda: file.read(BLOCK_BYTES), b"")
        return path.stat().st_size, [deflate.crc32(block) for block in blocks]


class CheckedFile:
    """A file with its `checksums_of` from when it was written. No block is checked twice."""

    def __init__(self, path: Path, size: int, checksums: list[int]) -> None:
        self._path, self._size = path, size
        self._unchecked = dict(enumerate(checksums))
        if (found := path.stat().st_size) != size:
            raise damaged(path, "is truncated" if found < size else "has grown")

    def check(self, start: int = 0, stop: int | None = None) -> None:
        """Raise an InputError unless the bytes between two offsets are as they were written."""
        stop = self._size if stop is None else stop
        for block in range(start // BLOCK_BYTES, (stop + BLOCK_BYTES - 1) // BLOCK_BYTES):
            if (checksum := self._unchecked.get(block)) is not None:
                with self._path.open("rb") as file:
                    file.seek(block * BLOCK_BYTES)
                    if deflate.crc32(file.read(BLOCK_BYTES)) != checksum:
                        raise damaged(self._path, "does not match its checksum")
                self._unchecked.pop(block, None)  # Another thread may have checked it too.


def damaged(path: Path, fault: str) -> InputError:
    """The error for a file of a stored matrix that is not as it was written."""
    return InputError(
        f"{path.parent}: the stored matrix is damaged, as {path.name} {fault}; "
        "remove its meta.json, and run the same command again to make it anew"
    )
