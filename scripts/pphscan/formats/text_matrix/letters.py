"""Calls that are written as letters: AG, A/G, or the IUPAC code R."""

from collections.abc import Iterator
from itertools import product
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pphscan.formats.alleles import IUPAC_HETEROZYGOTES, rank_alleles
from pphscan.formats.batches import batch_size
from pphscan.formats.records import Calls, Coded
from pphscan.genotypes import HET, MISSING, Mask, Matrix

# Besides the bases, arrays have the alleles A and B, or I and D for an insertion and a deletion.
_ALLELES = "ACGTBID"
_NAMES: list[str | None] = [*_ALLELES, None]
_INDEX = {letter: at for at, letter in enumerate(_ALLELES)}
_MISSING_LETTERS = "N?.-0X"
# What programs write for no value, among letters or digits, and what labs write for a failed assay.
NO_VALUE = ("", "NA", "na", "N/A", "n/a", "#N/A", "NaN", "nan")
_FAILED = ("NC", "NoCall", "No Call", "---", "-9", "U", "missing", "failed", "Uncallable")
_JOINTS = ("", "/", "|", ":", " ")

# A call's code is its two alleles' indices in _NAMES, as the digits of a number.
_BASE = len(_NAMES)
_NO_CALL = _BASE * _BASE - 1
_ANY_HETEROZYGOTE = _NO_CALL + 1  # H, as in crosses that are coded A, H and B


def _spellings() -> dict[str, int]:
    index = _INDEX | dict.fromkeys(_MISSING_LETTERS, _NAMES.index(None))
    pairs = {joint.join(pair): pair for pair in product(index, repeat=2) for joint in _JOINTS}
    pairs |= {letter: (letter, letter) for letter in index}
    pairs |= {code: (both[0], both[1]) for code, both in IUPAC_HETEROZYGOTES.items()}
    codes = {call: _BASE * index[first] + index[second] for call, (first, second) in pairs.items()}
    codes |= {"H": _ANY_HETEROZYGOTE, **dict.fromkeys(NO_VALUE + _FAILED, _NO_CALL)}
    return {
        form: code for call, code in codes.items() for form in (call, call.lower(), call.upper())
    }


LETTER_CALLS = _spellings()


class LetterCalls(NamedTuple):
    """The codes of a table's calls, as SNPs by samples, and each SNP's REF if a column has it."""

    codes: NDArray[np.uint8]
    refs: list[str] | None = None

    def batches(self) -> Iterator[tuple[slice, Coded[tuple[str, ...]], Calls]]:
        """Runs of SNPs with their alleles, REF or else the commonest first, and their calls."""
        n_snps, n_samples = self.codes.shape
        at_once = batch_size(n_samples)
        refs = np.array([_INDEX.get(ref.upper(), -1) for ref in self.refs or [""] * n_snps])
        for start in range(0, n_snps, at_once):
            snps = slice(start, start + at_once)
            is_h = self.codes[snps] == _ANY_HETEROZYGOTE
            codes = np.minimum(self.codes[snps], np.uint8(_NO_CALL))
            alleles, ranks = rank_alleles(
                np.hstack([codes // _BASE, codes % _BASE]), _NAMES, refs[snps]
            )
            first, second = ranks[:, :n_samples], ranks[:, n_samples:]
            first[is_h], second[is_h] = 0, 1
            # An allele that shows only in H has no letter, and gets a label.
            padded = [(*listed, "1", "2")[: max(len(listed), 2)] for listed in alleles.values]
            yield snps, Coded(padded, alleles.codes), Calls(first, second)

    def matrix(self) -> Matrix:
        """Individuals by SNPs. A call with a missing allele is missing.

        It is right for the SNPs that have at most two alleles.
        """
        parts = []
        for _, _, (first, second, *_) in self._replace(refs=None).batches():
            known = np.where(first == second, first, HET)
            parts.append(np.where((first < 0) | (second < 0), MISSING, known).astype(np.int8))
        return np.ascontiguousarray(np.vstack(parts).T)


def has_an_allele(cell: str) -> bool:
    """Whether a cell is a letter call, and not a missing one."""
    return LETTER_CALLS.get(cell, _NO_CALL) != _NO_CALL


def have_a_third_allele(codes: NDArray[np.uint8]) -> Mask:
    """For each row of codes, whether it has more than two different alleles."""
    bits = [1 << code // _BASE | 1 << code % _BASE for code in range(_ANY_HETEROZYGOTE)]
    seen = np.bitwise_or.reduce(np.array([*bits, 0], dtype=np.uint8)[codes], axis=1)
    return np.bitwise_count(seen & np.uint8((1 << len(_ALLELES)) - 1)) > 2


def has_dominant_calls(codes: NDArray[np.uint8]) -> bool:
    """Whether these may be MAPMAKER's codes for a cross, in which C is not A, and D is not B."""
    h, b, c, d = ((codes == LETTER_CALLS[letter]).any() for letter in "HBCD")
    return bool(h and b and (c or d))


def has_heterozygotes(codes: NDArray[np.uint8]) -> bool:
    """Whether any call has two different letters."""
    return bool((codes // _BASE != codes % _BASE).any())
