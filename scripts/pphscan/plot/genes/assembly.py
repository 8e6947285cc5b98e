"""From the features of one contig to its genes.

Features belong together by their `Parent` in GFF3, and by their `gene_id` in GTF. Annotations may
reuse an ID for a gene's copies, so such a family is one gene only where its features overlap.
"""

import re
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple
from urllib.parse import unquote

from pphscan.plot.genes.features import Feature

LONGEST_GENE = 5_000_000

_EXON_KINDS = ("exon", "cds", "pseudogenic_exon")
_TRANSCRIPT_ENDINGS = ("rna", "transcript")
_DEEPEST_NESTING = 4  # Parents that go round in a circle must not hang.
# `geneID` is gffread's, `Locus_id` RAP-DB's, and `gene_symbol` FlyBase's.
_GENE_ID_KEYS = ("gene_id", "geneID", "Locus_id")
_GENE_NAME_KEYS = ("gene_name", "gene_symbol")
_NAME_KEYS = (*_GENE_NAME_KEYS, "Name", "gene")
_ID_KEYS = (*_GENE_ID_KEYS, "ID", "locus_tag", "Parent")
# Ensembl and NCBI put `gene:` or `gene-` before an ID, and GENCODE its version after.
_AROUND_AN_ID = re.compile(r"^gene[:-]|\.\d+$")


class Gene(NamedTuple):
    """Positions count from 1, and include both ends. `exons` are those of all its transcripts."""

    name: str
    start: int
    end: int
    strand: str
    exons: list[tuple[int, int]]


def assemble_genes(features: list[Feature]) -> Iterator[tuple[Gene, set[str]]]:
    """Each gene, with every name and ID by which a user may ask for it."""
    by_id = defaultdict(list)
    for feature in features:
        if name := feature.attributes.get("ID"):
            by_id[name].append(feature)
    families = defaultdict(list)
    for index, feature in enumerate(features):
        keys = {_family_key(top, by_id) or f"feature {index}" for top in _tops(feature, by_id)}
        for key in keys:
            families[key].append(feature)
    for members in families.values():
        for place in _overlapping(members + _implied_transcripts(members)):
            if any(_is_whole(one) or one.kind in _EXON_KINDS for one in place):
                yield _gene_of(place)


def _is_gene(feature: Feature) -> bool:
    return feature.kind.endswith("gene")


def _is_whole(feature: Feature) -> bool:
    """Whether a feature spans a gene or one of its transcripts."""
    is_transcript = feature.kind.endswith(_TRANSCRIPT_ENDINGS) and bool(feature.attributes)
    return is_transcript or _is_gene(feature)


def _overlap(one: Feature, other: Feature) -> bool:
    return one.start <= other.end and other.start <= one.end


def _parents(feature: Feature, by_id: dict[str, list[Feature]]) -> list[Feature]:
    """A feature's parents. Where several lines have a parent's ID, it is the one at that place."""
    names = feature.attributes.get("Parent", "").split(",")
    return [
        max(by_id[name], key=lambda parent: _overlap(parent, feature))
        for name in names
        if name in by_id
    ]


def _tops(feature: Feature, by_id: dict[str, list[Feature]], depth: int = 0) -> list[Feature]:
    """The genes that a feature is part of, or failing those, its highest ancestors."""
    parents = [parent for parent in _parents(feature, by_id) if _is_part_of(feature, parent)]
    wholes = list(filter(_is_whole, parents)) or parents  # TAIR's CDS has its protein as one too.
    if not wholes or depth == _DEEPEST_NESTING:
        return [feature]
    if feature.kind not in _EXON_KINDS and sum(map(_is_gene, wholes)) > 1:
        return []  # An operon's transcript would stretch each of its genes over all the others.
    return [top for parent in wholes for top in _tops(parent, by_id, depth + 1)]


