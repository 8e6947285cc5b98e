"""Pedigree files: a line for each sample in .ped, and the SNPs in .map or Haploview's .info."""

import logging
from collections import Counter
from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pphscan.errors import InputError, some_of
from pphscan.formats.alleles import rank_alleles
from pphscan.formats.batches import batch_size, make_batch
from pphscan.formats.cells import are_bare_words, columns
from pphscan.formats.plink.samples import FAM_COLUMNS, Samples, is_header, samples_of
from pphscan.formats.plink.snp_list import SnpList
from pphscan.formats.records import Batch, Calls, ReadRequest, Source
from pphscan.formats.sources import Input
from pphscan.io.paths import needed_companions
from pphscan.io.text import text_lines

Codes = NDArray[np.unsignedinteger[Any]]

_MISSING = ("0", ".", "?", "N", "NA", "-9")
_HAPLOVIEW_BASES = {"1": "A", "2": "C", "3": "G", "4": "T"}
_USUAL_ALLELES = set("ACGTB1234")
_REF_DOUBT = "a .ped file names no REF, so the commoner allele is taken for it"

log = logging.getLogger(__name__)


class _AlleleCodes(dict[str, int]):
    """Numbers each allele as it is first seen. An ASCII character's number is its own code."""

    def __init__(self) -> None:
        super().__init__({chr(code): code for code in range(128)})

    def __missing__(self, allele: str) -> int:
        self[allele] = len(self)
        return self[allele]


def open_input(given: Input) -> Source:
    """A .ped file, which is held in memory, since each of its lines has every SNP."""
    path = given.name
    [snp_file] = needed_companions(path)
    snps, codes = SnpList(snp_file), _AlleleCodes()
    leading_cells: dict[int, list[str]] = {}
    rows: list[Codes] = []
    for number, line in enumerate(text_lines(path), start=1):
        if not line.strip():
            continue
        cells, row = _read_line(line, snps.count, codes)
        if not rows and is_header(cells):
            continue
        if line.lstrip().startswith("#"):
            if row is not None:
                log.warning("%s: line %d starts with #, and is skipped as a comment", path, number)
        elif row is None or len(cells) < len(FAM_COLUMNS):
            raise InputError(
                f"line {number} has {len(line.split()):,} columns, but {' '.join(FAM_COLUMNS)} and "
                f"two alleles for each of the {snps.count:,} SNPs in {snp_file.name} make "
                f"{len(FAM_COLUMNS) + 2 * snps.count:,}; the line is cut short, it lacks one of "
                "the first six columns, or the files do not belong together"
            )
        else:
            leading_cells[number] = cells
            rows.append(row)
    samples = samples_of(leading_cells)
    batches = partial(_read_batches, rows, codes, samples, snps)
    return snps.as_source(samples, batches, _REF_DOUBT)


def _read_line(line: str, n_snps: int, codes: _AlleleCodes) -> tuple[list[str], Codes | None]:
    """A line's first six cells, and its alleles as `_read_alleles` gives them."""
    first = len(FAM_COLUMNS)
    if are_bare_words(line):
        cells = line.split(None, first)
        if (row := _read_alleles("".join(cells[first:]), n_snps, codes)) is not None:
            return cells[:first], row
    cells = columns(line, first + 2 * n_snps, first + n_snps)
    calls = cells[first:]
    if len(calls) == n_snps:
        calls = [allele for call in calls for allele in _two_alleles(call)]
    return cells[:first], _read_alleles(" ".join(call or "0" for call in calls), n_snps, codes)


def _two_alleles(call: str) -> list[str]:
    if not call or call in _MISSING:
        return ["0", "0"]
    return list(call) if len(call) == 2 else call.split()


def _read_alleles(calls: str, n_snps: int, codes: _AlleleCodes) -> Codes | None:
    """The codes of a line's alleles, written `A G` or `AG`; None unless each SNP has two."""
    if calls.isascii():
        letters = calls.encode().translate(None, b" \t")
        if len(letters) == 2 * n_snps and "NA" not in calls and "-9" not in calls:
            return np.frombuffer(letters, dtype=np.uint8)
    alleles = calls.split()
    if len(alleles) != 2 * n_snps:
        return None
    numbers = list(map(codes.__getitem__, alleles))
    return np.array(numbers, dtype=np.min_scalar_type(len(codes)))


def _read_batches(
    rows: list[Codes], codes: _AlleleCodes, samples: Samples, snps: SnpList, request: ReadRequest
) -> Iterator[Batch]:
    names = [None if name in _MISSING else name for name in codes]
    stand_ins = False
    if snps.suffix == ".info":
        # Alleles that are only ever 1 and 2 are numbered, as by `plink --recode 12`.
        is_number = np.array([name in (None, "1", "2") for name in names])
        stand_ins = all(is_number[row].all() for row in rows)
        names = [name and _HAPLOVIEW_BASES.get(name, name) for name in names]
    odd_thirds: Counter[str] = Counter()  # for each unusual allele, its SNPs with three or more
    seen: set[str] = set()
    for chosen, variants in snps.batches(batch_size(len(rows)), samples):
        by_sample = np.stack([row[2 * chosen.start : 2 * chosen.stop] for row in rows])
        # A SNP's row has everybody's first allele, and then everybody's second.
        by_snp = by_sample.T.reshape(len(chosen), 2 * len(rows))
        alleles, indices = rank_alleles(by_snp, names)
        variants.records["stand_ins"] = stand_ins
        calls = Calls(indices[:, : len(rows)], indices[:, len(rows) :])
        yield make_batch(variants._replace(alleles=alleles), request, calls=calls)
        seen.update(*alleles.values)
        for listed, count in zip(alleles.values, np.bincount(alleles.codes).tolist()):
            if len(listed) > 2:
                odd_thirds.update({name: count for name in listed if name not in _USUAL_ALLELES})
    if seen in ({"1"}, {"1", "9"}):
        raise InputError(
            "its alleles seem to be coded 0 and 1, but 0 is a missing allele in a .ped file; "
            "code them 1 and 2, as plink --recode 12 does"
        )
    if odd_thirds:
        log.warning(
            "%s: %s is read as an allele, so some SNPs have three and are skipped; "
            "for a missing allele, write 0",
            *(request.name, some_of([name for name, _ in odd_thirds.most_common()])),
        )
