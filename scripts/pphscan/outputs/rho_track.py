"""The estimate of recombination as a dataset's results give it.

A `Rho` has, for each SNP, the rho = 4Nr summed from it to the next. It is NaN at a contig's last
SNP and before a gap wider than `max_gap`, since a break there is no recombination.
"""

import logging
import math
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from pphscan.blocks.partition import bed_starts
from pphscan.dataset.store import Genotypes
from pphscan.genotypes import Indices
from pphscan.scan.dataset import forced_starts

Rho = NDArray[np.float64]

_SNPS_AT_ONCE = 1 << 16
# With fewer samples, or SNPs on a contig, a simulated human map lost over half of its total.
_ENOUGH_SAMPLES, _ENOUGH_CONTIG_SNPS = 10, 50

log = logging.getLogger(__name__)


def checked_rho(estimate: Rho, genotypes: Genotypes, max_gap: int | None) -> Rho:
    """The `Rho` of what `estimate_recombination` gives for all SNPs, with any warnings about it."""
    rho = estimate.copy()
    rho[forced_starts(genotypes, max_gap)[1:] - 1] = np.nan
    _warn_of_little_data(genotypes, rho)
    return rho


def _warn_of_little_data(genotypes: Genotypes, rho: Rho) -> None:
    """Say if the estimate is mostly noise, or lacking. It is never quite 0, so a 0 is a lack."""
    contig_snps = np.diff(genotypes.contig_starts)
    doubt = "so trust neither the peaks nor the total of the recombination rate"
    if len(genotypes.samples) < _ENOUGH_SAMPLES:
        log.warning("there are fewer than %d samples, %s", _ENOUGH_SAMPLES, doubt)
    elif 2 * contig_snps[contig_snps < _ENOUGH_CONTIG_SNPS].sum() > contig_snps.sum():
        log.warning(
            "most SNPs lie on contigs with fewer than %d of them, %s", _ENOUGH_CONTIG_SNPS, doubt
        )
    if len(unknown := np.flatnonzero(rho == 0)):
        first = genotypes.sites[unknown[0]]
        log.warning(
            "too few haplotypes or common SNPs to estimate recombination after %s of the SNPs, "
            "from %s:%d on; the rate of 0 there means unknown",
            *(f"{len(unknown):,}", genotypes.contigs[first["contig"]], first["position"]),
        )


def rho_to_next(rho: Rho, starts: Indices) -> Iterator[str | None]:
    """The column of `blocks.tsv`, for the blocks with these starts."""
    for value in rho[starts[1:] - 1].tolist():
        yield None if math.isnan(value) else f"{value:.6g}"


def bedgraph_lines(genotypes: Genotypes, rho: Rho) -> Iterator[str]:
    """The lines of `recombination.bedgraph`. A line's value times its bases is its gap's rho."""
    yield 'track type=bedGraph name="Recombination" description="Estimated 4Nr per base pair"\n'
    for first in range(0, len(rho), _SNPS_AT_ONCE):
        snps = first + np.flatnonzero(~np.isnan(rho[first : first + _SNPS_AT_ONCE]))
        starts, ends = (bed_starts(genotypes.sites["position"][at]) for at in (snps, snps + 1))
        columns = genotypes.sites["contig"][snps], starts, ends, rho[snps]
        yield "".join(
            f"{genotypes.contigs[contig]}\t{start}\t{end}\t{value / (end - start):.6g}\n"
            for contig, start, end, value in zip(*(column.tolist() for column in columns))
            if start < end
        )
