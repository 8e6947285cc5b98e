"""How partitions of the same SNPs compare with the PPH blocks, and the files that list them."""

from collections.abc import Collection, Iterator, Mapping
from typing import Any

import numpy as np

from pphscan.blocks.findings import Findings
from pphscan.blocks.partition import Runs, block_starts, earliest_starts
from pphscan.dataset.store import Genotypes
from pphscan.genotypes import Indices, Mask
from pphscan.io.tables import quoted
from pphscan.outputs.rho_track import Rho
from pphscan.scan.dataset import forced_starts

TableRow = dict[str, Any]


def compare(
    genotypes: Genotypes,
    findings: Findings,
    partitions: Mapping[str, Runs],
    from_files: Collection[str] = (),
    rho: Rho | None = None,
) -> list[TableRow]:
    """The rows of `comparison.tsv`, one to a partition. `from_files` names the user's own."""
    lengths, forced = findings.intervals.lengths, forced_starts(genotypes, findings.max_gap)
    positions = genotypes.sites["position"]
    places = _end_to_end(positions, forced)
    all_bp = _spans(places, Runs.between(forced)).sum()
    at_pph = _boundaries(Runs.between(findings.partition.starts), forced)
    in_pph_range = _possible_boundaries(lengths)
    rows = []
    for name, blocks in partitions.items():
        sizes, covered = _sizes(blocks), _without_overlaps(blocks)
        is_boundary = _boundaries(blocks, forced)
        rows.append(
            {
                "partition": name,
                "blocks": len(sizes),
                "mean_snps": _ratio(sizes.sum(), len(sizes)),
                "median_snps": _median(sizes),
                "median_bp": _median(_spans(positions, blocks)),
                "snp_coverage": _ratio(_sizes(covered).sum(), len(positions)),
                "bp_coverage": _ratio(_spans(places, covered).sum(), all_bp),
                "solvable": _share(sizes <= lengths[blocks.firsts]),
                "boundaries_at_pph": _share(at_pph[is_boundary]),
                "boundaries_in_pph_range": _share(in_pph_range[is_boundary]),
                "pph_boundaries_shared": _share(is_boundary[at_pph]),
                "from_file": int(name in from_files),
            }
        )
        if rho is not None:
            rows[-1]["rho_at_boundaries"] = _share_outside(covered, rho)
    return rows


def partition_lines(genotypes: Genotypes, partitions: Mapping[str, Runs]) -> Iterator[str]:
    """The lines of `partitions.tsv`: a heading, and every block of every partition."""
    yield "partition\tchrom\tfirst_pos\tlast_pos\tn_snps\n"
    contigs, positions = genotypes.sites["contig"], genotypes.sites["position"]
    contig_names = [quoted(contig) for contig in genotypes.contigs]
    for name, blocks in partitions.items():
        label, (firsts, lasts) = quoted(name), blocks
        columns = contigs[firsts], positions[firsts], positions[lasts], _sizes(blocks)
        for contig, first, last, size in zip(*(column.tolist() for column in columns)):
            yield f"{label}\t{contig_names[contig]}\t{first}\t{last}\t{size}\n"


def _end_to_end(positions: Indices, forced: Indices) -> Indices:
    """The positions on one axis, which has no bases between contigs or within wide gaps."""
    gaps = np.diff(positions, prepend=0)
    gaps[forced[:-1]] = 1
    return np.cumsum(gaps)


def _boundaries(blocks: Runs, forced: Indices) -> Mask:
    """For each SNP, whether a block starts or ends just before it, though none is forced to."""
    is_boundary = np.zeros(forced[-1] + 1, dtype=np.bool_)
    is_boundary[blocks.firsts] = is_boundary[blocks.lasts + 1] = True
    is_boundary[forced] = False
    return is_boundary[:-1]


def _possible_boundaries(lengths: Indices) -> Mask:
    """For each SNP, whether a block starts at it in any partition into the fewest that fit."""
    earliest, latest = earliest_starts(lengths), block_starts(lengths)
    snps = np.arange(len(lengths))
    return earliest[np.searchsorted(latest, snps)] <= snps


def _without_overlaps(blocks: Runs) -> Runs:
    """Sorted runs, with those that overlap joined: a user's blocks need not be a partition."""
    reached = np.maximum.accumulate(blocks.lasts)
    reached_before = np.append(-1, reached)[:-1]
    opens = blocks.firsts > reached_before
    closes = np.roll(opens, -1)
    return Runs(blocks.firsts[opens], reached[closes])


def _share_outside(runs: Runs, rho: Rho) -> float | None:
    """The share of all rho that lies within none of these runs, which must not overlap."""
    changes = np.zeros(len(rho), dtype=np.int8)
    changes[runs.firsts] += 1
    changes[runs.lasts] -= 1
    is_outside = np.cumsum(changes, dtype=np.int8) == 0
    return _ratio(np.nansum(rho[is_outside]), np.nansum(rho))


def _sizes(runs: Runs) -> Indices:
    return runs.lasts - runs.firsts + 1


def _spans(positions: Indices, runs: Runs) -> Indices:
    return positions[runs.lasts] - positions[runs.firsts] + 1


def _median(values: Indices) -> float | None:
    return float(np.median(values)) if len(values) else None


def _ratio(part: float | np.number, whole: float | np.number) -> float | None:
    return round(float(part / whole), 6) if whole else None


def _share(flags: Mask) -> float | None:
    return _ratio(int(flags.sum()), len(flags))
