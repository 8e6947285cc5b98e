"""The state of one search, and its budget.

The budget is counted in steps, so that every machine stops alike. A step is about the work of
reading one number from a list of incompatibilities. Each SNP that a search passes adds some.
"""

from typing import NamedTuple

import numpy as np

from pphscan.genotypes import Indices, Mask, Planes, Words, unpack_mask
from pphscan.scan.counters import Counters, new_counters
from pphscan.scan.tolerant.incompatibilities import (
    NO_ROOT,
    Incompatibilities,
    no_incompatibilities,
)
from pphscan.scan.tolerant.pruning import Selection, empty_selection
from pphscan.solvers.gametes import count_alleles

# A SNP adds so many steps for each unit of the `budget` option, and a few whatever that is.
_STEPS_PER_BUDGET, _FREE_STEPS = 10, 20_000
# More than any search can spend, and few enough that sums of them fit in 64 bits.
_MOST_STEPS_PER_SNP = 1 << 38
_LIST_CAPACITY = 1 << 21


class Allowance(NamedTuple):
    """What a search may do: set aside `tolerance` of `n_individuals`, and spend by `budget`.

    If `has_root`, the last individual is the root, which is never set aside.
    """

    n_individuals: int
    has_root: bool
    tolerance: int
    budget: int


class Search(NamedTuple):
    """All that the kernels of one search share."""

    planes: Planes
    informative: Mask  # the SNPs with two copies of each allele; no other can show four gametes
    known: Incompatibilities
    selection: Selection
    # Those that are `left`, which may fall below 0, those added `per_snp`, and the `sat_budget`
    # of each call to the solver.
    steps: Counters


def new_search(planes: Planes, allowance: Allowance) -> Search:
    """A search of these SNPs that knows nothing yet, and has no steps yet."""
    n_individuals, n_words = allowance.n_individuals, planes.shape[2]
    root = n_individuals - 1 if allowance.has_root else NO_ROOT
    capacity = _LIST_CAPACITY + 256 * allowance.tolerance
    per_snp = (_STEPS_PER_BUDGET * allowance.budget + _FREE_STEPS) * (n_words // 64 + 1)
    per_snp = min(per_snp, _MOST_STEPS_PER_SNP)
    steps = new_counters(left=0, per_snp=per_snp, sat_budget=allowance.budget)
    _, rarer_copies, _ = count_alleles(planes)
    return Search(
        planes=planes,
        informative=rarer_copies > 1,
        known=no_incompatibilities(capacity, n_individuals, allowance.tolerance, root),
        selection=empty_selection(4 * capacity, n_individuals, steps),
        steps=steps,
    )


def individuals_in(bits: Words) -> Indices:
    """The individuals whose bits are set, in rising order."""
    return np.flatnonzero(unpack_mask(bits))
