"""The data of the page's block map, thinned where a genome would make the page too large."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from pphscan.blocks.partition import Runs
from pphscan.dataset.store import Genotypes
from pphscan.genotypes import Indices
from pphscan.outputs.rho_track import Rho
from pphscan.plot.region import MOST_SNPS
from pphscan.plot.strong_boundaries import strong_boundaries
from pphscan.plot.style import label
from pphscan.report.results import DatasetResults

# What one page holds in all, at about 8 bytes a SNP, 12 a block, 12 its details and 70 a contig.
_MOST_INTERVALS, _MOST_BLOCKS, _MOST_OTHER_BLOCKS = 250_000, 200_000, 100_000
_MOST_DETAILED, _MOST_CONTIGS = 60_000, 20_000
# With `recombination` it also holds these, at about 13 bytes each.
_MOST_GAPS, _MOST_STRONG = 60_000, 20_000
_MOST_GROUP_LANES = 12
# The columns of blocks.tsv that are shown over a block. The page has -1 for NA.
_DETAILS = ("n_haplotypes", "log2_solutions", "slack_snps", "missing_calls", "set_aside")


def block_map(results: DatasetResults, share: float) -> dict[str, Any]:
    """What `block_map.js` draws for a dataset. `share` is the dataset's part of the page's room.

    The map holds the contigs with most SNPs, and on them a track of the PPH blocks, one of the
    intervals, a lane for each other partition and each group, and any estimate of recombination.
    """
    genotypes, lengths, rho = results.genotypes, results.findings.intervals.lengths, results.rho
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
    groups = [  # Their blocks are in their own maps.
        {"name": f"Group {name}", "colour": results.group_colours[name], "dataset": group.name}
        for name, group in results.groups_with_snps[:_MOST_GROUP_LANES]
    ]
    blocks, snps = results.partitions["pph"], np.arange(len(lengths))
    intervals = _track(genotypes, contigs, Runs(snps, snps), lengths, share * _MOST_INTERVALS)
    details = _DETAILS if rho is None else (*_DETAILS, "rho_to_next")
    is_detailed = len(blocks.firsts) < share * _MOST_DETAILED
    return {
        "contigs": [genotypes.contigs[contig] for contig in contigs],
        "blocks": blocks_track(blocks, share * _MOST_BLOCKS),
        # Each contig's first block, and the details, count among all the dataset's blocks.
        "firstBlocks": np.searchsorted(blocks.firsts, genotypes.contig_starts[contigs]).tolist(),
        "details": results.block_numbers(details) if is_detailed else None,
        "intervals": intervals | {"spans": None},
        "lanes": lanes,
        "groups": groups,
        "recombination": None if rho is None else _recombination(results, rho, contigs, share),
        "mostPlotted": MOST_SNPS,
    }


def _recombination(
    results: DatasetResults, rho: Rho, contigs: Indices, share: float
) -> dict[str, Any]:
    """Tracks of the rho in all gaps and in the strong boundaries, or in the strongest that fit."""

    def gaps_track(befores: Indices, room: float) -> dict[str, Any]:
        gaps = Runs(befores, befores + 1)
        return _track(results.genotypes, contigs, gaps, rho[befores], room, is_rho=True)

    strong, least = strong_boundaries(results.partitions["pph"], rho)
    strongest = np.sort(
        strong[np.argsort(-rho[strong], kind="stable")[: int(share * _MOST_STRONG)]]
    )
    return {
        "gaps": gaps_track(np.flatnonzero(~np.isnan(rho)), share * _MOST_GAPS),
        "strong": gaps_track(strongest, np.inf),
        "leastStrong": least,
        "hasAllStrong": len(strongest) == len(strong),
    }


def _track(
    genotypes: Genotypes,
    contigs: Indices,
    runs: Runs,
    values: NDArray[Any],
    room: float,
    is_rho: bool = False,
) -> dict[str, Any]:
    """The runs on these contigs as about `room` items at most, each with its place and value.

    Where the runs are too many, `merged` neighbours make one item, with the mean of their lengths
    or the sum of their rho. An item's first position is given as its difference from that of the
    item before, which has fewer digits.
    """
    run_contigs = genotypes.sites["contig"][runs.firsts]
    shown = np.flatnonzero(np.isin(run_contigs, contigs))
    run_contigs, merged = run_contigs[shown], int(len(shown) // room) + 1
    rank_in_contig = np.arange(len(shown)) - np.searchsorted(run_contigs, run_contigs)
    starts = np.flatnonzero(rank_in_contig % merged == 0)
    stops = np.append(starts, len(shown))[1:]
    first_positions = genotypes.sites["position"][runs.firsts[shown[starts]]]
    spans = genotypes.sites["position"][runs.lasts[shown[stops - 1]]] - first_positions
    sums = np.add.reduceat(values[shown], starts, dtype=float)
    if is_rho:
        combined = [float(f"{rho:.3g}") for rho in sums.tolist()]
    else:
        combined = (sums / (stops - starts)).round().astype(int).tolist()
    return {
        "merged": merged,
        "contigStarts": [*np.searchsorted(run_contigs[starts], contigs).tolist(), len(starts)],
        "deltas": np.diff(first_positions, prepend=0).tolist(),
        "spans": spans.tolist(),
        "values": combined,
    }
