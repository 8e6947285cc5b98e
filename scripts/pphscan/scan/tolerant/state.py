"""The state of one tolerant search, its account of steps, and its exact test."""

import ctypes
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import NamedTuple

import numpy as np

from pphscan.genotypes import Indices, Planes, Words
from pphscan.runtime.bits import NO_BITS, bit, first_bits, lowest_bit
from pphscan.runtime.kernel import inline, kernel, lean
from pphscan.scan.tolerant.incompatibilities import NO_ROOT, Demands, Flags, no_demands
from pphscan.scan.tolerant.pruning import CHOSEN, STEPS, Choice, empty_choice
from pphscan.scan.verdict import exact_verdict, quick_verdict
from pphscan.solvers.budget import Budget
from pphscan.solvers.gametes import OPEN, count_alleles

Referee = Callable[[int], int]
_CALLBACK = ctypes.CFUNCTYPE(ctypes.c_int64, ctypes.c_int64)

# A step is about one number read from a list of demands. Each SNP earns so many for each unit
# of the `budget` option, and a few whatever that is.
_STEPS_PER_BUDGET, _FREE_STEPS = 10, 20_000
# What an exact test is charged: for each word of its planes, for going to the referee, and for
# each step of the SAT solver there.
_STEPS_PER_WORD, _STEPS_PER_APPEAL, _STEPS_PER_CLAUSE = 20, 200_000, 200
_LIST_SIZE = 1 << 21


class Allowance(NamedTuple):
    """What a search may do: set aside `tolerance` of `n_individuals`, and spend by `budget`.

    If `has_root`, the last individual is the root, which is never set aside.
    """

    n_individuals: int
    has_root: bool
    tolerance: int
    budget: int


class Workbench(NamedTuple):
    """All that the kernels of one search share.

    `matters` marks the SNPs that can conflict with others. `paid_until` holds the count of steps
    at which the account is empty, and each SNP earns `income` more. `appeal` and `appeal_kept` are
    where the referee reads which SNPs and individuals it is asked about.
    """

    planes: Planes
    n_individuals: int
    matters: Flags
    demands: Demands
    choice: Choice
    paid_until: Indices
    income: int
    appeal: Indices
    appeal_kept: Words


@contextmanager
def open_workbench(planes: Planes, allowance: Allowance) -> Iterator[tuple[Workbench, Referee]]:
    """A workbench for these SNPs, and the referee that decides what the kernels leave open."""
    n_individuals, n_words = allowance.n_individuals, planes.shape[2]
    root = n_individuals - 1 if allowance.has_root else NO_ROOT
    size = _LIST_SIZE + 256 * allowance.tolerance
    entries, stack = np.empty(size, dtype=np.int32), np.empty(4 * size, dtype=np.int32)
    bench = Workbench(
        planes=planes,
        n_individuals=n_individuals,
        # A single copy of an allele can never show four gametes.
        matters=count_alleles(planes)[1] > 1,
        demands=no_demands(entries, n_individuals, allowance.tolerance, root),
        choice=empty_choice(stack, n_individuals),
        paid_until=np.zeros(1, dtype=np.int64),
        income=(_STEPS_PER_BUDGET * allowance.budget + _FREE_STEPS) * (n_words // 64 + 1),
        appeal=np.empty(len(planes), dtype=np.int64),
        appeal_kept=np.empty(n_words, dtype=np.uint64),
    )

    failures: list[BaseException] = []

    def decide(n_snps: int) -> int:
        if failures:
            return OPEN
        try:
            part = _keep_only(planes, bench.appeal[:n_snps], bench.appeal_kept, n_individuals)
            budget = Budget(allowance.budget)
            before = budget.steps
            verdict = exact_verdict(part, n_individuals, budget)
            bench.choice.counters[STEPS] += _STEPS_PER_CLAUSE * (before - budget.steps)
            return verdict
        except BaseException as failure:
            # An exception cannot cross the kernels, so it waits until they have returned.
            failures.append(failure)
            return OPEN

    yield bench, _CALLBACK(decide)
    # A ctypes callback lives on in a reference cycle, and must not keep the arrays with it.
    bench = planes = None  # type: ignore[assignment]
    if failures:
        raise failures[0]


@inline
def steps_left(bench: Workbench) -> int:
    """What is left in the account; a search may overdraw it a little."""
    return bench.paid_until[0] - bench.choice.counters[STEPS]


@inline
def grant_steps(bench: Workbench, n_snps: int) -> None:
    """Set the account to the income of so many SNPs."""
    bench.paid_until[0] = bench.choice.counters[STEPS] + n_snps * bench.income


@inline
def earn_steps(bench: Workbench, n_snps: int, most: int) -> None:
    """Add the income of `n_snps` SNPs to the account, up to that of `most`."""
    full = bench.choice.counters[STEPS] + most * bench.income
    bench.paid_until[0] = min(bench.paid_until[0] + n_snps * bench.income, full)


@lean
def write_choice(bench: Workbench, bits: Words) -> None:
    """Write a bit for each individual that is now set aside, unless `bits` is empty."""
    for word in range(len(bits)):
        bits[word] = NO_BITS
    for at in range(bench.choice.counters[CHOSEN] if len(bits) else 0):
        bits[bench.choice.chosen[at] >> 6] |= bit(bench.choice.chosen[at])


@kernel
def kept_individuals(bench: Workbench) -> Words:
    """A bit for each individual that is not set aside."""
    kept = np.empty_like(bench.appeal_kept)
    write_choice(bench, kept)
    for word in range(len(kept)):
        kept[word] ^= first_bits(bench.n_individuals - 64 * word)
    return kept


@kernel
def judge_part(bench: Workbench, snps: Indices, kept: Words, referee: Referee) -> int:
    """SOLVABLE, UNSOLVABLE or OPEN, for some SNPs of some individuals."""
    counters = bench.choice.counters
    counters[STEPS] += _STEPS_PER_WORD * len(snps) * len(kept)
    part = _keep_only(bench.planes, snps, kept, bench.n_individuals)
    verdict = quick_verdict(part, np.arange(len(snps)), bench.n_individuals)
    if verdict == OPEN:
        for index, snp in enumerate(snps):
            bench.appeal[index] = snp
        for word in range(len(kept)):
            bench.appeal_kept[word] = kept[word]
        verdict = referee(len(snps))
        counters[STEPS] += _STEPS_PER_APPEAL + (100 * bench.income if verdict == OPEN else 0)
    return verdict


@kernel
def _keep_only(planes: Planes, snps: Indices, kept: Words, n_individuals: int) -> Planes:
    """These SNPs' planes, in which all who are not kept have become copies of one who is.

    A copy changes no verdict, and unlike a blank it leaves complete calls complete.
    """
    place = 0
    while not kept[place]:
        place += 1
    model = bit(lowest_bit(kept[place]))
    part = np.empty((len(snps), 2, len(kept)), dtype=np.uint64)
    for index, snp in enumerate(snps):
        for allele in range(2):
            copied = ~NO_BITS if planes[snp, allele, place] & model else NO_BITS
            for word in range(len(kept)):
                own = planes[snp, allele, word] & kept[word]
                part[index, allele, word] = own | copied & ~kept[word]
            part[index, allele, -1] &= first_bits(n_individuals - 64 * (len(kept) - 1))
    return part


def members_of(bits: Words) -> Indices:
    """The individuals whose bits are set, in rising order."""
    return np.flatnonzero(np.unpackbits(bits.view(np.uint8), bitorder="little"))
