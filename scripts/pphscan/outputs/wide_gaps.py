"""The warning of blocks that are long only because they bridge a gap without SNPs."""

import logging

import numpy as np

from pphscan.blocks.partition import Runs
from pphscan.dataset.store import Genotypes

# Among SNPs that lie at random, one gap in a million is so many times the median.
_TIMES_THE_MEDIAN = 20
_WIDE_BP = 1_000_000

log = logging.getLogger(__name__)


def warn_of_wide_gaps(genotypes: Genotypes, blocks: Runs) -> None:
    """Point to `max_gap` if most of a block is one gap that is far wider than the usual."""
    positions = genotypes.sites["position"]
    spans = positions[blocks.lasts] - positions[blocks.firsts]
    if spans.max(initial=0) < _WIDE_BP:
        return
    gaps = np.diff(positions)
    usual = np.quantile(np.delete(gaps, genotypes.contig_starts[1:-1] - 1), 0.5, method="lower")
    befores = np.flatnonzero(gaps >= max(_WIDE_BP, _TIMES_THE_MEDIAN * int(usual)))
    block = np.searchsorted(blocks.firsts, befores, "right") - 1
    befores = befores[(befores < blocks.lasts[block]) & (2 * gaps[befores] > spans[block])]
    if len(befores):
        widest = befores[np.argmax(gaps[befores])]
        contig = genotypes.contigs[genotypes.sites["contig"][widest]]
        log.warning(
            "most of %s is a single gap between SNPs, of up to %.1f Mb (%s:%s-%s); "
            "--max-gap (max_gap in a config) ends blocks at such gaps",
            "one block" if len(befores) == 1 else f"each of {len(befores):,} blocks",
            gaps[widest] / 1e6,
            contig,
            f"{positions[widest]:,}",
            f"{positions[widest + 1]:,}",
        )
