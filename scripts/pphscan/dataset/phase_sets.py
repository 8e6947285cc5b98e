"""Where the input's phase breaks, under `use_phase`.

A sample's heterozygotes are phased with each other only within one phase set (FORMAT/PS). Parts
keep the set of every phased heterozygote, because only the merged matrix tells which SNPs are kept
and in what order.
"""

from pathlib import Path
from typing import NamedTuple

import numpy as np

from pphscan.dataset.plane_files import PlaneFiles
from pphscan.formats.records import NO_PHASE_SET, PHASE_NAME_BITS
from pphscan.genotypes import Indices, Mask, Planes, unpack_mask

PHASE_SETS_FILE = "phase_sets.bin"
_CALLS_AT_ONCE = 1 << 22


class SavedSets(NamedTuple):
    """For each SNP of a matrix: the part that has its phase sets, where they start, how many."""

    folders: list[Path]
    parts: Indices
    starts: Indices
    counts: Indices

    def read(self, snps: Indices, ranks: Indices) -> Indices:
        """The phase sets of some heterozygotes, each given by its SNP and its rank within that."""
        sets = np.full(len(snps), NO_PHASE_SET, dtype=np.int64)
        parts = np.where(self.counts[snps] > 0, self.parts[snps], -1)
        for part in np.flatnonzero(np.bincount(parts + 1)[1:]).tolist():
            saved = np.memmap(self.folders[part] / PHASE_SETS_FILE, np.int64, "r")
            in_part = parts == part
            sets[in_part] = saved[self.starts[snps[in_part]] + ranks[in_part]]
        return sets


def sets_of_heterozygotes(planes: Planes, phase_sets: Indices) -> tuple[Indices, Indices]:
    """The phase sets of the heterozygous calls, SNP after SNP, and how many each SNP has."""
    is_het = _heterozygous(planes, phase_sets.shape[1])
    return phase_sets[is_het], np.count_nonzero(is_het, axis=1)


def _heterozygous(planes: Planes, n_samples: int) -> Mask:
    """SNPs by samples, from planes that have a sample's haplotypes in an even and an odd bit."""
    carries = (planes | planes >> np.uint64(1)) & np.uint64(0x5555555555555555)
    return unpack_mask(carries[:, 0] & carries[:, 1], 2 * n_samples)[:, ::2]


def find_phase_limits(
    planes: PlaneFiles, n_samples: int, contigs: Indices, saved: SavedSets
) -> Indices | None:
    """For each SNP, the first that a run from it cannot hold; None if phase never breaks.

    A run cannot hold two heterozygotes of one sample that are in different phase sets.
    `contigs` has each SNP's contig.
    """
    n_snps = len(contigs)
    limits = np.full(n_snps, n_snps, dtype=np.int64)
    # Each sample's latest heterozygote: its SNP, or -1, and its phase set.
    latest = np.full((2, n_samples), -1, dtype=np.int64)
    at_once = _CALLS_AT_ONCE // n_samples + 1
    for start in range(0, n_snps, at_once):
        is_het = _heterozygous(planes.read(start, min(start + at_once, n_snps)), n_samples)
        rows, samples = np.nonzero(is_het)
        ranks = np.arange(len(rows)) - np.searchsorted(rows, np.arange(len(is_het)))[rows]
        hets = np.stack([start + rows, saved.read(start + rows, ranks)])
        (earlier_snps, earlier_sets), (snps, sets) = _with_predecessors(hets, samples, latest)
        breaks = (earlier_snps >= 0) & (earlier_sets != sets)
        breaks[breaks] = ~_share_a_name(earlier_sets[breaks], sets[breaks])
        breaks &= contigs[earlier_snps] == contigs[snps]
        np.minimum.at(limits, earlier_snps[breaks], snps[breaks])
    if (limits == n_snps).all():
        return None
    return np.minimum.accumulate(limits[::-1])[::-1].copy()


def _share_a_name(one: Indices, other: Indices) -> Mask:
    """Whether two lists of PSL put the same name on the same allele. That fixes both alleles."""
    names, other_names = np.stack([np.divmod(~sets, 1 << PHASE_NAME_BITS) for sets in (one, other)])
    return (one < 0) & (other < 0) & ((names == other_names) & (names != 0)).any(axis=0)


def _with_predecessors(hets: Indices, samples: Indices, latest: Indices) -> tuple[Indices, Indices]:
    """Each sample's previous heterozygote beside each of `hets`. `latest` is brought up to date.

    Heterozygotes are columns of SNP and phase set, in the order of their SNPs.
    """
    order = np.argsort(samples, kind="stable")
    hets, samples = hets[:, order], samples[order]
    is_first, is_last = np.diff(samples, prepend=-1) != 0, np.diff(samples, append=-1) != 0
    previous = np.roll(hets, 1, axis=1)
    previous[:, is_first] = latest[:, samples[is_first]]
    latest[:, samples[is_last]] = hets[:, is_last]
    return previous, hets
