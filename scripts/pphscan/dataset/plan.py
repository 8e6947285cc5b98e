"""Splitting a dataset's files into jobs of about equal size."""

from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

import numpy as np

from pphscan.dataset.regions import Regions
from pphscan.formats.index import Contig, read_index
from pphscan.io.paths import is_file

CHUNK_BYTES = 256 << 20
# Two ranges that lie closer than this many compressed bytes are read as one.
_NEAR_BYTES = 1 << 18


class Segment(NamedTuple):
    """A whole file, or the part between two virtual offsets; `size` is its bytes on disk."""

    path: str
    size: int
    offsets: tuple[int, int | None] | None = None
    lacks_index: bool = False


def plan_chunks(
    paths: list[str], region: str | list[str] | None = None, chunk_bp: int | None = None
) -> list[list[Segment]]:
    """Each job's segments. In order, they hold every record of the region exactly once."""
    regions = Regions(region) if region else None
    chunks: list[list[Segment]] = [[]]
    size = 0
    for path in paths:
        for segment in _segments(path, regions, chunk_bp):
            size += segment.size
            if chunks[-1] and (chunk_bp or size > CHUNK_BYTES):
                chunks.append([])
                size = segment.size
            chunks[-1].append(segment)
    return chunks


def _segments(path: str, regions: Regions | None, chunk_bp: int | None) -> Iterator[Segment]:
    size = Path(path).stat().st_size if is_file(path) else 0
    wants_index = bool(regions or chunk_bp or size > CHUNK_BYTES)
    index = read_index(path) if wants_index else None
    if index is None:
        yield Segment(path, size, lacks_index=wants_index)
        return
    cuts = _cuts(index, size, chunk_bp)
    for start, stop in _ranges(index, regions) if regions else [(0, size << 16)]:
        inner = cuts[np.searchsorted(cuts, start, "right") : np.searchsorted(cuts, stop)].tolist()
        for first, last in pairwise([start, *inner, stop]):
            # Reading on to the end of the file checks that it is whole.
            offsets = (first, None if last == size << 16 else last)
            yield Segment(path, (last - first) >> 16, None if offsets == (0, None) else offsets)


def _cuts(index: list[Contig], size: int, chunk_bp: int | None) -> np.typing.NDArray[np.int64]:
    """Offsets of records at which to start a new job."""
    offsets = np.concatenate([contig.offsets for contig in index])
    if chunk_bp:
        reached = [np.maximum.accumulate(contig.firsts) for contig in index]
        distances = np.concatenate([np.diff(firsts, prepend=firsts[0] - 1) for firsts in reached])
        numbers = np.cumsum(distances) // chunk_bp
    else:
        numbers = (offsets >> 16) * (size // CHUNK_BYTES + 1) // size
    return offsets[1:][np.diff(numbers) > 0]


def _ranges(index: list[Contig], regions: Regions) -> list[tuple[int, int]]:
    """The stretches of the file, as virtual offsets, that hold the regions' records."""
    ranges: list[tuple[int, int]] = []
    for contig in index:
        spans = regions.spans(contig.name)
        for start, stop in contig.ranges_of(spans) if len(spans) else ():
            if ranges and (start - ranges[-1][1]) >> 16 < _NEAR_BYTES:
                start = ranges.pop()[0]
            ranges.append((start, stop))
    # An empty range still has the file's samples and contigs read.
    return ranges or [(index[-1].stop, index[-1].stop)]
