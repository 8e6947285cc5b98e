"""From the final shadow tree to one solution, and the choices that give all the others."""

import numpy as np

from pphscan.genotypes import HET, Indices, Matrix
from pphscan.runtime.kernel import kernel
from pphscan.solvers.lpph.columns import ROOT_COLUMN, Columns
from pphscan.solvers.lpph.old_entries import tree_edge_at
from pphscan.solvers.lpph.shadow_tree import ShadowTree, column_of, parent_of, tree_edge
from pphscan.solvers.solution import FIXED


@kernel
def read_haplotypes(matrix: Matrix, columns: Columns, tree: ShadowTree) -> Matrix:
    """Contract the shadow edges; then a row's two paths down from its root are its haplotypes."""
    parents = np.zeros(len(tree.classes), dtype=np.int64)
    for column in range(1, len(parents)):
        parents[column] = column_of(tree_edge_at(tree, parent_of(tree, tree_edge(column))))
    haplotypes = np.empty((2 * len(matrix), matrix.shape[1]), dtype=np.int8)
    paths, alleles = np.zeros(len(parents), dtype=np.int8), np.empty(matrix.shape[1], np.int8)
    of_snp, derived = columns.of_snp.astype(np.uint32), columns.derived.astype(np.int8)
    for row in range(len(matrix)):
        n_paths = 0
        for column in columns.entries[columns.starts[row] : columns.starts[row + 1]]:
            starts_path = parents[column] == columns.row_roots[row]
            paths[column] = n_paths if starts_path else paths[parents[column]]
            n_paths += starts_path
        for snp in range(len(alleles)):
            alleles[snp] = paths[of_snp[snp]] ^ derived[snp]
        for copy in range(2):
            _resolve(matrix[row], alleles, copy, haplotypes[2 * row + copy])
    return haplotypes


@kernel
def _resolve(calls: Matrix, alleles: Matrix, swap: int, haplotype: Matrix) -> None:
    for snp in range(len(calls)):
        call, allele = calls[snp], np.int8(alleles[snp] ^ swap)
        haplotype[snp] = allele if call == HET else call


@kernel
def read_choices(columns: Columns, tree: ShadowTree) -> Indices:
    """Every class but the root's can flip, as can each copy of a column that is a class alone."""
    choice, of_class = np.full(len(columns.of_snp), FIXED), np.full(len(tree.classes), FIXED)
    n_choices = 0
    for snp, column in enumerate(columns.of_snp):
        own = tree.classes[column]
        if own != ROOT_COLUMN:
            if of_class[own] == FIXED or tree.next_members[own] == own:
                of_class[own] = n_choices
                n_choices += 1
            choice[snp] = of_class[own]
    return choice
