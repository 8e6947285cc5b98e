"""The lead of a locus: which variant it is, its block, and every other variant's r² with it."""

import logging
import re
from collections import Counter
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pphscan.genotypes import Indices
from pphscan.plot.gwas import Association
from pphscan.plot.pairs import linkage_between
from pphscan.plot.region import Block, RegionResults
from pphscan.plot.snp_names import ids_in, snp_name
from pphscan.plot.style import INK, LEAD_COLOUR

_NO_SNP = -1
# A record of haplotypes.vcf.gz lies at its block's first SNP, but is not that SNP.
_HAPLOTYPE_ID = re.compile(r"block\d+_H\d+")

log = logging.getLogger(__name__)


class Landmark(NamedTuple):
    """A position that the figure labels."""

    name: str
    position: int
    colour: str = INK


class Lead(NamedTuple):
    """The SNP that a user asked for, or else the top variant.

    snp: it among the region's SNPs, if the dataset has it
    variant: it among the associations, if it has a p-value
    block: the PPH block over it, unless it lies between blocks
    reference: the SNP to which `r_squared` refers: the lead, or else the dataset's top SNP
    r_squared: for each association; NaN where that variant is not in the dataset
    """

    landmark: Landmark
    snp: int | None
    variant: int | None
    block: Block | None
    reference: Landmark | None
    r_squared: NDArray[np.float32]


def find_lead(region: RegionResults, variants: list[Association], snp: int | None) -> Lead | None:
    """The lead: the region's `snp` if that is given, or else the top variant if there is any."""
    snps = _snps_of(variants, region)
    # Of equal p-values, one at a SNP of the dataset comes first.
    ranking = np.lexsort((snps == _NO_SNP, [-one.strength for one in variants])).tolist()
    if snp is not None:
        variant = next((at for at in ranking if snps[at] == snp), None)
        lead = Landmark(region.name_of(snp), int(region.positions[snp]), LEAD_COLOUR)
        if variants and variant is None:
            log.warning("the lead, %s, has no p-value; a line marks its place", lead.name)
    elif variants:
        variant = ranking[0]
        snp = None if snps[variant] == _NO_SNP else int(snps[variant])
        lead = _landmark(variants[variant], snps[variant], region)._replace(colour=LEAD_COLOUR)
    else:
        return None

    block = next((one for one in region.blocks if one.start <= lead.position <= one.end), None)
    if snp is not None:
        return Lead(lead, snp, variant, block, lead, _r_squared(region, snp, snps))
    absent = f"the top variant, {lead.name}, is not among the dataset's SNPs"
    if (proxy := next((at for at in ranking if snps[at] != _NO_SNP), None)) is None:
        log.warning("%s, and nor is any other, so none is coloured by r²", absent)
        return Lead(lead, None, variant, block, None, np.full(len(snps), np.nan, np.float32))
    reference = _landmark(variants[proxy], snps[proxy], region)
    log.warning("%s; colours show r² with the top one that is, %s", absent, reference.name)
    return Lead(lead, None, variant, block, reference, _r_squared(region, snps[proxy], snps))


def _snps_of(variants: list[Association], region: RegionResults) -> Indices:
    """The region's SNP that each variant is, or _NO_SNP.

    Files name one SNP in many ways, so the position decides. Only where several variants share
    it, as an indel and a SNP may, must the ID agree too.
    """
    n_names_at = Counter(position for position, _ in {(one.position, one.name) for one in variants})
    snps = np.full(len(variants), _NO_SNP)
    for index, (position, _, name) in enumerate(variants):
        snp = region.snp_at(position)
        if snp is None:
            continue
        is_alone = n_names_at[position] == 1 and not _HAPLOTYPE_ID.fullmatch(name)
        if is_alone or ids_in(name) & ids_in(region.ids[snp]):
            snps[index] = snp
    return snps


def _landmark(variant: Association, snp: int, region: RegionResults) -> Landmark:
    """A variant without an ID goes by that of its SNP."""
    name = variant.name if ids_in(variant.name) or snp == _NO_SNP else region.ids[snp]
    return Landmark(snp_name(name, variant.position), variant.position)


def _r_squared(region: RegionResults, reference: int, snps: Indices) -> NDArray[np.float32]:
    values, is_kept = np.full(len(snps), np.nan, dtype=np.float32), snps != _NO_SNP
    if is_kept.any():
        few, many = region.snps[[reference]], region.snps[snps[is_kept]]
        values[is_kept] = linkage_between(region.genotypes, few, many).r_squared[0]
    return values
