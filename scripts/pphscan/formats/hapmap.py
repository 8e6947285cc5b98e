"""HapMap text, as the HapMap project and TASSEL write it: a line for each SNP, with letters."""

import logging
import re
from collections.abc import Iterator
from functools import lru_cache, partial
from itertools import islice
from pathlib import Path
from typing import NamedTuple

import numpy as np

from pphscan.errors import InputError
from pphscan.formats.alleles import IUPAC_HETEROZYGOTES
from pphscan.formats.batches import make_batch
from pphscan.formats.cells import cells
from pphscan.formats.places import read_contigs, read_positions, records_at
from pphscan.formats.records import Batch, Calls, ReadRequest, Source, Variants, coded, set_ids
from pphscan.io.text import text_lines

# The first four columns are the ID, the alleles, the contig and the position.
_FIXED_COLUMNS, _USUAL_COLUMNS = 4, 11
_FURTHER_HEADING = re.compile(
    r"(?i)strand|assembly\W?|(genome.?)?build|cent(er|re)|(prot|assay|panel)(.?LSID)?|QC(.?code)?"
)
_HEADER_AFTER_A_HASH = re.compile(r"(?i)(?!\W*##).*(qc.?code|alleles\W+chr\w*\W+pos\w*\W+strand)")
_MISSING_LETTERS = "NX?.-0"
_MISSING, _UNKNOWN = 255, 254  # As int8, the first is negative, which is what `Calls` asks.
_REF_DOUBT = "a HapMap file names no REF, so the first of its `alleles` column is taken for it"
_BATCH_CALLS = 1 << 20

log = logging.getLogger(__name__)


class _Header(NamedTuple):
    samples: list[str]
    separator: str  # A space stands for any run of blanks.
    n_leading: int  # the columns before the samples
    has_row_names: bool  # as R writes them, before the leading columns
    line_number: int
    text: str


class _Row(NamedTuple):
    line_number: int
    name: str
    alleles: str
    contig: str
    position: str
    has_failed: bool
    calls: str


class _Key(NamedTuple):
    """For one value of the `alleles` column: what its calls mean.

    The tables serve `bytes.translate`, and lead from a letter to an index into `alleles`.
    """

    alleles: tuple[str, ...]
    of_allele: bytes  # for either letter of a call like AG
    of_first: bytes  # for a call like R, whose one letter stands for both alleles
    of_second: bytes


def open_hapmap(path: Path) -> Source:
    """A HapMap file, whose calls may have two letters (AG) or one IUPAC letter (R)."""
    header = _read_header(path)
    return Source(header.samples, [], partial(_read_batches, path, header), ref_doubt=_REF_DOUBT)


def _read_header(path: Path) -> _Header:
    """Comments may stand above it, as TASSEL's do. The header itself may start with # too."""
    lines = (each for each in enumerate(text_lines(path), start=1) if each[1].strip(" \t,;"))
    for number, line in lines:
        if not line.startswith(("#", '"#')) or _HEADER_AFTER_A_HASH.match(line):
            return _header_of(path, number, line, below=next(lines, (0, ""))[1])
    raise InputError("the file ends before its header line; copy or write it again")


def _header_of(path: Path, number: int, line: str, below: str) -> _Header:
    separator = next((mark for mark in "\t,;" if mark in line[:20]), " ")
    headings, row = cells(line.rstrip(f" {separator}"), separator), cells(below, separator)
    # Row names push the alleles, such as A/G, into the third column.
    has_row_names = not headings[0] or (len(row) == len(headings) + 1 > 2 and "/" in row[2])
    headings, row = headings[not headings[0] :], row[has_row_names:]
    n_leading = _count_leading_columns(headings)
    samples = headings[n_leading:]
    if samples and n_leading != _USUAL_COLUMNS:
        # TASSEL fills its leading columns with NA, which would pass for a sample's missing calls.
        is_doubtful = row[n_leading : n_leading + 1] == ["NA"]
        log.log(
            logging.WARNING if is_doubtful else logging.INFO,
            "%s has %d columns before its samples, of which the first is %r; "
            "if there are 11, head the last QCcode",
            *(path, n_leading, samples[0]),
        )
    return _Header(samples, separator, n_leading, has_row_names, number, line)


def _count_leading_columns(headings: list[str]) -> int:
    """There are usually 11, and Haploview's files have 10. Only the last needs a known heading."""
    n_leading = _FIXED_COLUMNS
    for column, name in enumerate(headings[_FIXED_COLUMNS:_USUAL_COLUMNS], _FIXED_COLUMNS + 1):
        if column >= _USUAL_COLUMNS - 1 and re.fullmatch(r"(?i)\D*qc\D*", name):  # QC1 is a sample.
            return column
        is_next = column == n_leading + 1
        if name.upper().endswith("LSID") or (is_next and _FURTHER_HEADING.fullmatch(name)):
            n_leading = column
    return n_leading


def _read_rows(path: Path, header: _Header) -> Iterator[_Row]:
    for number, line in islice(enumerate(text_lines(path), start=1), header.line_number, None):
        if not line.strip(" \t,;") or line == header.text:  # Files that were joined repeat it.
            continue
        *leading, calls = _cut(line, header)
        if len(leading) < header.n_leading:
            raise InputError(
                f"line {number} ends before its calls; the file is truncated or damaged, "
                "so copy or write it again"
            )
        name, alleles, contig, position = leading[:_FIXED_COLUMNS]
        yield _Row(number, name, alleles, contig, position, leading[-1].startswith("QC-"), calls)


