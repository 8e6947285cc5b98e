"""Joining a dataset's parts into one matrix: sorted, with one SNP to a position."""

import logging
from collections import Counter
from functools import reduce
from pathlib import Path

import numpy as np

from pphscan.dataset.heterozygosity import Heterozygosity
from pphscan.dataset.parts import (
    DETAIL,
    DETAILS_FILE,
    IDS_FILE,
    SITES_FILE,
    Part,
    load_part,
    part_folder,
)
from pphscan.dataset.phase_sets import SavedSets, find_phase_limits
from pphscan.dataset.plane_files import PLANES_FILE, PlaneFiles
from pphscan.dataset.regions import check_regions
from pphscan.dataset.store import Genotypes, runs_of
from pphscan.dataset.tally import CALL_COUNTS, Tally, report_losses, warn_of_inbreeding
from pphscan.errors import InputError, blaming, recorded_warnings
from pphscan.formats.records import SITE, Note, Status, Table
from pphscan.genotypes import Indices, Mask, word_count
from pphscan.io.tables import warn_of_formulas
from pphscan.options import Filters

log = logging.getLogger(__name__)


def merge(
    folders: list[Path], filters: Filters, origin: str, group: str | None = None
) -> Genotypes:
    """The matrix of the dataset, or of one of its groups. Its planes stay in the parts' files.

    Messages name `origin`.
    """
    folders = [part_folder(folder, group) for folder in folders]
    parts = [load_part(folder) for folder in folders]
    with recorded_warnings() as warnings:
        with blaming(origin):
            _check(parts, filters)
        genotypes = _join(folders, parts, filters.use_phase, origin)
        report_losses(genotypes.tally, len(genotypes.samples), filters, origin)
        heterozygosity = reduce(Heterozygosity.plus, (part.heterozygosity for part in parts))
        if heterozygosity.looks_inbred:
            genotypes.looks_inbred = True
            warn_of_inbreeding(heterozygosity, origin)
        warn_of_formulas(genotypes.samples, genotypes.contigs, genotypes.ids)
    earlier = [warning for part in parts for warning in part.reading.warnings]
    genotypes.tally.warnings.extend(dict.fromkeys(earlier + warnings))
    return genotypes


def _join(folders: list[Path], parts: list[Part], use_phase: bool, origin: str) -> Genotypes:
    samples = parts[0].samples
    contigs, sites = _join_sites(folders, parts)
    details = _join_tables(folders, parts, DETAILS_FILE, DETAIL)
    alone = details["status"].copy()  # as each record was judged without the others
    kept = _settle_positions(sites, details, contigs, origin)
    counts = _count_statuses(parts) - np.bincount(alone, minlength=len(Status))
    counts += np.bincount(details["status"], minlength=len(Status))
    saved = _saved_sets(folders, parts, details, kept) if details["phase_sets"].any() else None
    n_haploids = int(details["haploids"][kept].sum())
    stand_ins = runs_of(details["stand_ins"][kept])
    del details  # Each of these tables takes some hundred MB for ten million SNPs.

    rows_in_files = None
    if len(kept) < len(sites) or (kept[1:] < kept[:-1]).any():
        sites = sites.take(kept)
        rows_in_files = np.cumsum(alone == Status.KEPT)[kept] - 1
    del kept
    contigs = _drop_unused_contigs(sites, contigs)
    words = word_count(len(samples) * (2 if use_phase else 1))
    planes = PlaneFiles([folder / PLANES_FILE for folder in folders], words, rows_in_files)
    limits = find_phase_limits(planes, len(samples), sites["contig"], saved) if saved else None

    ids = b"".join((folder / IDS_FILE).read_bytes() for folder in folders)
    tally = _tally(parts, counts, sites, n_haploids, limits)
    ref_doubt = next((part.reading.ref_doubt for part in parts if part.reading.ref_doubt), None)
    return Genotypes(
        samples, contigs, sites, ids, planes, tally, use_phase, ref_doubt, limits, stand_ins
    )


def _count_statuses(parts: list[Part]) -> Indices:
    return np.sum([part.statuses for part in parts], axis=0)


def _check(parts: list[Part], filters: Filters) -> None:
    """Raise the errors that show only once the whole input is read."""
    counts = _count_statuses(parts)
    if filters.region:
        known = {contig: None for part in parts for contig in part.reading.known_contigs}
        check_regions(filters.region, known)
    if counts[Status.POLYPLOID]:
        raise _polyploid_error(parts)
    if 0 < counts[Status.NO_GENOTYPES] == counts.sum() - counts[Status.FILTERED]:
        raise InputError("no record has GT in its FORMAT; call genotypes first")


def _polyploid_error(parts: list[Part]) -> InputError:
    places = {name: place for part in parts[::-1] for name, place in part.polyploids.items()}
    names = [name for name in parts[0].samples if name in places]
    found = f"at {places[names[0]]}: sample {names[0]!r} has a polyploid call"
    limit = "pphscan reads only haploid and diploid calls"
    if len(names) == len(parts[0].samples):
        listed = ", ".join(names[1:])
        others = f", as have all the others ({listed})" if listed else ""
        return InputError(
            f"{found}{others}; {limit}, and --exclude-samples would leave none, "
            "so call the genotypes again as diploid"
        )
    others = f", as have {len(names) - 1:,} more" if len(names) > 1 else ""
    return InputError(
        f"{found}{others}; {limit}, so leave these out with --exclude-samples {','.join(names)}"
    )


