"""Simplifying a list of demands without branching, and bounding from below what it costs.

The lists here are demands' bodies, as `incompatibilities.py` describes them, between two places on a stack.
"""

from typing import NamedTuple

import numpy as np

from pphscan.genotypes import Indices
from pphscan.runtime.kernel import inline, lean
from pphscan.scan.tolerant.incompatibilities import Flags, Numbers

IMPOSSIBLE = -1
CHOSEN, STEPS, _STAMP = range(3)


class Choice(NamedTuple):
    """The individuals set aside so far, as flags and in the order of their choosing.

    `counters` holds how many they are, the steps of work done, and the value of `charged` that
    marks an individual as counted in the present lower bound.
    """

    stack: Numbers
    is_aside: Flags
    chosen: Numbers
    charged: Indices
    counters: Indices


def empty_choice(stack: Numbers, n_individuals: int) -> Choice:
    """A choice of nobody, whose lists of demands will lie on `stack`."""
    return Choice(
        stack=stack,
        is_aside=np.zeros(n_individuals, dtype=np.bool_),
        chosen=np.empty(n_individuals, dtype=np.int32),
        charged=np.zeros(n_individuals, dtype=np.int64),
        counters=np.zeros(3, dtype=np.int64),
    )


@lean
def take(choice: Choice, members: Numbers, start: int, stop: int) -> None:
    """Set aside the individuals `members[start:stop]`, of whom none is set aside yet."""
    for at in range(start, stop):
        choice.is_aside[members[at]] = True
        choice.chosen[choice.counters[CHOSEN]] = members[at]
        choice.counters[CHOSEN] += 1


@lean
def undo(choice: Choice, count: int) -> None:
    """Take back all but the first `count` individuals."""
    for at in range(count, choice.counters[CHOSEN]):
        choice.is_aside[choice.chosen[at]] = False
    choice.counters[CHOSEN] = count


@lean
def prune(choice: Choice, start: int, stop: int, target: int, limit: int) -> int:
    """Copy a list to `target`, simplified for a search that may set aside `limit` in all.

    Met demands and hopeless options go, and a demand's only option is taken, until nothing changes.
    Returns where the copy ends, or IMPOSSIBLE.
    """
    choice.counters[_STAMP] += 1
    bound, is_bounded = 0, False
    while True:
        length, count = stop - start, choice.counters[CHOSEN]
        if count + bound > limit:
            return IMPOSSIBLE
        stop = _simplify(choice, start, stop, target, limit - count - bound)
        start = target
        if stop == IMPOSSIBLE or (is_bounded and stop - start == length):
            return stop
        is_bounded = choice.counters[CHOSEN] == count
        if is_bounded:
            bound = lower_bound(choice, start, stop)
        else:
            choice.counters[_STAMP] += 1
            bound = 0


@lean
def _simplify(choice: Choice, at: int, stop: int, end: int, spare: int) -> int:
    """One pass. An option is hopeless if more than `spare` of its members are not yet paid for."""
    stack, is_aside, charged = choice.stack, choice.is_aside, choice.charged
    stamp = choice.counters[_STAMP]
    choice.counters[STEPS] += stop - at
    while at < stop:
        head, n_options, n_left, is_met = end, stack[at], 0, False
        at, end = at + 1, end + 1
        for _ in range(n_options):
            option, members_end, unpaid = end, at + 1 + stack[at], 0
            end += 1
            for member in range(at + 1, members_end):
                individual = stack[member]
                if not is_aside[individual]:
                    stack[end] = individual
                    end += 1
                    unpaid += charged[individual] != stamp
            at = members_end
            stack[option] = end - option - 1
            is_met |= stack[option] == 0
            if unpaid > spare:
                end = option
            else:
                n_left += 1
        if n_left == 0:
            return IMPOSSIBLE
        stack[head] = n_left
        if n_left == 1 and not is_met:
            take(choice, stack, head + 2, end)
        if n_left == 1 or is_met:
            end = head
    return end


@lean
def lower_bound(choice: Choice, at: int, stop: int) -> int:
    """How many more individuals the demands need at least.

    Each demand charges equally many individuals in each of its options, and nobody is charged
    twice. Whichever options are taken then hold at least the sum of those numbers.
    """
    stack, charged = choice.stack, choice.charged
    choice.counters[_STAMP] += 1
    choice.counters[STEPS] += stop - at
    stamp, bound = choice.counters[_STAMP], 0
    while at < stop:
        price = _cheapest_unpaid(choice, at)
        bound += price
        n_options, at = stack[at], at + 1
        for _ in range(n_options):
            member, owed = at + 1, price
            at += 1 + stack[at]
            while owed and member < at:
                owed -= charged[stack[member]] != stamp
                charged[stack[member]] = stamp
                member += 1
    return bound


@inline
def _cheapest_unpaid(choice: Choice, demand: int) -> int:
    stack, stamp = choice.stack, choice.counters[_STAMP]
    cheapest, option = len(choice.charged), demand + 1
    for _ in range(stack[demand]):
        unpaid, member, end = 0, option + 1, option + 1 + stack[option]
        while member < end and unpaid < cheapest:
            unpaid += choice.charged[stack[member]] != stamp
            member += 1
        cheapest, option = unpaid, end
    return cheapest


@inline
def end_of(stack: Numbers, demand: int) -> int:
    """Where the demand after this one starts."""
    at = demand + 1
    for _ in range(stack[demand]):
        at += 1 + stack[at]
    return at
