"""Placing the blocks' boundaries so that the fewest individuals are set aside.

A window's *cost* is the fewest individuals without whom it is solvable. Dynamic programming, from
the last block to the first, finds the least total cost from each SNP at which a block may start.
A cost can only grow with the window. So most windows are ruled out by the lower bound that a
smaller one has set, and are never solved.
"""

from typing import NamedTuple

import numpy as np

from pphscan.errors import BudgetExceededError
from pphscan.genotypes import Indices, Mask, Planes, Words
from pphscan.runtime.kernel import inline, kernel
from pphscan.scan.tolerant.branching import select
from pphscan.scan.tolerant.exact_test import check_selection
from pphscan.scan.tolerant.incompatibilities import compare_pairs, earliest_start, forget_all
from pphscan.scan.tolerant.pruning import Selection, write_bits
from pphscan.scan.tolerant.state import Allowance, Search, individuals_in, new_search
from pphscan.solvers.gametes import OPEN, SOLVABLE

_INFINITE = 1 << 40
_NONE = -1
# A block's budget has the steps of its own SNPs, and of so many more.
_SPARE_SNPS = 32


class CostTable(NamedTuple):
    """The SNPs at which blocks may start, and the best block from each.

    Block `i` may start from SNP `earliest[i]` to `latest[i]`; their last entries end the stretch.
    """

    earliest: Indices
    latest: Indices
    ends: Indices  # [snp]: how far a block from it may reach
    stops: Indices  # [snp]: where the best block from it stops
    aside: Words  # [snp, word]: whom that block sets aside
    totals: Indices  # [snp]: the cost of that block and of all later ones
    is_least: Mask  # [block]: false if its budget ran out


def empty_table(earliest: Indices, latest: Indices, ends: Indices, n_words: int) -> CostTable:
    """A table for `find_costs` to complete. The first block starts at SNP 0."""
    n_places = len(ends) + 1
    return CostTable(
        earliest=earliest,
        latest=latest,
        ends=ends,
        stops=np.zeros(n_places, dtype=np.int64),
        aside=np.zeros((n_places, n_words), dtype=np.uint64),
        totals=np.zeros(n_places, dtype=np.int64),
        is_least=np.ones(len(latest) - 1, dtype=np.bool_),
    )


def fewest_to_set_aside(planes: Planes, allowance: Allowance) -> Indices | None:
    """The fewest individuals without whom all these SNPs are solvable; None if that is too many."""
    edges = np.array([0, len(planes)])
    table = empty_table(edges, edges, np.full(len(planes), len(planes)), planes.shape[2])
    search = new_search(planes, allowance)
    find_costs(search, table, 1)
    if not table.is_least[0]:
        raise BudgetExceededError(
            "the search for the fewest individuals to set aside ran out of budget; "
            "use a smaller tolerance or fewer SNPs"
        )
    return None if table.totals[0] == _INFINITE else individuals_in(table.aside[0])


class _Stops(NamedTuple):
    """What is known of one block's cost, for each SNP at which it may stop, from `first` on."""

    first: int
    later: Indices  # the least cost of the later blocks
    bounds: Indices  # a lower bound on this block's cost
    proven_from: Indices  # from this start on, the bound is the cost
    aside: Words  # whom the block then sets aside


@kernel
def find_costs(search: Search, table: CostTable, n_blocks: int) -> int:
    """Complete the table for the first `n_blocks` blocks, given the later ones.

    Returns -1, or stops early and returns a block for whose latest start nothing was found.
    """
    known, selection, steps = search.known, search.selection, search.steps
    for block in range(n_blocks - 1, -1, -1):
        first, last = table.earliest[block], table.latest[block + 1]
        forget_all(known, first)
        compare_pairs(known, search.planes, search.informative, last)
        steps.left = (last - first + _SPARE_SNPS) * steps.per_snp
        stops, best = _unexamined_stops(table, block), _NONE
        for start in range(table.latest[block], first - 1, -1):
            n_allowed = min(table.ends[start] - stops.first + 1, len(stops.later))
            # The last start's best stop stays best for as long as its cost is proven.
            if best == _NONE or best >= n_allowed or stops.proven_from[best] > start:
                best = _most_promising(stops.bounds, stops.later, n_allowed)
            while best != _NONE and stops.proven_from[best] > start:
                # Each round raises this stop's bound, proves it, or learns an incompatibility.
                stop, is_found, is_complete = stops.first + best, False, False
                if steps.left > 0:
                    is_found, is_complete = select(known, selection, start, stop, False)
                if not is_found:
                    stops.bounds[best] = _INFINITE
                elif is_complete and selection.counters.n_aside > stops.bounds[best]:
                    _raise_bounds(stops.bounds, best, selection.counters.n_aside)
                else:
                    # One exact test serves every start from which the selection remedies all.
                    widest = earliest_start(known, stop, selection.is_aside)
                    verdict = check_selection(search, widest, stop)
                    _note_verdict(stops, best, selection, widest, verdict)
                    is_complete &= verdict != OPEN
                table.is_least[block] &= is_complete
                best = _most_promising(stops.bounds, stops.later, n_allowed)
            _note_best(table, start, stops, best)
        if table.totals[table.latest[block]] == _INFINITE:
            return block
    return _NONE


@kernel
def _unexamined_stops(table: CostTable, block: int) -> _Stops:
    first = table.earliest[block + 1]
    later = table.totals[first : table.latest[block + 1] + 1]
    bounds, proven_from = np.zeros(len(later), dtype=np.int64), np.full(len(later), _INFINITE)
    aside = np.empty((len(later), table.aside.shape[1]), dtype=np.uint64)
    return _Stops(first, later, bounds, proven_from, aside)


@inline
def _most_promising(bounds: Indices, later: Indices, n_allowed: int) -> int:
    """The stop with the lowest possible total; of equals, the latest."""
    best, lowest = _NONE, _INFINITE
    for index in range(n_allowed - 1, -1, -1):
        if bounds[index] + later[index] < lowest:
            best, lowest = index, bounds[index] + later[index]
    return best


@inline
def _raise_bounds(bounds: Indices, index: int, cost: int) -> None:
    """A block that stops here, or any later, costs at least so much."""
    for further in range(index, len(bounds)):
        bounds[further] = max(bounds[further], cost)


@kernel
def _note_verdict(
    stops: _Stops, index: int, selection: Selection, start: int, verdict: int
) -> None:
    """Take in the exact test of a selection. A stop whose test stays OPEN is given up."""
    if verdict == SOLVABLE:
        stops.bounds[index], stops.proven_from[index] = selection.counters.n_aside, start
        write_bits(selection, stops.aside[index])
    elif verdict == OPEN:
        stops.bounds[index] = _INFINITE


@kernel
def _note_best(table: CostTable, start: int, stops: _Stops, best: int) -> None:
    if best == _NONE:
        table.totals[start] = _INFINITE
        return
    table.stops[start] = stops.first + best
    table.totals[start] = stops.bounds[best] + stops.later[best]
    for word in range(table.aside.shape[1]):
        table.aside[start, word] = stops.aside[best, word]
