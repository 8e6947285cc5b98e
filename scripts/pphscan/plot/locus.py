"""Gathering all that a user asked to see of one locus: its region, lead, labels and side files."""

import logging
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

import numpy as np

from pphscan.dataset.regions.contigs import match_contigs
from pphscan.dataset.regions.text import Region, parse_range, parse_region
from pphscan.dataset.store import Genotypes
from pphscan.errors import InputError, excerpt, some_of
from pphscan.genotypes import Indices
from pphscan.plot.contigs import DrawnRegion
from pphscan.plot.dataset_folder import group_members, open_dataset
from pphscan.plot.genes import Gene, find_gene, read_genes
from pphscan.plot.gwas import Association, read_associations
from pphscan.plot.lead import Landmark, Lead, find_lead
from pphscan.plot.region import RegionResults, read_region
from pphscan.plot.region_haplotypes import Carriers, RegionPhase
from pphscan.plot.snp_lists import chosen_snps, marks
from pphscan.plot.snp_names import find_places, only_place, parse_place, skipped_records
from pphscan.plot.style import INK
from pphscan.quantities import LAST_POSITION

_MOST_LABELS = 64

log = logging.getLogger(__name__)


class LocusChoices(NamedTuple):
    """The flags of `pphscan plot` that say what to read. `around` stands in for `region`."""

    folder: Path
    region: str = ""
    around: str | None = None
    flank: int = 100_000
    mark: str | None = None
    snps: str | None = None
    genes: Path | None = None
    gwas: Path | None = None
    gwas_columns: str | None = None
    gwas_where: Sequence[str] = ()
    alias: Sequence[str] = ()


@dataclass
class Locus:
    """What the figure and the tables are made from. Genes and p-values are None unless asked for.

    groups: the samples of each group, after that of all samples
    chosen: the SNPs of `--snps`, counted from the region's first
    """

    region: RegionResults
    groups: dict[str, Indices]
    genes: list[Gene] | None = None
    associations: list[Association] | None = None
    lead: Lead | None = None
    marks: list[Landmark] = field(default_factory=list)
    chosen: Indices | None = None

    @cached_property
    def shown(self) -> RegionResults:
        """The region with only the SNPs that are used for pairs and haplotypes."""
        if self.chosen is None:
            return self.region
        snps, lengths = self.region.snps[self.chosen], self.region.lengths[self.chosen]
        return replace(self.region, snps=snps, lengths=lengths, haplotypes=[])

    @cached_property
    def phase(self) -> RegionPhase:
        """Everyone's haplotypes over all the region's SNPs, of which there must be some."""
        return RegionPhase(self.region)

    @cached_property
    def carriers(self) -> Carriers:
        """The haplotypes over the SNPs that are shown, of which there must be some."""
        every_snp = np.arange(len(self.region.snps))
        return self.phase.carriers(every_snp if self.chosen is None else self.chosen)

    @property
    def has_frequencies(self) -> bool:
        """Whether the figure shows those haplotypes."""
        return len(self.groups) > 1 or self.chosen is not None

    @cached_property
    def landmarks(self) -> list[Landmark]:
        """The places to label, from left to right. No mark repeats a position."""
        lead = self.lead
        leads = dict.fromkeys([lead.landmark, lead.reference or lead.landmark] if lead else [])
        taken = {one.position for one in leads}
        others = {one.position: one for one in self.marks if one.position not in taken}
        if len(leads) + len(others) > _MOST_LABELS:
            log.warning("there is room for only the first %d of the labels", _MOST_LABELS)
        return sorted([*leads, *others.values()][:_MOST_LABELS], key=lambda one: one.position)

    def snp_colours(self) -> dict[int, str]:
        """The colour of each labelled SNP that is shown. A lead may only share its position."""
        return {
            snp: colour if self.lead and self.lead.snp is not None else INK
            for _, position, colour in self.landmarks
            if (snp := self.shown.snp_at(position)) is not None
        }


