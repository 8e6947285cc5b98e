"""Scanning a dataset's matrix, whole or in chunks."""

import numpy as np

from pphscan.dataset.store import Genotypes
from pphscan.genotypes import Indices, Planes, with_root
from pphscan.options import ScanOptions
from pphscan.runtime.threads import progress
from pphscan.scan.intervals import Intervals, ScanInput, scan, span_length
from pphscan.tolerance import tolerance_count

# A chunk's SNPs, in the spans that the scan reads at a time.
_SPANS_PER_CHUNK = 16
_SNPS_AT_ONCE = 1 << 20


def forced_starts(genotypes: Genotypes, max_gap: int | None) -> Indices:
    """The SNPs that share no block with the one before, and last the number of SNPs.

    These are each contig's first, and those after a gap wider than `max_gap`.
    """
    if max_gap is None:
        return genotypes.contig_starts
    positions = genotypes.sites["position"]
    after_wide_gaps = [
        start + 1 + np.flatnonzero(np.diff(positions[start : start + _SNPS_AT_ONCE + 1]) > max_gap)
        for start in range(0, len(positions), _SNPS_AT_ONCE)
    ]
    return np.unique(np.concatenate([genotypes.contig_starts, *after_wide_gaps]))


def scan_input_of(genotypes: Genotypes, root: str, max_gap: int | None = None) -> ScanInput:
    """The dataset's individuals, and after them the root if the `root` option gives one.

    To the scan, a gap wider than `max_gap` is a contig's end.
    """
    n_individuals, has_root = genotypes.n_individuals, root != "unknown"

    def read(start: int, stop: int) -> Planes:
        planes = genotypes.planes.read(start, stop)
        return with_root(planes, n_individuals, genotypes.root(root, start, stop))[0]

    return ScanInput(read, n_individuals + has_root, forced_starts(genotypes, max_gap), has_root)


def scan_dataset(
    genotypes: Genotypes, options: ScanOptions, snps: range | None = None, threads: int = 1
) -> Intervals:
    """The intervals of the dataset's SNPs, or of some.

    None crosses a gap wider than `max_gap`, or a break in a trusted phase.
    """
    snps = range(len(genotypes.sites)) if snps is None else snps
    scan_input = scan_input_of(genotypes, options.root, options.max_gap)
    tolerance = tolerance_count(options.tolerance, genotypes.n_individuals)
    with progress("scanning", len(snps), " SNPs") as advance:
        lengths, exact = scan(scan_input, snps, options.budget, threads, advance, tolerance)
    if (limits := genotypes.phase_limits) is None:
        return Intervals(lengths, exact)
    room = limits[snps.start : snps.stop] - np.arange(snps.start, snps.stop)
    return Intervals(np.minimum(lengths, room), exact | (lengths >= room))


def chunk_starts(genotypes: Genotypes, chunk_bp: int | None = None) -> list[int]:
    """Each chunk's first SNP, and last the number of SNPs. Short contigs share a chunk."""
    n_snps = len(genotypes.sites)
    if chunk_bp and n_snps:
        gaps = np.diff(genotypes.sites["position"], prepend=0)
        gaps[genotypes.contig_starts[:-1]] = 0
        cuts = (np.flatnonzero(np.diff(np.cumsum(gaps) // chunk_bp)) + 1).tolist()
    else:
        size = _SPANS_PER_CHUNK * span_length(genotypes.n_individuals)
        cuts = list(range(size, n_snps, size))
    return [0, *cuts, n_snps]
