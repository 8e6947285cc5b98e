"""A SNP's column as sets of individuals. Each set is a Python integer, with a bit for each."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from pphscan.genotypes import HET, MISSING, Mask, Matrix


class Column(NamedTuple):
    """The individuals with each call. One that is in none of the sets has a missing call."""

    zeros: int
    ones: int
    hets: int

    @classmethod
    def of(cls, calls: Matrix) -> "Column":
        """The column of one SNP's calls."""
        return cls(*(as_bits(calls == call) for call in (0, 1, HET)))

    @property
    def light_size(self) -> int:
        """The known copies of the rarer allele: the paper's "light component size"."""
        return 2 * min(self.zeros.bit_count(), self.ones.bit_count()) + self.hets.bit_count()

    def flipped(self) -> "Column":
        """The same column, with the names of its two alleles swapped."""
        return Column(self.ones, self.zeros, self.hets)

    def with_calls(self, individuals: Iterable[int], calls: Iterable[int]) -> "Column":
        """The column in which these individuals, so far missing, have these calls."""
        sets = list(self)
        for individual, call in zip(individuals, calls, strict=True):
            if call != MISSING:
                sets[call] |= 1 << individual
        return Column(*sets)

    def can_become(self, other: "Column") -> bool:
        """Whether `other` has every call that this column has."""
        return not (self.zeros & ~other.zeros or self.ones & ~other.ones or self.hets & ~other.hets)


def as_bits(members: Mask) -> int:
    """The set whose bit i is on where `members[i]` is true."""
    return int.from_bytes(np.packbits(members, bitorder="little").tobytes(), "little")


def uncalled(calls: Matrix) -> list[int]:
    """The individuals whose call at one SNP is missing."""
    return np.flatnonzero(calls == MISSING).tolist()
