"""Where the intervals of a stretch of SNPs end, if some individuals may be set aside."""

import numpy as np

from pphscan.genotypes import Indices, Planes, Words
from pphscan.runtime.kernel import kernel
from pphscan.scan.strict import find_strict_ends
from pphscan.scan.tolerant.fitting import fits, may_fit
from pphscan.scan.tolerant.incompatibilities import Flags, forget_before
from pphscan.scan.tolerant.state import (
    Allowance,
    Referee,
    Workbench,
    earn_steps,
    open_workbench,
    steps_left,
    write_choice,
)
from pphscan.solvers.gametes import SOLVABLE, UNSOLVABLE

# The search starts with the steps of so many SNPs, and never saves up more.
_SAVINGS = 1000
_LOW_SAVINGS = _SAVINGS // 4


def find_tolerant_ends(
    planes: Planes, limits: Indices, count: int, allowance: Allowance, choices: Words | None = None
) -> tuple[Indices, Indices]:
    """Proven lower and upper bounds on where the first `count` SNPs' intervals stop.

    No interval reaches its SNP's entry in `limits`. If `choices` is given, each SNP's row of it
    gets the bits of the individuals whose setting aside makes that interval solvable.
    """
    if choices is None:
        choices = np.empty((0, planes.shape[2]), dtype=np.uint64)
    ends, is_exact = np.empty(count, dtype=np.int64), np.empty(count, dtype=np.bool_)
    with open_workbench(planes, allowance) as (bench, referee):
        _slide(bench, limits, ends, is_exact, choices, referee)
    if is_exact.all():
        return ends, ends
    strict, _ = find_strict_ends(planes, allowance.n_individuals, limits, count, allowance.budget)
    if len(choices):
        choices[strict > ends] = 0
    # An interval stops no later than the next SNP's does.
    upper = np.minimum.accumulate(np.where(is_exact, ends, limits[:count])[::-1])[::-1]
    return np.maximum(ends, strict), upper


@kernel
def _slide(
    bench: Workbench,
    limits: Indices,
    ends: Indices,
    is_exact: Flags,
    choices: Words,
    referee: Referee,
) -> None:
    """Part of a run that fits also fits, so both edges of the window only move right."""
    proof = np.zeros(choices.shape[1], dtype=np.uint64)
    start = end = 0
    earn_steps(bench, _SAVINGS, _SAVINGS)
    while start < len(ends):
        forget_before(bench.demands, start)
        end = max(end, start + 1)
        too_far, verdict = limits[start] + 1, UNSOLVABLE
        while too_far > end + 1:
            # One exact test mostly proves all that the demands allow. But short of steps, a sure
            # gain of one SNP is worth more than a leap that may stay open.
            target = end + 1
            if steps_left(bench) > _LOW_SAVINGS * bench.income:
                too_far, verdict = _gallop(bench, start, end, too_far, verdict, False)
                target = too_far - 1
            if target == end:
                break
            found = fits(bench, start, target, referee)
            if found == SOLVABLE:
                end = target
                write_choice(bench, proof)
            else:
                too_far, verdict = target, found
        following = start + 1
        if end == limits[start]:
            while following < end and limits[following] == end:
                following += 1
        elif verdict == UNSOLVABLE:
            following, _ = _gallop(bench, start, end + 1, end, SOLVABLE, True)
        for snp in range(start, min(following, len(ends))):
            ends[snp], is_exact[snp] = end, verdict == UNSOLVABLE
            for word in range(len(proof) if len(choices) else 0):
                choices[snp, word] = proof[word]
        earn_steps(bench, following - start, _SAVINGS)
        start = following


@kernel
def _gallop(
    bench: Workbench, start: int, stop: int, far: int, far_verdict: int, moves_start: bool
) -> tuple[int, int]:
    """Move one edge of a window right, to where the known demands first give another verdict.

    The stop moves while the window may fit, and the start while it cannot. `far` is a place with
    another verdict. Returns the nearest such place, and its verdict.
    """
    near, usual = (start, UNSOLVABLE) if moves_start else (stop, SOLVABLE)
    stride = 1
    while far > near + 1:
        edge = min(near + stride, (near + far) // 2)
        verdict = may_fit(bench, edge, stop) if moves_start else may_fit(bench, start, edge)
        if verdict == usual:
            near, stride = edge, 2 * stride
        else:
            far, far_verdict = edge, verdict
    return far, far_verdict
