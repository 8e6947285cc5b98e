"""A statistical phase and filling of a window of SNPs, in time linear in its calls."""

from typing import NamedTuple

from pphscan.blocks.phasing.copying import improve
from pphscan.blocks.phasing.first_guess import first_guess
from pphscan.blocks.phasing.strings import Strings, open_calls
from pphscan.blocks.phasing.templates import sort_haplotypes
from pphscan.genotypes import Planes

# Rounds that ignore the phase so far come first: trusted too early, its errors confirm themselves.
# The phase is then settled, and only missing calls gain from the rounds that trust it.
_DOUBTING_ROUNDS, _TRUSTING_ROUNDS = 2, 2


class Guess(NamedTuple):
    """Guessed haplotypes, for the dataset's SNPs from `first_snp` on."""

    strings: Strings
    first_snp: int


def guess_haplotypes(planes: Planes, n_individuals: int) -> Strings:
    """Two likely haplotypes for each individual, which explain its calls but need fit no tree.

    An individual that is nowhere heterozygous gets the same haplotype twice.
    """
    strings = first_guess(planes, n_individuals)
    hets, gaps = open_calls(planes, n_individuals)
    if n_individuals == 1:
        return strings
    for _ in range(_DOUBTING_ROUNDS if hets.any() else 0):
        improve(strings, sort_haplotypes(strings), hets, gaps, False)
    for _ in range(_TRUSTING_ROUNDS if gaps.any() else 0):
        improve(strings, sort_haplotypes(strings), hets, gaps, True)
    return strings
