"""Choosing a method for one matrix, and calling it."""

from functools import partial
from importlib import import_module
from numbers import Integral

from pphscan.genotypes import HET, MISSING, Matrix
from pphscan.solvers.solution import Solution

_COMPLETE_ONLY = ("lpph", "dpph", "gpph", "gusfield")
_METHODS = ("auto", *_COMPLETE_ONLY, "idpp", "sat", "mutation-tree")


def solve(
    calls: Matrix, method: str = "auto", root: Matrix | None = None, max_leaves: int | None = None
) -> Solution | None:
    """A solution of a checked matrix by the named method, or None if it has none.

    `pphscan.solve` describes the methods. Input outside a method's scope raises ValueError.
    """
    has_missing, has_hets = calls.min(initial=0) == MISSING, calls.max(initial=0) == HET
    _check_scope(method, has_missing, has_hets, root is not None, max_leaves)
    if max_leaves is not None:
        from pphscan.solvers import mutation_tree

        return mutation_tree.solve(calls, root, int(max_leaves))
    if method == "auto" and not has_missing:
        method = "lpph"
    elif method == "auto" and root is not None and not has_hets:
        method = "idpp"
    if method in _COMPLETE_ONLY:
        phasing = import_module(f"pphscan.solvers.{method}").phase(calls, root)
        return phasing and Solution(phasing.haplotypes, root, phasing.choice)
    return _impute(calls, root, method, has_missing)


def _impute(calls: Matrix, root: Matrix | None, method: str, has_missing: bool) -> Solution | None:
    from pphscan.solvers import dpph, idpp, sat

    if method == "idpp" and root is not None:
        haplotypes = idpp.impute(calls, root)
    else:
        haplotypes = (sat.impute if method == "sat" else sat.impute_quickly)(calls, root)
    if haplotypes is None:
        return None
    if has_missing:
        return Solution(
            haplotypes, root, completions=partial(sat.every_solution, calls.copy(), root)
        )
    # These methods find one solution and cannot count; the others follow from DPPH's components.
    return Solution(haplotypes, root, dpph.free_choices(calls, root))


def _check_scope(
    method: str, has_missing: bool, has_hets: bool, has_root: bool, max_leaves: int | None
) -> None:
    if method not in _METHODS:
        raise ValueError(f"there is no method {method!r}; choose from {', '.join(_METHODS)}")
    if max_leaves is not None and not (isinstance(max_leaves, Integral) and max_leaves >= 0):
        raise ValueError(f"max_leaves is {max_leaves!r}; give a whole number of 0 or more")
    if max_leaves is not None and method not in ("auto", "mutation-tree"):
        raise ValueError(f"{method} cannot limit the leaves; use mutation-tree, or no max_leaves")
    if max_leaves is None and method == "mutation-tree":
        raise ValueError("mutation-tree needs max_leaves; give it, or use sat")
    if has_missing and method in _COMPLETE_ONLY:
        raise ValueError(f"{method} cannot take missing calls; use sat or auto")
    if has_hets and method in ("gusfield", "idpp"):
        raise ValueError(f"{method} cannot take heterozygotes; use auto")
    if not has_root and method == "idpp":
        raise ValueError("idpp needs a root; give one, or use sat or auto")
