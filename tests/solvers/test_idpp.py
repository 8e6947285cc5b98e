import numpy as np
import pytest
from hypothesis import given, settings

from definition import is_solution, solvable
from examples import small_cases, tree_haplotypes
from pphscan.solvers import idpp, sat
from pphscan.solvers.idpp import connectivity


def plain_labels(solid):
    labels = np.arange(len(solid))
    for column in solid.T:
        joined = np.isin(labels, labels[column])
        labels[joined] = labels[joined].min(initial=len(solid))
    return labels


@pytest.mark.parametrize("shape", [(1, 1), (5, 200), (200, 5), (70, 300), (300, 70), (260, 270)])
@pytest.mark.parametrize("degree", [1.5, 3, 12])
def test_components_follow_every_deactivation(shape, degree):
    rng = np.random.default_rng(0)
    solid = rng.random(shape) < degree / np.sqrt(np.prod(shape))
    graph, labels = connectivity.connect(solid), np.empty(shape[0], dtype=np.int64)
    for turn, character in enumerate(rng.permutation(shape[1])):
        connectivity.deactivate(graph, character)
        solid[:, character] = False
        if turn % 7 == 0 or turn > shape[1] - 20:
            connectivity.label_species(graph, labels)
            assert labels.tolist() == plain_labels(solid).tolist()


@settings(max_examples=400)
@given(small_cases(missing=0.25))
def test_agrees_with_brute_force(case):
    matrix, root = case
    matrix = np.where(matrix == 2, 1, matrix).astype(np.int8)[:5, :5].copy()
    root = np.zeros(matrix.shape[1], dtype=np.int8) if root is None else root[:5]
    haplotypes = idpp.impute(matrix, root)
    assert (haplotypes is not None) == solvable(matrix, root)
    assert haplotypes is None or is_solution(haplotypes, matrix, root)


@pytest.mark.parametrize("shape", [(300, 300), (20, 700), (700, 20), (150, 400)])
def test_imputes_large_trees(shape):
    rng = np.random.default_rng(1)
    root = rng.integers(2, size=shape[1]).astype(np.int8)
    matrix = tree_haplotypes(rng, *shape) ^ root
    matrix[rng.random(shape) < 0.3] = -1
    assert is_solution(idpp.impute(matrix, root), matrix, root)


def test_agrees_with_sat_on_perturbed_trees():
    rng, verdicts = np.random.default_rng(2), set()
    for _ in range(30):
        matrix, root = tree_haplotypes(rng, 80, 10), np.zeros(10, dtype=np.int8)
        matrix[rng.integers(80), rng.integers(10)] ^= 1
        matrix[rng.random(matrix.shape) < 0.2] = -1
        verdict = idpp.impute(matrix, root) is not None
        assert verdict == (sat.impute(matrix, root) is not None)
        verdicts.add(verdict)
    assert verdicts == {False, True}


@pytest.mark.parametrize("shape", [(0, 3), (3, 0)])
def test_empty_matrices(shape):
    haplotypes = idpp.impute(np.zeros(shape, dtype=np.int8), np.zeros(shape[1], dtype=np.int8))
    assert haplotypes.shape == (2 * shape[0], shape[1])
