"""The dynamic program of Elberfeld, Schnoor and Tantau, over tree records.

A mutation tree grows from its leaves to its root, by rising light component size. The paper's
steps are taken one column at a time, and a column that waits for a later size is completed only
when it is placed, so a record names its unprocessed columns and does not hold their completions.
"""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import combinations, product
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pphscan.errors import BudgetExceededError
from pphscan.genotypes import HET, MISSING, Matrix


class Edge(NamedTuple):
    """A complete column, as two sets of individuals in the bits of integers."""

    light: int  # homozygous for the rarer allele
    het: int


class Completion(NamedTuple):
    snp: int
    fills: tuple[int, ...]  # for the column's missing calls, in order
    edge: Edge


class Record(NamedTuple):
    inner: tuple[Edge, ...]  # the edges at the root, sorted
    leaves: int  # not counting the root
    placed: int  # the set of SNPs in the tree


class Move(NamedTuple):
    """A new edge at the root, with the inner edges at these places hung below it."""

    completion: Completion
    adopted: tuple[int, ...]


@dataclass(eq=False, repr=False, slots=True)
class History:
    """The ways to reach a record."""

    count: int = 0
    links: list[tuple["History", Move]] = field(default_factory=list)


@dataclass
class Budget:
    steps: int
    spent: int = 0

    def spend(self, steps: int) -> None:
        self.spent += steps
        if self.spent > self.steps:
            raise BudgetExceededError(
                f"mutation-tree gave up after {self.steps:,} steps, with no answer; its work grows "
                "exponentially with the missing calls and the leaves: allow fewer leaves, leave "
                "out the SNPs with most missing calls, or drop the leaf limit and use sat"
            )


def final_histories(
    matrix: Matrix, snps: list[int], max_leaves: int, budget: Budget
) -> list[History]:
    """The histories of all mutation trees on these SNPs, none of which can be made constant."""
    by_size: dict[tuple[int, int], list[Completion]] = defaultdict(list)
    for snp in snps:
        for completion in _completions(matrix[:, snp], snp, budget):
            light, het = completion.edge
            by_size[2 * light.bit_count() + het.bit_count(), snp].append(completion)
    last_size = {snp: size for size, snp in sorted(by_size)}
    records = {Record((), 0, 0): History(count=1)}
    for (size, snp), completions in sorted(by_size.items()):
        budget.spend(len(records))
        waiting = {old: history for old, history in records.items() if not old.placed >> snp & 1}
        if size == last_size[snp]:
            records = {old: history for old, history in records.items() if old not in waiting}
        for (old, history), completion in product(waiting.items(), completions):
            for new, move in _extensions(old, completion, max_leaves, budget):
                reached = records.setdefault(new, History())
                reached.count += history.count
                reached.links.append((history, move))
    return [
        history
        for record, history in records.items()
        if record.leaves + (len(record.inner) == 1) <= max_leaves
    ]


def trails(histories: list[History]) -> Iterator[list[Move]]:
    """Each sequence of moves that ends in one of these histories."""
    waiting: list[tuple[History, int, list[Move]]] = [(end, 0, []) for end in histories]
    moves: list[Move] = []
    while waiting:
        history, depth, last = waiting.pop()
        moves[depth:] = last
        if not history.links:
            yield moves[::-1]
        waiting += [(before, len(moves), [move]) for before, move in history.links]


def as_bits(members: NDArray[np.bool_]) -> int:
    return int.from_bytes(np.packbits(members, bitorder="little").tobytes(), "little")


def _completions(column: Matrix, snp: int, budget: Budget) -> Iterator[Completion]:
    gaps = np.flatnonzero(column == MISSING).tolist()
    budget.spend(3 ** len(gaps))
    known = [as_bits(column == call) for call in (0, 1, HET)]
    for fills in product((0, 1, HET), repeat=len(gaps)):
        sets = known.copy()
        for individual, call in zip(gaps, fills, strict=True):
            sets[call] |= 1 << individual
        zeros, ones, het = sets
        yield Completion(snp, fills, Edge(min(ones, zeros, key=int.bit_count), het))


def _extensions(
    record: Record, completion: Completion, max_leaves: int, budget: Budget
) -> Iterator[tuple[Record, Move]]:
    """Each inner edge goes below the new one (ordering) or stays beside it (compatibility)."""
    cost = 1 + len(record.inner)
    budget.spend(cost)
    new, forced, free = completion.edge, [], []
    for place, old in enumerate(record.inner):
        below = not (old.light & ~new.light or old.het & ~(new.light | new.het))
        beside = not (old.light & (new.light | new.het) or old.het & new.light)
        if below and beside:
            free.append(place)
        elif below:
            forced.append(place)
        elif not beside:
            return
    budget.spend(cost * 2 ** len(free))
    for size in range(len(free) + 1):
        for chosen in combinations(free, size):
            adopted = (*forced, *chosen)
            leaves = record.leaves + (not adopted)
            children = [record.inner[place] for place in adopted]
            inner = [new, *(old for place, old in enumerate(record.inner) if place not in adopted)]
            if leaves <= max_leaves and _two_paths([new, *children]) and _two_paths(inner):
                placed = record.placed | 1 << completion.snp
                yield Record(tuple(sorted(inner)), leaves, placed), Move(completion, adopted)


def _two_paths(edges: list[Edge]) -> bool:
    """The two-path condition: nobody is heterozygous on three edges of one node."""
    once = twice = 0
    for edge in edges:
        if twice & edge.het:
            return False
        twice |= once & edge.het
        once |= edge.het
    return True
