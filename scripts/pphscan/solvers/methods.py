"""`solve`: one entry to every method."""

from functools import partial
from importlib import import_module
from numbers import Integral

from numpy.typing import ArrayLike

from pphscan.genotypes import HET, MISSING, Matrix, as_matrix, as_root
from pphscan.solvers.solution import Solution

_COMPLETE_ONLY = ("lpph", "dpph", "gpph", "gusfield")
_METHODS = ("auto", *_COMPLETE_ONLY, "idpp", "sat", "mutation-tree")


def solve(
    matrix: ArrayLike,
    method: str = "auto",
    root: ArrayLike | None = None,
    max_leaves: int | None = None,
) -> Solution | None:
    """Haplotypes that explain the genotypes and fit a perfect phylogeny, or None if none do.

    `matrix` is individuals by SNPs: 0 and 1 are the homozygotes, 2 the heterozygote, -1 missing.
    `root` is the ancestral haplotype, if it is known. The methods, of which `auto` takes the
    fastest that applies:

    - `lpph`, `dpph`, `gpph`: complete genotypes.
    - `gusfield`: complete, with no heterozygotes.
    - `idpp`: missing calls but no heterozygotes, with a root.
    - `sat`: anything.
    - `mutation-tree`: anything, for a tree of at most `max_leaves` leaves.

    Input outside a method's scope raises ValueError, and a search that runs out of budget raises
    BudgetExceededError.

    >>> solve([[2, 2, 2, 2]]).count
    8
    >>> solve([[2, 0, 2, 2], [0, 2, 2, 2], [2, 2, 0, 2]]) is None
    True
    """
    calls = as_matrix(matrix)
    ancestor = as_root(root, calls.shape[1])
    has_gaps, has_hets = calls.min(initial=0) == MISSING, calls.max(initial=0) == HET
    _check_scope(method, has_gaps, has_hets, ancestor is not None, max_leaves)
    if max_leaves is not None:
        from pphscan.solvers import mutation_tree

        return mutation_tree.solve(calls, ancestor, int(max_leaves))
    if method == "auto" and not has_gaps:
        method = "lpph"
    elif method == "auto" and ancestor is not None and not has_hets:
        method = "idpp"
    if method in _COMPLETE_ONLY:
        phasing = import_module(f"pphscan.solvers.{method}").phase(calls, ancestor)
        return phasing and Solution(phasing.haplotypes, ancestor, phasing.choice)
    return _fill(calls, ancestor, method, has_gaps)


def _fill(calls: Matrix, root: Matrix | None, method: str, has_gaps: bool) -> Solution | None:
    from pphscan.solvers import dpph, idpp, sat

    if method == "idpp" and root is not None:
        haplotypes = idpp.fill(calls, root)
    else:
        haplotypes = (sat.fill if method == "sat" else sat.fill_quickly)(calls, root)
    if haplotypes is None:
        return None
    if has_gaps:
        return Solution(
            haplotypes, root, completions=partial(sat.every_solution, calls.copy(), root)
        )
    # These methods find one solution and cannot count; the others follow from DPPH's components.
    return Solution(haplotypes, root, dpph.free_choices(calls, root))


def _check_scope(
    method: str, has_gaps: bool, has_hets: bool, has_root: bool, max_leaves: int | None
) -> None:
    if method not in _METHODS:
        raise ValueError(f"there is no method {method!r}; choose from {', '.join(_METHODS)}")
    if max_leaves is not None and not (isinstance(max_leaves, Integral) and max_leaves >= 0):
        raise ValueError(f"max_leaves is {max_leaves!r}; give a whole number of 0 or more")
    if max_leaves is not None and method not in ("auto", "mutation-tree"):
        raise ValueError(f"{method} cannot limit the leaves; use mutation-tree, or no max_leaves")
    if max_leaves is None and method == "mutation-tree":
        raise ValueError("mutation-tree needs max_leaves; give it, or use sat")
    if has_gaps and method in _COMPLETE_ONLY:
        raise ValueError(f"{method} cannot take missing calls; use sat or auto")
    if has_hets and method in ("gusfield", "idpp"):
        raise ValueError(f"{method} cannot take heterozygotes; use auto")
    if not has_root and method == "idpp":
        raise ValueError("idpp needs a root; give one, or use sat or auto")
