"""The rows of `blocks.tsv`."""

from collections.abc import Iterator

import numpy as np

from pphscan.blocks.findings import Findings
from pphscan.blocks.haplotypes import SolvedBlock
from pphscan.blocks.partition import block_starts, earliest_starts
from pphscan.dataset.store import Genotypes
from pphscan.io.tables import lines_of_columns

COLUMNS = (
    "chrom",
    "first_pos",
    "last_pos",
    "block",
    "span_bp",
    "n_snps",
    "earliest_last_pos",
    "slack_snps",
    "exact",
    "missing_calls",
    "log2_solutions",
    "unique",
    "n_haplotypes",
    "common_haplotypes",
    "common_frequencies",
    "next_snp_parsimony",
    "set_aside",
    "least_cost",
    "latest_last_pos",
    "solved",
)


class BlockTable:
    """Makes the rows of some blocks. What needs no solution is worked out for all at once."""

    def __init__(self, genotypes: Genotypes, findings: Findings, blocks: range) -> None:
        self.genotypes, self.blocks = genotypes, blocks
        partition, lengths = findings.partition, findings.intervals.lengths
        own = slice(blocks.start, blocks.stop)
        firsts, lasts = partition.starts[:-1][own], partition.starts[1:][own] - 1
        earliest_lasts = earliest_starts(lengths)[1:][own] - 1
        latest_lasts = block_starts(lengths)[1:][own] - 1
        positions = genotypes.sites["position"]
        self.columns = {
            "chrom": np.array(genotypes.contigs, dtype=object)[genotypes.sites["contig"][firsts]],
            "first_pos": positions[firsts],
            "last_pos": positions[lasts],
            "block": np.array([f"block{index + 1}" for index in blocks], dtype=object),
            "span_bp": positions[lasts] - positions[firsts] + 1,
            "n_snps": lasts - firsts + 1,
            "earliest_last_pos": positions[earliest_lasts],
            "slack_snps": lasts - earliest_lasts,
            "exact": findings.intervals.exact[firsts].astype(int),
            "set_aside": partition.costs[own],
            "least_cost": partition.is_least[own].astype(int),
            "latest_last_pos": positions[latest_lasts],
        }

    def rows(self, blocks: list[SolvedBlock], parsimony: list[int | None]) -> Iterator[str]:
        """The lines of consecutive blocks, given the next SNP's score on each one's tree."""
        first = blocks[0].number - 1 - self.blocks.start
        own = slice(first, first + len(blocks))
        frequencies = [block.common_frequencies() for block in blocks]
        columns = {name: column[own].tolist() for name, column in self.columns.items()} | {
            "missing_calls": [block.missing_calls for block in blocks],
            "log2_solutions": [block.free_choices for block in blocks],
            "unique": [int(block.free_choices == 0) for block in blocks],
            "n_haplotypes": [len(block.counts) or None for block in blocks],
            "common_haplotypes": [
                ",".join(spell_haplotypes(self.genotypes, block, len(shares))) or None
                for block, shares in zip(blocks, frequencies)
            ],
            "common_frequencies": [
                ",".join(f"{share:.4g}" for share in shares) or None for shares in frequencies
            ],
            "next_snp_parsimony": parsimony,
            "solved": [int(block.is_solved) for block in blocks],
        }
        return lines_of_columns(columns[name] for name in COLUMNS)


def spell_haplotypes(genotypes: Genotypes, block: SolvedBlock, count: int) -> list[str]:
    """The block's `count` commonest haplotypes, with a letter for each SNP."""
    sites = genotypes.sites[block.snps.start : block.snps.stop]
    letters = np.where(block.haplotypes[:count], sites["allele1"], sites["allele0"])
    text = letters.tobytes().decode("latin-1")
    return [text[at : at + len(sites)] for at in range(0, len(text), len(sites))]
