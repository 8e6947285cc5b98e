"""A dataset's genotype matrix, and the folder that it is stored as."""

import json
import mmap
import zlib
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from io import BytesIO
from pathlib import Path
from typing import Any, Self

import numpy as np

from pphscan.dataset.checksums import CheckedFile, checksums_of, damaged
from pphscan.dataset.plane_files import PLANES_FILE, PlaneFiles
from pphscan.dataset.tally import CALL_COUNTS, Tally
from pphscan.errors import InputError
from pphscan.formats.batches import take_samples
from pphscan.formats.records import (
    RECORD,
    SITE,
    Batch,
    ReadRequest,
    Source,
    Table,
    decode,
    keep_ids,
    read_ids,
)
from pphscan.genotypes import MISSING, Indices, Mask, Matrix, unpack, word_count

FORMAT = "pphscan-genotypes"
FORMAT_VERSION = 2
_META_FILE, _SITES_FILE, _IDS_FILE = "meta.json", "sites.npy", "ids.txt"
# The fields of `Genotypes` that meta.json holds as they are. Earlier releases wrote only some.
_DESCRIBED = ("samples", "contigs", "is_phased", "ref_doubt", "stand_ins", "looks_inbred")
_COPY_BYTES = 4 << 20


@dataclass
class Genotypes:
    """A dataset's kept SNPs, in order. `sites` has the fields of `records.SITE`.

    If `is_phased`, sample `i` is the individuals `2 * i` and `2 * i + 1`, its two haplotypes.
    `ref_doubt` says what stands in for REF, where the input's format does not record it.
    `phase_limits` has for each SNP the first that its interval may not hold, if phase ever breaks.
    `stand_ins` has the first SNP and the end of each run at which A and C stand in for alleles
    without bases; it is None for a matrix that was stored without that fact. `looks_inbred` says
    that there are far too few heterozygotes.
    """

    samples: list[str]
    contigs: list[str]
    sites: Table
    ids: bytes | mmap.mmap
    planes: PlaneFiles
    tally: Tally
    is_phased: bool = False
    ref_doubt: str | None = None
    phase_limits: Indices | None = None
    stand_ins: list[list[int]] | None = None
    looks_inbred: bool = False

    @property
    def n_individuals(self) -> int:
        """The rows of the matrix: one to a sample, or its two haplotypes under `use_phase`."""
        return len(self.samples) * (2 if self.is_phased else 1)

    @cached_property
    def individuals(self) -> list[str]:
        """The names of the matrix's rows."""
        if not self.is_phased:
            return self.samples
        return [f"{sample}_{copy}" for sample in self.samples for copy in (1, 2)]

    def has_bases(self, start: int, stop: int) -> Mask:
        """For the SNPs from `start` up to `stop`: whether their bases are the input's own.

        An array's few markers with the alleles I and D have none, though all the others do.
        """
        bounds = np.array(self._stand_in_runs, dtype=np.int64).ravel()
        return np.searchsorted(bounds, np.arange(start, stop), "right") % 2 == 0

    @cached_property
    def _stand_in_runs(self) -> list[list[int]]:
        """Where that was not stored, a matrix with no base but A and C is taken to have none."""
        if self.stand_ins is not None:
            return self.stand_ins
        bases = np.maximum(self.sites["allele0"], self.sites["allele1"])
        return [[0, len(bases)]] if len(bases) and bases.max() == ord("C") else []

    @cached_property
    def contig_starts(self) -> Indices:
        """Each contig's first SNP, and last the number of SNPs."""
        return np.searchsorted(
            self.sites["contig"], np.arange(len(self.contigs) + 1, dtype=np.int32)
        )

    def contig_ends(self) -> Indices:
        """The position of each contig's last SNP."""
        return self.sites["position"][self.contig_starts[1:] - 1]

    def matrix(self, start: int, stop: int) -> Matrix:
        """The calls of the SNPs from `start` up to `stop`, as individuals by SNPs."""
        return unpack(self.planes.read(start, stop), self.n_individuals)

    def snp_ids(self, start: int, stop: int) -> list[str]:
        """The IDs of the SNPs from `start` up to `stop`."""
        lines = b"\n".join([*read_ids(self.sites[start:stop], self.ids), b""])
        if lines.isascii():
            return lines.decode().split("\n")[:-1]
        return [decode(name) for name in lines.split(b"\n")[:-1]]

    def root(self, kind: str, start: int, stop: int) -> Matrix | None:
        """The root's alleles under the `root` option: -1 where it is neither of a SNP's two."""
        if kind == "unknown":
            return None
        sites = self.sites[start:stop]
        base = sites["ref" if kind == "ref" else "ancestral"]
        choices = [base == sites["allele0"], base == sites["allele1"]]
        return np.select(choices, [0, 1], MISSING).astype(np.int8)

    def source(self) -> Source:
        """The SNPs as an input again, to be filtered further, under the same `use_phase`."""

        def batches(request: ReadRequest) -> Iterator[Batch]:
            assert request.filters.use_phase == self.is_phased
            at_once = _COPY_BYTES // self.n_individuals + 1
            for start in range(0, len(self.sites), at_once):
                sites = self.sites[start : start + at_once]
                records = np.zeros(len(sites), dtype=RECORD)
                records[list(SITE.names or ())] = sites
                records["stand_ins"] = ~self.has_bases(start, start + len(sites))
                planes = self.planes.read(start, start + len(sites))
                chosen = take_samples(planes, request.columns, request.filters)
                yield Batch(self.contigs, records, keep_ids(records, self.ids), chosen)

        return Source(
            self.samples, self.contigs, batches, has_phase=self.is_phased, ref_doubt=self.ref_doubt
        )

    def with_phase_limits_of(self, whole: "Genotypes") -> Self:
        """This matrix, which was filtered from `whole.source()`, with that one's phase breaks."""
        if whole.phase_limits is None or not len(self.sites):
            return self
        numbers = {name: number for number, name in enumerate(whole.contigs)}
        in_whole = []
        for name, start, stop in zip(self.contigs, self.contig_starts, self.contig_starts[1:]):
            first, last = whole.contig_starts[numbers[name] : numbers[name] + 2]
            among = whole.sites["position"][first:last]
            in_whole.append(first + np.searchsorted(among, self.sites["position"][start:stop]))
        snps = np.concatenate(in_whole)
        return replace(self, phase_limits=np.searchsorted(snps, whole.phase_limits[snps]))


