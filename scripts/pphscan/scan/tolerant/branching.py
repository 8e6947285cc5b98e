"""Meeting a list of demands with few individuals, by branch and bound."""

import numpy as np

from pphscan.genotypes import Indices
from pphscan.runtime.kernel import inline, kernel, lean
from pphscan.scan.tolerant.incompatibilities import Numbers
from pphscan.scan.tolerant.pruning import (
    CHOSEN,
    IMPOSSIBLE,
    STEPS,
    Choice,
    end_of,
    lower_bound,
    prune,
    take,
    undo,
)
from pphscan.solvers.disjoint_sets import find

# What the search keeps for each level: its list of demands, the individuals chosen on entering it,
# the demand that it branches on, and the option of that which was tried last.
_START, _STOP, _COUNT, _DEMAND, _TRIED = range(5)
_NONE = -1


@kernel
def cover(
    choice: Choice, length: int, limit: int, any_will_do: bool, deadline: int
) -> tuple[bool, bool]:
    """Choose at most `limit` individuals that meet the demands at the bottom of the stack.

    They are the fewest, unless `any_will_do`. The search gives up once the choice has counted
    `deadline` steps. Returns whether a choice was found, and whether the search ran to its end:
    only then is a failure proven, or a choice proven least.
    """
    undo(choice, 0)
    length = prune(choice, 0, length, 0, limit)
    if length <= 0:
        return length != IMPOSSIBLE, True
    if any_will_do and _search(choice, 0, length, limit, 0)[0]:
        return True, True
    edges = _separate(choice.stack, length, len(choice.is_aside))
    bounds = np.empty(len(edges) - 1, dtype=np.int64)
    reserved = 0
    for part in range(len(bounds)):
        bounds[part] = lower_bound(choice, edges[part], edges[part + 1])
        reserved += bounds[part]
    is_complete = True
    # From the top of the stack down, because a search writes above the part that it works on.
    for part in range(len(bounds) - 1, -1, -1):
        reserved -= bounds[part]
        is_found, ended = _search(choice, edges[part], edges[part + 1], limit - reserved, deadline)
        is_complete &= ended
        if not is_found:
            return False, is_complete
    return True, is_complete


@kernel
def _separate(stack: Numbers, length: int, n_individuals: int) -> Indices:
    """Copy the list above itself, in parts that share no individual. Returns their edges."""
    leaders = np.arange(n_individuals)
    demand = 0
    while demand < length:
        leader, option = find(leaders, stack[demand + 2]), demand + 1
        for _ in range(stack[demand]):
            for member in range(option + 1, option + 1 + stack[option]):
                leaders[find(leaders, stack[member])] = leader
            option += 1 + stack[option]
        demand = option
    sizes = np.zeros(n_individuals, dtype=np.int64)
    demand = 0
    while demand < length:
        following = end_of(stack, demand)
        sizes[find(leaders, stack[demand + 2])] += following - demand
        demand = following
    places, edges = np.empty_like(sizes), np.empty(n_individuals + 1, dtype=np.int64)
    edges[0], n_parts = length, 0
    for leader in range(n_individuals):
        if sizes[leader]:
            places[leader] = edges[n_parts]
            edges[n_parts + 1] = edges[n_parts] + sizes[leader]
            n_parts += 1
    demand = 0
    while demand < length:
        leader, following = find(leaders, stack[demand + 2]), end_of(stack, demand)
        for at in range(demand, following):
            stack[places[leader]] = stack[at]
            places[leader] += 1
        demand = following
    return edges[: n_parts + 1]


@kernel
def _search(choice: Choice, start: int, stop: int, limit: int, deadline: int) -> tuple[bool, bool]:
    """Add the fewest individuals that meet one list. Returns what `cover` does.

    The first descent is always made, so a deadline in the past gives a greedy choice.
    """
    stack, counters, before = choice.stack, choice.counters, choice.counters[CHOSEN]
    room = max(limit - before, 0)
    levels = np.empty((room + 1, 5), dtype=np.int64)
    best, n_best = np.empty(room, dtype=np.int32), _NONE
    depth, is_complete = 0, True
    _enter(choice, levels, depth, start, stop)
    while depth >= 0:
        start, stop = levels[depth, _START], levels[depth, _STOP]
        undo(choice, levels[depth, _COUNT])
        is_return = levels[depth, _TRIED] != _NONE
        option = _next_option(stack, levels[depth, _DEMAND], levels[depth, _TRIED])
        if option == _NONE or counters[CHOSEN] + stack[option] > limit:
            depth -= 1
            continue
        if (is_return and counters[STEPS] > deadline) or 2 * stop - start > len(stack):
            is_complete = False
            break
        levels[depth, _TRIED] = option
        take(choice, stack, option + 1, option + 1 + stack[option])
        end = prune(choice, start, stop, stop, limit)
        if end == stop:
            limit, n_best = counters[CHOSEN] - 1, counters[CHOSEN] - before
            for at in range(n_best):
                best[at] = choice.chosen[before + at]
        elif end != IMPOSSIBLE:
            depth += 1
            _enter(choice, levels, depth, stop, end)
    undo(choice, before)
    take(choice, best, 0, n_best)
    return n_best != _NONE, is_complete


@lean
def _enter(choice: Choice, levels: Indices, depth: int, start: int, stop: int) -> None:
    """Begin a level. It branches on the demand whose cheapest option is dearest."""
    stack, demand, dearest = choice.stack, start, 0
    while demand < stop:
        price = stack[_next_option(stack, demand, _NONE)]
        if price > dearest:
            dearest, levels[depth, _DEMAND] = price, demand
        demand = end_of(stack, demand)
    levels[depth, _START], levels[depth, _STOP] = start, stop
    levels[depth, _COUNT], levels[depth, _TRIED] = choice.counters[CHOSEN], _NONE


@inline
def _next_option(stack: Numbers, demand: int, tried: int) -> int:
    """The option that follows `tried`, by size and then by place."""
    following, option = _NONE, demand + 1
    for _ in range(stack[demand]):
        is_later = tried == _NONE or (stack[option], option) > (stack[tried], tried)
        if is_later and (following == _NONE or stack[option] < stack[following]):
            following = option
        option += 1 + stack[option]
    return following
