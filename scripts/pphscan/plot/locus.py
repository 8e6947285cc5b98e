"""Gathering all that a user asked to see of one locus: its region, lead, labels and side files."""

import logging
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

import numpy as np

from pphscan.dataset.regions.text import Region, parse_range
from pphscan.dataset.store import Genotypes
from pphscan.errors import InputError, excerpt, some_of, suggestion
from pphscan.genotypes import Indices
from pphscan.plot.contigs import DrawnRegion
from pphscan.plot.dataset_folder import group_members, open_dataset
from pphscan.plot.genes import Gene, find_gene, read_genes
from pphscan.plot.gwas import Association, GwasChoices, read_associations
from pphscan.plot.lead import Landmark, Lead, find_lead
from pphscan.plot.region import RegionResults, dataset_contig, place_region, read_region
from pphscan.plot.region_haplotypes import Carriers, RegionPhase
from pphscan.plot.snp_names import (
    ListedSnps,
    only_place,
    parse_place,
    places_of_ids,
    read_snp_list,
    skipped_records,
)
from pphscan.quantities import LAST_POSITION

DEFAULT_FLANK = 100_000

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class LocusChoices:
    """The flags of `pphscan plot` that say what to read. `around` stands in for `region`."""

    folder: Path
    region: str = ""
    around: str | None = None
    flank: int = DEFAULT_FLANK
    mark: str | None = None
    snps: str | None = None
    genes: Path | None = None
    gwas: Path | None = None
    gwas_choices: GwasChoices | None = None
    aliases: Sequence[str] = ()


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
        return self.region if self.chosen is None else self.region.only(self.chosen)

    @cached_property
    def phase(self) -> RegionPhase:
        """Everyone's haplotypes over all the region's SNPs, of which there must be some."""
        return RegionPhase(self.region)

    @cached_property
    def carriers(self) -> Carriers:
        """The haplotypes over the SNPs that are shown, of which there must be some."""
        every_snp = np.arange(len(self.region.snps))
        return self.phase.carriers(every_snp if self.chosen is None else self.chosen)


def read_locus(choices: LocusChoices) -> Locus:
    """Read a dataset's results at the locus, and the user's files and lists."""
    folder, genotypes, centre = choices.folder, open_dataset(choices.folder), None
    if choices.around is None:
        place = place_region(choices.region, genotypes, folder)
    else:
        target, centre = _find_target(choices.around.strip(), genotypes, choices)
        start = max(target.start - choices.flank, min(target.start, 1))
        place = target._replace(start=start, end=min(target.end + choices.flank, LAST_POSITION))
    region = read_region(folder, genotypes, place)
    locus = Locus(region, group_members(folder, genotypes.samples))
    if choices.snps is not None:
        locus.chosen = _chosen_snps(read_snp_list(choices.snps, "--snps", region), region)

    drawn = DrawnRegion(place.contig, place.start, place.end, genotypes.contigs, choices.aliases)
    if choices.genes:
        locus.genes = read_genes(choices.genes, drawn)
    if choices.gwas:
        snps = zip(region.ids, region.positions.tolist())
        locus.associations = read_associations(choices.gwas, drawn, choices.gwas_choices, snps)
    variants = locus.associations or []
    if choices.mark is not None:
        locus.marks = _marks(read_snp_list(choices.mark, "--mark", region), region, variants)

    lead_snp = None if centre is None else region.snp_at(centre)
    if centre is not None and lead_snp is None:
        outcome = "the lead is the top variant" if variants else "there is no lead"
        log.warning(
            "the dataset has no SNP at %s:%d%s, so %s",
            *(place.contig, centre, skipped_records(genotypes), outcome),
        )
        locus.marks.append(Landmark(f"{centre:,}", centre))
    locus.lead = find_lead(region, variants, lead_snp)
    return locus


def _find_target(
    name: str, genotypes: Genotypes, choices: LocusChoices
) -> tuple[Region, int | None]:
    """What `--around` names, and its position unless it is a gene."""
    folder = choices.folder
    if places := places_of_ids(genotypes, [name]).get(name):
        contig, position = only_place(name, places, folder)
        return Region(name, contig, position, position), position
    if place := parse_place(name):
        contig = dataset_contig(place.contig, genotypes, folder)
        return Region(name, contig, place.position, place.position), place.position
    if parse_range(name):
        raise InputError(f"--around takes one place, not {excerpt(name)}; give that to --region")
    no_snp = f"no SNP of {folder} has the ID {excerpt(name)}{skipped_records(genotypes)}"
    if not choices.genes:
        raise InputError(f"--around: {no_snp}; give its CONTIG:POS, or add --genes if it is a gene")
    try:
        return find_gene(choices.genes, name, genotypes.contigs, choices.aliases), None
    except InputError as error:
        raise InputError(f"--around: {no_snp}, and in {error}") from None


def _chosen_snps(listed: ListedSnps, region: RegionResults) -> Indices:
    """Haplotypes would change with a SNP left out, so an unknown one is an error."""
    snps = {name: region.snp_at(position) for name, position in listed.positions.items()}
    if unknown := listed.unknown + [name for name, snp in snps.items() if snp is None]:
        raise InputError(
            f"{listed.origin}: {_not_found(unknown, listed, region)}; correct the list, or keep "
            "more SNPs in `pphscan run`"
        )
    if not snps:
        raise InputError(
            f"{listed.origin}: none of its SNPs lies in {region.contig}:{region.start}-"
            f"{region.end}; widen --region or --flank"
        )
    _warn_of_others(listed)
    return np.unique([snp for snp in snps.values() if snp is not None])


def _marks(
    listed: ListedSnps, region: RegionResults, variants: list[Association]
) -> list[Landmark]:
    """A label needs only a position, which a p-value can give to a variant that was not kept."""
    tested = {one.name: one.position for one in variants}
    positions = listed.positions | {name: tested[name] for name in listed.unknown if name in tested}
    if unknown := [name for name in listed.unknown if name not in tested]:
        message = (
            f"{listed.origin}: {_not_found(unknown, listed, region)}; to label a SNP that the "
            "dataset lacks, write CONTIG:POS"
        )
        if not positions and not listed.elsewhere:
            raise InputError(message)
        log.warning("%s", message)
    _warn_of_others(listed)
    return [Landmark(name, position) for name, position in positions.items()]


def _not_found(names: list[str], listed: ListedSnps, region: RegionResults) -> str:
    text = f"the dataset has no SNP {some_of(names)}{skipped_records(region.genotypes)}"
    if len(names) == 1 and not listed.positions and listed.origin.startswith("--"):
        text += ", and there is no such file"
    hint = suggestion(names[0], region.ids)
    return f"{text} ({hint})" if hint else text


def _warn_of_others(listed: ListedSnps) -> None:
    if listed.elsewhere:
        log.warning(
            "%s: left out, as they lie outside the region: %s",
            *(listed.origin, some_of(listed.elsewhere)),
        )
