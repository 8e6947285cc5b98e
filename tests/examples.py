"""Matrices that the tests share."""

import numpy as np
from hypothesis import strategies as st


def parse(rows):
    """`parse("012 2?0")` is a matrix of two individuals."""
    calls = [[-1 if call == "?" else int(call) for call in row] for row in rows.split()]
    return np.array(calls, dtype=np.int8)


def tree_haplotypes(rng, n_haplotypes, n_snps):
    """Haplotypes of a random tree with an all-zero root, one mutation per SNP."""
    lineages = [[leaf] for leaf in range(n_haplotypes)]
    clades = list(lineages)
    while len(lineages) > 2:
        merged = lineages.pop(rng.integers(len(lineages)))
        merged = merged + lineages.pop(rng.integers(len(lineages)))
        lineages.append(merged)
        clades += [merged] * 3
    haplotypes = np.zeros((n_haplotypes, n_snps), dtype=np.int8)
    for snp in range(n_snps):
        haplotypes[clades[rng.integers(len(clades))], snp] = 1
    return haplotypes


def genotypes_of(haplotypes):
    first, second = haplotypes[::2], haplotypes[1::2]
    return np.where(first == second, first, 2).astype(np.int8)


def tree_matrix(rng, n_individuals, n_snps, errors=0, missing=0.0):
    """Genotypes of a random tree, with `errors` calls redrawn and a share `missing` blanked."""
    matrix = genotypes_of(tree_haplotypes(rng, 2 * n_individuals, n_snps))
    for _ in range(errors):
        matrix[rng.integers(n_individuals), rng.integers(n_snps)] = rng.integers(3)
    matrix[rng.random(matrix.shape) < missing] = -1
    return matrix


@st.composite
def small_cases(draw, max_individuals=6, max_snps=6, missing=0.0):
    """(matrix, root) small enough for brute force: noise, or a tree with a few errors."""
    rng = np.random.default_rng(draw(st.integers(0, 2**32)))
    shape = rng.integers(1, max_individuals + 1), rng.integers(1, max_snps + 1)
    if rng.random() < 0.5:
        matrix = tree_matrix(rng, *shape, errors=rng.integers(3))
    else:
        matrix = rng.choice(3, size=shape, p=rng.dirichlet([4, 0.7, 4])).astype(np.int8)
    matrix[rng.random(shape) < missing] = -1
    flipped = rng.integers(2, size=shape[1]).astype(np.int8)
    matrix = np.where((matrix == 0) | (matrix == 1), matrix ^ flipped, matrix)
    roots = [None, None, flipped, rng.integers(2, size=shape[1]).astype(np.int8)]
    return matrix, roots[rng.integers(len(roots))]
