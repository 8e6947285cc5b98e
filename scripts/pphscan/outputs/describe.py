"""Describing a dataset's blocks chunk by chunk, and gathering the chunks into its results.

Each chunk gets a folder, with its part of each results file.
"""

import logging
import shutil
from collections.abc import Iterable
from contextlib import ExitStack
from itertools import chain, pairwise
from pathlib import Path

import numpy as np

from pphscan.blocks.findings import Findings
from pphscan.blocks.haplotypes import SolvedBlock
from pphscan.blocks.parsimony import next_snp_parsimony
from pphscan.blocks.solve import map_solved_batches
from pphscan.dataset.store import Genotypes
from pphscan.genotypes import Indices
from pphscan.io.atomic import write_lines
from pphscan.io.tables import table_line
from pphscan.options import ScanOptions
from pphscan.outputs.block_table import COLUMNS, BlockTable
from pphscan.outputs.common_haplotypes import (
    HAPLOTYPE_COLUMNS,
    TAG_COLUMNS,
    CommonHaplotypes,
    haplotype_definitions,
)
from pphscan.outputs.longest import Sketch, longest_blocks, sketch_block
from pphscan.outputs.phased import phased_definitions, phased_records
from pphscan.outputs.vcf import compress_records, join_vcf
from pphscan.scan.dataset import forced_starts
from pphscan.solvers.tree import Tree

_BLOCKS, _TREE_INDEX, _HAPLOTYPES, _TAGS = "blocks.tsv", "index.tsv", "haplotypes.tsv", "tags.tsv"
_PHASED_RECORDS, _HAPLOTYPE_RECORDS = "phased.bgzf", "haplotypes.bgzf"
_PARTS = _BLOCKS, _TREE_INDEX, _HAPLOTYPES, _TAGS, _PHASED_RECORDS, _HAPLOTYPE_RECORDS
_TREE_INDEX_COLUMNS = ("file", "chrom", "first_pos", "last_pos")
# Every block gives every haplotype an edge, so a tree sequence can hold only so many blocks.
_EDGES_PER_FILE = 1 << 22
_BLOCKS_PER_FILE = 4096
# tskit's coordinates are floats, which past this cannot tell a position from the next.
_LAST_TREE_POSITION = 2**53 - 1

log = logging.getLogger(__name__)

# Consecutive blocks, their trees under `phase`, and what they add to each of the _PARTS.
_Described = tuple[list[SolvedBlock], list[Tree | None], dict[str, bytes]]


def describe_blocks(
    genotypes: Genotypes,
    findings: Findings,
    options: ScanOptions,
    snps: range,
    folder: Path,
    phase: bool = False,
    haplotypes: bool = False,
    trees: bool = True,
    threads: int = 1,
) -> list[Sketch]:
    """Solve a chunk's blocks, write its parts into a new `folder`, and sketch the longest blocks.

    `phase`, `haplotypes` and `trees` are the options of those names. The first two show each
    sample's haplotypes, so that statistical phasing is worth its time.
    """
    partition, shows_haplotypes = findings.partition, phase or haplotypes
    series = _series_of_blocks(genotypes, partition.starts, snps)
    own = range(series[0].start, series[-1].stop) if series else range(0)
    table = BlockTable(genotypes, findings, own)
    forced = forced_starts(genotypes, options.max_gap)

    def describe(blocks: list[SolvedBlock]) -> _Described:
        contents = _haplotype_parts(genotypes, blocks) if haplotypes else {}
        their_trees = [block.tree() if phase and block.is_solved else None for block in blocks]
        parsimony: list[int | None] = [None] * len(blocks)
        if phase:
            parsimony = next_snp_parsimony(genotypes, blocks, their_trees, forced)
            contents[_PHASED_RECORDS] = compress_records(phased_records(genotypes, blocks))
        contents[_BLOCKS] = "".join(table.rows(blocks, parsimony)).encode()
        return blocks, their_trees, contents

    # Batches are compressed one by one. Cut wherever a chunk might end, they are the same in any.
    cuts = [blocks.stop for blocks in series] if shows_haplotypes else []
    batches = map_solved_batches(
        describe, genotypes, partition, options, own, shows_haplotypes, threads, cuts
    )
    tree_writer = None
    if phase and trees:
        from pphscan.outputs.trees import TreeWriter  # tskit is slow to import.

        tree_writer = TreeWriter(genotypes)
    longest: list[SolvedBlock] = []
    unsolved, file_ends = [], set(cuts)
    folder.mkdir()
    with ExitStack() as stack:
        parts = {name: stack.enter_context((folder / name).open("wb")) for name in _PARTS}
        for blocks, their_trees, contents in batches:
            for name, content in contents.items():
                parts[name].write(content)
            longest = longest_blocks(longest + blocks)
            for block, tree in zip(blocks, their_trees):
                if not block.is_solved:
                    unsolved.append(block.name)
                if tree_writer and _fits_tskit(genotypes, block):
                    tree_writer.add(block, tree)
                if tree_writer and block.number in file_ends:
                    parts[_TREE_INDEX].write(tree_writer.save(folder).encode())
    if unsolved:
        log.warning(
            "the solver's budget ran out before it had haplotypes for %s blocks, such as %s, which "
            "have `solved` 0 in blocks.tsv; a larger --budget may find them",
            f"{len(unsolved):,}",
            unsolved[0],
        )
    return [sketch_block(genotypes, block) for block in longest]