def _cut(line: str, header: _Header) -> list[str]:
    """A line's leading cells, and then its calls as one text."""
    first = int(header.has_row_names)
    row = cells(line, header.separator, first + header.n_leading)[first:]
    if len(row) <= header.n_leading + 1:
        return row
    calls = row[header.n_leading :]
    if header.separator == " ":
        calls = [call or "N" for call in calls]
    return [*row[: header.n_leading], header.separator.join(calls)]


def _read_groups(path: Path, header: _Header) -> Iterator[list[_Row]]:
    rows, size = _read_rows(path, header), _BATCH_CALLS // len(header.samples) + 1
    while group := list(islice(rows, min(size, 1 << 13))):
        yield group


def _read_batches(path: Path, header: _Header, request: ReadRequest) -> Iterator[Batch]:
    for rows in _read_groups(path, header):
        contigs = read_contigs(row.contig for row in rows)
        numbers = [row.line_number for row in rows]
        records = records_at(contigs, read_positions([row.position for row in rows], numbers))
        variants = Variants(
            contigs=contigs.values,
            records=records,
            ids=set_ids(records, [row.name for row in rows]),
            alleles=coded(_key(row.alleles).alleles for row in rows),
            filters=coded("QC-" if row.has_failed else "." for row in rows),
            has_labels=True,
        )
        first, second = (
            np.frombuffer(b"".join(side), dtype=np.int8).reshape(len(rows), -1)
            for side in zip(*(_read_calls(row, header) for row in rows))
        )
        yield make_batch(variants, request, calls=Calls(first, second))


@lru_cache(maxsize=1024)
def _key(column: str) -> _Key:
    """The listed alleles come first. The other bases follow, since some files call unlisted ones.

    A dash is a deletion only where it is listed; elsewhere it is a missing call. TASSEL writes 0
    for the heterozygote of an insertion or deletion.
    """
    listed = [name for name in column.upper().split("/") if len(name) == 1 and name not in "N?.0"]
    if any(len(name) > 1 for name in column.split("/")) and "/" in column:
        listed += "+-ID"
    alleles = tuple(dict.fromkeys([*listed, *"ACGT+"]))
    letters = {
        **dict.fromkeys(_MISSING_LETTERS, _MISSING),
        **{allele: index for index, allele in enumerate(alleles)},
    }
    pairs = {**IUPAC_HETEROZYGOTES, **{letter: 2 * letter for letter in letters}}
    if indels := [allele for allele in listed if allele in "+-"]:
        pairs["0"] = indels[0] + next(allele for allele in alleles if allele != indels[0])
    first, second = ({code: letters[pair[side]] for code, pair in pairs.items()} for side in (0, 1))
    return _Key(alleles, _table(letters), _table(first), _table(second))


def _table(indices: dict[str, int]) -> bytes:
    return bytes(
        indices.get(chr(code).upper(), _UNKNOWN) if code < 128 else _UNKNOWN for code in range(256)
    )


def _read_calls(row: _Row, header: _Header) -> tuple[bytes, bytes]:
    """Each sample's first allele, and each one's second, as indices into the row's alleles."""
    key, n_samples = _key(row.alleles), len(header.samples)
    text = row.calls.encode().upper().replace(b"NA", b"NN")  # R writes NA for a missing call.
    separators = header.separator.encode() * (n_samples - 1)
    if len(text) == 3 * n_samples - 1 and text[2::3] == separators:
        first, second = text[::3].translate(key.of_allele), text[1::3].translate(key.of_allele)
    elif len(text) == 2 * n_samples - 1 and text[1::2] == separators:
        first, second = text[::2].translate(key.of_first), text[::2].translate(key.of_second)
    else:
        return _read_one_by_one(row, header, key)
    if _UNKNOWN in first or _UNKNOWN in second:
        return _read_one_by_one(row, header, key)
    return first, second


def _read_one_by_one(row: _Row, header: _Header, key: _Key) -> tuple[bytes, bytes]:
    """For a row whose calls differ in length, or that has a fault to be named."""
    calls, n_samples = cells(row.calls, header.separator), len(header.samples)
    if len(calls) < n_samples or "".join(calls[n_samples:]).strip():
        raise InputError(
            f"line {row.line_number} has {len(calls):,} calls, but the header names "
            f"{n_samples:,} samples; the file is truncated or damaged, so copy or write it again"
        )
    del calls[n_samples:]
    meanings = {call: _read_call(call, key) for call in dict.fromkeys(calls)}
    for call, meaning in meanings.items():
        if _UNKNOWN in meaning:
            raise InputError(
                f"line {row.line_number}: sample {header.samples[calls.index(call)]!r} has "
                f"{call[:20]!r}, which is no call; write AG or R, and NN or N for a missing one"
            )
    both = b"".join(map(meanings.__getitem__, calls))
    return both[::2], both[1::2]


def _read_call(call: str, key: _Key) -> bytes:
    letters = call.strip().encode().upper()
    if letters in (b"", b"NA", b"N/A"):
        return bytes([_MISSING, _MISSING])
    if len(letters) == 1:
        return letters.translate(key.of_first) + letters.translate(key.of_second)
    if len(letters) == 3 and letters[1] in b"/|":
        letters = letters[::2]
    return letters.translate(key.of_allele) if len(letters) == 2 else bytes([_UNKNOWN])
