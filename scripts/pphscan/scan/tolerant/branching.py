"""Selecting few individuals who remedy all of a window's incompatibilities, by branch and bound."""

import numpy as np

from pphscan.genotypes import Indices
from pphscan.runtime.kernel import inline, kernel
from pphscan.scan.tolerant.incompatibilities import Incompatibilities, copy_window
from pphscan.scan.tolerant.packed import (
    Packed,
    after_incompatibility,
    after_remedy,
    count_members,
    count_remedies,
    first_member,
    first_remedy,
)
from pphscan.scan.tolerant.pruning import IMPOSSIBLE, Selection, lower_bound, prune, set_aside, undo
from pphscan.solvers.disjoint_sets import find

# What is kept for each level of the branching: where its list lies on the stack, how many were set
# aside before it, the incompatibility that it branches on, and the remedy that was tried last.
_START, _STOP, _N_ASIDE, _INCOMPATIBILITY, _TRIED = range(5)
_NONE = -1
# With more steps in reserve than there are, the branching never turns back.
_GREEDY = 1 << 62


@kernel
def select(
    known: Incompatibilities, selection: Selection, start: int, stop: int, any_will_do: bool
) -> tuple[bool, bool]:
    """Select, within the tolerance, individuals who remedy a window's known incompatibilities.

    They are the fewest, unless `any_will_do`; after a failure nobody is selected. It gives up once
    half of the steps left are spent. Returns whether a selection was found, and whether the
    branching ran to its end: only then is a failure proven, or a selection proven least.
    """
    limit, steps = known.tolerance, selection.steps
    length = copy_window(known, start, stop, selection.stack)
    steps.left -= known.counters.length
    reserve = steps.left - steps.left // 2
    undo(selection, 0)
    length = prune(selection, 0, length, 0, limit)
    if length == IMPOSSIBLE:
        undo(selection, 0)
        return False, True
    if length == 0 or (any_will_do and _branch(selection, 0, length, limit, _GREEDY)[0]):
        return True, True

    edges = _separate(selection.stack, length, len(selection.is_aside))
    bounds, needed_elsewhere = np.empty(len(edges) - 1, dtype=np.int64), 0
    for part in range(len(bounds)):
        bounds[part] = lower_bound(selection, edges[part], edges[part + 1])
        needed_elsewhere += bounds[part]
    is_complete = True
    # From the top of the stack down, because the branching writes above the part that it works on.
    for part in range(len(bounds) - 1, -1, -1):
        needed_elsewhere -= bounds[part]
        most = limit - needed_elsewhere
        is_found, has_ended = _branch(selection, edges[part], edges[part + 1], most, reserve)
        is_complete &= has_ended
        if not is_found:
            undo(selection, 0)
            return False, is_complete
    return True, is_complete


@kernel
def _separate(stack: Packed, length: int, n_individuals: int) -> Indices:
    """Copy the list above itself, in parts that share no individual. Returns their edges."""
    leaders, incompatibility = np.arange(n_individuals), 0
    while incompatibility < length:
        leader, remedy = _leader_of(leaders, stack, incompatibility), first_remedy(incompatibility)
        for _ in range(count_remedies(stack, incompatibility)):
            for member in range(first_member(remedy), after_remedy(stack, remedy)):
                leaders[find(leaders, stack[member])] = leader
            remedy = after_remedy(stack, remedy)
        incompatibility = remedy

    lengths, incompatibility = np.zeros(n_individuals, dtype=np.int64), 0
    while incompatibility < length:
        end = after_incompatibility(stack, incompatibility)
        lengths[_leader_of(leaders, stack, incompatibility)] += end - incompatibility
        incompatibility = end
    places = np.empty(n_individuals, dtype=np.int64)
    edges = np.empty(n_individuals + 1, dtype=np.int64)
    edges[0], n_parts = length, 0
    for leader in range(n_individuals):
        if lengths[leader]:
            places[leader] = edges[n_parts]
            edges[n_parts + 1] = edges[n_parts] + lengths[leader]
            n_parts += 1

    incompatibility = 0
    while incompatibility < length:
        leader = _leader_of(leaders, stack, incompatibility)
        end = after_incompatibility(stack, incompatibility)
        for place in range(incompatibility, end):
            stack[places[leader]] = stack[place]
            places[leader] += 1
        incompatibility = end
    return edges[: n_parts + 1]


@inline
def _leader_of(leaders: Indices, stack: Packed, incompatibility: int) -> int:
    """The individual who stands for the part in which an incompatibility lies."""
    return find(leaders, stack[first_member(first_remedy(incompatibility))])


@kernel
def _branch(
    selection: Selection, start: int, stop: int, limit: int, reserve: int
) -> tuple[bool, bool]:
    """Add the fewest individuals who remedy one list, up to `limit` in all. Returns as `select`.

    It always makes the first descent, and tries other remedies only while `reserve` steps are left.
    """
    stack, counters, before = selection.stack, selection.counters, selection.counters.n_aside
    room = max(limit - before, 0)
    levels = np.empty((room + 1, 5), dtype=np.int64)
    best, n_best = np.empty(room, dtype=np.int32), _NONE
    depth, is_complete = 0, True
    _begin_level(levels[depth], stack, start, stop, before)
    while depth >= 0:
        start, stop, tried = levels[depth, _START], levels[depth, _STOP], levels[depth, _TRIED]
        undo(selection, levels[depth, _N_ASIDE])
        remedy = _next_remedy(stack, levels[depth, _INCOMPATIBILITY], tried)
        if remedy == _NONE or counters.n_aside + count_members(stack, remedy) > limit:
            depth -= 1
            continue
        is_out_of_steps = tried != _NONE and selection.steps.left < reserve
        if is_out_of_steps or stop + (stop - start) > len(stack):
            is_complete = False
            break
        levels[depth, _TRIED] = remedy
        set_aside(selection, stack, first_member(remedy), after_remedy(stack, remedy))
        end = prune(selection, start, stop, stop, limit)
        if end == stop:  # All are remedied, so only a smaller selection is of interest now.
            limit, n_best = counters.n_aside - 1, counters.n_aside - before
            for place in range(n_best):
                best[place] = selection.individuals[before + place]
        elif end != IMPOSSIBLE:
            depth += 1
            _begin_level(levels[depth], stack, stop, end, counters.n_aside)
    undo(selection, before)
    set_aside(selection, best, 0, n_best)
    return n_best != _NONE, is_complete


@kernel
def _begin_level(level: Indices, stack: Packed, start: int, stop: int, n_aside: int) -> None:
    """A level branches on the incompatibility whose smallest remedy is largest."""
    incompatibility, largest = start, 0
    while incompatibility < stop:
        smallest = count_members(stack, _next_remedy(stack, incompatibility, _NONE))
        if smallest > largest:
            largest, level[_INCOMPATIBILITY] = smallest, incompatibility
        incompatibility = after_incompatibility(stack, incompatibility)
    level[_START], level[_STOP], level[_N_ASIDE], level[_TRIED] = start, stop, n_aside, _NONE


@inline
def _next_remedy(stack: Packed, incompatibility: int, tried: int) -> int:
    """The remedy that follows `tried`, by number of members and then by place."""
    following, remedy = _NONE, first_remedy(incompatibility)
    for _ in range(count_remedies(stack, incompatibility)):
        n_members = count_members(stack, remedy)
        is_later = tried == _NONE or (n_members, remedy) > (count_members(stack, tried), tried)
        if is_later and (following == _NONE or n_members < count_members(stack, following)):
            following = remedy
        remedy = after_remedy(stack, remedy)
    return following
