"""The cheapest way from each place where a block may start to the end of a stretch.

Blocks are worked through from the last to the first. A window's cost can only grow with the
window, so most windows are ruled out by a floor that a smaller one has set, and are never solved.
"""

from typing import NamedTuple

import numpy as np

from pphscan.errors import BudgetExceededError
from pphscan.genotypes import Indices, Planes, Words
from pphscan.runtime.kernel import inline, kernel
from pphscan.scan.tolerant.fitting import check_choice, choose, note_pairs
from pphscan.scan.tolerant.incompatibilities import Flags, clear_demands, earliest_start
from pphscan.scan.tolerant.pruning import CHOSEN
from pphscan.scan.tolerant.state import (
    Allowance,
    Referee,
    Workbench,
    grant_steps,
    members_of,
    open_workbench,
    steps_left,
    write_choice,
)
from pphscan.solvers.gametes import OPEN, SOLVABLE

UNREACHED = 1 << 40
_NONE = -1
# A block gets the steps of its own SNPs, and of so many more.
_SPARE_SNPS = 32


class Routes(NamedTuple):
    """The places where blocks may start, and the cheapest way on from each.

    Block `i` may start from SNP `earliest[i]` to `latest[i]`; their last entries end the stretch.
    `ends` says how far a block from each SNP may reach. For those SNPs the search fills in where
    the best block `stops`, the bits of those whom it sets aside, and the `totals` of its cost and
    all later blocks'. `is_least` stays true for a block that the budget did not cut short.
    """

    earliest: Indices
    latest: Indices
    ends: Indices
    stops: Indices
    choices: Words
    totals: Indices
    is_least: Flags


def blank_routes(earliest: Indices, latest: Indices, ends: Indices, n_words: int) -> Routes:
    """Routes that are yet to be found. The first block starts at SNP 0."""
    n_places = len(ends) + 1
    return Routes(
        earliest=earliest,
        latest=latest,
        ends=ends,
        stops=np.zeros(n_places, dtype=np.int64),
        choices=np.zeros((n_places, n_words), dtype=np.uint64),
        totals=np.zeros(n_places, dtype=np.int64),
        is_least=np.ones(len(latest) - 1, dtype=np.bool_),
    )


def fewest_to_set_aside(planes: Planes, allowance: Allowance) -> Indices | None:
    """The fewest individuals without whom all these SNPs are solvable; None if that is too many."""
    edges = np.array([0, len(planes)])
    routes = blank_routes(edges, edges, np.full(len(planes), len(planes)), planes.shape[2])
    with open_workbench(planes, allowance) as (bench, referee):
        find_routes(bench, routes, 1, referee)
    if not routes.is_least[0]:
        raise BudgetExceededError(
            "the search for the fewest individuals to set aside ran out of budget; "
            "use a smaller tolerance or fewer SNPs"
        )
    return None if routes.totals[0] == UNREACHED else members_of(routes.choices[0])


class _Stops(NamedTuple):
    """For each place where one block may stop, from `first` on: what is known of its cost.

    `floors` are lower bounds. From the start `proven_from` on, a floor is the cost of `choices`.
    """

    first: int
    floors: Indices
    proven_from: Indices
    choices: Words


@kernel
def find_routes(bench: Workbench, routes: Routes, n_blocks: int, referee: Referee) -> int:
    """Fill in the routes of the first `n_blocks` blocks, given those of the later ones.

    Returns -1, or stops early and returns a block for whose latest start nothing was found.
    """
    for block in range(n_blocks - 1, -1, -1):
        first, last = routes.earliest[block], routes.latest[block + 1]
        clear_demands(bench.demands, first)
        note_pairs(bench, last)
        grant_steps(bench, last - first + _SPARE_SNPS)
        _route_block(bench, routes, block, referee)
        if routes.totals[routes.latest[block]] == UNREACHED:
            return block
    return _NONE


@kernel
def _route_block(bench: Workbench, routes: Routes, block: int, referee: Referee) -> None:
    first_stop = routes.earliest[block + 1]
    later = routes.totals[first_stop : routes.latest[block + 1] + 1]
    floors, proven_from = np.empty_like(later), np.empty_like(later)
    floors.fill(0)
    proven_from.fill(UNREACHED)
    choices = np.empty((len(later), routes.choices.shape[1]), dtype=np.uint64)
    stops = _Stops(first_stop, floors, proven_from, choices)
    best = _NONE
    for start in range(routes.latest[block], routes.earliest[block] - 1, -1):
        n_allowed = min(routes.ends[start] - first_stop + 1, len(later))
        # The last start's best stop stays best for as long as its choice holds.
        if best == _NONE or best >= n_allowed or proven_from[best] > start:
            best = _most_promising(floors, later, n_allowed)
        while best != _NONE and proven_from[best] > start:
            routes.is_least[block] &= _examine(bench, stops, start, best, referee)
            best = _most_promising(floors, later, n_allowed)
        routes.totals[start] = UNREACHED if best == _NONE else floors[best] + later[best]
        routes.stops[start] = first_stop + best
        for word in range(0 if best == _NONE else choices.shape[1]):
            routes.choices[start, word] = choices[best, word]


@inline
def _most_promising(floors: Indices, later: Indices, n_allowed: int) -> int:
    """The stop with the lowest possible total; of equals, the latest."""
    best, lowest = _NONE, UNREACHED
    for index in range(n_allowed - 1, -1, -1):
        if floors[index] + later[index] < lowest:
            best, lowest = index, floors[index] + later[index]
    return best


@kernel
def _examine(bench: Workbench, stops: _Stops, start: int, index: int, referee: Referee) -> bool:
    """Raise a stop's floor, learn a demand, or prove its cost. False if the budget ran out."""
    stop, floors = stops.first + index, stops.floors
    is_found = is_complete = False
    if steps_left(bench) > 0:
        is_found, is_complete = choose(bench, start, stop, False)
    if not is_found:
        floors[index] = UNREACHED
        return is_complete
    cost = bench.choice.counters[CHOSEN]
    if is_complete and cost > floors[index]:
        for further in range(index, len(floors)):
            floors[further] = max(floors[further], cost)
        return True
    # One exact test then serves every start whose demands this choice meets.
    widest = earliest_start(bench.demands, stop, bench.choice.is_aside)
    verdict = check_choice(bench, widest, stop, referee)
    if verdict == SOLVABLE:
        floors[index], stops.proven_from[index] = cost, widest
        write_choice(bench, stops.choices[index])
    elif verdict == OPEN:
        floors[index] = UNREACHED
    return is_complete and verdict != OPEN
