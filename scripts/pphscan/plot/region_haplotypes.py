"""Every sample's two haplotypes across a region's blocks, and their counts in groups."""

import logging
from typing import NamedTuple

import numpy as np

from pphscan.blocks.phasing.window import FLANK_SNPS, phase_and_impute
from pphscan.genotypes import Indices, Matrix, unpack_mask
from pphscan.plot.region import RegionResults

NO_HAPLOTYPE = -1

log = logging.getLogger(__name__)


class Carriers(NamedTuple):
    """The distinct haplotypes over some of a region's SNPs, and who has which.

    `alleles` is haplotypes by `snps`, the commonest first. `pairs` is samples by 2, and holds rows
    of `alleles`, or NO_HAPLOTYPE.
    """

    snps: Indices
    alleles: Matrix
    pairs: Indices

    def copies_in(self, groups: dict[str, Indices]) -> Indices:
        """How many copies there are, as haplotypes by groups."""
        pairs = (self.pairs[samples] for samples in groups.values())
        carried = (rows[rows != NO_HAPLOTYPE] for rows in pairs)
        return np.column_stack([np.bincount(rows, minlength=len(self.alleles)) for rows in carried])


def haplotype_name(row: int) -> str:
    """What the figure and the tables call a row of `Carriers.alleles`."""
    return f"H{row + 1}"


class RegionPhase:
    """Haplotypes that explain all known calls in a region that has SNPs.

    They come from statistical phasing, or under `use_phase` from the input, and missing calls are
    imputed. An individual without any call in the region has none: under `use_phase`, that is also
    the second haplotype of a haploid sample.
    """

    def __init__(self, region: RegionResults) -> None:
        genotypes, contig = region.genotypes, region.sites["contig"][0]
        self._is_given, start, stop = genotypes.is_phased, region.snps[0], region.snps[-1] + 1
        first = max(start - FLANK_SNPS, genotypes.contig_starts[contig])
        last = min(stop + FLANK_SNPS, genotypes.contig_starts[contig + 1])
        planes = genotypes.planes.read(int(first), int(last))
        strings = phase_and_impute(planes, genotypes.n_individuals)
        called = np.bitwise_or.reduce(planes[start - first : stop - first], axis=(0, 1))
        has_calls = unpack_mask(called, genotypes.n_individuals)
        self._columns = region.snps - first
        # Under `use_phase` each haplotype is an individual, and so was phased as a homozygote.
        self._has_calls = has_calls if self._is_given else has_calls.repeat(2)
        self._strings = (strings[::2] if self._is_given else strings)[self._has_calls]
        if (limits := genotypes.phase_limits) is not None and limits[start] < stop:
            log.warning(
                "the input's phase sets end within the region, so some haplotypes join pieces "
                "at random; without --use-phase, `pphscan run` leaves the phase to be estimated"
            )

    def carriers(self, snps: Indices) -> Carriers:
        """The haplotypes over these of the region's SNPs. Ties are in the order of the alleles."""
        columns = self._columns[snps]
        packed = [np.packbits(unpack_mask(string)[columns]) for string in self._strings]
        distinct, kinds, counts = np.unique(packed, axis=0, return_inverse=True, return_counts=True)
        order = np.argsort(-counts, kind="stable")
        pairs = np.full((len(self._has_calls) // 2, 2), NO_HAPLOTYPE)
        pairs[self._has_calls.reshape(-1, 2)] = np.argsort(order)[kinds.ravel()]
        alleles = np.unpackbits(distinct[order], axis=1, count=len(snps)).astype(np.int8)
        return Carriers(snps, alleles, pairs if self._is_given else np.sort(pairs, axis=1))
