"""A part: what one job read of a dataset, waiting on disk to be merged with the others."""

import pickle
from collections import Counter
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from pphscan.dataset.heterozygosity import Heterozygosity, heterozygosity_of
from pphscan.dataset.phase_sets import PHASE_SETS_FILE, sets_of_heterozygotes
from pphscan.dataset.plane_files import PLANES_FILE
from pphscan.errors import InputError
from pphscan.formats.alleles import failed_filters
from pphscan.formats.records import SITE, Batch, Note, Status, Table, keep_ids
from pphscan.genotypes import Indices, Planes, unpack_mask
from pphscan.options import Filters
from pphscan.runtime.bits import popcount
from pphscan.runtime.kernel import inline, kernel

_PART_FILE = "part.pickle"
SITES_FILE, DETAILS_FILE, IDS_FILE = "sites.bin", "details.bin", "ids.txt"
_DIGEST_FACTOR = np.uint64(0x9E3779B97F4A7C15)

# What merging needs to know of a site, and the stored matrix does not.
DETAIL = np.dtype(
    [
        ("digest", "<i8"),  # of the calls, by which duplicates are found
        ("shift", "<i4"),
        ("haploids", "<i4"),
        ("phase_sets", "<i4"),  # how many the site has in the part's file of them
        ("status", "u1"),
        ("stand_ins", "?"),
    ]
)


@dataclass
class Reading:
    """What a job learnt of its input as a whole, which is the same for all groups."""

    known_contigs: dict[str, None] = field(default_factory=dict)
    ref_doubt: str | None = None
    warnings: list[str] = field(default_factory=list)


@dataclass
class Part:
    """The records with two bases called. Those that fail a filter stay, to claim their position.

    Their sites, details and IDs are in files beside the part, and so are the planes of the kept
    ones, in the same order. `statuses` and `notes` count all records and calls. `polyploids` has
    where each such sample was first met.
    """

    samples: list[str]
    reading: Reading
    contigs: dict[str, int] = field(default_factory=dict)
    n_sites: int = 0
    id_bytes: int = 0
    heterozygosity: Heterozygosity = field(default_factory=Heterozygosity)
    statuses: Indices = field(default_factory=lambda: np.zeros(len(Status), dtype=np.int64))
    notes: Indices = field(default_factory=lambda: np.zeros(len(Note), dtype=np.int64))
    skipped_filters: Counter[str] = field(default_factory=Counter)
    polyploids: dict[str, str] = field(default_factory=dict)


def part_folder(folder: Path, group: str | None) -> Path:
    """Where a group's part lies within that of its dataset."""
    return folder if group is None else folder / f"group-{group}"


def load_part(folder: Path) -> Part:
    """The part that a `PartWriter` saved."""
    return pickle.loads((folder / _PART_FILE).read_bytes())


class PartWriter:
    """Takes the batches for one choice of samples, and applies the rules that count alleles."""

    def __init__(
        self, folder: Path, samples: list[str], filters: Filters, reading: Reading
    ) -> None:
        self.part = Part(samples, reading)
        self._folder, self._filters = folder, filters
        folder.mkdir(parents=True, exist_ok=True)
        for name in (PLANES_FILE, PHASE_SETS_FILE, SITES_FILE, DETAILS_FILE, IDS_FILE):
            (folder / name).write_bytes(b"")

    def add(self, batch: Batch) -> None:
        """Count the batch's records, and keep those that may be SNPs."""
        records, part = batch.records, self.part
        self._note_faults(batch)
        details = np.zeros(len(records), dtype=DETAIL)
        details["shift"], details["stand_ins"] = records["shift"], records["stand_ins"]
        if self._filters.use_phase:
            details["haploids"] = records["notes"][:, Note.HAPLOID]
        hets, called = _apply_site_rules(batch, details, len(part.samples), self._filters)
        part.heterozygosity = part.heterozygosity.plus(heterozygosity_of(batch, hets, called))
        details["status"] = status = records["status"]
        self._count(batch)
        kept = status == Status.KEPT
        planes = batch.planes if kept.all() else batch.planes.compress(kept, axis=0)
        self._append(PLANES_FILE, planes)
        if batch.phase_sets is not None:
            sets, counts = sets_of_heterozygotes(planes, batch.phase_sets[kept])
            details["phase_sets"][kept] = counts
            self._append(PHASE_SETS_FILE, sets)
        is_candidate = kept | (status == Status.LOW_MAF) | (status == Status.HIGH_MISSING)
        self._append(DETAILS_FILE, details.compress(is_candidate))
        self._add_sites(records[list(SITE.names or ())].astype(SITE).compress(is_candidate), batch)

    def save(self) -> None:
        """Finish the part."""
        (self._folder / _PART_FILE).write_bytes(pickle.dumps(self.part))

    def _append(self, name: str, array: Table) -> None:
        """The file is opened each time, since there may be more groups than files can be open."""
        with (self._folder / name).open("ab") as file:
            file.write(np.ascontiguousarray(array).data)

    def _count(self, batch: Batch) -> None:
        records, part = batch.records, self.part
        counts = np.bincount(records["status"], minlength=len(Status))
        part.statuses += counts
        part.notes += records["notes"].sum(axis=0)
        if counts[Status.FILTERED] and batch.filters:
            by_text = np.bincount(records["filter"][records["status"] == Status.FILTERED])
            for code in np.flatnonzero(by_text).tolist():
                values = failed_filters(batch.filters[code])
                part.skipped_filters.update(dict.fromkeys(values, int(by_text[code])))

    def _note_faults(self, batch: Batch) -> None:
        """An unknown allele is an error at once. Polyploids wait until all of them are known."""
        status, samples = batch.records["status"], self.part.samples
        for row in np.flatnonzero(status == Status.UNKNOWN_ALLELE)[:1]:
            name = samples[np.argmax(unpack_mask(batch.planes[row, 0], len(samples)))]
            raise InputError(
                f"at {_place_of(batch, row)}: sample {name!r} calls an allele that REF and ALT "
                "do not list; correct or remove the record"
            )
        if len(rows := np.flatnonzero(status == Status.POLYPLOID)):
            culprits = unpack_mask(batch.planes[rows, 0], len(samples))
            first_rows = rows[culprits.argmax(axis=0)]
            for sample in np.flatnonzero(culprits.any(axis=0)).tolist():
                if samples[sample] not in self.part.polyploids:
                    self.part.polyploids[samples[sample]] = _place_of(batch, first_rows[sample])

    def _add_sites(self, sites: Table, batch: Batch) -> None:
        """Renumber the sites' contigs and IDs from those of the batch to those of the part."""
        part = self.part
        numbers = np.zeros(len(batch.contigs), dtype=np.int32)
        starts_run = np.diff(sites["contig"], prepend=-1) != 0
        for local in dict.fromkeys(sites["contig"][starts_run].tolist()):
            numbers[local] = part.contigs.setdefault(batch.contigs[local], len(part.contigs))
        sites["contig"] = numbers[sites["contig"]]
        mostly_unused = 2 * len(sites) < batch.ids.count(b"\n")
        ids = keep_ids(sites, batch.ids) if mostly_unused else batch.ids
        sites["id_start"] += part.id_bytes
        self._append(SITES_FILE, sites)
        self._append(IDS_FILE, np.frombuffer(ids, dtype=np.uint8))
        part.n_sites += len(sites)
        part.id_bytes += len(ids)


