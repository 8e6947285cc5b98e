"""HapMap text, as the HapMap project and TASSEL write it: a line for each SNP, with letters."""

import logging
import re
from collections.abc import Iterator
from functools import lru_cache
from itertools import islice
from typing import NamedTuple

import numpy as np

from pphscan.errors import InputError
from pphscan.formats.alleles import IUPAC_HETEROZYGOTES
from pphscan.formats.batches import batch_size, make_batch
from pphscan.formats.cells import cells
from pphscan.formats.places import read_contigs, read_positions, table_variants
from pphscan.formats.records import Batch, Calls, ReadRequest, Source, coded
from pphscan.formats.sources import Input
from pphscan.io.lists import ListRow, is_missing
from pphscan.io.text import text_lines

# The first four columns are the ID, the alleles, the contig and the position.
_FIXED_COLUMNS, _USUAL_COLUMNS = 4, 11
_FURTHER_HEADING = re.compile(
    r"(?i)strand|assembly\W?|(genome.?)?build|cent(er|re)|prot|assay|panel|QC(.?code)?"
)
_LIKE_A_CALL = re.compile(r"[ACGT][/|]?[ACGT]|NN|[ACGTRYSWKMN]")
_HEADER_AFTER_A_HASH = re.compile(r"(?i)(?!\W*##).*(qc.?code|alleles\W+chr\w*\W+pos\w*\W+strand)")
_MISSING_LETTERS = "NX?.-0"
_MISSING, _UNKNOWN = 255, 254  # As int8, the first is negative, which is what `Calls` asks.
_REF_DOUBT = "a HapMap file names no REF, so the first of its `alleles` column is taken for it"
_DAMAGED = "the file is truncated or damaged, so copy or write it again"

log = logging.getLogger(__name__)


def open_input(given: Input) -> Source:
    """A HapMap file, whose calls may have two letters (AG) or one IUPAC letter (R)."""
    file = _HapMapFile(given.name)
    return Source(file.samples, [], file.batches, ref_doubt=_REF_DOUBT)


class _HapMapFile:
    """Comments may stand above the header, as TASSEL's do. It may start with # itself."""

    def __init__(self, path: str) -> None:
        lines = (each for each in enumerate(text_lines(path), start=1) if each[1].strip(" \t,;"))
        for header_number, header in lines:
            if not header.startswith(("#", '"#')) or _HEADER_AFTER_A_HASH.match(header):
                self._path, self._header_number, self._header = path, header_number, header
                break
        else:
            raise InputError("the file ends before its header line; copy or write it again")
        self._separator = separator = next((mark for mark in "\t,;" if mark in header[:20]), " ")
        headings = cells(header.rstrip(f" {separator}"), separator)
        row = cells(next(lines, (0, ""))[1], separator)
        # R's row names push the alleles, such as A/G, into the third column.
        has_row_names = not headings[0] or (len(row) == len(headings) + 1 > 2 and "/" in row[2])
        headings, row = headings[not headings[0] :], row[has_row_names:]
        self._id_column = int(has_row_names)
        self._n_leading = _count_leading_columns(path, headings, ListRow(0, row))
        self.samples = headings[self._n_leading :]

    def batches(self, request: ReadRequest) -> Iterator[Batch]:
        remaining = self._rows()
        while rows := list(islice(remaining, batch_size(len(self.samples)))):
            numbers, leading, texts = zip(*rows)
            names, listed, contigs, positions = islice(zip(*leading), _FIXED_COLUMNS)
            keys = list(map(_key, listed))
            alleles = coded(key.alleles for key in keys)
            variants = table_variants(
                read_contigs(contigs), read_positions(positions, numbers), names, alleles
            )
            verdicts = coded("QC-" if row[-1].startswith("QC-") else "." for row in leading)
            variants = variants._replace(filters=verdicts)
            first, second = (
                np.frombuffer(b"".join(side), dtype=np.int8).reshape(len(rows), -1)
                for side in zip(*map(self._read_calls, numbers, texts, keys))
            )
            yield make_batch(variants, request, calls=Calls(first, second))

    def _rows(self) -> Iterator[tuple[int, list[str], str]]:
        """Each SNP's line number, its leading cells, and its calls as one text."""
        first_call = self._id_column + self._n_leading
        empty_call = "N" if self._separator == " " else ""  # Only quotes can make one there.
        for number, line in islice(enumerate(text_lines(self._path), 1), self._header_number, None):
            if not line.strip(" \t,;") or line == self._header:  # Files that were joined repeat it.
                continue
            row = cells(line, self._separator, first_call)
            if len(row) <= first_call:
                raise InputError(f"line {number} ends before its calls; {_DAMAGED}")
            calls = self._separator.join([call or empty_call for call in row[first_call:]])
            yield number, row[self._id_column : first_call], calls

    def _read_calls(self, number: int, calls: str, key: "_Key") -> tuple[bytes, bytes]:
        """Each sample's first allele, and each one's second, as indices into the row's alleles."""
        n_samples = len(self.samples)
        text = calls.encode().upper().replace(b"NA", b"NN")  # R writes NA for a missing call.
        separators = self._separator.encode() * (n_samples - 1)
        first = second = bytes([_UNKNOWN])
        if len(text) == 3 * n_samples - 1 and text[2::3] == separators:
            first, second = text[::3].translate(key.of_allele), text[1::3].translate(key.of_allele)
        elif len(text) == 2 * n_samples - 1 and text[1::2] == separators:
            first, second = text[::2].translate(key.of_first), text[::2].translate(key.of_second)
        if _UNKNOWN in first or _UNKNOWN in second:
            return self._read_one_by_one(number, cells(calls, self._separator), key)
        return first, second

    def _read_one_by_one(self, number: int, calls: list[str], key: "_Key") -> tuple[bytes, bytes]:
        """For a row whose calls differ in length, or that has a fault to be named."""
        n_samples = len(self.samples)
        if len(calls) < n_samples or "".join(calls[n_samples:]).strip():
            raise InputError(
                f"line {number} has {len(calls):,} calls, but the header names "
                f"{n_samples:,} samples; {_DAMAGED}"
            )
        del calls[n_samples:]
        meanings = {call: key.read(call.strip()) for call in dict.fromkeys(calls)}
        for call, meaning in meanings.items():
            if _UNKNOWN in meaning:
                raise InputError(
                    f"line {number}: sample {self.samples[calls.index(call)]!r} has "
                    f"{call[:20]!r}, which is no call; write AG or R, and NN or N for a missing one"
                )
        both = b"".join(map(meanings.__getitem__, calls))
        return both[::2], both[1::2]


