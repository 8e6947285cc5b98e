"""Reading the SNPs that a classical definition tests, in overlapping tiles for the threads."""

from collections.abc import Callable, Iterator
from typing import NamedTuple, TypeVar

import numpy as np

from pphscan.dataset.store import Genotypes
from pphscan.genotypes import Indices, Planes, word_count
from pphscan.runtime.threads import ordered_map
from pphscan.scan.dataset import forced_starts
from pphscan.scan.intervals import span_length

Result = TypeVar("Result")

# A tile has this many SNPs, or fewer in a large sample, but always a few times its lead-in.
_TILE_SNPS = 4096
_SNPS_PER_LEAD_IN = 4


class Limits(NamedTuple):
    """The most base pairs from a block's first SNP to its last, and between neighbouring SNPs."""

    max_bp: int
    max_gap: int | None


class Tile(NamedTuple):
    """Consecutive tested SNPs. Those after the first `lead_in` are the ones to report on.

    `nearest` has for each the earliest that is near enough to share a block with it, and the
    lead-in reaches back to that of the first reported SNP. `ploidy` is 1 under `use_phase`, or 2.
    """

    planes: Planes
    positions: Indices
    nearest: Indices
    lead_in: int
    ploidy: int


def allele_copies(genotypes: Genotypes, snps: range) -> tuple[Indices, Indices]:
    """For each SNP, the copies of its rarer allele and of both, at two to an individual."""
    sites = genotypes.sites[snps.start : snps.stop]
    called = 2 * (genotypes.n_individuals - sites["missing"].astype(np.int64))
    return np.minimum(sites["ones"], called - sites["ones"]), called


def nearest_firsts(genotypes: Genotypes, snps: Indices, limits: Limits) -> Indices:
    """For each of some rising SNPs, the index of the earliest of them that may share its block.

    That one is on the same contig, within the limits, and not beyond a break in phase.
    """
    starts = forced_starts(genotypes, limits.max_gap)
    stops = starts[np.searchsorted(starts, snps, "right")]
    if (phase_limits := genotypes.phase_limits) is not None:
        stops = np.minimum(stops, phase_limits[snps])
    # One rising axis for all contigs.
    gaps = np.diff(genotypes.sites["position"][snps], prepend=0)
    places = np.cumsum(np.clip(gaps, 0, limits.max_bp + 1))
    within_span = np.searchsorted(places, places - limits.max_bp)
    return np.maximum(within_span, np.searchsorted(stops, snps, "right"))


def with_lead_in(genotypes: Genotypes, snps: range, max_bp: int) -> range:
    """These SNPs, and before them those within `max_bp` of the first."""
    contig_start = genotypes.contig_starts[genotypes.sites["contig"][snps.start]]
    positions = genotypes.sites["position"][contig_start : snps.start + 1]
    return range(contig_start + np.searchsorted(positions, positions[-1] - max_bp), snps.stop)


def map_tiles(
    function: Callable[[Tile], Result],
    genotypes: Genotypes,
    tested: Indices,
    start: int,
    limits: Limits,
    threads: int,
) -> Iterator[Result]:
    """Apply `function` to tiles that together report on the `tested` SNPs from SNP `start`."""
    nearest = nearest_firsts(genotypes, tested, limits)
    usual_size = min(_TILE_SNPS, span_length(genotypes.n_individuals))

    def bounds() -> Iterator[tuple[int, int]]:
        first = int(np.searchsorted(tested, start))
        while first < len(tested):
            stop = first + usual_size
            # Where SNPs are dense, a short tile would spend its time on its lead-in.
            while stop < len(tested) and stop - first < _SNPS_PER_LEAD_IN * (stop - nearest[stop]):
                stop += usual_size
            yield first, stop
            first = stop

    def work(reported: tuple[int, int]) -> Result:
        first, stop = reported
        origin = int(nearest[first])
        snps = tested[origin:stop]
        tile = Tile(
            planes=_read_planes(genotypes, snps),
            positions=genotypes.sites["position"][snps],
            nearest=np.maximum(nearest[origin:stop] - origin, 0),
            lead_in=first - origin,
            ploidy=1 if genotypes.is_phased else 2,
        )
        return function(tile)

    return ordered_map(work, bounds(), threads)


def _read_planes(genotypes: Genotypes, snps: Indices) -> Planes:
    """The planes of some rising SNPs. Those between them are held only a few at a time."""
    n_individuals = genotypes.n_individuals
    planes = np.empty((len(snps), 2, word_count(n_individuals)), dtype=np.uint64)
    done = 0
    while done < len(snps):
        stop = int(np.searchsorted(snps, snps[done] + span_length(n_individuals)))
        wanted = snps[done:stop]
        planes[done:stop] = genotypes.planes.read(wanted[0], wanted[-1] + 1)[wanted - wanted[0]]
        done = stop
    return planes