def runs_of(mask: Mask) -> list[list[int]]:
    """Where each run of true items starts and ends.

    >>> runs_of(np.array([True, True, False, True]))
    [[0, 2], [3, 4]]
    """
    return np.flatnonzero(np.diff(mask, prepend=False, append=False)).reshape(-1, 2).tolist()


def save_genotypes(genotypes: Genotypes, folder: Path) -> None:
    """Store the matrix in a new folder. It is whole once its `meta.json` is there."""
    n_snps, at_once = len(genotypes.sites), _COPY_BYTES // genotypes.planes.row_bytes + 1
    tables = [
        genotypes.sites,
        *([] if genotypes.phase_limits is None else [genotypes.phase_limits]),
    ]
    contents: dict[str, Any] = {
        _IDS_FILE: [genotypes.ids],
        _SITES_FILE: (content for table in tables for content in _as_npy(table)),
        PLANES_FILE: (
            genotypes.planes.read(start, min(start + at_once, n_snps))
            for start in range(0, n_snps, at_once)
        ),
    }
    folder.mkdir()
    for name, pieces in contents.items():
        with (folder / name).open("wb") as file:
            file.writelines(pieces)
    description = {
        "format": FORMAT,
        "version": FORMAT_VERSION,
        "snps": n_snps,
        "has_phase_limits": genotypes.phase_limits is not None,
        **{name: getattr(genotypes, name) for name in _DESCRIBED},
        **genotypes.tally._asdict(),
        "files": {name: checksums_of(folder / name) for name in contents},
    }
    sealed = description | {"checksum": _checksum(description)}
    (folder / _META_FILE).write_text(json.dumps(sealed))