def _is_part_of(feature: Feature, parent: Feature) -> bool:
    """A gene stays its own within an operon or a contig, but a pseudogene may be a transcript."""
    if _is_gene(feature):
        return "pseudo" in feature.kind and _is_gene(parent)
    return _is_whole(parent) or not _is_whole(feature)


def _family_key(top: Feature, by_id: dict[str, list[Feature]]) -> str:
    """What a gene's highest features have in common. Its own line may be absent."""
    if key := _first(top, ("row_of", *_GENE_ID_KEYS)):  # The first is given to a table's rows.
        return key
    if _is_gene(top):
        return _first(top, ("ID", *_NAME_KEYS))
    parent = _first(top, ("Parent",)).partition(",")[0]
    if parent and parent not in by_id:
        return parent
    # Bacteria's annotations may give each gene one CDS line, and its copies one name.
    keys = (*_NAME_KEYS, "ID") if _is_whole(top) else ("ID", *_GENE_NAME_KEYS, "gene")
    return _first(top, (*keys, "transcript_id"))


def _implied_transcripts(members: list[Feature]) -> list[Feature]:
    """A transcript for each chain of exons that no gene's or transcript's line covers."""
    wholes = list(filter(_is_whole, members))
    chains = defaultdict(list)
    for one in sorted(members, key=lambda one: one.start):
        if not any(_overlap(one, whole) for whole in wholes):
            chains[_first(one, ("transcript_id", "Parent")), one.strand].append(one)
    return [
        copy[0]._replace(kind="transcript", end=max(one.end for one in copy))
        for chain in chains.values()
        for copy in _copies(chain)
        if any(one.kind in _EXON_KINDS for one in copy)
    ]


def _copies(chain: list[Feature]) -> list[list[Feature]]:
    """One transcript ID's parts, cut where an exon's number recurs or an intron is too long."""
    copies: list[list[Feature]] = []
    numbers: set[str] = set()
    for part in chain:
        number = part.attributes.get("exon_number") if part.kind == "exon" else None
        if not copies or number in numbers or part.start - copies[-1][-1].end > LONGEST_GENE:
            copies.append([])
            numbers.clear()
        copies[-1].append(part)
        if number:
            numbers.add(number)
    return copies


def _overlapping(features: list[Feature]) -> list[list[Feature]]:
    """The features in runs that no free base divides."""
    runs: list[list[Feature]] = []
    reach = 0
    for feature in sorted(features, key=lambda one: one.start):
        if not runs or feature.start > reach:
            runs.append([])
        runs[-1].append(feature)
        reach = max(reach, feature.end)
    return runs


def _gene_of(place: list[Feature]) -> tuple[Gene, set[str]]:
    heads = list(filter(_is_gene, place)) or list(filter(_is_whole, place)) or place
    head = heads[0]
    # The `Name` of one transcript among several is not their gene's.
    is_shared = len(heads) > 1 and not _is_gene(head)
    keys = (*_GENE_NAME_KEYS, "gene", *_GENE_ID_KEYS, "Parent") if is_shared else _NAME_KEYS
    names = [
        _first(head, keys),
        *(_first(one, _GENE_NAME_KEYS) for one in place),
        _first(head, (*_NAME_KEYS, *_ID_KEYS, "transcript_id")),
    ]
    name = next(filter(None, names), "")
    exons = sorted({(one.start, one.end) for one in place if one.kind in _EXON_KINDS})
    gene = Gene(name, place[0].start, max(one.end for one in place), head.strand, exons)
    keys_to_ask_by = [key for key in _NAME_KEYS + _ID_KEYS if key != "Parent" or not _is_gene(head)]
    spellings = {name} | {unquote(_first(one, (key,))) for one in heads for key in keys_to_ask_by}
    return gene, (spellings | {_AROUND_AN_ID.sub("", one) for one in spellings}) - {""}


def _first(feature: Feature, keys: tuple[str, ...]) -> str:
    """The value of the first of these attributes that a feature has."""
    return next(filter(None, map(feature.attributes.get, keys)), "")
