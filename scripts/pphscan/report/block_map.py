"""The data of the page's block map, thinned where a genome would make the page too large."""

from typing import Any

import numpy as np

from pphscan.blocks.partition import Runs
from pphscan.dataset.store import Genotypes
from pphscan.genotypes import Indices
from pphscan.plot.region import MOST_SNPS
from pphscan.plot.style import label
from pphscan.report.results import DatasetResults

# What one page holds in all, at about 8 bytes a SNP, 12 a block, 12 its details and 70 a contig.
_MOST_INTERVALS, _MOST_BLOCKS, _MOST_OTHER_BLOCKS = 250_000, 200_000, 100_000
_MOST_DETAILED, _MOST_CONTIGS = 60_000, 20_000
# The columns of blocks.tsv that are shown over a block. The page has -1 for NA.
_DETAILS = ("n_haplotypes", "log2_solutions", "slack_snps", "missing_calls", "set_aside")


def block_map(results: DatasetResults, share: float) -> dict[str, Any]:
    """What `block_map.js` draws for a dataset. `share` is the dataset's part of the page's room.

    The map holds the contigs with most SNPs, and on them a track of the PPH blocks, one of the
    intervals, and a lane for each other partition.
    """
    genotypes, lengths = results.genotypes, results.findings.intervals.lengths
    most_snps_first = np.argsort(-np.diff(genotypes.contig_starts), kind="stable")
    contigs = np.sort(most_snps_first[: int(share * _MOST_CONTIGS) + 1])

    def blocks_track(runs: Runs, room: float) -> dict[str, Any]:
        return _track(genotypes, contigs, runs, runs.lasts - runs.firsts + 1, room)

    others = {name: runs for name, runs in results.partitions.items() if name != "pph"}
    lanes = [
        {"name": label(results.looks[name].title, 60), "colour": results.looks[name].colour}
        | blocks_track(runs, share * _MOST_OTHER_BLOCKS / len(others))
        for name, runs in others.items()
    ]
    blocks, snps = results.partitions["pph"], np.arange(len(lengths))
    intervals = _track(genotypes, contigs, Runs(snps, snps), lengths, share * _MOST_INTERVALS)
    is_detailed = len(blocks.firsts) < share * _MOST_DETAILED
    return {
        "contigs": [genotypes.contigs[contig] for contig in contigs],
        "blocks": blocks_track(blocks, share * _MOST_BLOCKS),
        # Each contig's first block, and the details, count among all the dataset's blocks.
        "firstBlocks": np.searchsorted(blocks.firsts, genotypes.contig_starts[contigs]).tolist(),
        "details": results.block_numbers(_DETAILS) if is_detailed else None,
        "intervals": intervals | {"spans": None},
        "lanes": lanes,
        "mostPlotted": MOST_SNPS,
    }


def _track(
    genotypes: Genotypes, contigs: Indices, runs: Runs, values: Indices, room: float
) -> dict[str, Any]:
    """The runs on these contigs as about `room` items at most, each with its place and value.

    Where the runs are too many, `merged` neighbours make one item, which has their mean value.
    An item's first position is given as a step from that of the item before, since steps have
    fewer digits.
    """
    run_contigs = genotypes.sites["contig"][runs.firsts]
    shown = np.flatnonzero(np.isin(run_contigs, contigs))
    run_contigs, merged = run_contigs[shown], int(len(shown) // room) + 1
    rank_in_contig = np.arange(len(shown)) - np.searchsorted(run_contigs, run_contigs)
    starts = np.flatnonzero(rank_in_contig % merged == 0)
    stops = np.append(starts, len(shown))[1:]
    totals = np.append(0, np.cumsum(values[shown]))
    means = (totals[stops] - totals[starts]) / (stops - starts)
    first_positions = genotypes.sites["position"][runs.firsts[shown[starts]]]
    spans = genotypes.sites["position"][runs.lasts[shown[stops - 1]]] - first_positions
    return {
        "merged": merged,
        "contigStarts": [*np.searchsorted(run_contigs[starts], contigs).tolist(), len(starts)],
        "steps": np.diff(first_positions, prepend=0).tolist(),
        "spans": spans.tolist(),
        "values": means.round().astype(int).tolist(),
    }
