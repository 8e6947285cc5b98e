"""Rating a pair of SNPs by the confidence bounds on its D', as Gabriel's definition needs.

D' is in hundredths here. Its likelihood is taken at 0, 1 ... 100, with the allele frequencies held
fixed. Each bound is the innermost value whose tail, itself included, holds at most 5% of the sum.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pphscan.blocks.linkage import (
    PairCounts,
    both_vary,
    gamete_count,
    likeliest_coupled,
    log_likelihood,
    positive_totals,
)
from pphscan.genotypes import Floats
from pphscan.runtime.kernel import inline, kernel

Curve = NDArray[np.float64]

# A pair whose upper bound is 98 or more is rated by its lower bound, from 0 up to HIGHEST.
RECOMBINANT = -2
UNINFORMATIVE = -1
HIGHEST = 81

_STRONG_UPPER_BOUND = 98
_RECOMBINANT_UPPER_BOUND = 89
_TAIL = 0.05
_POINTS = 101
# Whole vector registers for the loops over the points; the spare points repeat the last one.
_PADDED_POINTS = 112
_NEGLIGIBLE = 1e-100
_ROUNDING = 1e-7
_REMEMBERED = 1 << 12


class Workspace(NamedTuple):
    """Room for `rate_pair`: the likelihood at each point, and its five factors there.

    `recent_pairs` and `recent_ratings` are a hash table of counts that were rated lately.
    """

    curve: Curve
    factors: Curve
    recent_pairs: Floats
    recent_ratings: NDArray[np.int8]


class _Scale(NamedTuple):
    """D' as a number of coupled double heterozygotes: `zero`, and what a `hundredth` adds."""

    zero: float
    hundredth: float


def new_workspace() -> Workspace:
    """A workspace for one thread."""
    return Workspace(
        curve=np.empty(_PADDED_POINTS),
        factors=np.empty((5, _PADDED_POINTS)),
        recent_pairs=np.full((_REMEMBERED, 5), -1.0),
        recent_ratings=np.empty(_REMEMBERED, dtype=np.int8),
    )


@kernel
def rate_pair(pair: PairCounts, workspace: Workspace) -> int:
    """RECOMBINANT if the upper bound is below 90, and UNINFORMATIVE if it is below 98.

    Any other pair gets its lower bound, but no less than 0 and no more than HIGHEST.
    """
    # Linked SNPs are often equal, so the same counts come up again and again.
    digest = 0
    for count in pair:
        digest = (digest * 1_000_003 + int(count)) & 0xFFFFFFFF
    slot, is_known = digest % _REMEMBERED, True
    for field in range(5):
        is_known &= workspace.recent_pairs[slot, field] == pair[field]
        workspace.recent_pairs[slot, field] = pair[field]
    if not is_known:
        workspace.recent_ratings[slot] = _rate(pair, workspace)
    return int(workspace.recent_ratings[slot])


@kernel
def _rate(pair: PairCounts, workspace: Workspace) -> int:
    if not both_vary(pair):
        return UNINFORMATIVE
    coupled, has_one_peak = likeliest_coupled(pair)
    scale = _scale_towards(pair, coupled)
    estimate = min((coupled - scale.zero) / scale.hundredth, 100.0)
    if has_one_peak:
        # Most pairs are settled by two points, since the curve falls away from its peak.
        nearest = int(estimate + 0.5)
        if estimate < _RECOMBINANT_UPPER_BOUND:
            points = _POINTS - _RECOMBINANT_UPPER_BOUND
            if _is_thin_tail(pair, scale, _RECOMBINANT_UPPER_BOUND, points, nearest):
                return RECOMBINANT
        # At most 15 more points lie below 97, none higher than it: too few to outweigh the rest.
        elif estimate >= _STRONG_UPPER_BOUND - 1 and _is_thin_tail(
            pair, scale, HIGHEST, HIGHEST + 1, nearest
        ):
            return HIGHEST
    _fill_curve(pair, scale, int(estimate), workspace)
    lower, upper = _bounds(workspace.curve)
    if upper <= _RECOMBINANT_UPPER_BOUND:
        return RECOMBINANT
    if upper < _STRONG_UPPER_BOUND:
        return UNINFORMATIVE
    return min(max(lower, 0), HIGHEST)


@inline
def _scale_towards(pair: PairCounts, coupled: float) -> _Scale:
    """The scale from no linkage to complete linkage, in the direction of the estimate `coupled`."""
    hets = pair.double_hets
    a0, b0 = pair.n00 + pair.n01 + hets, pair.n00 + pair.n10 + hets
    zero = a0 * b0 / gamete_count(pair) - pair.n00
    # At complete linkage one gamete has run out.
    upwards, downwards = hets + min(pair.n01, pair.n10) - zero, zero + min(pair.n00, pair.n11)
    # An estimate of exactly 0 has no direction. The shorter scale gives the wider bounds.
    is_upwards = upwards < downwards if abs(coupled - zero) < _ROUNDING else coupled > zero
    return _Scale(zero, (upwards if is_upwards else -downwards) / 100)


@inline
def _is_thin_tail(pair: PairCounts, scale: _Scale, edge: int, points: int, inner: int) -> bool:
    """Whether so many points, none above the one at `edge`, are under 5% beside that at `inner`."""
    at_edge = log_likelihood(pair, scale.zero + edge * scale.hundredth)
    at_inner = log_likelihood(pair, scale.zero + inner * scale.hundredth)
    return at_edge - at_inner < math.log(_TAIL / (1 - _TAIL) / points)


@kernel
def _fill_curve(pair: PairCounts, scale: _Scale, below_peak: int, workspace: Workspace) -> None:
    """The likelihood at every point, up to a common factor.

    It is a product of five factors, each raised to its count in `pair`. Repeated squaring raises
    them all at once, many times faster than 505 logarithms would. Each round rescales the curve
    by its value beside the peak, to keep it within the range of floating point.
    """
    curve, factors = workspace.curve, workspace.factors
    per_gamete = 1 / gamete_count(pair)
    for point in range(_PADDED_POINTS):
        n00, n01, n10, n11 = positive_totals(pair, scale.zero + min(point, 100) * scale.hundredth)
        factors[0, point], factors[1, point] = n00 * per_gamete, n01 * per_gamete
        factors[2, point], factors[3, point] = n10 * per_gamete, n11 * per_gamete
        factors[4, point] = (n00 * n11 + n01 * n10) * per_gamete * per_gamete
        curve[point] = 1.0
    digit = 1
    while 2 * digit <= max(pair.n00, pair.n01, pair.n10, pair.n11, pair.double_hets):
        digit *= 2
    while digit:
        rescale = 1 / max(curve[below_peak], curve[below_peak + 1])
        for point in range(_PADDED_POINTS):
            value = max(curve[point] * rescale, _NEGLIGIBLE)
            curve[point] = value * value
        for factor in range(5):
            if int(pair[factor]) & digit:
                for point in range(_PADDED_POINTS):
                    curve[point] *= factors[factor, point]
        digit >>= 1


@inline
def _bounds(curve: Curve) -> tuple[int, int]:
    """The lower and the upper bound; -1 or 101 where the outermost point alone holds over 5%."""
    total = 0.0
    for point in range(_POINTS):
        total += curve[point]
    lower, tail = -1, curve[0]
    while tail <= _TAIL * total:
        lower += 1
        tail += curve[lower + 1]
    upper, tail = _POINTS, curve[_POINTS - 1]
    while tail <= _TAIL * total:
        upper -= 1
        tail += curve[upper - 1]
    return lower, upper