def _as_npy(table: Table) -> list[bytes | Table]:
    """A table in numpy's format. np.save would report a full disk without its cause."""
    header = BytesIO()
    np.lib.format.write_array_header_1_0(header, np.lib.format.header_data_from_array_1_0(table))
    return [header.getvalue(), table]


def _checksum(description: dict[str, Any]) -> int:
    return zlib.crc32(json.dumps(description).encode())


def load_genotypes(path: str | Path) -> Genotypes:
    """Open a stored matrix of any version so far. Its planes are checked as they are read."""
    folder = Path(path).parent if Path(path).name == _META_FILE else Path(path)
    description = _read_description(folder)
    for name in (_SITES_FILE, _IDS_FILE, PLANES_FILE):
        if not (folder / name).is_file():
            raise damaged(folder / name, "is missing")
    files = {
        name: CheckedFile(folder / name, *checksums)
        for name, checksums in description.get("files", {}).items()
    }
    for name in files.keys() - {PLANES_FILE}:
        files[name].check()
    sites, phase_limits = _load_sites(folder / _SITES_FILE, description.get("has_phase_limits"))
    n_individuals = len(description["samples"]) * (2 if description.get("is_phased") else 1)
    words, checked = word_count(n_individuals), files.get(PLANES_FILE)
    planes = PlaneFiles([folder / PLANES_FILE], words, checked=checked)
    if not len(sites) == planes.firsts[-1] == description["snps"]:
        raise damaged(folder / PLANES_FILE, "is truncated")
    return Genotypes(
        sites=sites,
        ids=_load_ids(folder / _IDS_FILE, sites),
        planes=planes,
        tally=_load_tally(description, sites),
        phase_limits=phase_limits,
        **{name: description[name] for name in _DESCRIBED if name in description},
    )


def _read_description(folder: Path) -> dict[str, Any]:
    try:
        description = json.loads((folder / _META_FILE).read_bytes())
        stored_format, version = description["format"], description["version"]
    except (OSError, ValueError, LookupError, TypeError):
        stored_format = version = None
    if stored_format != FORMAT:
        if (folder / PLANES_FILE).exists():
            raise damaged(folder / _META_FILE, "cannot be read")
        raise InputError(f"{folder}: this is no stored matrix; give a dataset's `genotypes` folder")
    if version not in range(1, FORMAT_VERSION + 1):
        raise InputError(f"{folder}: format version {version} needs a newer pphscan; upgrade it")
    checksum = description.pop("checksum", None)
    if (version > 1 or checksum is not None) and checksum != _checksum(description):
        raise damaged(folder / _META_FILE, "does not match its checksum")
    return description


def _load_tally(description: dict[str, Any], sites: Table) -> Tally:
    """Earlier releases counted less. Version 1 has its two kinds of call among the other keys."""
    if description["version"] == 1:
        calls = description | {"missing_calls": int(sites["missing"].sum(dtype=np.int64))}
        description = description | {"calls": calls, "skipped_filters": {}, "phase_breaks": 0}
    tally = Tally(*(description[name] for name in Tally._fields))
    return tally._replace(calls={name: tally.calls.get(name, 0) for name in CALL_COUNTS})


def _load_sites(path: Path, has_phase_limits: bool | None) -> tuple[Table, Indices | None]:
    """The file holds the sites, and after them any phase limits, as a second array."""
    try:
        sites = np.load(path, mmap_mode="c")
    except (ValueError, EOFError):
        raise damaged(path, "is truncated") from None
    if not has_phase_limits:
        return np.asarray(sites), None
    with path.open("rb") as file:
        file.seek(sites.offset + sites.nbytes)
        return np.asarray(sites), np.load(file)


def _load_ids(path: Path, sites: Table) -> bytes | mmap.mmap:
    if not len(sites):
        return b""
    if path.stat().st_size <= sites["id_start"][-1]:
        raise damaged(path, "is truncated")
    with path.open("rb") as file:
        return mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ)