def _count_leading_columns(path: str, headings: list[str], row: ListRow) -> int:
    """There are usually 11, and Haploview's files have 10. Only the last needs a known heading."""
    n_leading = _FIXED_COLUMNS
    for column, name in enumerate(headings[_FIXED_COLUMNS:_USUAL_COLUMNS], _FIXED_COLUMNS + 1):
        is_unlike_a_sample = re.fullmatch(r"(?i).*LSID|QC.?code", name)
        if not is_unlike_a_sample and _LIKE_A_CALL.fullmatch(row.cell(column - 1)):
            continue  # A sample may be called Panel.
        if column >= _USUAL_COLUMNS - 1 and re.fullmatch(r"(?i)\D*qc\D*", name):  # QC1 is a sample.
            n_leading = column
            break
        is_next = column == n_leading + 1 < _USUAL_COLUMNS
        if name.upper().endswith("LSID") or (is_next and _FURTHER_HEADING.fullmatch(name)):
            n_leading = column
    if len(headings) > n_leading != _USUAL_COLUMNS:
        # TASSEL fills its leading columns with NA, which would pass for a sample's missing calls.
        is_doubtful = row.cell(n_leading) == "NA" or _FURTHER_HEADING.fullmatch(headings[n_leading])
        log.log(
            logging.WARNING if is_doubtful else logging.INFO,
            "%s has %d columns before its samples, of which the first is %r; "
            "if there are 11, head the last QCcode",
            *(path, n_leading, headings[n_leading]),
        )
    return n_leading


class _Key(NamedTuple):
    """For one value of the `alleles` column: what its calls mean.

    The tables serve `bytes.translate`, and lead from a letter to an index into `alleles`.
    """

    alleles: tuple[str, ...]
    of_allele: bytes  # for either letter of a call like AG
    of_first: bytes  # for a call like R, whose one letter stands for both alleles
    of_second: bytes

    def read(self, call: str) -> bytes:
        letters = call.encode().upper()
        if len(letters) == 1:
            return letters.translate(self.of_first) + letters.translate(self.of_second)
        if is_missing(call):
            return bytes([_MISSING, _MISSING])
        if len(letters) == 3 and letters[1] in b"/|":
            letters = letters[::2]
        return letters.translate(self.of_allele) if len(letters) == 2 else bytes([_UNKNOWN])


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
    letters = dict.fromkeys(_MISSING_LETTERS, _MISSING)
    letters |= {allele: index for index, allele in enumerate(alleles)}
    pairs = IUPAC_HETEROZYGOTES | {letter: 2 * letter for letter in letters}
    if indels := [allele for allele in listed if allele in "+-"]:
        pairs["0"] = indels[0] + next(allele for allele in alleles if allele != indels[0])
    first, second = ({code: letters[pair[side]] for code, pair in pairs.items()} for side in (0, 1))
    return _Key(alleles, _table(letters), _table(first), _table(second))


def _table(indices: dict[str, int]) -> bytes:
    of_ascii = bytes(indices.get(chr(code), _UNKNOWN) for code in range(128))
    return of_ascii.ljust(256, bytes([_UNKNOWN]))
