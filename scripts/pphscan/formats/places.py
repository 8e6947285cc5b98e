"""Where SNPs lie, and what becomes of those without a place, in every format."""

import logging
import re
from collections.abc import Callable, Iterable, Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from pphscan.errors import InputError
from pphscan.formats.index import Contig
from pphscan.formats.records import RECORD, Batch, Coded, Status, Variants, coded, set_ids
from pphscan.genotypes import Mask
from pphscan.io.lists import is_missing

Positions = NDArray[np.int64]

_UNKNOWN_CONTIGS = ("0", "chr0", "Chr0", ".")
_UNKNOWN_POSITION = -1  # A table writes 0 for it, but in a VCF that is a place.
_MITOCHONDRION = re.compile(r"(?i)(chr)?MT?|mito|mtDNA|mitochondrion(_genome)?|NC_012920\.\d")
_WHOLE_NUMBER = re.compile(r"[-+]?[0-9]{1,18}")
# Spreadsheets and pandas may write 300000.0, and R writes 3e+05.
_AS_DECIMAL = re.compile(r"-?([0-9]{1,15}\.0{1,2}|[0-9](\.[0-9]+)?e\+?(0?[0-9]|1[0-4]))")

log = logging.getLogger(__name__)


def read_positions(cells: Sequence[str], line_numbers: Sequence[int]) -> Positions:
    """Each cell as a position, with 0 for an unknown one. Any other text is an InputError."""
    if "".join(cells).encode().isdigit() and all(cells) and max(map(len, cells)) <= 18:
        return np.fromstring(" ".join(cells), dtype=np.int64, sep=" ")
    return np.array(list(map(_read_position, cells, line_numbers)), dtype=np.int64)


def _read_position(cell: str, line_number: int) -> int:
    if _WHOLE_NUMBER.fullmatch(cell):
        return max(int(cell), 0)
    if _AS_DECIMAL.fullmatch(cell) and float(cell).is_integer():
        return max(int(float(cell)), 0)
    if is_missing(cell):
        return 0
    raise InputError(
        f"line {line_number}: {cell[:20]!r} is no position; "
        "write a whole number of base pairs, or 0 if it is unknown"
    )


def read_contigs(cells: Iterable[str]) -> Coded[str]:
    """A table's column of contigs, with PLINK's 0 for an unknown one."""
    names, codes = coded(cells)
    return Coded(["0" if is_missing(name) else name for name in names], codes)


def table_variants(
    contigs: Coded[str], positions: Positions, names: Sequence[str], alleles: Coded[tuple[str, ...]]
) -> Variants:
    """The SNPs that a table lists. A position of 0 is unknown, and alleles may be mere labels."""
    records = np.zeros(len(positions), dtype=RECORD)
    records["contig"] = contigs.codes
    records["position"] = np.where(positions > 0, positions, _UNKNOWN_POSITION)
    return Variants(contigs.values, records, set_ids(records, names), alleles, has_labels=True)


def are_mitochondrial(contigs: Sequence[str]) -> Mask:
    """For each contig, whether its name is MT, chrM or the like."""
    return np.array([bool(_MITOCHONDRION.fullmatch(name)) for name in contigs], dtype=np.bool_)


def skip_unplaced(
    batches: Iterator[Batch], name: str, index: Callable[[], list[Contig] | None] | None
) -> Iterator[Batch]:
    """A file's batches, in which the records without a contig or a position are UNPLACED.

    A file that places no record at all is read in its own order. A pipe cannot be read twice, so
    batches are held back until one shows a place. Where they are only a range of an indexed file,
    `index` gives the contigs of the whole.
    """
    held = []
    for batch in batches:
        held.append(batch)
        if (_has_contig(batch) & (_given_positions(batch) > 0)).any():
            break
    else:
        if not index:
            yield from _in_file_order(held, name)
            return
        if all(contig.name in _UNKNOWN_CONTIGS for contig in index() or []):
            _warn_of_contig_0(name)
            yield from held
            return
    while held:
        yield _mark_unplaced(held.pop(0))
    yield from map(_mark_unplaced, batches)


def _has_contig(batch: Batch) -> Mask:
    is_known = np.array([name not in _UNKNOWN_CONTIGS for name in batch.contigs], dtype=np.bool_)
    return is_known[batch.records["contig"]]


def _given_positions(batch: Batch) -> Positions:
    return batch.records["position"] - batch.records["shift"]


def _mark_unplaced(batch: Batch) -> Batch:
    rows = np.flatnonzero(~_has_contig(batch) | (_given_positions(batch) == _UNKNOWN_POSITION))
    for own in (batch, *batch.groups) if len(rows) else ():
        status = own.records["status"]
        usable = rows[(status[rows] != Status.FILTERED) & (status[rows] != Status.NO_GENOTYPES)]
        status[usable] = Status.UNPLACED
        own.records["notes"][usable] = 0
    return batch


def _in_file_order(batches: list[Batch], name: str) -> list[Batch]:
    """Positions that follow the file's order stay. Any others give way to the records' numbers."""
    positions = np.concatenate([np.empty(0, dtype=np.int64), *map(_given_positions, batches)])
    gaps = np.diff(positions)
    mostly_rise = (gaps >= 0).all() and 2 * np.count_nonzero(gaps) >= len(gaps)
    if mostly_rise and _UNKNOWN_POSITION not in positions:
        if not all(_has_contig(batch).all() for batch in batches):
            _warn_of_contig_0(name)
        return batches
    log.warning(
        "%s: no SNP has both a chromosome and a position, so the file's order counts: the SNPs "
        "get the positions 1, 2, 3 and so on, and lengths in base pairs mean nothing",
        name,
    )
    done = 0
    for batch in batches:
        for own in (batch, *batch.groups):
            own.records["position"] = done + 1 + np.arange(len(own.records))
            own.records["shift"] = 0
        done += len(batch.records)
    return batches


def _warn_of_contig_0(name: str) -> None:
    log.warning(
        "%s: all SNPs are on chromosome 0, which usually holds the unplaced ones; "
        "it is read as one contig, so the file's order counts",
        name,
    )
