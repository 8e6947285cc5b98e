from itertools import product

import numpy as np
import pytest
from hypothesis import given, settings

from definition import as_pairs, is_solution, solutions
from examples import parse, small_cases, tree_matrix
from pphscan.solvers import gpph


def twisted(phasing):
    haplotypes, choice = phasing
    swapped = haplotypes[np.arange(len(haplotypes)) ^ 1]
    for flips in product((False, True), repeat=choice.max(initial=-1) + 1):
        yield np.where(np.array([*flips, False])[choice], swapped, haplotypes)


@settings(max_examples=1000)
@given(small_cases())
def test_twists_give_each_solution_once(case):
    phasing = gpph.phase(*case)
    found = [] if phasing is None else map(as_pairs, twisted(phasing))
    assert sorted(found) == sorted(solutions(*case))


@pytest.mark.parametrize(
    ("rows", "count"),
    [
        ("222 122", 1),
        ("2022 0222 2202", 0),
        ("2220000 2000220 2222022 2222000 2000200", 4),
        ("2222", 8),
    ],
)
def test_known_counts(rows, count):
    matrix = parse(rows)
    phasing = gpph.phase(matrix, np.zeros(matrix.shape[1], dtype=np.int8))
    assert (0 if phasing is None else len(list(twisted(phasing)))) == count


@pytest.mark.parametrize("shape", [(200, 400), (5, 300), (300, 5), (0, 3)])
def test_solves_larger_trees(shape):
    matrix = tree_matrix(np.random.default_rng(0), max(shape[0], 1), shape[1])[: shape[0]]
    assert is_solution(gpph.phase(matrix, None).haplotypes, matrix)
