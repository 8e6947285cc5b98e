"""The general problem, with missing calls: by the SAT solver alone, or with shortcuts first."""

from collections.abc import Iterator

from pphscan.genotypes import Matrix, pack, with_root
from pphscan.solvers.budget import Budget
from pphscan.solvers.missing_calls import fill_gaps
from pphscan.solvers.propagation import begin
from pphscan.solvers.sat.formula import Formula

BUDGET = 1_000_000


def fill(matrix: Matrix, root: Matrix | None) -> Matrix | None:
    """Haplotypes of shape (2n, m) that solve any genotype matrix, or None if there are none.

    `root` is the ancestral haplotype, if it is known. Out of budget, it raises BudgetExceededError.
    """
    with _formula(matrix, root) as formula:
        haplotypes = formula.solve()
    return None if haplotypes is None else haplotypes[: 2 * len(matrix)]


def every_solution(matrix: Matrix, root: Matrix | None) -> Iterator[Matrix]:
    """Each solution once, as `fill` would give it. The search for each has a budget of its own."""
    with _formula(matrix, root) as formula:
        for haplotypes in formula.every_solution():
            yield haplotypes[: 2 * len(matrix)]


def impute_quickly(matrix: Matrix, root: Matrix | None) -> Matrix | None:
    """Like `fill`, but the SAT solver gets only what the shortcuts of `missing_calls.py` leave."""
    haplotypes = fill_gaps(*with_root(pack(matrix), len(matrix), root), Budget(BUDGET))
    return None if haplotypes is None else haplotypes[: 2 * len(matrix)]


def _formula(matrix: Matrix, root: Matrix | None) -> Formula:
    planes, n_individuals = with_root(pack(matrix), len(matrix), root)
    return Formula(begin(planes, n_individuals, False), n_individuals, Budget(BUDGET))
