"""Writing `intervals.tsv.gz`."""

from itertools import chain
from pathlib import Path

import numpy as np

from pphscan.dataset.store import Genotypes
from pphscan.genotypes import Indices
from pphscan.io.bgzf import compress, write_indexed
from pphscan.io.compression import Bytes
from pphscan.io.tables import quoted, quoted_ids
from pphscan.runtime.kernel import kernel
from pphscan.runtime.threads import ordered_map
from pphscan.scan.intervals import Intervals

_HEADER = b"chrom\tpos\tid\tend_pos\tn_snps\texact\n"
_ROWS_AT_ONCE = 1 << 15
_N_COLUMNS, _CONTIG_COLUMN, _ID_COLUMN = 6, 0, 2
# Room for a row's four numbers and its separators.
_NUMBER_BYTES = 64
_TAB, _NEWLINE, _ZERO = b"\t\n0"


def write_intervals(
    genotypes: Genotypes, intervals: Intervals, path: Path, threads: int = 1
) -> None:
    """Write a row for each SNP, bgzipped, and a tabix index beside it."""
    sites, positions = genotypes.sites, genotypes.sites["position"]
    contigs = [f"{quoted(name)}\n".encode() for name in genotypes.contigs]
    contig_text = np.frombuffer(b"".join(contigs), dtype=np.uint8)
    contig_starts = np.cumsum([0, *map(len, contigs)])
    row_bytes = max(map(len, contigs), default=0) + _NUMBER_BYTES
    ids, id_starts = quoted_ids(genotypes.ids, sites["id_start"])
    id_text = np.frombuffer(ids, dtype=np.uint8)

    def compressed_rows(start: int) -> bytes:
        rows = slice(start, start + _ROWS_AT_ONCE)
        lengths = intervals.lengths[rows]
        last_snps = start + np.arange(len(lengths)) + lengths - 1
        columns = [
            contig_starts[sites["contig"][rows]],
            positions[rows],
            id_starts[rows],
            positions[last_snps],
            lengths,
            intervals.exact[rows],
        ]
        text = np.empty(len(lengths) * row_bytes + len(id_text), dtype=np.uint8)
        size = _format_rows(np.column_stack(columns), contig_text, id_text, text)
        return compress(text[:size].data, level=1)

    blocks = ordered_map(compressed_rows, range(0, len(sites), _ROWS_AT_ONCE), threads)
    layout = {"seq_col": 0, "start_col": 1, "end_col": 1, "line_skip": 1}
    write_indexed(path, chain([compress(_HEADER)], blocks), genotypes.contig_ends(), **layout)


@kernel
def _format_rows(cells: Indices, contigs: Bytes, ids: Bytes, text: Bytes) -> int:
    """Write the rows into `text`, and return their length.

    The cell of a contig or an ID is where that name starts in `contigs` or `ids`.
    """
    at = 0
    for row in range(len(cells)):
        for column in range(_N_COLUMNS):
            cell = cells[row, column]
            if column in (_CONTIG_COLUMN, _ID_COLUMN):
                names = ids if column == _ID_COLUMN else contigs
                while names[cell] != _NEWLINE:
                    text[at] = names[cell]
                    at, cell = at + 1, cell + 1
            else:
                at = _write_number(cell, text, at)
            text[at] = _TAB
            at += 1
        text[at - 1] = _NEWLINE
    return at


@kernel
def _write_number(number: int, text: Bytes, at: int) -> int:
    end, rest = at + 1, number // 10
    while rest:
        end, rest = end + 1, rest // 10
    for place in range(end - 1, at - 1, -1):
        text[place] = _ZERO + number % 10
        number //= 10
    return end