def _place_of(batch: Batch, row: int) -> str:
    """A record's contig and position, as its file has them."""
    record = batch.records[row]
    return f"{batch.contigs[record['contig']]}:{record['position'] - record['shift']}"


def _apply_site_rules(
    batch: Batch, details: Table, n_samples: int, filters: Filters
) -> tuple[Indices, Indices]:
    """Count each record's alleles, and apply the rules that need nothing but the record itself.

    Returns how many of each record's calls are heterozygous, and how many are known.
    """
    records = batch.records
    counts = np.empty((4, len(records)), dtype=np.int64)
    _count_carriers(np.ascontiguousarray(batch.planes), counts)
    carry0, carry1, called, details["digest"] = counts
    n_individuals = n_samples * (2 if filters.use_phase else 1)
    # Who carries allele 1 has one copy, and who is called without allele 0 has another.
    records["ones"] = ones = carry1 + called - carry0
    records["missing"] = n_individuals - called
    # A haploid has no second haplotype that could be missing.
    expected = n_individuals - details["haploids"]
    minor_frequency = np.minimum(ones, 2 * called - ones) / np.maximum(2 * called, 1)
    rules = {
        Status.MONOMORPHIC: (carry0 == 0) | (carry1 == 0),
        Status.NOT_SNP: (records["allele0"] == 0) | (records["allele1"] == 0),
        Status.LOW_MAF: minor_frequency < filters.min_maf,
        Status.HIGH_MISSING: (expected - called) / expected > filters.max_missing,
    }
    status = records["status"]
    for reason, applies in rules.items():
        status[applies & (status == Status.KEPT)] = reason
    return carry0 + carry1 - called, called


@kernel
def _count_carriers(planes: Planes, counts: NDArray[np.int64]) -> None:
    """For each record: the carriers of allele 0, of allele 1 and of either, and a digest."""
    for row in range(len(planes)):
        carry0 = carry1 = called = 0
        digest0 = digest1 = np.uint64(1)
        for word in range(planes.shape[2]):
            zeros, ones = planes[row, 0, word], planes[row, 1, word]
            carry0 += popcount(zeros)
            carry1 += popcount(ones)
            called += popcount(zeros | ones)
            digest0 = _mix(digest0 ^ zeros)
            digest1 = _mix(digest1 ^ ones)
        counts[0, row], counts[1, row], counts[2, row] = carry0, carry1, called
        counts[3, row] = _mix(digest0) ^ digest1


@inline
def _mix(word: np.uint64) -> np.uint64:
    """Spread every bit over the whole word, so that no two changes to the calls cancel out."""
    word = (word ^ word >> np.uint64(32)) * _DIGEST_FACTOR
    word = (word ^ word >> np.uint64(29)) * _DIGEST_FACTOR
    return word ^ word >> np.uint64(32)