def read_locus(choices: LocusChoices) -> Locus:
    """Read a dataset's results at the locus, and the user's files and lists."""
    folder, genotypes, centre = choices.folder, open_dataset(choices.folder), None
    if choices.around is None:
        contig, start, end = _place_region(choices.region, genotypes, folder)
    else:
        centre = _find_snp(choices.around.strip(), genotypes, folder)
        target = centre or _find_gene(choices.around.strip(), genotypes, choices)
        start = max(target.start - choices.flank, min(target.start, 1))
        contig, end = target.contig, min(target.end + choices.flank, LAST_POSITION)
    place = DrawnRegion(contig, start, end, genotypes.contigs, choices.alias)
    region = read_region(folder, genotypes, place)

    locus = Locus(region, group_members(folder, genotypes.samples))
    if choices.snps is not None:
        locus.chosen = chosen_snps(choices.snps, region)
    if choices.genes:
        locus.genes = read_genes(choices.genes, place)
    if choices.gwas:
        snps = zip(region.ids, region.positions.tolist())
        columns, where = choices.gwas_columns, choices.gwas_where
        locus.associations = read_associations(choices.gwas, place, snps, columns, where)
    variants = locus.associations or []
    if choices.mark is not None:
        locus.marks = marks(choices.mark, region, variants)

    lead_snp = region.snp_at(centre.start) if centre else None
    if centre and lead_snp is None:
        outcome = "the lead is the top variant" if variants else "there is no lead"
        log.warning(
            "the dataset has no SNP at %s:%d%s, so %s",
            *(contig, centre.start, skipped_records(genotypes), outcome),
        )
        locus.marks.append(Landmark(f"{centre.start:,}", centre.start))
    locus.lead = find_lead(region, variants, lead_snp)
    return locus


def _place_region(text: str, genotypes: Genotypes, folder: Path) -> tuple[str, int, int]:
    """The contig, start and end of `--region`. An open end lies at the contig's outermost SNP."""
    whole = Region(text, text)
    region = whole if text in genotypes.contigs else parse_region(text)  # A name may look like one.
    if region.doubt:
        log.warning("%s", region.doubt)
    contig = _dataset_contig(region.contig, genotypes, folder)
    if region.end != whole.end:
        return contig, region.start, region.end
    number, positions = genotypes.contigs.index(contig), genotypes.sites["position"]
    first, stop = genotypes.contig_starts[number : number + 2]
    start = int(positions[first]) if region.start == whole.start else region.start
    return contig, start, max(start, int(positions[stop - 1]))


def _dataset_contig(name: str, genotypes: Genotypes, folder: Path) -> str:
    """The dataset's name for a contig that a user typed."""
    if contig := match_contigs([name], genotypes.contigs).get(name):
        return contig
    advice = f"use one of {some_of(genotypes.contigs)}" if genotypes.contigs else ""
    raise InputError(
        f"{folder}: the dataset has no SNPs on a contig {name!r}; {advice or 'it has none at all'}"
    )


def _find_snp(name: str, genotypes: Genotypes, folder: Path) -> Region | None:
    """The base that `--around` names, unless it may name a gene."""
    if places := find_places(genotypes, {name}).get(name):
        return only_place(places, folder)
    if place := parse_place(name):
        return place._replace(contig=_dataset_contig(place.contig, genotypes, folder))
    if parse_range(name):
        raise InputError(f"--around takes one place, not {excerpt(name)}; give that to --region")
    return None


def _find_gene(name: str, genotypes: Genotypes, choices: LocusChoices) -> Region:
    no_snp = f"no SNP of {choices.folder} has the ID {excerpt(name)}{skipped_records(genotypes)}"
    if not choices.genes:
        raise InputError(f"--around: {no_snp}; give its CONTIG:POS, or add --genes if it is a gene")
    try:
        return find_gene(choices.genes, name, genotypes.contigs, choices.alias)
    except InputError as error:
        raise InputError(f"--around: {no_snp}, and in {error}") from None
