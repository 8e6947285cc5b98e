"""The longest interval from every SNP of a dataset, found a span of SNPs at a time."""

import itertools
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from pphscan.genotypes import Indices, Mask, Planes, word_count
from pphscan.runtime.threads import Advance, ignore_progress, ordered_map
from pphscan.scan.strict import find_strict_ends

_MOST_JOINED_SPANS = 16
_SPAN_BYTES = 16 << 20
_MARGIN = 512

# From some planes, each SNP's limit and a count: bounds on where so many first intervals stop.
EndFinder = Callable[[Planes, Indices, int], tuple[Indices, Indices]]


class Intervals(NamedTuple):
    """The number of SNPs in each SNP's interval. Where `exact` is false, a proven lower bound."""

    lengths: Indices
    exact: Mask

    @property
    def ends(self) -> Indices:
        """For each interval the SNP after its last, counted from the first interval's own SNP."""
        return np.arange(len(self.lengths)) + self.lengths


class ScanInput(NamedTuple):
    """What the scan needs of a dataset.

    `read(start, stop)` gives the planes of those SNPs. If `has_root`, the last of their
    `n_individuals` is the root. `contig_starts` has each contig's first SNP, and last their number.
    """

    read: Callable[[int, int], Planes]
    n_individuals: int
    contig_starts: Indices
    has_root: bool = False


def scan(
    scan_input: ScanInput,
    snps: range,
    budget: int,
    threads: int = 1,
    advance: Advance = ignore_progress,
    tolerance: int = 0,
) -> Intervals:
    """The intervals of some SNPs, however far beyond them they reach.

    Which windows the solver meets depends on where a search starts. So searches start on a grid
    that depends on the data alone, and even lower bounds are the same for any split of the work.
    """
    find_ends = end_finder(scan_input.n_individuals, scan_input.has_root, tolerance, budget)
    spans = spans_of(scan_input, snps)
    first = spans[0].start if spans else snps.start
    found = [Intervals(np.empty(0, dtype=np.int64), np.empty(0, dtype=np.bool_))]
    for intervals in ordered_map(partial(scan_span, scan_input, find_ends), spans, threads):
        found.append(intervals)
        advance(len(intervals.lengths))
    wanted = slice(snps.start - first, snps.stop - first)
    lengths, exact = join(found)
    return Intervals(lengths[wanted], exact[wanted])


def spans_of(scan_input: ScanInput, snps: range) -> list[range]:
    """The spans of the grid that hold any of `snps`.

    Each span's search goes on to the end of its last interval, which in one long block would make
    the time quadratic. So two spans are one if a long interval starts the second.
    """
    size, n_snps = span_length(scan_input.n_individuals), scan_input.contig_starts[-1]

    def is_edge(snp: int) -> bool:
        if snp >= n_snps or snp % (size * _MOST_JOINED_SPANS) == 0:
            return True
        return not _is_plainly_solvable(scan_input, range(snp, snp + size // 2))

    first = snps.start - snps.start % size
    while not is_edge(first):
        first -= size
    edges = [first]
    while edges[-1] < snps.stop:
        edges.append(next(filter(is_edge, itertools.count(edges[-1] + size, size))))
    return [range(start, stop) for start, stop in itertools.pairwise(edges)]


def _is_plainly_solvable(scan_input: ScanInput, snps: range) -> bool:
    """Whether the SNPs are in one interval, as far as shows without the SAT solver."""
    contig_starts = scan_input.contig_starts
    if contig_starts[np.searchsorted(contig_starts, snps.start, "right")] < snps.stop:
        return False
    only_these = scan_input._replace(contig_starts=np.array([snps.start, snps.stop]))
    find_ends = end_finder(scan_input.n_individuals, scan_input.has_root, tolerance=0, budget=0)
    return bool(scan_span(only_these, find_ends, snps[:1]).lengths[0] == len(snps))


def end_finder(n_individuals: int, has_root: bool, tolerance: int, budget: int) -> EndFinder:
    """The strict search, or the tolerant one if any individuals may be set aside."""
    if not tolerance:
        return lambda planes, limits, count: find_strict_ends(
            planes, n_individuals, limits, count, budget
        )
    from pphscan.scan.tolerant.ends import find_tolerant_ends
    from pphscan.scan.tolerant.state import Allowance

    allowance = Allowance(n_individuals, has_root, tolerance, budget)
    return partial(find_tolerant_ends, allowance=allowance)


def join(parts: list[Intervals]) -> Intervals:
    """Consecutive SNPs' intervals as one. A lower bound is raised to an earlier interval's end."""
    joined = Intervals(*map(np.concatenate, zip(*parts)))
    if joined.exact.all():
        return joined
    ends = np.maximum.accumulate(joined.ends)
    return Intervals(ends - np.arange(len(ends)), joined.exact)


def span_length(n_individuals: int) -> int:
    """How many SNPs are read at a time: about 16 MB of planes."""
    return min(max(_SPAN_BYTES // (16 * word_count(n_individuals)), 1024), 16_384)


def scan_span(scan_input: ScanInput, find_ends: EndFinder, span: range) -> Intervals:
    """The intervals of a span's SNPs.

    It reads a margin beyond the span, and a wider one for as long as an interval reaches its end.
    """
    contig_starts = scan_input.contig_starts
    count = min(span.stop, contig_starts[-1]) - span.start
    furthest = contig_starts[np.searchsorted(contig_starts, span.start + count)] - span.start
    lengths, exact = np.empty(count, dtype=np.int64), np.empty(count, dtype=np.bool_)
    done, stop = 0, min(count + _MARGIN, furthest)
    while done < count:
        snps = np.arange(span.start + done, span.start + stop)
        contig_stops = contig_starts[np.searchsorted(contig_starts, snps, "right")]
        limits = np.minimum(contig_stops - snps[0], len(snps))
        ends, bounds = find_ends(scan_input.read(snps[0], snps[-1] + 1), limits, count - done)
        lengths[done:], exact[done:] = ends - np.arange(len(ends)), ends == bounds
        done += len(ends) if stop == furthest else int(np.searchsorted(ends, len(snps)))
        stop = min(done + 4 * (stop - done), furthest)
    return Intervals(lengths, exact)
