"""What the digits of a text matrix mean, and whether another meaning is more plausible."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from pphscan.formats.text_matrix.lines import MINUS_ONE, MISSING_CALL
from pphscan.formats.text_matrix.sheet import Digits
from pphscan.genotypes import HET, MISSING, Matrix

_GENOTYPES = {
    "pph": {0: 0, 1: 1, 2: HET},
    "dosage": {0: 0, 1: HET, 2: 1},
    "centered": {MINUS_ONE: 0, 0: HET, 1: 1},
}
HETEROZYGOTE = {"pph": 2, "dosage": 1, "centered": 0}

_INBREEDING = (0, 0.1, 0.25, 0.5, 0.75, 0.9, 0.97, 0.99, 0.999)
# A few thousand SNPs settle the matter as well as all would.
_SNPS_WEIGHED = 4000
_FEWEST_INDIVIDUALS = 10


def recode(digits: Digits, coding: str) -> Matrix:
    """The genotypes that the digits stand for. Any that the coding lacks is a missing call."""
    table = np.array([_GENOTYPES[coding].get(digit, MISSING) for digit in range(256)], np.int8)
    recoded = bytearray(np.ascontiguousarray(digits).data).translate(table.tobytes())
    return np.frombuffer(recoded, dtype=np.int8).reshape(digits.shape)


def doubt_coding(digits: Digits, coding: str, is_default: bool) -> Iterator[str]:
    """A warning if the digits, individuals by SNPs, look like those of another coding."""
    if coding == "centered":
        return
    could_be_centered = (digits == MINUS_ONE).any() and not (digits == 2).any()
    if could_be_centered and (is_default or coding == "dosage"):
        yield (
            "it holds only -1, 0 and 1, and -1 is read as a missing call; "
            "if -1 is a homozygote and 0 the heterozygote, use --coding centered"
        )
        return
    counts = _count_digits(digits[:, :: digits.shape[1] // _SNPS_WEIGHED + 1])
    other = "dosage" if coding == "pph" else "pph"
    gain = _log_likelihood(counts, other) - _log_likelihood(counts, coding)
    # A backcross has but two genotypes, and so looks like inbred lines in the other coding.
    if gain > max(5, 0.02 * counts[1:].sum()) and (is_default or counts.any(axis=1).all()):
        yield (
            f"it is read with {HETEROZYGOTE[coding]} as the heterozygote, "
            f"but {HETEROZYGOTE[other]} looks more like it; if so, use --coding {other}"
        )


def fits_better_turned(digits: Digits) -> bool:
    """Whether a matrix with more rows than columns looks as if its rows were the SNPs.

    SNPs differ in the frequencies of their alleles far more than individuals do. Each frequency
    that is fitted is charged for as in the Bayesian information criterion.
    """
    n_rows, n_columns = digits.shape
    if not n_rows > n_columns >= _FEWEST_INDIVIDUALS:
        return False
    some = digits[:: n_rows // _SNPS_WEIGHED + 1, :: n_columns // _SNPS_WEIGHED + 1]

    def merit(by_snp: Digits) -> float:
        counts = _count_digits(by_snp)
        charge = by_snp.shape[1] * np.log(by_snp.size) / 2
        return float(max(_log_likelihood(counts, coding) for coding in ("pph", "dosage")) - charge)

    return merit(some.T) > merit(some)


def _count_digits(digits: Digits) -> NDArray[np.int64]:
    """How often each of 0, 1 and 2 stands in each column."""
    return np.array([(digits == digit).sum(axis=0) for digit in range(MISSING_CALL)])


def _log_likelihood(counts: NDArray[np.int64], coding: str) -> float:
    """How well Hardy-Weinberg proportions explain the counts, at the inbreeding that fits best.

    `counts` has a row for each digit and a column for each SNP.
    """
    hets = counts[HETEROZYGOTE[coding]]
    homozygotes = np.delete(counts, HETEROZYGOTE[coding], axis=0)
    copies = 2 * homozygotes + hets
    shares = np.maximum(copies, 1) / np.maximum(copies.sum(axis=0), 1)

    def at(inbreeding: float) -> float:
        homozygous = inbreeding * shares + (1 - inbreeding) * shares**2
        heterozygous = (1 - inbreeding) * 2 * shares[0] * shares[1]
        return float((homozygotes * np.log(homozygous)).sum() + hets @ np.log(heterozygous))

    return max(map(at, _INBREEDING))
