"""Among the partitions with the fewest blocks, the one that sets aside the fewest individuals."""

from collections.abc import Callable, Iterator
from functools import lru_cache, partial
from itertools import pairwise

import numpy as np

from pphscan.blocks.partition import Partition, block_starts, earliest_starts
from pphscan.genotypes import Indices, Planes, Words, word_count
from pphscan.runtime.threads import ordered_map, progress
from pphscan.scan.intervals import Intervals, ScanInput, scan_span, spans_of
from pphscan.scan.tolerant.costs import empty_table, find_costs
from pphscan.scan.tolerant.ends import find_tolerant_ends
from pphscan.scan.tolerant.state import Allowance, individuals_in, new_search

_SNPS_PER_TASK = 2048

# Gives, for a span, where its intervals stop and whom each sets aside.
_Replay = Callable[[range], tuple[Indices, Words]]


def least_cost_partition(
    scan_input: ScanInput, intervals: Intervals, tolerance: int, budget: int, threads: int = 1
) -> Partition:
    """The blocks under a tolerance, given the intervals of all SNPs under the same.

    Of equally cheap partitions, it takes the one with the latest first boundary, then the latest
    second, and so on.
    """
    allowance = Allowance(scan_input.n_individuals, scan_input.has_root, tolerance, budget)
    earliest, latest = earliest_starts(intervals.lengths), block_starts(intervals.lengths)
    replay = lru_cache(maxsize=2 * threads)(partial(_replay, scan_input, allowance))
    solve = partial(_solve_stretch, scan_input, allowance, intervals.ends, replay)
    stretches = [
        (earliest[first : last + 1], latest[first : last + 1])
        for first, last in pairwise(_firm_boundaries(earliest, latest))
    ]
    stops, set_aside, is_least = [], [], []
    with progress("choosing blocks", len(latest) - 1, " blocks") as advance:
        for blocks in ordered_map(solve, stretches, threads):
            for stop, individuals, is_proven in blocks:
                stops.append(stop)
                set_aside.append(individuals)
                is_least.append(is_proven)
            advance(len(blocks))
    return Partition(
        starts=np.array([0, *stops]),
        offsets=np.cumsum([0, *map(len, set_aside)]),
        individuals=np.concatenate([np.empty(0, dtype=np.int64), *set_aside]),
        is_least=np.array(is_least, dtype=np.bool_),
    )


def _firm_boundaries(earliest: Indices, latest: Indices) -> Iterator[int]:
    """Some of the boundaries that cannot move. The stretches between them are independent."""
    done = 0
    yield done
    for boundary in np.flatnonzero(earliest == latest).tolist()[1:]:
        if latest[boundary] - latest[done] >= _SNPS_PER_TASK or boundary == len(latest) - 1:
            done = boundary
            yield done


def _solve_stretch(
    scan_input: ScanInput,
    allowance: Allowance,
    ends: Indices,
    replay: _Replay,
    boundaries: tuple[Indices, Indices],
) -> list[tuple[int, Indices, bool]]:
    """For each block: its stop, whom it sets aside, and whether that is proven best."""
    earliest, latest = boundaries
    first, stop = int(latest[0]), int(latest[-1])
    planes = scan_input.read(first, stop)
    table = empty_table(earliest - first, latest - first, ends[first:stop] - first, planes.shape[2])
    search = new_search(planes, allowance)
    block = len(latest) - 1
    while (block := find_costs(search, table, block)) >= 0:
        start, end = table.latest[block : block + 2]
        aside = _set_aside_by_the_scan(replay, scan_input, first + start, first + end)
        table.stops[start], table.aside[start] = end, aside
        table.totals[start] = len(individuals_in(aside)) + table.totals[end]
        table.is_least[block] = False
    blocks, start = [], 0
    for is_least in table.is_least.tolist():
        blocks.append((first + table.stops[start], individuals_in(table.aside[start]), is_least))
        start = table.stops[start]
    return blocks


def _set_aside_by_the_scan(replay: _Replay, scan_input: ScanInput, start: int, stop: int) -> Words:
    """Whom the scan set aside to prove that a run fits, for when the budget finds nobody again."""
    while True:
        [span] = spans_of(scan_input, range(start, start + 1))
        ends, aside = replay(span)
        if ends[start - span.start] >= stop:
            return aside[start - span.start]
        # The run's proof is that of a longer interval from the span before.
        start = span.start - 1


def _replay(scan_input: ScanInput, allowance: Allowance, span: range) -> tuple[Indices, Words]:
    """Scan a span again, which goes just as before, and this time keep whom it sets aside."""
    count = min(span.stop, scan_input.contig_starts[-1]) - span.start
    aside = np.zeros((count, word_count(allowance.n_individuals)), dtype=np.uint64)

    def find_ends(planes: Planes, limits: Indices, n_left: int) -> tuple[Indices, Indices]:
        return find_tolerant_ends(planes, limits, n_left, allowance, aside[-n_left:])

    return span.start + scan_span(scan_input, find_ends, span).ends, aside
