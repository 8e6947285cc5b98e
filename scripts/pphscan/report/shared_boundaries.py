"""How many block boundaries two groups share, and how many they would share by chance.

Groups keep different SNPs, so a boundary is compared by its place: the gap from a block's last SNP
to the next block's first. A group's boundary is shared if that gap overlaps a boundary of the
other group. A boundary put into a gap drawn at random, among all those between the group's
neighbouring SNPs, would be shared as often as those gaps overlap one: that share is chance.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from pphscan.dataset.store import Genotypes
from pphscan.genotypes import Indices
from pphscan.scan.dataset import forced_starts


class Sharing(NamedTuple):
    """The share of one group's boundaries that another has too, and the share that chance gives."""

    observed: float
    by_chance: float


class _Gaps(NamedTuple):
    """Stretches in rising order that do not overlap. The places at their ends are not in them."""

    starts: Indices
    ends: Indices


def shared_boundaries(
    groups: Sequence[tuple[Genotypes, Indices]], max_gap: int | None = None
) -> list[list[Sharing | None]]:
    """A square table: in row A and column B, how many of A's boundaries B shares.

    Each group comes with its blocks' first SNPs. The diagonal is None, and so is the row of a group
    that has no boundary.
    """
    offsets = _contig_offsets([genotypes for genotypes, _ in groups])
    boundaries = [_gaps_before(firsts, genotypes, offsets, max_gap) for genotypes, firsts in groups]
    table = []
    for (genotypes, _), own in zip(groups, boundaries):
        all_gaps = _gaps_before(np.arange(len(genotypes.sites)), genotypes, offsets, max_gap)
        table.append(
            [
                Sharing(_share_overlapping(own, other), _share_overlapping(all_gaps, other))
                if len(own.starts) and other is not own
                else None
                for other in boundaries
            ]
        )
    return table


def _contig_offsets(groups: Sequence[Genotypes]) -> dict[str, int]:
    """Where each contig starts when those of all the groups are laid end to end."""
    lengths: dict[str, int] = {}
    for genotypes in groups:
        for name, end in zip(genotypes.contigs, genotypes.contig_ends().tolist()):
            lengths[name] = max(lengths.get(name, 0), end + 1)
    return dict(zip(lengths, np.cumsum([0, *lengths.values()]).tolist()))


def _gaps_before(
    snps: Indices, genotypes: Genotypes, offsets: dict[str, int], max_gap: int | None
) -> _Gaps:
    """The gap from each of these SNPs back to the one before, unless that is wider than `max_gap`.

    A contig's first SNP has none.
    """
    snps = snps[~np.isin(snps, forced_starts(genotypes, max_gap))]
    own_offsets = np.array([offsets[name] for name in genotypes.contigs], dtype=np.int64)
    offset, positions = own_offsets[genotypes.sites["contig"][snps]], genotypes.sites["position"]
    starts, ends = offset + positions[snps - 1], offset + positions[snps]
    order = np.argsort(starts, kind="stable")  # Groups need not list their contigs alike.
    return _Gaps(starts[order], ends[order])


def _share_overlapping(gaps: _Gaps, others: _Gaps) -> float:
    """The share of `gaps` that overlap one of `others`."""
    # Each of the others overlaps a range of the gaps, which may begin within the range before it.
    firsts = np.searchsorted(gaps.ends, others.starts, "right")
    stops = np.searchsorted(gaps.starts, others.ends, "left")
    first_new = np.maximum(firsts, np.append(0, stops)[:-1])
    return float((stops - first_new).sum() / len(gaps.starts))
