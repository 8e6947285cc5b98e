"""The genes of a region, or the place of one gene, from GFF3, GTF, BED or a table with headings."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from pathlib import Path
from urllib.parse import unquote

from pphscan.dataset.regions import Region, match_contigs
from pphscan.errors import InputError, excerpt, some_of
from pphscan.plot.contigs import ContigNames, DrawnRegion, position_test
from pphscan.plot.genes.assembly import LONGEST_GENE, Gene, assemble_genes
from pphscan.plot.genes.features import FeatureFile
from pphscan.quantities import LAST_POSITION

__all__ = ["Gene", "find_gene", "read_genes"]


def read_genes(path: Path, region: DrawnRegion) -> list[Gene]:
    """The genes that reach into the region, from left to right, with a warning if there is none."""
    file, names = FeatureFile(path), ContigNames(region)
    # A GTF file may list only exons, so those outside the region decide what crosses it.
    by_contig = file.features(
        (file.columns.contig, names.may_match),
        position_test(file.columns.start, 0, region.end + LONGEST_GENE),
        position_test(file.columns.end, region.start - LONGEST_GENE, LAST_POSITION),
    )
    file.warn_of_odd_rows()
    genes = [gene for name in names.matching() for gene, _ in assemble_genes(by_contig[name])]
    shown = [gene for gene in genes if region.overlaps(gene.start, gene.end)]
    if not shown:
        names.warn_of_empty_track(path, "genes")
    return sorted(shown, key=lambda gene: (gene.start, gene.end, gene.name, gene.strand))


def find_gene(
    path: Path, name: str, contigs: Collection[str], aliases: Sequence[str] = ()
) -> Region:
    """Where the gene of this name or ID lies, on one of a dataset's `contigs`.

    Case matters only between genes that differ in it. Copies on contigs that the dataset lacks are
    passed over. `aliases` can name the contig only of a dataset that has no other.
    """
    places, all_contigs = _places(path, name)
    if not places:
        raise InputError(
            f"{path}: no gene has the name or ID {excerpt(name)}; check its spelling, "
            "or give a position as CONTIG:POS"
        )
    matches = match_contigs(all_contigs, contigs)
    if len(contigs) == 1:
        matches |= dict.fromkeys(aliases, *contigs)
    known = [one._replace(contig=matches[one.contig]) for one in places if one.contig in matches]
    if len(known) == 1:
        return known[0]
    spans = some_of([f"{one.contig}:{one.start}-{one.end}" for one in known or places])
    if known:
        raise InputError(
            f"{path}: the gene {excerpt(name)} is at several places, {spans}; "
            "give one of them to --region"
        )
    raise InputError(
        f"{path}: the gene {excerpt(name)} is at {spans}, on none of the dataset's contigs "
        f"({some_of(list(contigs))}); give its place to --region, with the dataset's name for the "
        "contig, and this file's name to --alias"
    )


def _places(path: Path, name: str) -> tuple[list[Region], set[str]]:
    """The spans of the genes that have a name, and all the file's contigs."""
    file, wanted = FeatureFile(path, is_read_again=True), name.lower()
    contigs: set[str] = set()

    def note_contig(contig: str) -> bool:
        contigs.add(contig)
        return True

    def may_name_it(cell: str) -> bool:
        return wanted in cell.lower() or ("%" in cell and wanted in unquote(cell).lower())

    # A table may have a column of IDs beside that of names, so its rows are all read.
    attributes = file.columns.attributes
    tests = [] if attributes is None else [(attributes, may_name_it)]
    by_spelling = defaultdict(list)
    for contig, features in file.features((file.columns.contig, note_contig), *tests).items():
        for gene, spellings in assemble_genes(features):
            if wanted in map(str.lower, spellings):
                by_spelling[name in spellings].append(Region(name, contig, gene.start, gene.end))
    return _outermost(by_spelling[True] or by_spelling[False]), contigs


def _outermost(places: list[Region]) -> list[Region]:
    """A gene's parts may bear its name too, though the lines between them and it do not."""
    kept: list[Region] = []
    for place in sorted(places, key=lambda one: (one.contig, one.start, -one.end)):
        if not kept or place.contig != kept[-1].contig or place.end > kept[-1].end:
            kept.append(place)
    return kept
