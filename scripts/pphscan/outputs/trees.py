"""Blocks' trees as tskit tree sequences."""

from pathlib import Path
from typing import NamedTuple

import numpy as np
import tskit
from numpy.typing import NDArray

from pphscan import __version__
from pphscan.blocks.haplotypes import SolvedBlock
from pphscan.dataset.store import Genotypes
from pphscan.formats.records import Table
from pphscan.genotypes import Indices
from pphscan.io.tables import table_line
from pphscan.solvers.tree import NO_NODE, Tree

FORMAT_VERSION = 1

Numbers = NDArray[np.int32]


class _BlockTree(NamedTuple):
    """A block's tree, whose nodes have the IDs from `first_node` on in their file.

    `children` has the IDs of the first node's `n_children` in rising order, then the next node's.
    """

    snps: range
    tree: Tree
    first_node: int
    children: Numbers
    n_children: Indices


class TreeWriter:
    """Writes tree sequences, each of consecutive blocks on one contig, with no tree between them.

    Sample nodes 2i and 2i + 1 are the haplotypes of sample i. One that is in no tree of a block,
    since it is set aside, is isolated there, which tskit reads as missing data.
    """

    def __init__(self, genotypes: Genotypes) -> None:
        self.genotypes = genotypes
        # One set of tables serves all files, as fresh memory for the edges is slow to get.
        self.tables = _tables_of_samples(genotypes.samples)
        self._begin_file()

    def _begin_file(self) -> None:
        self.blocks: list[tuple[int, range]] = []
        self.trees: list[_BlockTree] = []
        self.n_nodes = 2 * len(self.genotypes.samples)
        self.tables.nodes.truncate(self.n_nodes)
        self.tables.edges.clear()

    def add(self, block: SolvedBlock, tree: Tree | None) -> None:
        """Add the next block. One that has no tree gets its sites alone."""
        self.blocks.append((block.number, block.snps))
        if tree is None:
            return
        haplotypes, size = block.pairs.ravel(), len(tree.parents)
        samples = np.flatnonzero(haplotypes >= 0)
        children = np.concatenate([samples, self.n_nodes + np.arange(1, size)], dtype=np.int32)
        parents = np.concatenate([tree.haplotype_nodes.take(haplotypes[samples]), tree.parents[1:]])
        # numpy sorts numbers of up to 16 bits in linear time.
        children = children[parents.astype(np.min_scalar_type(size)).argsort(kind="stable")]
        n_children = np.bincount(parents, minlength=size)
        self.trees.append(_BlockTree(block.snps, tree, self.n_nodes, children, n_children))
        self.n_nodes += size

    def save(self, folder: Path) -> str:
        """Write the blocks added since the last file, if any, and return its row of the index."""
        if not self.blocks:
            return ""
        (first_block, first_snps), (last_block, last_snps) = self.blocks[0], self.blocks[-1]
        tables, sites = self.tables, self.genotypes.sites[first_snps.start : last_snps.stop]
        contig = self.genotypes.contigs[sites["contig"][0]]
        first_pos, last_pos = sites["position"][[0, -1]].tolist()
        tables.sequence_length = last_pos + 1
        tables.metadata = {
            "contig": contig,
            "pphscan": __version__,
            "format_version": FORMAT_VERSION,
        }
        _add_sites(tables, self.trees, sites, first_snps.start)
        if self.trees:
            _add_branches(tables, self.trees, self.genotypes.sites["position"])
        else:
            tables.build_index()
        path = folder / f"block{first_block}-{last_block}.trees"
        with path.open("wb") as file:
            tables.dump(file)
        self._begin_file()
        return table_line([path.name, contig, first_pos, last_pos])