def _haplotype_parts(genotypes: Genotypes, blocks: list[SolvedBlock]) -> dict[str, bytes]:
    common = [CommonHaplotypes(genotypes, block) for block in blocks]
    return {
        _HAPLOTYPES: "".join(row for one in common for row in one.rows()).encode(),
        _TAGS: "".join(row for one in common for row in one.tag_rows()).encode(),
        _HAPLOTYPE_RECORDS: compress_records(record for one in common for record in one.records()),
    }


def _fits_tskit(genotypes: Genotypes, block: SolvedBlock) -> bool:
    return bool(genotypes.sites["position"][block.snps[-1]] <= _LAST_TREE_POSITION)


def _series_of_blocks(genotypes: Genotypes, starts: Indices, snps: range) -> list[range]:
    """The runs of blocks that make one tree file each. A chunk takes those that start in it."""
    size = min(max(_EDGES_PER_FILE // (2 * len(genotypes.samples)), 1), _BLOCKS_PER_FILE)
    first_blocks = np.searchsorted(starts, genotypes.contig_starts).tolist()
    return [
        range(block, min(block + size, stop))
        for first, stop in pairwise(first_blocks)
        for block in range(first, stop, size)
        if snps.start <= starts[block] < snps.stop
    ]


def gather_blocks(
    chunks: list[Path], path: Path, rho_to_next: Iterable[str | None] | None = None
) -> None:
    """Write `blocks.tsv` from the chunks' folders, with a last column of rho if that is given."""
    if rho_to_next is None:
        _join_table(COLUMNS, chunks, path)
        return
    parts = ((chunk / _BLOCKS).read_text(encoding="utf-8") for chunk in chunks)
    rows = (row for part in parts for row in part.split("\n")[:-1])
    lines = (f"{row}\t{table_line([rho])}" for row, rho in zip(rows, rho_to_next, strict=True))
    write_lines(path, chain([table_line([*COLUMNS, "rho_to_next"])], lines))


def gather_phase(genotypes: Genotypes, chunks: list[Path], folder: Path) -> None:
    """Write `phased.vcf.gz` into the folder, from the chunks' folders."""
    parts = [chunk / _PHASED_RECORDS for chunk in chunks]
    join_vcf(genotypes, phased_definitions(genotypes), parts, folder / "phased.vcf.gz")


def gather_trees(genotypes: Genotypes, chunks: list[Path], folder: Path) -> None:
    """Make a folder of the chunks' trees, with their index."""
    if len(too_long := np.flatnonzero(genotypes.contig_ends() > _LAST_TREE_POSITION)):
        log.warning(
            "trees/ lacks the blocks that reach past position %s, as on contig %s: tskit cannot "
            "hold such positions exactly; number the SNPs with smaller ones, or use --no-trees",
            f"{_LAST_TREE_POSITION:,}",
            genotypes.contigs[too_long[0]],
        )
    _join_table(_TREE_INDEX_COLUMNS, chunks, folder / _TREE_INDEX)
    for file in chain.from_iterable(chunk.glob("*.trees") for chunk in chunks):
        try:
            (folder / file.name).hardlink_to(file)
        except OSError:
            shutil.copyfile(file, folder / file.name)


def gather_haplotypes(genotypes: Genotypes, chunks: list[Path], folder: Path) -> None:
    """Write `haplotypes.tsv`, `haplotypes.vcf.gz` and `tags.tsv` from the chunks' folders."""
    _join_table(HAPLOTYPE_COLUMNS, chunks, folder / _HAPLOTYPES)
    _join_table(TAG_COLUMNS, chunks, folder / _TAGS)
    parts = [chunk / _HAPLOTYPE_RECORDS for chunk in chunks]
    join_vcf(genotypes, haplotype_definitions(genotypes), parts, folder / "haplotypes.vcf.gz")


def _join_table(columns: Iterable[str], chunks: list[Path], path: Path) -> None:
    """Each chunk has its part under the table's own name."""
    parts = ((chunk / path.name).read_text(encoding="utf-8") for chunk in chunks)
    write_lines(path, chain([table_line(columns)], parts))
