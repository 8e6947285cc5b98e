"""PLINK's lists of samples: .fam, .psam, and the first columns of .ped."""

import logging
from pathlib import Path
from typing import NamedTuple

import numpy as np

from pphscan.errors import InputError, blaming
from pphscan.formats.cells import cells, columns
from pphscan.genotypes import Mask
from pphscan.io.text import text_lines

FAM_COLUMNS = ["FID", "IID", "PAT", "MAT", "SEX", "PHENOTYPE"]

_SEX = FAM_COLUMNS.index("SEX")
_MALE = ("1", "1.0", "M", "MALE")  # pandas writes 1.0 in a column that lacks a value.

log = logging.getLogger(__name__)


class Samples(NamedTuple):
    """Each sample's family ID and individual ID, and whether it is male."""

    families: list[tuple[str, str]]
    males: Mask


def name_samples(families: list[tuple[str, str]]) -> list[str]:
    """The individual IDs, or FID_IID for all if any of those repeats."""
    names = [individual for _, individual in families]
    if len(set(names)) == len(names):
        return names
    return [f"{family}_{individual}" for family, individual in families]


def samples_of(rows: dict[int, list[str]], headings: list[str] = FAM_COLUMNS) -> Samples:
    """The samples in rows of cells, by line. A family ID that is not given is 0, as in PLINK."""
    samples = [dict(zip(headings, row)) for row in rows.values()]
    for number, sample in zip(rows, samples):
        if not sample.get("IID"):
            raise InputError(f"line {number} has no sample ID in the column of IIDs; give it one")
    return Samples(
        families=[(sample.get("FID") or "0", sample["IID"]) for sample in samples],
        males=np.array([sample.get("SEX", "").upper() in _MALE for sample in samples], np.bool_),
    )


def is_header(row: list[str]) -> bool:
    """A .fam or .ped file has none, but a table that was saved from R or a spreadsheet may."""
    return len(row) > _SEX and row[_SEX].upper() in ("SEX", "GENDER", "V5")


def read_samples(path: Path) -> Samples:
    """A .fam file, or a .psam file, whose header starts with #FID or #IID."""
    lines = [(number, line) for number, line in enumerate(text_lines(path), 1) if line.strip()]
    headings = FAM_COLUMNS
    for at, (_, line) in enumerate(lines):
        words = cells(line, " ")
        if words[0] in ("#FID", "#IID"):
            # Between tabs, only the headings of phenotypes may hold a space.
            names = words if " " in line.partition("\t")[0] else cells(line.strip(), "\t")
            headings, lines = [name.removeprefix("#").upper() for name in names], lines[at + 1 :]
            break
        if not words[0].startswith("#"):
            # Above row names there may be an empty heading.
            lines = lines[at + 1 :] if is_header(words) or is_header(words[1:]) else lines
            break
    rows = {number: columns(line, len(headings)) for number, line in lines}
    if _has_row_names(list(rows.values())[:100], headings):
        log.warning("%s: its first column is taken for row names, as R writes them", path)
        rows = {number: columns(line, len(headings) + 1)[1:] for number, line in lines}
    for number, line in lines:
        if all(rows[number]) and not all(cells(line.rstrip(), "\t")[: len(headings)]):
            log.warning(
                "%s: line %d has more than %d columns if its empty cells count, so they do not; "
                "if they stand for unknown values, write 0 in them",
                *(path, number, len(headings)),
            )
            break
    with blaming(path):
        return samples_of(rows, headings)


def _has_row_names(rows: list[list[str]], headings: list[str]) -> bool:
    """Whether each row has a spare cell, and starts with its own name.

    A .fam file may have further phenotypes and a family for each sample. But then it gives its
    sexes, or at least has few fathers, where row names would put a mother and an IID.
    """
    names = {row[0] for row in rows if len(row) == len(headings) + 1}
    samples = [dict(zip(headings, row)) for row in rows]
    n_fatherless = sum(sample.get("PAT") in ("0", "NA", "-9") for sample in samples)
    n_sexed = sum(sample.get("SEX", "").upper() in (*_MALE, "2") for sample in samples)
    return len(names) == len(rows) > 2 * max(n_fatherless, n_sexed)
