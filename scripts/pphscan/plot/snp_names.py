"""The names of SNPs: their IDs, and `CONTIG:POS`."""

import re
from collections import defaultdict
from contextlib import suppress

from pphscan.dataset.regions import Region, match_contigs
from pphscan.dataset.store import Genotypes
from pphscan.errors import InputError, excerpt, some_of
from pphscan.formats.records import decode
from pphscan.quantities import base_pairs

# Alleles may follow, as in 2:1500:A:G. A contig's name may hold colons.
_POSITION = re.compile(r"(.+):(\d[\d,.]*(?:e\+?\d+| ?[kmg]?bp?)?)(?:[:_][a-z:_/]*)?", re.IGNORECASE)
_SNPS_AT_ONCE = 1 << 15


def ids_in(cell: str) -> set[str]:
    """The names by which a SNP's ID finds it. A VCF may give one SNP several.

    >>> sorted(ids_in("rs1;rs2")), ids_in(".")
    (['rs1', 'rs1;rs2', 'rs2'], set())
    """
    return {cell, *cell.split(";")} - {"", "."}


def snp_name(cell: str, position: int) -> str:
    """What a figure calls a SNP: its ID, or its position. A simulated SNP's ID is a bare number.

    >>> snp_name("rs1", 1500), snp_name(".", 1500), snp_name("176", 1500)
    ('rs1', '1,500', 'ID 176')
    """
    if not ids_in(cell):
        return f"{position:,}"
    return f"ID {cell}" if cell.isdecimal() else cell


def parse_place(name: str) -> Region | None:
    """The one base in `CONTIG:POS`, or None.

    >>> parse_place("chr2:1,500:A:G")[1:4], parse_place("rs1"), parse_place("2:1-9")
    (('chr2', 1500, 1500), None, None)
    """
    if parts := _POSITION.fullmatch(name):
        with suppress(InputError):
            position = base_pairs(parts[2])
            return Region(name, parts[1], position, position)
    return None


def find_places(genotypes: Genotypes, names: set[str]) -> dict[str, list[Region]]:
    """Where on the dataset's contigs these names lie. Any other name is left out.

    An ID comes first, since one such as 2:1500 may be of another genome build.
    """
    typed = list(filter(None, map(parse_place, names)))
    contigs = {place.contig for place in typed}
    own = {name: match_contigs([name], genotypes.contigs).get(name) for name in contigs}
    found = {
        one.text: [one._replace(contig=contig)] for one in typed if (contig := own[one.contig])
    }
    return found | _places_of_ids(genotypes, names)


def _places_of_ids(genotypes: Genotypes, names: set[str]) -> dict[str, list[Region]]:
    parts, found = {part for name in names for part in name.split(";")}, defaultdict(list)
    for first in range(0, len(genotypes.sites), _SNPS_AT_ONCE):
        sites = genotypes.sites[first : first + _SNPS_AT_ONCE]
        # Splitting the text of many IDs at once is many times quicker than reading each.
        starts = sites["id_start"]
        text = decode(genotypes.ids[starts.min() : genotypes.ids.find(b"\n", starts.max())])
        if parts.isdisjoint(text.replace(";", "\n").split("\n")):
            continue
        for snp, cell in enumerate(genotypes.snp_ids(first, first + len(sites))):
            for name in ids_in(cell) & names:
                contig, position = sites[["contig", "position"]][snp].item()
                found[name].append(Region(name, genotypes.contigs[contig], position, position))
    return found


def only_place(places: list[Region], origin: object) -> Region:
    """The place of an ID, which must have just one."""
    if len(places) > 1:
        raise InputError(
            f"{origin}: {len(places):,} SNPs have the ID {excerpt(places[0].text)}, at "
            f"{some_of([f'{one.contig}:{one.start}' for one in places])}; name one as CONTIG:POS"
        )
    return places[0]


def skipped_records(genotypes: Genotypes) -> str:
    """For the end of a message about an unknown SNP: what the run did not keep, if anything."""
    counts = [f"{count:,} {reason}" for reason, count in genotypes.tally.skipped.items() if count]
    return f" (the run skipped records: {', '.join(counts)})" if counts else ""
