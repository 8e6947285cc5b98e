"""Telling whether a file has changed."""

import json
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import deflate

# In a job's folder: the fingerprint of each file that the job wrote.
_LISTING = ".files.json"
# In the folder of a job that is at work. Whoever removes such a folder removes this first.
DRAFT_MARK = ".draft"
_BLOCK_BYTES = 1 << 20


class Fingerprint(NamedTuple):
    """A file as it was written. The time only spares us reading it: a copy has another."""

    size: int
    checksum: int
    time_ns: int

    @classmethod
    def of(cls, path: Path) -> "Fingerprint":
        """Read the whole file."""
        stat = path.stat()
        return cls(stat.st_size, _checksum(path), stat.st_mtime_ns)

    def matches(self, path: Path) -> bool:
        """Whether the file is there, with this content."""
        if not path.is_file() or (stat := path.stat()).st_size != self.size:
            return False
        return stat.st_mtime_ns == self.time_ns or _checksum(path) == self.checksum


def _checksum(path: Path) -> int:
    checksum = 0
    with path.open("rb") as file:
        while block := file.read(_BLOCK_BYTES):
            checksum = deflate.crc32(block, checksum)
    return checksum


def input_stamp(path: str) -> list[int]:
    """An input's size and time, and a checksum of its start: unpacked files may share the two."""
    stat = Path(path).stat()
    with Path(path).open("rb") as file:
        return [stat.st_size, stat.st_mtime_ns, deflate.crc32(file.read(1 << 16))]


def list_files(folder: Path) -> None:
    """Note in a folder the fingerprints of all its files."""
    files = sorted(path for path in folder.rglob("*") if path.is_file())
    files = [path for path in files if path.name not in (DRAFT_MARK, _LISTING)]
    listing = {str(path.relative_to(folder)): Fingerprint.of(path) for path in files}
    (folder / _LISTING).write_text(json.dumps(listing))


def listed_files(folder: Path) -> dict[str, Fingerprint]:
    """What `list_files` noted, by paths within the folder."""
    listing = json.loads((folder / _LISTING).read_text())
    return {name: Fingerprint(*values) for name, values in listing.items()}


def listed_folders(hidden: Path) -> Iterator[Path]:
    """The folders of the jobs that have finished in a dataset's hidden folder."""
    return (listing.parent for listing in hidden.glob(f"*/[!.]*/{_LISTING}"))


def is_intact(folder: Path) -> bool:
    """Whether a folder's files are still as `list_files` noted them."""
    try:
        return all(mark.matches(folder / name) for name, mark in listed_files(folder).items())
    except (OSError, ValueError, TypeError):
        return False
