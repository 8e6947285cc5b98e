"""Whether one window fits: demands propose whom to set aside, and the exact test checks them."""

import numpy as np

from pphscan.runtime.kernel import kernel, lean
from pphscan.scan.tolerant.branching import cover
from pphscan.scan.tolerant.incompatibilities import copy_bodies, earliest_start, pair_snps, size_of
from pphscan.scan.tolerant.obstruction import learn_demand
from pphscan.scan.tolerant.pruning import STEPS, undo
from pphscan.scan.tolerant.state import (
    Referee,
    Workbench,
    judge_part,
    kept_individuals,
    steps_left,
)
from pphscan.solvers.gametes import OPEN, SOLVABLE, UNSOLVABLE


@lean
def note_pairs(bench: Workbench, stop: int) -> None:
    """Make sure that the demands of the pairs of SNPs before `stop` are known."""
    bench.choice.counters[STEPS] += pair_snps(bench.demands, bench.planes, bench.matters, stop)


@kernel
def choose(bench: Workbench, start: int, stop: int, any_will_do: bool) -> tuple[bool, bool]:
    """Choose individuals that meet the window's known demands, with half of the steps left.

    Returns what `cover` does. After a failure, nobody is chosen.
    """
    choice = bench.choice
    length = copy_bodies(bench.demands, start, stop, choice.stack)
    choice.counters[STEPS] += size_of(bench.demands)
    deadline = choice.counters[STEPS] + steps_left(bench) // 2
    is_found, is_complete = cover(choice, length, bench.demands.tolerance, any_will_do, deadline)
    if not is_found:
        undo(choice, 0)
    return is_found, is_complete


@kernel
def check_choice(bench: Workbench, start: int, stop: int, referee: Referee) -> int:
    """The verdict on a window without the chosen individuals.

    UNSOLVABLE also means that there is now a demand which rules this choice out.
    """
    snps, count = np.empty(stop - start, dtype=np.int64), 0
    for snp in range(stop - 1, start - 1, -1):
        snps[count] = snp
        count += bench.matters[snp]
    kept = kept_individuals(bench)
    verdict = judge_part(bench, snps[:count], kept, referee)
    if verdict == UNSOLVABLE and not learn_demand(bench, snps[:count], kept, referee):
        return OPEN
    return verdict


@kernel
def may_fit(bench: Workbench, start: int, stop: int) -> int:
    """The verdict by the known demands alone: SOLVABLE only says that a choice meets them all.

    The last window's choice is kept for as long as it works.
    """
    if steps_left(bench) <= 0:
        return OPEN
    note_pairs(bench, stop)
    bench.choice.counters[STEPS] += size_of(bench.demands) + 1
    if earliest_start(bench.demands, stop, bench.choice.is_aside) <= start:
        return SOLVABLE
    is_found, is_complete = choose(bench, start, stop, True)
    return SOLVABLE if is_found else UNSOLVABLE if is_complete else OPEN


@kernel
def fits(bench: Workbench, start: int, stop: int, referee: Referee) -> int:
    """SOLVABLE if the window fits with the choice now made, UNSOLVABLE if with none, or OPEN.

    It may spend half of the steps left, so that one hard window does not starve the next.
    """
    reserve = steps_left(bench) // 2
    while steps_left(bench) > reserve:
        verdict = may_fit(bench, start, stop)
        if verdict != SOLVABLE:
            return verdict
        verdict = check_choice(bench, start, stop, referee)
        if verdict != UNSOLVABLE:
            return verdict
    return OPEN
