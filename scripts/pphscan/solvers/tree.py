"""The perfect phylogeny of a haplotype matrix, by Gusfield's O(nm) method."""

from typing import NamedTuple

import numpy as np

from pphscan.genotypes import Indices, Matrix
from pphscan.runtime.kernel import kernel

NO_NODE = -1


class Tree(NamedTuple):
    """Node 0 has the `root` haplotype, and parents come before their children.

    A SNP mutates on the branch above its node; one at which nobody differs from the root has none.
    """

    parents: Indices
    haplotype_nodes: Indices
    snp_nodes: Indices
    root: Matrix

    def depths(self) -> Indices:
        """For each node, the number of branches between it and the root."""
        depths = [0]
        for parent in self.parents[1:].tolist():
            depths.append(depths[parent] + 1)
        return np.array(depths)


def find_tree(haplotypes: Matrix, root: Matrix | None) -> Tree | None:
    """The tree of some haplotypes (rows of 0 and 1), or None if they fit none.

    With no `root` it takes the majority haplotype, which allows a tree if any root does.
    """
    if root is None:
        root = (2 * haplotypes.sum(axis=0) > len(haplotypes)).astype(np.int8)
    derived = np.ascontiguousarray(haplotypes ^ root)
    parents, haplotype_nodes, snp_nodes = _link_columns(derived, _sort_columns(derived))
    return Tree(parents, haplotype_nodes, snp_nodes, root) if len(parents) else None


def tree_of(haplotypes: Matrix, root: Matrix | None) -> Tree:
    """`find_tree` for haplotypes that are known to fit one, such as a solver's."""
    tree = find_tree(haplotypes, root)
    assert tree is not None, "a solution has a perfect phylogeny"
    return tree


@kernel
def _sort_columns(derived: Matrix) -> Indices:
    """Radix sort, by falling value as binary numbers, which puts each set before its subsets."""
    order, zeros = np.arange(derived.shape[1]), np.empty(derived.shape[1], dtype=np.int64)
    for row in range(len(derived) - 1, -1, -1):
        n_ones = n_zeros = 0
        for index in range(len(order)):
            column = order[index]
            order[n_ones] = zeros[n_zeros] = column  # It stays in one of the two, with no branch.
            n_ones += derived[row, column]
            n_zeros += 1 - derived[row, column]
        for index in range(n_zeros):
            order[n_ones + index] = zeros[index]
    return order


@kernel
def _link_columns(derived: Matrix, order: Indices) -> tuple[Indices, Indices, Indices]:
    """Link each 1 to the one before it in its row. A tree exists if a column's links all agree."""
    n_rows, n_columns = derived.shape
    links = np.full(n_columns, -2)
    carriers = np.zeros(n_columns, dtype=np.int64)
    row_ends = np.empty(n_rows, dtype=np.int64)
    for row in range(n_rows):
        previous = -1
        for column in order:
            if derived[row, column]:
                if carriers[column] and links[column] != previous:
                    return order[:0], row_ends, links
                links[column], previous = previous, column
                carriers[column] += 1
        row_ends[row] = previous
    parents, snp_nodes = np.full(n_columns + 1, NO_NODE), np.full(n_columns, NO_NODE)
    n_nodes = 1
    for column in order:
        above = links[column]
        if above >= 0 and carriers[above] == carriers[column]:
            snp_nodes[column] = snp_nodes[above]
        elif carriers[column]:
            parents[n_nodes] = snp_nodes[above] if above >= 0 else 0
            snp_nodes[column] = n_nodes
            n_nodes += 1
    for row in range(n_rows):
        row_ends[row] = snp_nodes[row_ends[row]] if row_ends[row] >= 0 else 0
    return parents[:n_nodes], row_ends, snp_nodes
