"""How badly the SNP after a block fits the block's tree."""

import numpy as np

from pphscan.blocks.haplotypes import Pairs, SolvedBlock, given_allele
from pphscan.dataset.store import Genotypes
from pphscan.genotypes import MISSING, Indices, Matrix, Planes
from pphscan.runtime.kernel import kernel
from pphscan.solvers.tree import Tree


def next_snp_parsimony(
    genotypes: Genotypes, blocks: list[SolvedBlock], trees: list[Tree | None], forced: Indices
) -> list[int | None]:
    """For consecutive blocks of one contig, the fewest mutations that put the next SNP on the tree.

    It is None for a block with no tree, and before one of the `forced` starts. Copies of one
    haplotype with one allele are a single tip, since the tree cannot tell them apart. Whoever is
    set aside is no tip.
    """
    first = blocks[0].snps.start
    planes = genotypes.planes.read(first, min(blocks[-1].snps.stop + 1, forced[-1]))

    def score(block: SolvedBlock, tree: Tree | None) -> int | None:
        if tree is None or forced[forced.searchsorted(block.snps.stop)] == block.snps.stop:
            return None
        alleles = _kept_alleles(planes, block.snps.stop - first, block.pairs, genotypes.is_phased)
        if not genotypes.is_phased:
            _phase_heterozygotes(alleles, block.pairs, block.counts)
        return _fewest_changes(alleles, block.pairs, tree.haplotype_nodes, tree.parents)

    return [score(block, tree) for block, tree in zip(blocks, trees)]


@kernel
def _kept_alleles(planes: Planes, snp: int, pairs: Pairs, is_phased: bool) -> Matrix:
    """A SNP's alleles as samples by 2, with MISSING for haplotypes that are not in the block."""
    alleles = np.empty(pairs.shape, dtype=np.int8)
    for sample in range(len(pairs)):
        for copy in range(2):
            allele = given_allele(planes, snp, sample, copy, is_phased)
            alleles[sample, copy] = allele if pairs[sample, copy] >= 0 else MISSING
    return alleles


@kernel
def _phase_heterozygotes(alleles: Matrix, pairs: Pairs, counts: Indices) -> None:
    """Put each heterozygote's minor allele on the likelier of its haplotypes, or else its first.

    That is the haplotype with the larger share of its copies in carriers of the minor allele.
    """
    surplus_ones = 0
    for allele in alleles.flat:
        surplus_ones += int(allele == 1) - int(allele == 0)
    minor = int(surplus_ones <= 0)
    in_carriers = np.zeros(len(counts), dtype=np.int64)
    for sample in range(len(pairs)):
        if alleles[sample, 0] == minor or alleles[sample, 1] == minor:
            in_carriers[pairs[sample, 0]] += 1
            in_carriers[pairs[sample, 1]] += 1
    for sample in range(len(pairs)):
        if alleles[sample, 0] != alleles[sample, 1]:
            first, second = pairs[sample, 0], pairs[sample, 1]
            copy = int(in_carriers[second] / counts[second] > in_carriers[first] / counts[first])
            alleles[sample, copy], alleles[sample, 1 - copy] = minor, 1 - minor


@kernel
def _fewest_changes(alleles: Matrix, pairs: Pairs, nodes: Indices, parents: Indices) -> int:
    """Sankoff's algorithm. Each known allele is a tip that hangs from its haplotype's node."""
    # The fewest changes below each node, if it has allele 0 and if it has allele 1.
    changes = np.zeros((len(parents), 2), dtype=np.int64)
    for sample in range(len(pairs)):
        for copy in range(2):
            if alleles[sample, copy] != MISSING:
                changes[nodes[pairs[sample, copy]], 1 - alleles[sample, copy]] = 1
    for node in range(len(parents) - 1, 0, -1):
        for allele in range(2):
            if_same, if_other = changes[node, allele], changes[node, 1 - allele] + 1
            changes[parents[node], allele] += min(if_same, if_other)
    return int(min(changes[0, 0], changes[0, 1]))
