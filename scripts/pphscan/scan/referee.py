"""Verdicts on the windows that the compiled search hands back: the long and the hard ones."""

import ctypes
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from pphscan.errors import BudgetExceededError
from pphscan.genotypes import Planes, unpack
from pphscan.scan.search import Stretch
from pphscan.solvers.gametes import OPEN, SOLVABLE, UNSOLVABLE
from pphscan.solvers.rows import Rows, distinct_rows

_CALLBACK = ctypes.CFUNCTYPE(ctypes.c_int64, ctypes.c_int64, ctypes.c_int64)


@contextmanager
def referee(stretch: Stretch, budget: int) -> Iterator[Any]:
    """A function that kernels can call. An exception cannot cross them, so it waits until after."""
    failures: list[BaseException] = []

    def decide(start: int, stop: int) -> int:
        if failures:
            return SOLVABLE  # The quickest way for the search to end.
        try:
            planes = stretch.planes[stretch.snps[start:stop]]
            is_complete = stretch.gaps[start] == stretch.gaps[stop]
            is_solvable = _decide_complete if is_complete else _decide_incomplete
            return SOLVABLE if is_solvable(planes, stretch.n_individuals, budget) else UNSOLVABLE
        except BudgetExceededError:
            return OPEN
        except BaseException as failure:
            failures.append(failure)
            return SOLVABLE

    yield _CALLBACK(decide)
    # A ctypes callback lives on in a reference cycle, and must not keep the planes with it.
    stretch = stretch._replace(planes=stretch.planes[:0].copy())
    if failures:
        raise failures[0]


def _decide_complete(planes: Planes, n_individuals: int, budget: int) -> bool:
    from pphscan.solvers.lpph import is_solvable

    return is_solvable(planes, n_individuals)


def _decide_incomplete(planes: Planes, n_individuals: int, budget: int) -> bool:
    from pphscan.solvers.sat import fill_planes

    rows, _ = distinct_rows(planes, n_individuals)
    if rows.complete and not (rows.planes[:, 0] & rows.planes[:, 1]).any():
        return _decide_haploid(rows)
    return fill_planes(rows.planes, rows.size, budget) is not None


def _decide_haploid(rows: Rows) -> bool:
    """Any complete haplotype can serve as the root, which makes the problem polynomial."""
    from pphscan.solvers import idpp

    matrix = unpack(rows.planes, rows.size)
    return idpp.fill(matrix, matrix[0]) is not None
