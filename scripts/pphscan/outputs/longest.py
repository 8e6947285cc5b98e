"""Sketches of a dataset's longest blocks, kept so that the report need not solve them again."""

import heapq
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from pphscan.blocks.haplotypes import LEFT_OUT, SolvedBlock
from pphscan.dataset.store import Genotypes
from pphscan.genotypes import Mask

_MOST_BLOCKS, _MOST_HAPLOTYPES, _MOST_SNPS = 3, 16, 150


class Sketch(NamedTuple):
    """A block's commonest haplotypes at some of its SNPs. Its size is bounded, whatever the block.

    `counts`, `carriers`, `alleles` and `derived` have an entry for each haplotype shown: its
    copies, one sample that has it, its letters, and 1 where it differs from the root.
    `n_copies` counts all haplotypes, and `n_set_aside` the samples that have one left out.
    `positions` and `ids` name the SNPs shown. `branches` is the tree of the haplotypes shown,
    over all the block's SNPs: for each branch, the haplotypes below it and its mutations.
    """

    number: int
    contig: str
    first_pos: int
    last_pos: int
    n_snps: int
    n_haplotypes: int
    n_copies: int
    n_set_aside: int
    has_known_root: bool
    is_unique: bool
    counts: list[int]
    carriers: list[str]
    alleles: list[str]
    derived: list[list[int]]
    positions: list[int]
    ids: list[str]
    branches: list[tuple[list[int], int]]


def longest_blocks(blocks: Iterable[SolvedBlock]) -> list[SolvedBlock]:
    """The few solved blocks that have most SNPs. Of equals, the earlier ones."""
    solved = (block for block in blocks if block.is_solved)
    return heapq.nlargest(_MOST_BLOCKS, solved, key=lambda block: len(block.snps))


def longest_sketches(sketches: Iterable[Sketch]) -> list[Sketch]:
    """As `longest_blocks`, among the sketches of several chunks."""
    return heapq.nlargest(_MOST_BLOCKS, sketches, key=lambda sketch: sketch.n_snps)


def sketch_block(genotypes: Genotypes, block: SolvedBlock) -> Sketch:
    """The sketch of a solved block."""
    haplotypes = block.haplotypes[:_MOST_HAPLOTYPES]
    derived = haplotypes != block.root_or_majority()
    # Where SNPs must be left out, those at which no haplotype shown differs from the root go first.
    shown = np.sort(np.argsort(~derived.any(axis=0), kind="stable")[:_MOST_SNPS])
    sites = genotypes.sites[block.snps.start : block.snps.stop]
    letters = np.where(haplotypes[:, shown], sites["allele1"][shown], sites["allele0"][shown])
    carriers = [np.argmax((block.pairs == rank).any(axis=1)) for rank in range(len(haplotypes))]
    return Sketch(
        number=block.number,
        contig=genotypes.contigs[sites["contig"][0]],
        first_pos=int(sites["position"][0]),
        last_pos=int(sites["position"][-1]),
        n_snps=len(sites),
        n_haplotypes=len(block.counts),
        n_copies=int(block.counts.sum()),
        n_set_aside=int((block.pairs == LEFT_OUT).any(axis=1).sum()),
        has_known_root=block.root is not None,
        is_unique=bool(block.free_choices == 0),
        counts=block.counts[:_MOST_HAPLOTYPES].tolist(),
        carriers=[genotypes.samples[sample] for sample in carriers],
        alleles=[row.tobytes().decode("latin-1") for row in letters],
        derived=derived[:, shown].astype(int).tolist(),
        positions=sites["position"][shown].tolist(),
        ids=[genotypes.snp_ids(snp, snp + 1)[0] for snp in (block.snps.start + shown).tolist()],
        branches=_branches(derived),
    )


def _branches(derived: Mask) -> list[tuple[list[int], int]]:
    """SNPs that have the same haplotypes with the derived allele mutated on the same branch."""
    rows = range(len(derived))
    carriers_as_bits = (1 << np.arange(len(derived))) @ derived
    sets, n_mutations = np.unique(carriers_as_bits[carriers_as_bits > 0], return_counts=True)
    return [
        ([row for row in rows if bits >> row & 1], count)
        for bits, count in zip(sets.tolist(), n_mutations.tolist())
    ]
