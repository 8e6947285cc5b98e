"""The four-gamete rule as a SAT problem, built only for the pairs of SNPs that need it."""

from collections.abc import Iterator
from itertools import product
from typing import Self

import numpy as np
from numpy.typing import NDArray
from pysat.solvers import Cadical195

from pphscan.errors import BudgetExceededError
from pphscan.genotypes import HET, MISSING, Indices, Matrix, Planes, pack, unpack
from pphscan.runtime.kernel import kernel
from pphscan.solvers.budget import Budget
from pphscan.solvers.gametes import show_four_gametes
from pphscan.solvers.propagation import Assignment, settled_alleles

MAX_CLAUSES = 2_000_000
# The solver holds its limit in 32 bits.
_MOST_CONFLICTS = 2**31 - 1
_TRUE = 1
_PAIRS_PER_SNP = 8
# A conflict costs more in a larger formula.
_STEPS_PER_CONFLICT, _CLAUSES_PER_CONFLICT_STEP = 20, 1000
# Each run of the solver looks over its clauses, and its model is read call by call.
_CLAUSES_PER_STEP, _CALLS_PER_STEP = 32, 32

Literals = NDArray[np.int32]


class Formula:
    """Solutions that extend an assignment, within a budget.

    Clauses are added for a pair of SNPs only once a model shows its four gametes.
    """

    def __init__(self, assignment: Assignment, n_individuals: int, budget: Budget) -> None:
        self.budget = budget
        self.rarer = assignment.rarer
        self.genotypes = unpack(assignment.planes, n_individuals)
        self.settled = settled_alleles(assignment.known, n_individuals)
        self.literals: dict[int, Literals] = {}
        self.n_variables = _TRUE
        self.n_clauses = 0
        self.conflicts_left = budget.conflicts
        # Half of the steps stay for other windows, which may be easier.
        self.reserve = budget.steps // 2
        self.solver = Cadical195(bootstrap_with=[[_TRUE]])

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *failure: object) -> None:
        self.solver.delete()

    def solve(self) -> Matrix | None:
        """Haplotypes of shape (2n, m), or None."""
        while self._is_satisfiable():
            haplotypes = self._read_model()
            broken = _four_gamete_pairs(pack(haplotypes))
            if not len(broken):
                return haplotypes
            for a, b in broken.tolist():
                if self.budget.steps > self.reserve:
                    self._forbid_four_gametes(a, b)
        return None

    def every_solution(self) -> Iterator[Matrix]:
        """Each solution once. Ruling one out takes clauses, so their limit ends a long list."""
        snps = range(self.settled.shape[1])
        literals = np.array([self._literals_of(snp) for snp in snps], dtype=np.int32).T
        while (haplotypes := self.solve()) is not None:
            yield haplotypes
            self.budget = Budget(self.budget.conflicts)
            self.conflicts_left = self.budget.conflicts
            self._exclude(haplotypes, literals.reshape(haplotypes.shape))

    def _is_satisfiable(self) -> bool:
        steps_per_conflict = _STEPS_PER_CONFLICT + self.n_clauses // _CLAUSES_PER_CONFLICT_STEP
        affordable = (self.budget.steps - self.reserve) // steps_per_conflict
        allowed = min(self.conflicts_left, affordable, _MOST_CONFLICTS)
        if allowed > 0:
            before = self.solver.accum_stats()["conflicts"]
            self.solver.conf_budget(allowed)
            answer = self.solver.solve_limited()
            conflicts = self.solver.accum_stats()["conflicts"] - before
            self.conflicts_left -= conflicts
            self.budget.spend(conflicts * steps_per_conflict)
            self.budget.spend(self.n_clauses // _CLAUSES_PER_STEP)
            self.budget.spend(self.settled.size // _CALLS_PER_STEP)
            if answer is not None:
                return answer
        limit = "steps" if self.conflicts_left > 0 else f"{self.budget.conflicts:,} conflicts"
        raise BudgetExceededError(
            f"the SAT solver found no answer within its budget of {limit}; "
            "use fewer SNPs, or leave out those with most missing calls"
        )

    def _new_variables(self, count: int) -> Literals:
        self.n_variables += count
        return np.arange(self.n_variables - count + 1, self.n_variables + 1, dtype=np.int32)

    def _literals_of(self, snp: int) -> Literals:
        """For each haplotype, the literal that says it has allele 1."""
        if snp not in self.literals:
            literals = np.where(self.settled[:, snp] == 1, _TRUE, -_TRUE).astype(np.int32)
            is_open = self.settled[:, snp] == MISSING
            # The solver tries `true` first, so let that mean the common allele.
            sign = -1 if self.rarer[snp] else 1
            literals[is_open] = sign * self._new_variables(int(is_open.sum()))
            is_het = self.genotypes[:, snp] == HET
            literals[0::2][is_het] = -literals[1::2][is_het]
            self.literals[snp] = literals
        return self.literals[snp]

    def _read_model(self) -> Matrix:
        """SNPs that are in no clause yet get what `true` would give them."""
        is_true = np.ones(self.n_variables + 1, dtype=np.bool_)
        model = np.array(self.solver.get_model(), dtype=np.int64)
        is_true[-model[model < 0]] = False
        guess = np.tile(1 - self.rarer.astype(np.int8), (len(self.settled), 1))
        guess[0::2] ^= self.genotypes == HET
        haplotypes = np.where(self.settled == MISSING, guess, self.settled)
        for snp, literals in self.literals.items():
            haplotypes[:, snp] = is_true[abs(literals)] == (literals > 0)
        return np.ascontiguousarray(haplotypes)

    def _forbid_four_gametes(self, a: int, b: int) -> None:
        """Some gamete is absent, and no haplotype has one that is absent."""
        pairs = set(zip(self._literals_of(a).tolist(), self._literals_of(b).tolist()))
        absent = self._new_variables(4).tolist()
        clauses = [absent]
        for is_absent, (sign_a, sign_b) in zip(absent, product((-1, 1), repeat=2)):
            for one_at_a, one_at_b in pairs:
                differs_from_it = [sign_a * one_at_a, sign_b * one_at_b]
                if _TRUE not in differs_from_it:
                    clauses.append([-is_absent, *differs_from_it])
        self._add(clauses, "use fewer SNPs")

    def _exclude(self, haplotypes: Matrix, literals: Literals) -> None:
        """Some individual gets another pair, which is not the same pair swapped."""
        differs = self._new_variables(len(self.genotypes)).tolist()
        clauses = [differs or [-_TRUE]]
        for individual, flag in enumerate(differs):
            rows = slice(2 * individual, 2 * individual + 2)
            for pair in (haplotypes[rows], haplotypes[rows][::-1]):
                otherwise = np.where(pair == 1, -literals[rows], literals[rows])
                clauses.append([-flag, *otherwise.ravel().tolist()])
        self._add(clauses, "ask for fewer solutions")

    def _add(self, clauses: list[list[int]], way_out: str) -> None:
        self.n_clauses += len(clauses)
        self.budget.spend(len(clauses))
        if self.n_clauses > MAX_CLAUSES:
            raise BudgetExceededError(
                f"the SAT problem outgrew its budget of {MAX_CLAUSES:,} clauses; {way_out}"
            )
        self.solver.append_formula(clauses)


@kernel
def _four_gamete_pairs(haplotypes: Planes) -> Indices:
    """A few of the pairs for each SNP, the nearest first, so that the formula grows slowly."""
    pairs = np.empty((_PAIRS_PER_SNP * len(haplotypes), 2), dtype=np.int64)
    count = 0
    for b in range(len(haplotypes)):
        enough = count + _PAIRS_PER_SNP
        for a in range(b - 1, -1, -1):
            if show_four_gametes(haplotypes, a, b):
                pairs[count, 0], pairs[count, 1] = a, b
                count += 1
                if count == enough:
                    break
    return pairs[:count]
