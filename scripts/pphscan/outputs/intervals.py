"""Writing `intervals.tsv.gz`.

Rows are put together by numpy: Python would be slow, and a kernel would make its job load numba.
"""

import mmap
from itertools import chain
from pathlib import Path
from typing import NamedTuple

import numpy as np

from pphscan.dataset.store import Genotypes
from pphscan.genotypes import Indices
from pphscan.io.bgzf import compress, write_indexed
from pphscan.io.compression import Bytes
from pphscan.io.tables import quoted, quoted_ids
from pphscan.runtime.threads import ordered_map
from pphscan.scan.intervals import Intervals

_HEADER = b"chrom\tpos\tid\tend_pos\tn_snps\texact\n"
_ROWS_AT_ONCE = 1 << 15
_TAB, _NEWLINE, _ZERO = b"\t\n0"


class _Cells(NamedTuple):
    """The cells of a column, end to end. Each `size` counts one byte more, for a separator."""

    text: Bytes
    sizes: Indices


class _Lines:
    """A text of names, one to a line."""

    def __init__(self, text: bytes | mmap.mmap) -> None:
        self._text = np.frombuffer(text, dtype=np.uint8)
        self._ends = np.flatnonzero(self._text == _NEWLINE) + 1

    def at(self, starts: Indices) -> _Cells:
        """The lines that begin at these places."""
        sizes = self._ends[np.searchsorted(self._ends, starts, "right")] - starts
        return _Cells(self._text[_ranges(starts, sizes)], sizes)


def write_intervals(
    genotypes: Genotypes, intervals: Intervals, path: Path, threads: int = 1
) -> None:
    """Write a row for each SNP, bgzipped, and a tabix index beside it."""
    sites, positions = genotypes.sites, genotypes.sites["position"]
    contigs = [f"{quoted(name)}\n".encode() for name in genotypes.contigs]
    contig_starts = np.cumsum([0, *map(len, contigs)])
    ids, id_starts = quoted_ids(genotypes.ids, sites["id_start"])
    contig_lines, id_lines = _Lines(b"".join(contigs)), _Lines(ids)

    def compressed_rows(start: int) -> bytes:
        rows = slice(start, start + _ROWS_AT_ONCE)
        lengths = intervals.lengths[rows]
        last_snps = start + np.arange(len(lengths)) + lengths - 1
        columns = [
            contig_lines.at(contig_starts[sites["contig"][rows]]),
            _numbers(positions[rows]),
            id_lines.at(id_starts[rows]),
            *map(_numbers, (positions[last_snps], lengths, intervals.exact[rows])),
        ]
        return compress(_as_rows(columns).data, level=1)

    blocks = ordered_map(compressed_rows, range(0, len(sites), _ROWS_AT_ONCE), threads)
    layout = {"seq_col": 0, "start_col": 1, "end_col": 1, "line_skip": 1}
    write_indexed(path, chain([compress(_HEADER)], blocks), genotypes.contig_ends(), **layout)


def _numbers(numbers: Indices) -> _Cells:
    rest, width = numbers.astype(np.int64), len(str(int(numbers.max())))
    digits = np.zeros((len(rest), width + 1), dtype=np.uint8)
    sizes = np.full(len(rest), 2)
    for place in range(width - 1, -1, -1):
        higher = rest // 10
        digits[:, place], rest = _ZERO + rest - 10 * higher, higher
        sizes += rest > 0
    return _Cells(digits[np.arange(width + 1, 0, -1) <= sizes[:, None]], sizes)


def _as_rows(columns: list[_Cells]) -> Bytes:
    sizes = np.column_stack([column.sizes for column in columns])
    ends = np.cumsum(sizes).reshape(sizes.shape)
    text = np.empty(ends[-1, -1], dtype=np.uint8)
    for column, own_ends in zip(columns, ends.T):
        text[_ranges(own_ends - column.sizes, column.sizes)] = column.text
    text[ends[:, :-1] - 1], text[ends[:, -1] - 1] = _TAB, _NEWLINE
    return text


def _ranges(starts: Indices, sizes: Indices) -> Indices:
    """The numbers of several ranges, one range after another."""
    ends = np.cumsum(sizes)
    return np.repeat(starts + sizes - ends, sizes) + np.arange(ends[-1])
