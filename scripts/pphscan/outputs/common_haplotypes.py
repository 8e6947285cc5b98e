"""The text of `haplotypes.tsv`, `haplotypes.vcf.gz` and `tags.tsv`."""

from collections.abc import Iterator

import numpy as np

from pphscan.blocks.haplotypes import ABSENT, LEFT_OUT, MAX_COMMON_HAPLOTYPES, SolvedBlock
from pphscan.blocks.tags import tag_snps
from pphscan.dataset.store import Genotypes
from pphscan.formats.records import decode, read_ids
from pphscan.io.tables import table_line
from pphscan.outputs.block_table import spell_haplotypes
from pphscan.outputs.vcf import NO_LETTER, Record, position_type

HAPLOTYPE_COLUMNS = (
    "block",
    "haplotype",
    "alleles",
    "frequency",
    "copies",
    "chrom",
    "first_pos",
    "last_pos",
    "tag_alleles",
)
TAG_COLUMNS = ("block", "chrom", "pos", "id")

# A sample's call: by its copies for a diploid, then the same for a haploid, and last for neither.
_CALL_TEXTS = b"\t0/0", b"\t0/1", b"\t1/1", b"\t0", b"\t1", b"\t./."
_CALLS = np.array([text.ljust(4, bytes([NO_LETTER])) for text in _CALL_TEXTS], dtype="S4")
_FIRST_HAPLOID_CALL, _MISSING_CALL = 3, 5


class CommonHaplotypes:
    """One block's haplotypes with a frequency of 5% or more, and the SNPs that tag them."""

    def __init__(self, genotypes: Genotypes, block: SolvedBlock) -> None:
        self.genotypes, self.block = genotypes, block
        self.sites = genotypes.sites[block.snps.start : block.snps.stop]
        self.contig = genotypes.contigs[self.sites["contig"][0]]
        self.first_pos, self.last_pos = self.sites["position"][[0, -1]].tolist()
        self.frequencies = block.common_frequencies()
        self.names = [f"{block.name}_H{rank + 1}" for rank in range(len(self.frequencies))]
        self.tags = tag_snps(block.haplotypes[: len(self.names)], self.sites["missing"])

    def rows(self) -> Iterator[str]:
        """The block's lines of `haplotypes.tsv`."""
        block, place = self.block, (self.contig, self.first_pos, self.last_pos)
        for rank, alleles in enumerate(spell_haplotypes(self.genotypes, block, len(self.names))):
            amount = self.frequencies[rank], block.counts[rank]
            at_tags = "".join(alleles[tag] for tag in self.tags) or None
            yield table_line([block.name, self.names[rank], alleles, *amount, *place, at_tags])

    def tag_rows(self) -> Iterator[str]:
        """The block's lines of `tags.tsv`."""
        block, positions = self.block, self.sites["position"]
        names = read_ids(self.sites[self.tags], self.genotypes.ids)
        for tag, name in zip(self.tags, names):
            yield table_line([block.name, self.contig, positions.item(tag), decode(name)])

    def records(self) -> Iterator[Record]:
        """A record for each haplotype, whose ALT allele stands for that haplotype."""
        first, second = np.ascontiguousarray(self.block.pairs.T)
        ranks = np.arange(len(self.names), dtype=first.dtype)[:, None]
        calls = (second == ABSENT) * np.int8(_FIRST_HAPLOID_CALL) + (first == ranks)
        calls += second == ranks
        calls[:, (first == LEFT_OUT) | (second == LEFT_OUT)] = _MISSING_CALL
        ref, info = chr(self.sites["ref"][0] or ord("N")), f"END={self.last_pos}"
        for rank, (name, texts) in enumerate(zip(self.names, _CALLS.take(calls)), 1):
            cells = self.contig, self.first_pos, name, ref, f"<H{rank}>", ".", ".", info, "GT"
            yield cells, texts.data


def haplotype_definitions(genotypes: Genotypes) -> list[str]:
    """The header's lines on the alleles and fields of `haplotypes.vcf.gz`."""
    return [
        *(
            f'##ALT=<ID=H{rank},Description="Haplotype {rank} of the block, by frequency">'
            for rank in range(1, MAX_COMMON_HAPLOTYPES + 1)
        ),
        f"##INFO=<ID=END,Number=1,Type={position_type(genotypes)},"
        'Description="The last position of the block">',
        '##FORMAT=<ID=GT,Number=1,Type=String,Description="1 for each copy of the haplotype, '
        'and 0 for any other">',
    ]
