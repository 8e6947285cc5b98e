"""The functions that take a genotype matrix: `longest_intervals` and `solve`."""

import numpy as np
from numpy.typing import ArrayLike

from pphscan.errors import BudgetExceededError
from pphscan.genotypes import Indices, Matrix, as_matrix, as_root, pack, with_root
from pphscan.options import ScanOptions
from pphscan.scan.intervals import end_finder
from pphscan.solvers import methods
from pphscan.solvers.solution import Solution, with_set_aside
from pphscan.tolerance import Tolerance, tolerance_count


def longest_intervals(
    matrix: ArrayLike, root: ArrayLike | None = None, tolerance: Tolerance = 0
) -> Indices:
    """For each SNP, the number of SNPs in the longest solvable run that starts at it.

    A run is solvable if haplotypes that explain its genotypes fit a perfect phylogeny.

    Args:
        matrix: the genotypes, as an array or nested lists of shape (n_individuals, n_snps). 0 and 1
            are the homozygotes, 2 is the heterozygote, and -1 a missing call. These are not
            dosages: `np.array([0, 2, 1, -1])[dosages]` recodes 0, 1, 2 and -1
        root: the ancestral haplotype, of shape (n_snps,), with the allele 0 or 1 for each SNP.
            With None, any haplotype may be the root
        tolerance: how many individuals each run may set aside: a number such as 3, or a share
            such as "2%" or 0.02, which is rounded down

    Returns:
        An int64 array of shape (n_snps,). Every length is exact, and at least 1.

    Raises:
        ValueError: an argument is malformed
        BudgetExceededError: the search for some length ran out of budget

    >>> longest_intervals([[2, 0, 2, 2], [0, 2, 2, 2], [2, 2, 0, 2]]).tolist()
    [3, 3, 2, 1]
    >>> longest_intervals([[2, 0, 2, 2], [0, 2, 2, 2], [2, 2, 0, 2]], tolerance=1).tolist()
    [4, 3, 2, 1]
    """
    calls = as_matrix(matrix)
    n_samples, n_snps = calls.shape
    allowed = tolerance_count(tolerance, n_samples)
    planes, n_individuals = with_root(pack(calls), n_samples, as_root(root, n_snps))
    find_ends = end_finder(n_individuals, root is not None, allowed, ScanOptions.budget)
    ends, bounds = find_ends(planes, np.full(n_snps, n_snps), n_snps)
    if (ends < bounds).any():
        raise BudgetExceededError(
            f"the search ran out of budget on the interval of SNP {np.argmax(ends < bounds)}; "
            "`pphscan.scan_file` has a budget option, and reports lower bounds"
        )
    return ends - np.arange(n_snps)


def solve(
    matrix: ArrayLike,
    method: str = "auto",
    root: ArrayLike | None = None,
    max_leaves: int | None = None,
    tolerance: Tolerance = 0,
) -> Solution | None:
    """Haplotypes that explain the genotypes and fit a perfect phylogeny, or None if none do.

    Args:
        matrix: the genotypes, as an array or nested lists of shape (n_individuals, n_snps). 0 and 1
            are the homozygotes, 2 is the heterozygote, and -1 a missing call. These are not
            dosages: `np.array([0, 2, 1, -1])[dosages]` recodes 0, 1, 2 and -1
        method: "auto", for the fastest that applies, or one of these:
            "lpph", "dpph" and "gpph" take no missing calls;
            "gusfield" takes neither missing calls nor heterozygotes;
            "idpp" takes no heterozygotes, and needs a root;
            "sat" takes anything;
            "mutation-tree" takes anything, and needs `max_leaves`
        root: the ancestral haplotype, of shape (n_snps,), with the allele 0 or 1 for each SNP.
            With None, any haplotype may be the root
        max_leaves: the most nodes of degree 1 that the unrooted tree may have, or None for no
            limit. It does not go with a tolerance
        tolerance: how many individuals may be set aside: a number such as 3, or a share such as
            "2%" or 0.02, which is rounded down. The fewest are, and the method solves the rest

    Returns:
        A `Solution`, with the `haplotypes` and the rows that were `set_aside`; or None.

    Raises:
        ValueError: an argument is malformed, or the matrix is outside the method's scope
        BudgetExceededError: the search ran out of budget

    >>> solve([[2, 2, 2, 2]]).count
    8
    >>> solve([[2, 0, 2, 2], [0, 2, 2, 2], [2, 2, 0, 2]]) is None
    True
    >>> solve([[0, 0], [0, 0], [0, 1], [0, 1], [1, 1], [1, 0], [1, 0]], tolerance=2).set_aside
    [4]
    """
    calls = as_matrix(matrix)
    ancestor = as_root(root, calls.shape[1])
    allowed = tolerance_count(tolerance, len(calls))
    if allowed and max_leaves is not None:
        raise ValueError("a tolerance does not go with a limit on the leaves; give one of them")
    found = methods.solve(calls, method, ancestor, max_leaves)
    if found is not None or not allowed:
        return found
    set_aside = _fewest_to_set_aside(calls, ancestor, allowed)
    if set_aside is None:
        return None
    found = methods.solve(np.delete(calls, set_aside, axis=0), method, ancestor, None)
    return found and with_set_aside(found, set_aside)


def _fewest_to_set_aside(calls: Matrix, root: Matrix | None, allowed: int) -> Indices | None:
    from pphscan.scan.tolerant.costs import fewest_to_set_aside
    from pphscan.scan.tolerant.state import Allowance
    from pphscan.solvers.sat import BUDGET

    planes, n_individuals = with_root(pack(calls), len(calls), root)
    return fewest_to_set_aside(planes, Allowance(n_individuals, root is not None, allowed, BUDGET))
