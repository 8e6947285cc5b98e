import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from definition import solvable
from examples import small_cases, tree_matrix
from pphscan.solvers.obstruction import find_obstruction
from pphscan.solvers.sat import impute_quickly


def check_minimal(matrix, root, obstruction):
    def part_solvable(rows, snps):
        return solvable(matrix[sorted(rows)][:, snps], None if root is None else root[snps])

    rows, snps = obstruction
    assert not part_solvable(rows, snps)
    assert all(part_solvable(set(rows) - {row}, snps) for row in rows)
    assert all(part_solvable(rows, [other for other in snps if other != snp]) for snp in snps)


@settings(max_examples=300)
@given(st.one_of(small_cases(), small_cases(5, 5, missing=0.1)))
def test_obstructions_are_minimal(case):
    if not solvable(*case):
        check_minimal(*case, find_obstruction(*case, solvable))


def test_few_calls_shrink_a_large_matrix():
    matrix, calls = tree_matrix(np.random.default_rng(0), 300, 600), []
    matrix[-4:, -2:] = [[0, 0], [0, 1], [1, 0], [1, 1]]

    def counted(part, root):
        calls.append(part.shape)
        return impute_quickly(part, root) is not None

    check_minimal(matrix, None, find_obstruction(matrix, None, counted))
    assert len(calls) < 120
