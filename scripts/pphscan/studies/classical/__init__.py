"""The classical block definitions: Gabriel's as in PLINK, and Haploview's four-gamete rule.

Both work in two steps. The slow one tests pairs of SNPs to find every run that could be a block,
and can be done chunk by chunk. The quick one takes those candidates, longest first.
"""

from pphscan.blocks.partition import Runs
from pphscan.dataset.store import Genotypes
from pphscan.options import Study
from pphscan.studies.classical import four_gamete_em, gabriel
from pphscan.studies.classical.candidates import Candidates, join_candidates
from pphscan.studies.classical.tiles import Limits


def find_candidates(
    genotypes: Genotypes,
    partition: str,
    snps: range | None = None,
    threads: int = 1,
    gabriel_span: int = Study.gabriel_span,
    max_gap: int | None = None,
) -> Candidates:
    """The runs that could be blocks of the named partition, and end at one of these SNPs.

    `gabriel_span` and `max_gap` are the options of those names.
    """
    snps = range(len(genotypes.sites)) if snps is None else snps
    if not snps:
        return join_candidates([])
    if partition == "gabriel":
        return gabriel.candidates(genotypes, snps, Limits(gabriel_span, max_gap), threads)
    limits = Limits(four_gamete_em.MAX_BP, max_gap)
    return four_gamete_em.candidates(genotypes, snps, limits, threads)


def choose_blocks(genotypes: Genotypes, partition: str, candidates: Candidates) -> Runs:
    """The blocks of the named partition, given the candidates of all the dataset's SNPs."""
    blocks = gabriel.blocks if partition == "gabriel" else four_gamete_em.blocks
    return blocks(genotypes, candidates)
