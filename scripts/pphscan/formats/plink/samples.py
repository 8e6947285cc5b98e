"""PLINK's lists of samples: .fam, .psam, and the first columns of .ped."""

import logging
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pphscan.errors import InputError
from pphscan.formats.cells import cells, columns
from pphscan.io.text import text_lines

FAM_COLUMNS = ["FID", "IID", "PAT", "MAT", "SEX", "PHENOTYPE"]

_MALE = ("1", "1.0", "M", "MALE")  # pandas writes 1.0 in a column that lacks a value.

log = logging.getLogger(__name__)


class Samples(NamedTuple):
    """Each sample's family ID and individual ID, and whether it is male."""

    families: list[tuple[str, str]]
    males: NDArray[np.bool_]


def name_samples(families: list[tuple[str, str]]) -> list[str]:
    """The individual IDs, or FID_IID for all if any of those repeats."""
    names = [individual for _, individual in families]
    if len(set(names)) == len(names):
        return names
    return [f"{family}_{individual}" for family, individual in families]


def samples_of(rows: list[list[str]], headings: list[str] = FAM_COLUMNS) -> Samples:
    """The samples in rows of cells. A family ID that is not given is 0, as in PLINK."""
    samples = [dict(zip(headings, row)) for row in rows]
    return Samples(
        families=[(sample.get("FID") or "0", sample["IID"]) for sample in samples],
        males=np.array([sample.get("SEX", "").upper() in _MALE for sample in samples], np.bool_),
    )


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
            break
    rows = [columns(line, len(headings)) for _, line in lines]
    for (number, _), row in zip(lines, rows):
        if not dict(zip(headings, row)).get("IID"):
            raise InputError(f"line {number} of {path.name} has no sample ID; write it again")
    for (number, line), row in zip(lines, rows):
        if all(row) and not all(cells(line.rstrip(), "\t")[: len(headings)]):
            log.warning(
                "%s: line %d has more than %d columns if its empty cells count, so they do not; "
                "if they stand for unknown values, write 0 in them",
                *(path, number, len(headings)),
            )
            break
    return samples_of(rows, headings)
