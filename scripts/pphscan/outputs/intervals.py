"""Writing `intervals.tsv.gz`."""

from collections.abc import Iterable, Iterator
from functools import partial
from itertools import chain
from pathlib import Path

import numpy as np

from pphscan.dataset.store import Genotypes
from pphscan.formats.records import set_ids
from pphscan.genotypes import Indices
from pphscan.io.bgzf import compress, in_whole_blocks, write_indexed
from pphscan.io.compression import Bytes
from pphscan.io.tables import quoted
from pphscan.runtime.kernel import kernel
from pphscan.runtime.threads import ordered_map
from pphscan.scan.intervals import Intervals

_HEADER = b"chrom\tpos\tid\tend_pos\tn_snps\texact\n"
_ROWS_AT_ONCE = 1 << 15
_TAB, _NEWLINE, _ZERO = b"\t\n0"
_WIDEST_NUMBER = 20


def write_intervals(genotypes: Genotypes, rows: Iterable[bytes], path: Path, threads: int) -> None:
    """Write the `interval_rows` of all SNPs, bgzipped, and a tabix index beside them."""
    texts = in_whole_blocks(chain([_HEADER], rows))
    blocks = ordered_map(partial(compress, level=1), texts, threads)
    layout = {"seq_col": 0, "start_col": 1, "end_col": 1, "line_skip": 1}
    write_indexed(path, blocks, genotypes.contig_ends(), **layout)


def interval_rows(genotypes: Genotypes, intervals: Intervals, first: int = 0) -> Iterator[bytes]:
    """A line for each of the intervals, which are those from SNP `first` on, many at a time."""
    contigs = [f"{quoted(name)}\n".encode() for name in genotypes.contigs]
    contig_text, contig_starts = b"".join(contigs), np.cumsum([0, *map(len, contigs)])
    has_quotes = genotypes.ids.find(b'"', 0) >= 0
    for start in range(0, len(intervals.lengths), _ROWS_AT_ONCE):
        lengths, exact = (column[start : start + _ROWS_AT_ONCE] for column in intervals)
        snps = first + start + np.arange(len(lengths))
        sites, ids = genotypes.sites.take(snps), genotypes.ids
        if has_quotes:
            ids = set_ids(sites, list(map(quoted, genotypes.snp_ids(snps[0], snps[-1] + 1))))
        ends = genotypes.sites["position"][snps + lengths - 1]
        places = contig_starts[sites["contig"]], sites["position"], sites["id_start"]
        rows = np.column_stack([*places, ends, lengths, exact])
        text = _as_text(rows, np.frombuffer(contig_text, np.uint8), np.frombuffer(ids, np.uint8))
        yield text.tobytes()


@kernel
def _as_text(rows: Indices, contigs: Bytes, ids: Bytes) -> Bytes:
    """In `rows`, the contig and the ID are given by where their lines start."""
    size = at = 0
    for row in rows:
        size += _line_length(contigs, row[0]) + _line_length(ids, row[2])
    text = np.empty(size + _WIDEST_NUMBER * rows.size, dtype=np.uint8)
    for row in rows:
        for column, value in enumerate(row):
            if column in (0, 2):
                at = _write_name(contigs if column == 0 else ids, value, text, at)
            else:
                at = _write_number(value, text, at)
            text[at] = _NEWLINE if column == len(row) - 1 else _TAB
            at += 1
    return text[:at]


@kernel
def _line_length(lines: Bytes, start: int) -> int:
    stop = start
    while lines[stop] != _NEWLINE:
        stop += 1
    return stop - start


@kernel
def _write_name(lines: Bytes, start: int, text: Bytes, at: int) -> int:
    while lines[start] != _NEWLINE:
        text[at] = lines[start]
        at, start = at + 1, start + 1
    return at


@kernel
def _write_number(number: int, text: Bytes, at: int) -> int:
    stop, higher = at + 1, number // 10
    while higher > 0:
        stop, higher = stop + 1, higher // 10
    for place in range(stop - 1, at - 1, -1):
        text[place], number = _ZERO + number % 10, number // 10
    return stop
