"""Writing `intervals.tsv.gz`."""

from itertools import chain
from pathlib import Path

import numpy as np

from pphscan.dataset.store import Genotypes
from pphscan.io.bgzf import compress, write_indexed
from pphscan.io.tables import quoted
from pphscan.runtime.threads import ordered_map
from pphscan.scan.intervals import Intervals

_HEADER = b"chrom\tpos\tid\tend_pos\tn_snps\texact\n"
_ROW = "%s\t%d\t%s\t%d\t%d\t%d\n"
_ROWS_AT_ONCE = 1 << 15


def write_intervals(
    genotypes: Genotypes, intervals: Intervals, path: Path, threads: int = 1
) -> None:
    """Write a row for each SNP, bgzipped, and a tabix index beside it."""
    sites, positions = genotypes.sites, genotypes.sites["position"]
    contigs = np.array([quoted(name) for name in genotypes.contigs], dtype=object)

    def compressed_rows(start: int) -> bytes:
        rows = slice(start, start + _ROWS_AT_ONCE)
        lengths, ids = intervals.lengths[rows], genotypes.snp_ids(rows.start, rows.stop)
        last_snps = start + np.arange(len(lengths)) + lengths - 1
        columns = (
            contigs[sites["contig"][rows]].tolist(),
            positions[rows].tolist(),
            list(map(quoted, ids)) if '"' in "".join(ids) else ids,
            positions[last_snps].tolist(),
            lengths.tolist(),
            intervals.exact[rows].tolist(),
        )
        return compress("".join([_ROW % row for row in zip(*columns)]).encode(), level=1)

    blocks = ordered_map(compressed_rows, range(0, len(sites), _ROWS_AT_ONCE), threads)
    layout = {"seq_col": 0, "start_col": 1, "end_col": 1, "line_skip": 1}
    write_indexed(path, chain([compress(_HEADER)], blocks), genotypes.contig_ends(), **layout)
