"""Results in other tools' formats: BED and bedGraph for browsers, and PLINK's block list."""

from collections.abc import Iterator
from itertools import chain, islice, pairwise
from pathlib import Path

import numpy as np

from pphscan.blocks.findings import Findings
from pphscan.blocks.partition import bed_lines, bed_starts, breakpoints_of
from pphscan.dataset.store import Genotypes
from pphscan.genotypes import Indices
from pphscan.io.atomic import write_lines
from pphscan.scan.dataset import forced_starts

_SNPS_AT_ONCE = 1 << 16


def write_tracks(genotypes: Genotypes, findings: Findings, folder: Path) -> None:
    """Write `breakpoints.bed`, `intervals.bedgraph` and `pph.blocks.det` into the folder."""
    runs = breakpoints_of(genotypes, findings.intervals, findings.max_gap)
    write_lines(folder / "breakpoints.bed", bed_lines(genotypes, runs, "breakpoint"))
    write_lines(folder / "intervals.bedgraph", _bedgraph_lines(genotypes, findings))
    write_lines(folder / "pph.blocks.det", _det_lines(genotypes, findings.partition.starts))


def _bedgraph_lines(genotypes: Genotypes, findings: Findings) -> Iterator[str]:
    """Each SNP's interval length, from that SNP up to the next.

    The last before a contig's end or a wide gap has one base.
    """
    yield 'track type=bedGraph name="PPH interval" description="SNPs in the interval from here"\n'
    positions, contigs = genotypes.sites["position"], genotypes.contigs
    starts = bed_starts(positions)
    ends, lasts = np.roll(starts, -1), forced_starts(genotypes, findings.max_gap)[1:] - 1
    ends[lasts] = positions[lasts]
    lengths = findings.intervals.lengths
    columns = genotypes.sites["contig"], starts, ends, lengths
    for first in range(0, len(lengths), _SNPS_AT_ONCE):
        rows = zip(*(column[first : first + _SNPS_AT_ONCE].tolist() for column in columns))
        yield "".join(
            f"{contigs[contig]}\t{start}\t{end}\t{length}\n"
            for contig, start, end, length in rows
            if start < end
        )


def _det_lines(genotypes: Genotypes, starts: Indices) -> Iterator[str]:
    """The blocks in the layout of PLINK's `.blocks.det`."""
    yield " CHR          BP1          BP2           KB  NSNPS SNPS\n"
    sites, firsts = genotypes.sites, starts[:-1]
    columns = sites["contig"][firsts], sites["position"][firsts], sites["position"][starts[1:] - 1]
    cuts = [*range(0, len(sites), _SNPS_AT_ONCE), len(sites)]
    names = chain.from_iterable(_snp_names(genotypes, *span) for span in pairwise(cuts))
    sizes = np.diff(starts).tolist()
    for size, contig, first, last in zip(sizes, *(column.tolist() for column in columns)):
        place = f"{genotypes.contigs[contig]:>4} {first:12} {last:12}"
        kilobases = (last - first + 1) / 1000
        yield f"{place} {kilobases:12.10g} {size:6} {'|'.join(islice(names, size))}\n"


def _snp_names(genotypes: Genotypes, start: int, stop: int) -> list[str]:
    """The SNPs' IDs. One that has none is called `contig:position`."""
    sites = genotypes.sites[start:stop]
    columns = genotypes.snp_ids(start, stop), sites["contig"].tolist(), sites["position"].tolist()
    return [
        f"{genotypes.contigs[contig]}:{position}" if name == "." else name
        for name, contig, position in zip(*columns)
    ]
