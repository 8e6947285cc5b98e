"""The forms in which every input format hands over its records.

An opened input is a `Source`. Its reader describes a run of records as `Variants`, with their
`Calls` or bit planes, and `batches.make_batch` turns those into a `Batch`.
"""

import mmap
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from enum import IntEnum
from types import MappingProxyType
from typing import Any, Generic, NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from pphscan.errors import InputError
from pphscan.genotypes import Mask
from pphscan.io.encodings import OR_WINDOWS_1252
from pphscan.options import Filters

Table = NDArray[Any]
Value = TypeVar("Value", bound=Hashable)

MAX_SAMPLES = 5_000_000
MAX_ALLELES = 32_766
NO_CALL = -1
# A phase set is a number from 0. PSL names one for each of a call's alleles, and such a list is
# the complement of two fields of so many bits, with 0 for a dot. A list of dots is thus no set.
PHASE_NAME_BITS = 31
NO_PHASE_SET = ~0


class Status(IntEnum):
    """Why a record is skipped. In lower case, these are the reasons in `summary.json`."""

    KEPT = 0
    FILTERED = 1
    NO_GENOTYPES = 2
    UNPLACED = 3
    MONOMORPHIC = 4
    MULTIALLELIC = 5
    NOT_SNP = 6
    DUPLICATE = 7
    SHARED_POSITION = 8
    LOW_MAF = 9
    HIGH_MISSING = 10
    # These two are errors, but only where the record lies in the chosen region.
    POLYPLOID = 11
    UNKNOWN_ALLELE = 12


class Note(IntEnum):
    """The kinds of call that are counted. `summary.json` has them as `weak_calls` and so on."""

    WEAK = 0  # below min_dp or min_gq
    ZERO_DEPTH = 1  # 0/0 with DP=0
    FAILED = 2  # by its own filter, FT
    HALF = 3  # like ./1
    HET = 4  # made missing by `hets: missing`
    MALE_HET = 5  # a male's heterozygous call on X or Y
    UNPHASED = 6  # a heterozygote without phase, under use_phase
    HAPLOID = 7  # a call without a second haplotype
    MT_HET = 8  # a heterozygous call on the mitochondrion


class Mark:
    """What a reader knows of a call besides its alleles, as the bits of a byte."""

    PHASED = 1
    HAPLOID = 2
    POLYPLOID = 4
    WEAK = 8
    FAILED = 16
    NO_READS = 32


# Bases are upper-case ASCII codes, or 0 for anything but one of A, C, G and T.
_SITE_FIELDS = [
    ("position", "<i8"),
    ("id_start", "<i8"),
    ("contig", "<i4"),
    ("ones", "<i4"),
    ("missing", "<i4"),
    ("ref", "u1"),
    ("allele0", "u1"),
    ("allele1", "u1"),
    ("ancestral", "u1"),
]
SITE = np.dtype(_SITE_FIELDS)
RECORD = np.dtype(
    [
        *_SITE_FIELDS,
        ("notes", "<i4", (len(Note),)),
        ("shift", "<i4"),  # the flanking bases by which `position` lies past the file's own
        ("filter", "<i4"),  # an index into the batch's `filters`
        ("status", "<i4"),
        ("sex_linked", "?"),  # on X or Y, where a male has one copy
        ("mitochondrial", "?"),  # where everybody has one copy
        ("stand_ins", "?"),  # A and C stand in for alleles whose bases the file does not name
    ],
    align=True,
)


class Coded(NamedTuple, Generic[Value]):
    """A column with few distinct values: record `i` has `values[codes[i]]`."""

    values: list[Value]
    codes: NDArray[np.int64]


def coded(column: Iterable[Value]) -> Coded[Value]:
    """A column's distinct values, in order of appearance, and each row's index among them.

    >>> coded("abab")
    Coded(values=['a', 'b'], codes=array([0, 1, 0, 1]))
    """
    numbers: dict[Value, int] = {}
    codes = [numbers.setdefault(value, len(numbers)) for value in column]
    return Coded(list(numbers), np.array(codes, dtype=np.int64))


