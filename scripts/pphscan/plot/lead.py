"""The lead of a locus: which variant it is, its block, and every other variant's r² with it."""

import logging
import re
from collections import defaultdict
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pphscan.errors import some_of
from pphscan.genotypes import Indices
from pphscan.plot.gwas import Association
from pphscan.plot.pairs import linkage_between
from pphscan.plot.region import RegionResults
from pphscan.plot.snp_names import ids_in

_NO_SNP = -1
# A record of haplotypes.vcf.gz lies at its block's first SNP, but is not that SNP.
_HAPLOTYPE_ID = re.compile(r"block\d+_H\d+")

log = logging.getLogger(__name__)


class Landmark(NamedTuple):
    """A position that the figure labels."""

    name: str
    position: int


class Lead(NamedTuple):
    """The SNP that a user asked for, or else the top variant.

    snp: it among the region's SNPs, if the dataset has it
    variant: it among the associations, if it has a p-value
    block: the SNPs of the PPH block over it, counted as in `Lane`; empty between blocks
    reference: the SNP to which `r_squared` refers: the lead, or else the dataset's top SNP
    r_squared: for each association; NaN where that variant is not in the dataset
    """

    landmark: Landmark
    snp: int | None
    variant: int | None
    block: range
    reference: Landmark | None
    r_squared: NDArray[np.float32]


def find_lead(region: RegionResults, variants: list[Association], snp: int | None) -> Lead | None:
    """The lead: the region's `snp` if that is given, or else the top variant if there is any."""
    snps = _snps_of(variants, region)
    # Of equal p-values, one at a SNP of the dataset comes first.
    ranking = np.lexsort((snps == _NO_SNP, [-one.strength for one in variants]))
    if snp is None and not variants:
        return None
    if snp is None:
        variant: int | None = int(ranking[0])
        snp = None if snps[variant] == _NO_SNP else int(snps[variant])
        landmark = _landmark(variants[ranking[0]], snp, region)
    else:
        variant = next((at for at in ranking.tolist() if snps[at] == snp), None)
        landmark = Landmark(region.name_of(snp), int(region.positions[snp]))
        if variants and variant is None:
            log.warning("the lead, %s, has no p-value; a line marks its place", landmark.name)

    block = _block_at(region, landmark.position)
    if snp is not None:
        return Lead(landmark, snp, variant, block, landmark, _r_squared(region, snp, snps))
    absent = f"the top variant, {landmark.name}, is not among the dataset's SNPs"
    if not len(kept := ranking[snps[ranking] != _NO_SNP]):
        log.warning("%s, and nor is any other, so none is coloured by r²", absent)
        return Lead(landmark, None, variant, block, None, np.full(len(snps), np.nan, np.float32))
    proxy = int(snps[kept[0]])
    reference = _landmark(variants[kept[0]], proxy, region)
    log.warning("%s; colours show r² with the top one that is, %s", absent, reference.name)
    return Lead(landmark, None, variant, block, reference, _r_squared(region, proxy, snps))


def _snps_of(variants: list[Association], region: RegionResults) -> Indices:
    """The region's SNP that each variant is, or _NO_SNP.

    Files name one SNP in many ways, so the position decides. Only where several variants share
    it, as an indel and a SNP may, must the ID agree too.
    """
    names_at = defaultdict(set)
    for variant in variants:
        names_at[variant.position].add(variant.name)
    snps = np.full(len(variants), _NO_SNP)
    for index, (position, _, name) in enumerate(variants):
        snp = region.snp_at(position)
        if snp is None:
            continue
        is_alone = len(names_at[position]) == 1 and not _HAPLOTYPE_ID.fullmatch(name)
        if is_alone or ids_in(name) & ids_in(region.ids[snp]):
            snps[index] = snp
    _warn_of_other_build(variants, region)
    return snps


def _warn_of_other_build(variants: list[Association], region: RegionResults) -> None:
    positions = defaultdict(set)
    for name, position in zip(region.ids, region.positions.tolist()):
        positions[name].add(position)
    shared = [one for one in variants if one.name != "." and one.name in positions]
    moved = [one.name for one in shared if one.position not in positions[one.name]]
    if 2 * len(moved) > len(shared):
        log.warning(
            "the p-values of %s lie at other positions than the SNPs with those IDs; check that "
            "both are of one genome build",
            some_of(moved),
        )


def _landmark(variant: Association, snp: int | None, region: RegionResults) -> Landmark:
    if variant.name not in ("", "."):
        return Landmark(variant.name, variant.position)
    name = f"{variant.position:,}" if snp is None else region.name_of(snp)
    return Landmark(name, variant.position)


def _r_squared(region: RegionResults, reference: int, snps: Indices) -> NDArray[np.float32]:
    values, is_kept = np.full(len(snps), np.nan, dtype=np.float32), snps != _NO_SNP
    if is_kept.any():
        few, many = region.snps[[reference]], region.snps[snps[is_kept]]
        values[is_kept] = linkage_between(region.genotypes, few, many)[1][0]
    return values


def _block_at(region: RegionResults, position: int) -> range:
    positions = region.genotypes.sites["position"]
    for first, last in zip(*region.lanes[0].blocks):
        if positions[region.snps[0] + first] <= position <= positions[region.snps[0] + last]:
            return range(first, last + 1)
    return range(0)