def _join_tables(folders: list[Path], parts: list[Part], name: str, dtype: np.dtype) -> Table:
    """The parts' files of this name, read straight into one table."""
    table = np.empty(sum(part.n_sites for part in parts), dtype=dtype)
    for folder, own in zip(folders, _split_by_part(table, parts)):
        with (folder / name).open("rb") as file:
            if file.readinto(own.view(np.uint8).data) != own.nbytes:
                raise InputError(f"{folder / name} is truncated; remove {folder}, and run again")
    return table


def _split_by_part(table: Table, parts: list[Part]) -> list[Table]:
    return np.split(table, np.cumsum([part.n_sites for part in parts[:-1]], dtype=np.int64))


def _join_sites(folders: list[Path], parts: list[Part]) -> tuple[list[str], Table]:
    """The contigs and sites of all parts. Contigs keep the order of their first sites."""
    contigs: dict[str, int] = {}
    sites, id_bytes = _join_tables(folders, parts, SITES_FILE, SITE), 0
    for part, own in zip(parts, _split_by_part(sites, parts)):
        numbers = [contigs.setdefault(name, len(contigs)) for name in part.contigs]
        own["contig"] = np.array(numbers, dtype=np.int32)[own["contig"]]
        own["id_start"] += id_bytes
        id_bytes += part.id_bytes
    return list(contigs), sites


def _settle_positions(sites: Table, details: Table, contigs: list[str], origin: str) -> Indices:
    """The kept sites in order of position. Those that lose to another get their status here."""
    contig, position, status = sites["contig"], sites["position"], details["status"]
    is_sorted = not _goes_back(contig, position).any()
    if is_sorted:
        crowded = np.flatnonzero(_has_equal_neighbour(contig, position))
    else:
        order = np.lexsort((position, contig))
        crowded = order[_has_equal_neighbour(contig[order], position[order])]
    status[crowded[_is_copy(sites[crowded], details["digest"][crowded])]] = Status.DUPLICATE
    crowded = crowded[status[crowded] != Status.DUPLICATE]
    shared = crowded[_has_equal_neighbour(contig[crowded], position[crowded])]
    status[shared] = Status.SHARED_POSITION
    if is_sorted:
        return np.flatnonzero(status == Status.KEPT)
    # Neither flanking bases nor the overlap of two chunks means that a file is unsorted.
    originals = np.flatnonzero(status != Status.DUPLICATE)
    given = (position - details["shift"])[originals]
    for row in np.flatnonzero(_goes_back(contig[originals], given))[:1] + 1:
        place = f"{contigs[contig[originals[row]]]}:{given[row]}"
        log.warning("%s: the records are not sorted, first at %s; they were sorted", origin, place)
    return order[status[order] == Status.KEPT]


def _goes_back(contig: Indices, position: Indices) -> Mask:
    """For each site but the first, whether it belongs before the one that it follows."""
    same_contig = contig[1:] == contig[:-1]
    return (contig[1:] < contig[:-1]) | (same_contig & (position[1:] < position[:-1]))


def _has_equal_neighbour(contig: Indices, position: Indices) -> Mask:
    as_before = (position[1:] == position[:-1]) & (contig[1:] == contig[:-1])
    has_one = np.zeros(len(position), dtype=np.bool_)
    has_one[1:] |= as_before
    has_one[:-1] |= as_before
    return has_one


def _is_copy(sites: Table, digests: Indices) -> Mask:
    """Which sites equal an earlier one in position, alleles and calls."""
    keys = np.stack(
        [digests, *(sites[key] for key in ("allele0", "allele1", "position", "contig"))]
    )
    order = np.lexsort(keys)
    is_copy = np.zeros(len(sites), dtype=np.bool_)
    is_copy[order[1:]] = (keys[:, order[1:]] == keys[:, order[:-1]]).all(axis=0)
    return is_copy


def _drop_unused_contigs(sites: Table, contigs: list[str]) -> list[str]:
    """The contigs that have sites. The sites are renumbered to match."""
    is_used = np.bincount(sites["contig"], minlength=len(contigs)) > 0
    sites["contig"] = (np.cumsum(is_used, dtype=np.int32) - 1)[sites["contig"]]
    return [name for name, used in zip(contigs, is_used.tolist()) if used]


def _saved_sets(folders: list[Path], parts: list[Part], details: Table, kept: Indices) -> SavedSets:
    """Where the kept sites' phase sets lie. Each part's file has those of its sites, in order."""
    sizes = [part.n_sites for part in parts]
    owners = np.repeat(np.arange(len(parts)), sizes)[kept]
    counts = details["phase_sets"].astype(np.int64)
    before = np.concatenate([[0], np.cumsum(counts)])
    before_part = before[np.cumsum([0, *sizes])]
    return SavedSets(folders, owners, before[kept] - before_part[owners], counts[kept])


def _tally(
    parts: list[Part], counts: Indices, sites: Table, n_haploids: int, limits: Indices | None
) -> Tally:
    """Missing and haploid calls are those of the kept SNPs; the others, of all records."""
    notes = np.sum([part.notes for part in parts], axis=0)
    notes[Note.HAPLOID] = n_haploids
    n_missing = int(sites["missing"].sum(dtype=np.int64)) - n_haploids
    filters = sum((part.skipped_filters for part in parts), Counter[str]())
    return Tally(
        records=int(counts.sum()),
        skipped={why.name.lower(): int(counts[why]) for why in Status if why and counts[why]},
        skipped_filters=dict(sorted(filters.items(), key=lambda item: (-item[1], item[0]))),
        calls=dict(zip(CALL_COUNTS, [n_missing, *notes.tolist()])),
        phase_breaks=0 if limits is None else len(np.unique(limits[limits < len(sites)])),
        warnings=[],
    )
