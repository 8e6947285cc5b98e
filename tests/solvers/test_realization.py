from collections import Counter
from functools import cache
from itertools import combinations, product

import numpy as np
import pytest

from pphscan.solvers.gpph.realization import as_paths, realize


def is_path(tree, edges):
    """In a tree, edges with only two nodes of odd degree are connected, and so a path."""
    degrees = Counter(node for edge in edges for node in tree[edge])
    return sum(degree % 2 for degree in degrees.values()) == 2


def is_tree(tree):
    reached = {0}
    for _ in tree:
        reached |= {node for ends in tree if reached & set(ends) for node in ends}
    return reached == set(range(len(tree) + 1))


def realizes(tree, family):
    return is_tree(tree.tolist()) and all(is_path(tree.tolist(), path) for path in family)


@cache
def paths_of_every_tree(n_edges):
    """Edge i joins node i + 1 to its parent."""
    sets = [s for size in range(1, n_edges + 1) for s in combinations(range(n_edges), size)]
    parents = product(range(n_edges + 1), repeat=n_edges)
    trees = filter(is_tree, (list(enumerate(choice, start=1)) for choice in parents))
    return {frozenset(edges for edges in sets if is_path(tree, edges)) for tree in trees}


def test_the_example_of_the_lecture_notes():
    sets = [[1, 5, 8], [2, 4], [1, 2, 5, 6], [3, 6, 8], [1, 5, 6, 7]]
    family = [[edge - 1 for edge in path] for path in sets]
    assert realizes(realize(as_paths(family), 8), family)


def test_the_fano_plane_is_not_realizable():
    assert realize(as_paths([[0, 1], [0, 2], [1, 2], [0, 1, 2]]), 3) is None


@pytest.mark.parametrize("n_edges", [4, 5])
def test_agrees_with_a_search_of_all_trees(n_edges):
    rng, verdicts = np.random.default_rng(0), set()
    for _ in range(600):
        sizes = rng.integers(2, n_edges + 1, size=rng.integers(1, 8))
        family = {tuple(sorted(rng.permutation(n_edges)[:size].tolist())) for size in sizes}
        tree = realize(as_paths(family), n_edges)
        assert (tree is not None) == any(family <= paths for paths in paths_of_every_tree(n_edges))
        assert tree is None or realizes(tree, family)
        verdicts.add(tree is None)
    assert verdicts == {False, True}


def test_realizes_paths_drawn_from_random_trees():
    rng = np.random.default_rng(1)
    for _ in range(200):
        n_edges, ways = rng.integers(2, 40), [set()]
        for edge in rng.permutation(n_edges).tolist():
            ways.append(ways[-rng.integers(1, min(len(ways), 5) + 1)] | {edge})
        ends = rng.integers(len(ways), size=(rng.integers(1, 40), 2))
        family = [sorted(ways[a] ^ ways[b]) for a, b in ends if a != b]
        assert realizes(realize(as_paths(family), n_edges), family)


def test_a_long_chain_needs_no_recursion():
    family = [range(edge, edge + 3) for edge in range(1500)]
    tree = realize(as_paths(family), 1502).tolist()
    assert all(is_path(tree, path) for path in family)
