"""The simulated matrices that the benchmarks solve and scan. Allele 0 is the ancestral one."""

from collections.abc import Iterator

import msprime
import numpy as np

from pphscan.genotypes import HET, MISSING, Matrix
from pphscan.options import Simulation
from pphscan.studies.simulate import simulate_trees


def coalescent_haplotypes(n_haplotypes: int, n_sites: int, seed: int) -> Iterator[Matrix]:
    """As `ms -s` makes them: one tree, a fixed number of mutations, and a random order."""
    rng = np.random.default_rng(seed)
    tree = msprime.sim_ancestry(n_haplotypes, ploidy=1, random_seed=seed).first()
    nodes = tree.preorder()
    is_leaf = nodes < n_haplotypes
    # In preorder, the leaves below a node are consecutive.
    firsts = np.cumsum(is_leaf) - is_leaf
    lengths = np.array([tree.branch_length(node) for node in nodes])
    hit = rng.choice(len(nodes), size=n_sites, p=lengths / lengths.sum())
    starts = firsts[hit]
    stops = starts + np.array([tree.num_samples(node) for node in nodes[hit]], dtype=np.int64)
    for leaf in rng.permutation(n_haplotypes):
        yield ((starts <= leaf) & (leaf < stops)).astype(np.int8)


def coalescent_matrix(n_individuals: int, n_sites: int, seed: int) -> Matrix:
    """A solvable matrix of this shape: those haplotypes in pairs."""
    haplotypes = coalescent_haplotypes(2 * n_individuals, n_sites, seed)
    matrix = np.empty((n_individuals, n_sites), dtype=np.int8)
    for row, first, second in zip(matrix, haplotypes, haplotypes):
        row[:] = np.where(first == second, first, HET)
    return matrix


def simulated_haplotypes(simulation: Simulation) -> Matrix:
    """Two rows for each individual, and a column for each SNP."""
    return simulate_trees(simulation).genotype_matrix().astype(np.int8).T


def with_missing_calls(matrix: Matrix, share: float) -> Matrix:
    """A copy in which each call is missing with this chance."""
    is_lost = np.random.default_rng(1).random(matrix.shape, dtype=np.float32) < share
    return np.ascontiguousarray(np.where(is_lost, MISSING, matrix))