def _add_sites(
    tables: tskit.TableCollection, trees: list[_BlockTree], sites: Table, first_snp: int
) -> None:
    """Add the sites with the root's alleles, and a mutation for each SNP that has one."""
    root, nodes = np.zeros(len(sites), dtype=np.int8), np.full(len(sites), NO_NODE, dtype=np.int32)
    for snps, tree, first_node, *_ in trees:
        own = slice(snps.start - first_snp, snps.stop - first_snp)
        root[own] = tree.root
        nodes[own] = np.where(tree.snp_nodes == NO_NODE, NO_NODE, first_node + tree.snp_nodes)
    tables.sites.set_columns(
        position=sites["position"].astype(float),
        ancestral_state=np.where(root, sites["allele1"], sites["allele0"]).view(np.int8),
        ancestral_state_offset=np.arange(len(sites) + 1, dtype=np.uint64),
    )
    mutated = np.flatnonzero(nodes != NO_NODE).astype(np.int32)
    tables.mutations.set_columns(
        site=mutated,
        node=nodes[mutated],
        derived_state=np.where(root, sites["allele0"], sites["allele1"])[mutated].view(np.int8),
        derived_state_offset=np.arange(len(mutated) + 1, dtype=np.uint64),
    )


def _add_branches(
    tables: tskit.TableCollection, trees: list[_BlockTree], positions: Indices
) -> None:
    """Add the trees' nodes and edges above the samples. Times count branches, and are not dates."""
    n_samples = tables.nodes.num_rows
    depths = [one.tree.depths() for one in trees]
    times = np.concatenate([own.max() + 1 - own for own in depths]).astype(float)
    tables.nodes.append_columns(flags=np.zeros(len(times), dtype=np.uint32), time=times)

    # tskit wants edges by their parent's time, then by parent, then by child. Its own sorts would
    # take longer than all the rest, so each parent's edges are put in place as one run.
    n_children = np.concatenate([one.n_children for one in trees])
    by_time = np.argsort(times, kind="stable")
    children = np.concatenate([one.children for one in trees]).take(_runs(n_children, by_time))
    n_children, owners = (
        n_children[by_time],
        np.arange(len(trees)).repeat(list(map(len, depths)))[by_time],
    )
    spans = [(positions[one.snps[0]], positions[one.snps[-1]] + 1) for one in trees]
    lefts, rights = np.array(spans, dtype=float)[owners].T
    tables.edges.set_columns(
        left=lefts.repeat(n_children),
        right=rights.repeat(n_children),
        parent=(n_samples + by_time).astype(np.int32).repeat(n_children),
        child=children,
    )
    # A tree's edges come in in the table's order and go out in reverse, as `edge_diffs` promises.
    coming_in = _runs(n_children, np.argsort(owners, kind="stable"))
    going_out = _runs(n_children, np.argsort(-owners, kind="stable"))[::-1]
    tables.indexes = tskit.TableCollectionIndexes(coming_in, going_out)


def _runs(sizes: Indices, order: Indices) -> Numbers:
    """The numbers from 0 on, cut into runs of these sizes, and the runs put in this order.

    >>> _runs(np.array([2, 3, 1]), np.array([2, 0, 1])).tolist()
    [5, 0, 1, 2, 3, 4]
    """
    shifts = np.cumsum(sizes)[order] - np.cumsum(sizes[order])
    return shifts.astype(np.int32).repeat(sizes[order]) + np.arange(sizes.sum(), dtype=np.int32)


def _tables_of_samples(names: list[str]) -> tskit.TableCollection:
    """Tables with an individual and two sample nodes for each name, and nothing else."""
    tables = tskit.TableCollection(sequence_length=1)
    tables.time_units = tskit.TIME_UNITS_UNCALIBRATED
    tables.metadata_schema = tskit.MetadataSchema.permissive_json()
    tables.individuals.metadata_schema = tskit.MetadataSchema.permissive_json()
    encode = tables.individuals.metadata_schema.encode_row
    metadata, offsets = tskit.pack_bytes([encode({"name": name}) for name in names])
    no_flags = np.zeros(len(names), dtype=np.uint32)
    tables.individuals.set_columns(flags=no_flags, metadata=metadata, metadata_offset=offsets)
    owners = np.arange(len(names), dtype=np.int32).repeat(2)
    flags = np.full(len(owners), tskit.NODE_IS_SAMPLE, dtype=np.uint32)
    tables.nodes.set_columns(flags=flags, time=np.zeros(len(owners)), individual=owners)
    return tables
