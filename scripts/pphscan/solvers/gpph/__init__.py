"""GPPH (Gusfield 2002): perfect phylogeny haplotyping by reduction to graph realization.

Each SNP is an edge, and one more, the glue edge, sits above the root. An individual's 1s and then
its first 2, in order of falling leaf count, are a *red* path down from the glue edge. Its 2s are a
*blue* path, in any order.
"""

from collections.abc import Iterator

import numpy as np

from pphscan.genotypes import HET, Indices, Mask, Matrix, Planes, pack
from pphscan.runtime.bits import NO_BITS
from pphscan.runtime.kernel import kernel
from pphscan.solvers.arms import NO_SNP_ABOVE, relative_to, split_into_arms
from pphscan.solvers.disjoint_sets import find, unite
from pphscan.solvers.gpph.bridges import NONE, Paths
from pphscan.solvers.gpph.realization import as_paths, realize
from pphscan.solvers.solution import FIXED, Phasing


def phase(matrix: Matrix, root: Matrix | None) -> Phasing | None:
    """One solution of a complete matrix and its free choices, or None if it has no solution.

    `matrix` is individuals by SNPs, of 0, 1 and 2. `root` is the ancestral haplotype, if known.
    """
    if root is None:  # Every solution fits the root that has each SNP's commoner allele.
        root = ((matrix == 1).sum(axis=0) > (matrix == 0).sum(axis=0)).astype(np.int8)
    derived, glue = relative_to(matrix, root), matrix.shape[1]
    leaf_counts = 2 * (derived == 1).sum(axis=0) + (derived == HET).sum(axis=0)
    red_parents = np.full(glue + 1, NONE)
    if not _follow_red_paths(derived, np.argsort(-leaf_counts, kind="stable"), red_parents):
        return None
    tree = realize(_path_sets(derived, red_parents), glue + 1)
    if tree is None:
        return None
    haplotypes = split_into_arms(derived, _descend(tree, glue)) ^ root
    return Phasing(haplotypes, _find_twists(derived, red_parents[:glue] != NONE))


@kernel
def _follow_red_paths(matrix: Matrix, order: Indices, parents: Indices) -> bool:
    """Notes the edge above each red edge; False if two individuals disagree about one."""
    for row in matrix:
        above, first_het = len(row), NONE
        for snp in order:
            if row[snp] == 1 and first_het != NONE:
                return False
            if row[snp] != 0 and first_het == NONE:
                if parents[snp] != NONE and parents[snp] != above:
                    return False
                parents[snp], above = above, snp
                first_het = snp if row[snp] == HET else NONE
    return True


def _path_sets(matrix: Matrix, red_parents: Indices) -> Paths:
    """A red path's order is fixed by the sets of its two and three consecutive edges."""
    above = red_parents.tolist()
    pairs = [(snp, parent) for snp, parent in enumerate(above) if parent != NONE]
    triples = [(snp, parent, above[parent]) for snp, parent in pairs if above[parent] != NONE]
    return as_paths([*pairs, *triples, *map(np.flatnonzero, matrix == HET)])


def _descend(tree: Indices, glue: int) -> Iterator[tuple[int, int]]:
    """Each SNP with the one above it, once the glue edge is contracted to the root."""
    ends = tree.tolist()
    branches: list[list[tuple[int, int]]] = [[] for _ in range(len(tree) + 1)]
    for snp, (one, other) in enumerate(ends[:glue]):
        branches[one].append((snp, other))
        branches[other].append((snp, one))
    waiting = [(NO_SNP_ABOVE, node) for node in ends[glue]]
    while waiting:
        above, node = waiting.pop()
        for snp, below in branches[node]:
            if snp != above:
                yield snp, above
                waiting.append((snp, below))


def _find_twists(matrix: Matrix, red: Mask) -> Indices:
    """The twist that moves each SNP to the other arm of its paths, or FIXED.

    Two edges overlap when a path has both, and each is in one without the other. Neither can
    then be twisted alone. A connected set of such edges is held in place by any red edge in it;
    without one, it meets the rest of the graph in two nodes, and can be twisted about them.
    """
    het = matrix == HET
    # The red paths only tie red edges to each other, so one row stands for them all.
    pieces = _overlap_components(pack(np.vstack([het, red]).view(np.int8)))
    free = het.any(axis=0) & ~np.isin(pieces, pieces[red])
    twists = np.full(len(red), FIXED)
    twists[free] = np.unique(pieces[free], return_inverse=True)[1]
    return twists


@kernel
def _overlap_components(users: Planes) -> Indices:
    """Plane 1 of an edge holds the paths that use it."""
    leaders = np.arange(len(users))
    for one in range(len(users)):
        for other in range(one):
            both = only_one = only_other = NO_BITS
            for word in range(users.shape[2]):
                both |= users[one, 1, word] & users[other, 1, word]
                only_one |= users[one, 1, word] & users[other, 0, word]
                only_other |= users[one, 0, word] & users[other, 1, word]
            if both and only_one and only_other:
                unite(leaders, one, other)
    for edge in range(len(users)):
        leaders[edge] = find(leaders, edge)
    return leaders
