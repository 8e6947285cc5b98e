"""The first stage of the algorithm (the paper's Lemma 3.5): few columns of each light size.

Below, l is the leaf limit and k the most missing calls in a column. The paper states the result and
leaves the method to a technical report, so the functions here give their own reasons.
"""

from collections import Counter, defaultdict
from itertools import product
from math import factorial
from typing import NamedTuple

import numpy as np

from pphscan.genotypes import HET, MISSING, Matrix
from pphscan.solvers.mutation_tree.column_sets import Column, uncalled
from pphscan.solvers.mutation_tree.step_limit import StepLimit

# With more missing calls than this, the lemma allows more columns than any matrix has.
_MOST_MISSING = 6


class Copy(NamedTuple):
    """A SNP that is completed to equal another, with the alleles swapped if `flip` is 1."""

    snp: int
    original: int
    flip: int


class Reduced(NamedTuple):
    """A smaller problem with the same answer: the `snps` of `matrix`, which is partly imputed.

    To extend its solution to the whole, make the `copies` in order. Any other SNP is constant.
    """

    matrix: Matrix
    snps: list[int]
    copies: list[Copy]


class _Petal(NamedTuple):
    """A way to impute some of a SNP's missing calls: the individuals, and their new calls."""

    snp: int
    calls: dict[int, int]


def preprocess(matrix: Matrix, max_leaves: int, budget: StepLimit) -> Reduced | None:
    """Drop constant columns and copies, and merge sunflowers. None if too many columns are left."""
    matrix, snps, copies = matrix.copy(), variable_snps(matrix), list[Copy]()
    while True:
        snps, new_copies = _drop_copies(matrix, snps)
        copies = new_copies + copies
        petal = _petal_of_a_sunflower(matrix, snps, max_leaves, budget)
        if petal is None:
            break
        # The sunflower's other columns can now become copies of this one.
        matrix[list(petal.calls), petal.snp] = list(petal.calls.values())
    return None if _has_too_many(matrix, snps, max_leaves) else Reduced(matrix, snps, copies)


def variable_snps(matrix: Matrix) -> list[int]:
    """The SNPs that no completion makes constant."""
    zeros, ones, hets = ((matrix == call).any(axis=0) for call in (0, 1, HET))
    return np.flatnonzero(hets | (zeros & ones)).tolist()


def _drop_copies(matrix: Matrix, snps: list[int]) -> tuple[list[int], list[Copy]]:
    """The SNPs to keep, and those that can be completed to a copy of a kept one.

    A copy only lengthens an edge, and leaving a SNP out never adds a leaf.
    """
    kept: dict[Column, int] = {}
    copies = []
    n_missing = (matrix == MISSING).sum(axis=0).tolist()
    for snp in sorted(snps, key=n_missing.__getitem__):
        column = Column.of(matrix[:, snp])
        for flip, version in enumerate((column, column.flipped())):
            original = version  # A complete column can only become itself, which saves the search.
            if n_missing[snp]:
                original = next(filter(version.can_become, kept), version)
            if original in kept:
                copies.append(Copy(snp, kept[original], flip))
                break
        else:
            kept[column] = snp
    return sorted(kept.values()), copies


def _petal_of_a_sunflower(
    matrix: Matrix, snps: list[int], max_leaves: int, budget: StepLimit
) -> _Petal | None:
    """Missing calls that can be imputed without changing the answer, if there are any.

    A sunflower is over 3l columns that all become the same column, its heart, when some of their
    missing calls are imputed, and no individual's in two of them. In any solution, one of them
    agrees with the heart, and the others may as well copy it.

    The reason: a column that disagrees does so at an individual where all the others agree. Think
    of the tree of the disagreeing columns alone. If the heart's call there is 2, that individual's
    path holds every edge but this one, which therefore ends in a leaf. The columns where the call
    is 0 all meet at one node, and so lead to different leaves; likewise for 1. That makes 3l.
    """
    missing = {snp: uncalled(matrix[:, snp]) for snp in snps}
    incomplete = [snp for snp in snps if 0 < len(missing[snp]) <= _MOST_MISSING]
    if len(incomplete) <= 3 * max_leaves:
        return None
    petals_by_heart: dict[Column, list[_Petal]] = defaultdict(list)
    for snp in incomplete:
        budget.spend(4 ** len(missing[snp]))
        column = Column.of(matrix[:, snp])
        for calls in product((MISSING, 0, 1, HET), repeat=len(missing[snp])):
            imputed = {row: call for row, call in zip(missing[snp], calls) if call != MISSING}
            heart = column.with_calls(missing[snp], calls)
            petals = petals_by_heart[min(heart, heart.flipped())]
            if imputed and all(imputed.keys().isdisjoint(other.calls) for other in petals):
                petals.append(_Petal(snp, imputed))
            if len(petals) > max(3 * max_leaves, 1):
                return petals[0]
    return None


def _has_too_many(matrix: Matrix, snps: list[int], max_leaves: int) -> bool:
    """Whether more than (2k + 1) l (3l)^k k! columns have one light size.

    Imputation gives such columns one of 2k + 1 sizes. Distinct edges of one size lead to
    different leaves, so there are at most l of each. By the sunflower lemma, at most (3l)^k k!
    columns can become the same edge.
    """
    k = int((matrix[:, snps] == MISSING).sum(axis=0).max(initial=0))
    most = (2 * k + 1) * max_leaves * (3 * max_leaves) ** k * factorial(k)
    sizes = Counter(Column.of(matrix[:, snp]).light_size for snp in snps)
    return any(count > most for count in sizes.values())
