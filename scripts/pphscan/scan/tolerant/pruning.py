"""Simplifying a list of incompatibilities without branching, and bounding its cost from below.

The lists here are packed (see `packed.py`), and lie between two places on the selection's stack.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pphscan.genotypes import Indices, Mask, Words
from pphscan.runtime.bits import NO_BITS, bit
from pphscan.runtime.kernel import inline, kernel
from pphscan.scan.counters import Counters, new_counters
from pphscan.scan.tolerant.packed import (
    Packed,
    after_remedy,
    count_remedies,
    first_member,
    first_remedy,
)

IMPOSSIBLE = -1


class Selection(NamedTuple):
    """The individuals who are set aside for now, and the working memory for selecting them."""

    is_aside: Mask
    individuals: NDArray[np.int32]  # the same, in the order in which they were set aside
    stack: Packed
    counted_in: Indices  # for each individual, the number of the last lower bound that counted it
    counters: Counters
    steps: Counters  # `steps.left` is what remains of the budget


def empty_selection(capacity: int, n_individuals: int, steps: Counters) -> Selection:
    """A selection of nobody, with room for `capacity` numbers on its stack."""
    return Selection(
        is_aside=np.zeros(n_individuals, dtype=np.bool_),
        individuals=np.empty(n_individuals, dtype=np.int32),
        stack=np.empty(capacity, dtype=np.int32),
        counted_in=np.zeros(n_individuals, dtype=np.int64),
        counters=new_counters(n_aside=0, bound_number=0),
        steps=steps,
    )


@kernel
def set_aside(selection: Selection, members: Packed, start: int, stop: int) -> None:
    """Add the individuals `members[start:stop]`, of whom none is set aside yet."""
    for member in range(start, stop):
        selection.is_aside[members[member]] = True
        selection.individuals[selection.counters.n_aside] = members[member]
        selection.counters.n_aside += 1


@kernel
def undo(selection: Selection, n_aside: int) -> None:
    """Take back all but the first `n_aside` individuals."""
    for place in range(n_aside, selection.counters.n_aside):
        selection.is_aside[selection.individuals[place]] = False
    selection.counters.n_aside = n_aside


@kernel
def write_bits(selection: Selection, bits: Words) -> None:
    """Write a bit for each individual who is set aside."""
    bits.fill(NO_BITS)
    for individual in selection.individuals[: selection.counters.n_aside]:
        bits[individual >> 6] |= bit(individual)


@kernel
def prune(selection: Selection, start: int, stop: int, target: int, limit: int) -> int:
    """Copy a list to `target`, simplified for a selection of at most `limit` individuals.

    Remedied incompatibilities go, as do remedies that would pass the limit, and an only remedy is
    applied, until nothing changes. Returns where the copy ends, or IMPOSSIBLE.
    """
    counters = selection.counters
    counters.bound_number += 1  # Nobody is counted in a new bound.
    bound, is_bounded = 0, False
    while True:
        length, n_aside = stop - start, counters.n_aside
        if n_aside + bound > limit:
            return IMPOSSIBLE
        stop = _simplify(selection, start, stop, target, limit - n_aside - bound)
        start = target
        if stop == IMPOSSIBLE or (is_bounded and stop - start == length):
            return stop
        is_bounded = counters.n_aside == n_aside
        if is_bounded:
            bound = lower_bound(selection, start, stop)
        else:
            counters.bound_number += 1
            bound = 0


@kernel
def _simplify(selection: Selection, start: int, stop: int, target: int, spare: int) -> int:
    """One pass of `prune`. A remedy may have `spare` members whom the bound has not counted."""
    stack, is_aside, counted_in = selection.stack, selection.is_aside, selection.counted_in
    bound_number = selection.counters.bound_number
    selection.steps.left -= stop - start
    read, written = start, target
    while read < stop:
        copy, n_remedies, n_kept, is_remedied = written, count_remedies(stack, read), 0, False
        read, written = first_remedy(read), first_remedy(written)
        for _ in range(n_remedies):
            remedy, end, n_uncounted = written, after_remedy(stack, read), 0
            written = first_member(remedy)
            for member in range(first_member(read), end):
                individual = stack[member]
                if not is_aside[individual]:
                    stack[written] = individual
                    written += 1
                    n_uncounted += counted_in[individual] != bound_number
            read = end
            stack[remedy] = written - first_member(remedy)
            is_remedied |= written == first_member(remedy)
            if n_uncounted > spare:
                written = remedy
            else:
                n_kept += 1
        if n_kept == 0:
            return IMPOSSIBLE
        stack[copy] = n_kept
        if n_kept == 1 and not is_remedied:
            set_aside(selection, stack, first_member(first_remedy(copy)), written)
        if n_kept == 1 or is_remedied:
            written = copy
    return written


@kernel
def lower_bound(selection: Selection, start: int, stop: int) -> int:
    """How many more individuals a list needs at least.

    Each incompatibility counts equally many individuals in each of its remedies, and nobody is
    counted twice. Whichever remedies are applied then hold at least the sum of those numbers.
    """
    stack, counted_in = selection.stack, selection.counted_in
    selection.counters.bound_number += 1
    selection.steps.left -= stop - start
    bound_number, bound, incompatibility = selection.counters.bound_number, 0, start
    while incompatibility < stop:
        share = _fewest_uncounted(stack, incompatibility, counted_in, bound_number)
        bound += share
        remedy = first_remedy(incompatibility)
        for _ in range(count_remedies(stack, incompatibility)):
            member, end, to_count = first_member(remedy), after_remedy(stack, remedy), share
            while to_count and member < end:
                to_count -= counted_in[stack[member]] != bound_number
                counted_in[stack[member]] = bound_number
                member += 1
            remedy = end
        incompatibility = remedy
    return bound


@inline
def _fewest_uncounted(
    stack: Packed, incompatibility: int, counted_in: Indices, bound_number: int
) -> int:
    """The fewest members of any one remedy whom this bound has not counted yet."""
    fewest, remedy = len(counted_in), first_remedy(incompatibility)
    for _ in range(count_remedies(stack, incompatibility)):
        n_uncounted, member, end = 0, first_member(remedy), after_remedy(stack, remedy)
        while member < end and n_uncounted < fewest:
            n_uncounted += counted_in[stack[member]] != bound_number
            member += 1
        fewest, remedy = n_uncounted, end
    return fewest