class Variants(NamedTuple):
    """Consecutive records of a file, without their calls.

    The reader fills `contig`, `position` and `id_start` of `records`, and where they apply
    `status`, `sex_linked` and `stand_ins`; `mitochondrial` too, if the contig's name does not show
    it. `alleles` has REF first; `ancestral` is INFO/AA and `filters` is FILTER, as a VCF spells
    them. `has_labels` is for formats whose alleles need not be DNA. `males` has an item for each
    of the file's samples.
    """

    contigs: list[str]
    records: Table
    ids: bytes
    alleles: Coded[tuple[str, ...]]
    ancestral: Coded[str] | None = None
    filters: Coded[str] | None = None
    has_labels: bool = False
    males: Mask | None = None


class Calls(NamedTuple):
    """Allele indices, as records by samples. A negative one is missing.

    A haploid call has its allele in both `first` and `second`. `marks` holds the bits of `Mark`
    for each call, for each sample or for all. `phase_sets` has each call's PS as a number, or
    NO_PHASE_SET.
    """

    first: NDArray[np.signedinteger[Any]]
    second: NDArray[np.signedinteger[Any]]
    marks: NDArray[np.uint8] | int = 0
    phase_sets: NDArray[np.int64] | None = None


class Batch(NamedTuple):
    """Consecutive records, judged for the chosen samples as far as each record alone allows.

    A record's `contig` indexes `contigs`; its ID runs from `id_start` to a newline in `ids`.
    Where a record's status is an error, its first plane marks the samples to blame instead.
    `phase_sets` is records by samples. `groups` has the same records for each requested group.
    `unread_keys` are the FORMAT keys that say more of the phase than was read.
    """

    contigs: list[str]
    records: Table
    ids: bytes
    planes: NDArray[np.uint64]
    filters: Sequence[str] = ()
    phase_sets: NDArray[np.int64] | None = None
    groups: Sequence["Batch"] = ()
    unread_keys: Sequence[str] = ()


class ReadRequest(NamedTuple):
    """What to read: the samples' columns, and for an indexed file a range of virtual offsets."""

    columns: NDArray[np.int64]
    filters: Filters
    threads: int = 1
    offsets: tuple[int, int | None] | None = None
    name: str = ""  # what warnings call the input
    groups: Sequence[NDArray[np.int64]] = ()  # further choices of columns

    @property
    def n_individuals(self) -> int:
        """The individuals in a batch's planes: one to a sample, or two under `use_phase`."""
        return len(self.columns) * (2 if self.filters.use_phase else 1)


class Source(NamedTuple):
    """An opened input: its samples, the contigs that it declares, and its records.

    `families` has each sample's family ID and individual ID, in the formats that have both.
    `ref_doubt` says what stands in for REF, in the formats that do not record it.
    `aliases` leads from other names of a contig, such as X, to the file's own, such as 23.
    """

    samples: list[str]
    contigs: list[str]
    batches: Callable[[ReadRequest], Iterator[Batch]]
    families: list[tuple[str, str]] | None = None
    has_phase: bool = False
    ref_doubt: str | None = None
    aliases: Mapping[str, str] = MappingProxyType({})


def check_sample_count(n_samples: int) -> None:
    """Raise InputError if a file has more samples than the limit."""
    if n_samples > MAX_SAMPLES:
        raise InputError(f"there are more samples than the limit of {MAX_SAMPLES:,}; split them")


def decode(text: bytes) -> str:
    """A name from a file: UTF-8 where it is valid, Windows-1252 otherwise."""
    return text.decode(errors=OR_WINDOWS_1252)


def set_ids(records: Table, names: Sequence[str]) -> bytes:
    """Give each record its ID, or a dot for an empty one, and return the text that holds them."""
    if not all(names):
        names = [name or "." for name in names]
    return number_ids(records, "\n".join([*names, ""]).encode())


def read_ids(sites: Table, ids: bytes | mmap.mmap) -> list[bytes]:
    """Each site's ID, from the text that holds them."""
    return [ids[start : ids.find(b"\n", start)] for start in sites["id_start"].tolist()]


def keep_ids(sites: Table, ids: bytes | mmap.mmap) -> bytes:
    """The text of these sites' IDs alone; their `id_start` is moved to match."""
    return number_ids(sites, b"\n".join([*read_ids(sites, ids), b""]))


def number_ids(records: Table, ids: bytes) -> bytes:
    """Point each record at its line of `ids`, and return that text."""
    ends = np.flatnonzero(np.frombuffer(ids, dtype=np.uint8) == ord("\n"))
    records["id_start"] = np.concatenate([[0], ends + 1])[:-1]
    return ids
