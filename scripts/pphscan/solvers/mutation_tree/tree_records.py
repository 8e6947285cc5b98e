"""The second stage of the algorithm: a dynamic program over tree records.

A mutation tree has an edge for each SNP. It is built from the leaves inwards, in order of rising
light size: the copies of a SNP's rarer allele. Each new edge is attached to the tree's centre, and
adopts some of the edges that were there. The paper calls that node the root; it has nothing to do
with the ancestral haplotype, which is just one more individual here.

The SNPs take turns here, one at a time. A SNP that waits for a later size is imputed only when it
is placed, so a record names the SNPs placed and holds no imputed calls of the others.
"""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cache
from itertools import combinations, product
from typing import NamedTuple

from pphscan.genotypes import HET, Matrix
from pphscan.solvers.mutation_tree.column_sets import Column, uncalled
from pphscan.solvers.mutation_tree.step_limit import StepLimit


class Edge(NamedTuple):
    """A complete column, as two sets of individuals in the bits of integers."""

    light: int  # homozygous for the rarer allele
    het: int


class Completion(NamedTuple):
    """One way to impute all of a SNP's missing calls, and the edge that it makes."""

    snp: int
    imputed: tuple[int, ...]  # for the column's missing calls, in order
    edge: Edge


class Turn(NamedTuple):
    """A SNP's completions of one light size. `is_last` says that it has none of a larger size."""

    snp: int
    completions: list[Completion]
    is_last: bool


class Record(NamedTuple):
    """All that later turns need to know of a partly built tree."""

    inner: tuple[Edge, ...]  # the edges at the centre, sorted
    leaves: int  # not counting the centre
    placed: int  # the SNPs in the tree, as bits


class Move(NamedTuple):
    """A new edge at the centre. `adopted` says which of `Record.inner` are hung below it."""

    completion: Completion
    adopted: tuple[int, ...]


@dataclass(eq=False, repr=False, slots=True)
class History:
    """In how many ways a record is reached, and by which move from which earlier history."""

    count: int = 0
    links: list[tuple["History", Move]] = field(default_factory=list)


def first_trail(
    matrix: Matrix, snps: list[int], max_leaves: int, budget: StepLimit
) -> list[Move] | None:
    """The moves that build one mutation tree for these SNPs within the limit; None if none do.

    Records are taken depth first, each once.
    """
    turns = _turns(matrix, snps, budget)

    @cache
    def shut_out(edge: Edge, start: int) -> int:
        """The SNPs that no turn from `start` on could place with this edge in the tree."""
        budget.spend(sum(len(turn.completions) for turn in turns[start:]))
        fitting = {
            turn.snp
            for turn in turns[start:]
            if any(any(_relations(edge, later.edge)) for later in turn.completions)
        }
        return sum(1 << snp for snp in snps if snp not in fitting)

    seen = set()
    waiting: list[tuple[int, Record, list[Move]]] = [(0, Record((), 0, 0), [])]
    while waiting:
        index, record, moves = waiting.pop()
        budget.spend(1 + len(record.inner))
        if (index, record) in seen:
            continue
        seen.add((index, record))
        if any(shut_out(edge, index) & ~record.placed for edge in record.inner):
            continue
        if index == len(turns):
            if _leaves(record) <= max_leaves:
                return moves
            continue
        snp, completions, is_last = turns[index]
        is_placed = record.placed >> snp & 1
        if is_placed or not is_last:
            waiting.append((index + 1, record, moves))
        for completion in [] if is_placed else completions:
            grown = _extensions(record, completion, max_leaves, budget)
            waiting += [(index + 1, new, [*moves, move]) for new, move in grown]
    return None


def final_histories(
    matrix: Matrix, snps: list[int], max_leaves: int, budget: StepLimit
) -> list[History]:
    """The histories of all mutation trees for these SNPs within the limit.

    None of the SNPs may have a completion that is constant.
    """
    records = {Record((), 0, 0): History(count=1)}
    for snp, completions, is_last in _turns(matrix, snps, budget):
        budget.spend(len(records))
        waiting = {old: history for old, history in records.items() if not old.placed >> snp & 1}
        if is_last:
            records = {old: history for old, history in records.items() if old not in waiting}
        for (old, history), completion in product(waiting.items(), completions):
            for new, move in _extensions(old, completion, max_leaves, budget):
                reached = records.setdefault(new, History())
                reached.count += history.count
                reached.links.append((history, move))
    return [history for record, history in records.items() if _leaves(record) <= max_leaves]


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


def _turns(matrix: Matrix, snps: list[int], budget: StepLimit) -> list[Turn]:
    """Every completion of every SNP, grouped, by rising light size."""
    by_size: dict[tuple[int, int], list[Completion]] = defaultdict(list)
    for snp in snps:
        for completion in _completions(matrix[:, snp], snp, budget):
            light, het = completion.edge
            by_size[2 * light.bit_count() + het.bit_count(), snp].append(completion)
    last_size = {snp: size for size, snp in sorted(by_size)}
    return [Turn(snp, by_size[size, snp], size == last_size[snp]) for size, snp in sorted(by_size)]


def _leaves(record: Record) -> int:
    """The leaves of a finished tree. A centre with one edge is a leaf too."""
    return record.leaves + (len(record.inner) == 1)


def _relations(old: Edge, new: Edge) -> tuple[bool, bool]:
    """Whether `old` can lie below `new` (ordering), and whether beside it (compatibility)."""
    new_carriers = new.light | new.het
    below = not (old.light & ~new.light or old.het & ~new_carriers)
    beside = not (old.light & new_carriers or old.het & new.light)
    return below, beside


def _completions(calls: Matrix, snp: int, budget: StepLimit) -> Iterator[Completion]:
    column, missing = Column.of(calls), uncalled(calls)
    budget.spend(3 ** len(missing))
    for imputed in product((0, 1, HET), repeat=len(missing)):
        zeros, ones, hets = column.with_calls(missing, imputed)
        yield Completion(snp, imputed, Edge(min(ones, zeros, key=int.bit_count), hets))


def _extensions(
    record: Record, completion: Completion, max_leaves: int, budget: StepLimit
) -> Iterator[tuple[Record, Move]]:
    """Each way to add an edge: every inner edge goes below the new one, or stays beside it."""
    cost = 1 + len(record.inner)
    budget.spend(cost)
    new, forced, free = completion.edge, [], []
    for place, old in enumerate(record.inner):
        below, beside = _relations(old, new)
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
