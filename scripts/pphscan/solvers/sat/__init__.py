"""The general problem, with missing calls: by the SAT solver alone, or with shortcuts first."""

from collections.abc import Iterator

from pphscan.genotypes import Matrix, pack, with_root
from pphscan.solvers import missing_calls
from pphscan.solvers.budget import Budget
from pphscan.solvers.propagation import begin
from pphscan.solvers.sat.formula import Formula

BUDGET = 1_000_000


def impute(matrix: Matrix, root: Matrix | None) -> Matrix | None:
    """Haplotypes of shape (2n, m) that solve any genotype matrix, or None if there are none.

    `root` is the ancestral haplotype, if it is known. Out of budget, it raises BudgetExceededError.
    """
    with _formula(matrix, root) as formula:
        haplotypes = formula.solve()
    return None if haplotypes is None else haplotypes[: 2 * len(matrix)]


def every_solution(matrix: Matrix, root: Matrix | None) -> Iterator[Matrix]:
    """Each solution once, as `impute` would give it. The search for each has its own budget."""
    with _formula(matrix, root) as formula:
        for haplotypes in formula.every_solution():
            yield haplotypes[: 2 * len(matrix)]


def impute_quickly(matrix: Matrix, root: Matrix | None) -> Matrix | None:
    """Like `impute`, but the SAT solver gets only what `missing_calls.py`'s shortcuts leave."""
    haplotypes = missing_calls.impute(*with_root(pack(matrix), len(matrix), root), Budget(BUDGET))
    return None if haplotypes is None else haplotypes[: 2 * len(matrix)]


def _formula(matrix: Matrix, root: Matrix | None) -> Formula:
    planes, n_individuals = with_root(pack(matrix), len(matrix), root)
    return Formula(begin(planes, n_individuals, False), n_individuals, Budget(BUDGET))
