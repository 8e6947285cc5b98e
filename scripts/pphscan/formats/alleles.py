"""Which pairs of alleles make a SNP, and which is REF where a file does not say."""

import re
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from pphscan.formats.records import NO_CALL, Coded, coded

IUPAC_HETEROZYGOTES = {"R": "AG", "Y": "CT", "S": "CG", "W": "AT", "K": "GT", "M": "AC"}

_SEQUENCE = re.compile("[ACGTN]+")
_SYMBOLIC = re.compile(r"\*|<.*>|.*[\[\]].*")


class Bases(NamedTuple):
    """A SNP's bases as ASCII codes, with 0 for none, and how far it lies past the record's POS."""

    ref: int = 0
    allele0: int = 0
    allele1: int = 0
    ancestral: int = 0
    shift: int = 0
    stand_ins: bool = False  # whether A and C stand in for mere labels


@lru_cache(maxsize=4096)
def bases_of(
    alleles: tuple[str, ...], low: int, high: int, ancestral: str, has_labels: bool
) -> Bases:
    """The SNP between two of a record's alleles, by index. All is 0 if they make none.

    >>> bases_of(("TCAT", "TCGT"), 0, 1, "", False)
    Bases(ref=65, allele0=65, allele1=71, ancestral=0, shift=2, stand_ins=False)
    """
    if high >= len(alleles):
        return Bases()
    alleles = tuple(allele.upper() for allele in alleles)
    ref, zero, one = alleles[0], alleles[low], alleles[high]
    if has_labels and _are_labels(zero, one):
        return Bases(ord("A") if low == 0 else 0, ord("A"), ord("C"), stand_ins=True)
    # The 1000 Genomes Project writes AA=a|||.
    ancestral = ancestral.partition("|")[0].upper()
    if len(zero) == len(one) == 1:
        return _of_letters(ref, zero, one, ancestral)
    if not (len(zero) == len(one) == len(ref) and (zero + one).isalpha()):
        return Bases()
    differences = [at for at in range(len(ref)) if zero[at] != one[at]]
    if len(differences) != 1:
        return Bases()
    [shift] = differences
    if len(ancestral) == len(ref):
        ancestral = ancestral[shift]
    elif shift > 0 or ancestral in alleles:  # It is the base at POS, or one of the indels.
        ancestral = ""
    return _of_letters(ref[shift], zero[shift], one[shift], ancestral)._replace(shift=shift)


def _of_letters(ref: str, zero: str, one: str, ancestral: str) -> Bases:
    return Bases(_base_code(ref), _base_code(zero), _base_code(one), _base_code(ancestral))


def _base_code(allele: str) -> int:
    return ord(allele) if allele in ("A", "C", "G", "T") else 0


def _are_labels(zero: str, one: str) -> bool:
    """Whether two alleles in upper case are mere names, as 1 and 2 are, or A and a were."""
    if _SYMBOLIC.fullmatch(zero) or _SYMBOLIC.fullmatch(one):
        return False
    return zero == one or not _SEQUENCE.fullmatch(zero + one)


def rank_alleles(
    codes: NDArray[np.unsignedinteger[Any]],
    names: list[str | None],
    refs: NDArray[np.int64] | None = None,
) -> tuple[Coded[tuple[str, ...]], NDArray[np.int16]]:
    """Each SNP's alleles, the commonest first, and the index among them of each of its codes.

    `codes` has a row for each SNP, and indexes `names`, where None is a missing allele.
    `refs` has the code of the allele to put first at each SNP, or -1.
    """
    is_seen = np.bincount(codes.ravel(), minlength=len(names)) > 0
    if refs is not None:
        is_seen[refs[refs >= 0]] = True
    seen = np.flatnonzero(is_seen).tolist()
    present = {code: name for code in seen if (name := names[code]) is not None}
    counts = np.zeros((len(codes), len(present)), dtype=np.int64)
    for column, code in enumerate(present):
        counts[:, column] = np.count_nonzero(codes == code, axis=1)
        if refs is not None:
            counts[refs == code, column] = codes.shape[1] + 1
    commonest_first = np.argsort(-counts, axis=1, kind="stable")
    ranks = np.full((len(codes), max(seen) + 1), NO_CALL, dtype=np.int16)
    ranks[:, list(present)] = np.argsort(commonest_first, axis=1)
    by_column = list(present.values())
    alleles = coded(
        tuple(by_column[column] for column in order[:n_called])
        for order, n_called in zip(commonest_first.tolist(), np.count_nonzero(counts, axis=1))
    )
    return alleles, np.take_along_axis(ranks, codes, axis=1)


def failed_filters(verdict: str) -> list[str]:
    """The values of a FILTER for which its record is skipped; none if it passes.

    >>> failed_filters("q10;s50"), failed_filters("PASS;GENOTYPED"), failed_filters(".")
    (['q10', 's50'], [], [])
    """
    values = verdict.split(";")
    return [] if verdict in (".", "") or "PASS" in values else values
