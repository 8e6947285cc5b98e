"""Whether a panel has far too few heterozygotes, as inbred lines do."""

import re
from typing import NamedTuple

import numpy as np

from pphscan.formats.records import Batch, Note, Status
from pphscan.genotypes import Indices

# Where one sex is haploid, though a file may call it diploid. PLINK numbers X and Y 23 and 24.
_SEX_CHROMOSOME = re.compile(r"(?i)(chr)?([XYZW]|2[34])|NC_00002[34]\.\d+")
# A SNP is common if so many heterozygotes are expected, and its minor allele is so frequent.
_FEWEST_EXPECTED, _LEAST_MAF = 5, 0.05
_FEWEST_COMMON_SNPS = 10
_MOST_OF_EXPECTED, _LEAST_SHARE_OF_SNPS = 0.3, 0.8


class Heterozygosity(NamedTuple):
    """The heterozygous calls at diploid SNPs, and those expected under Hardy-Weinberg proportions.

    `deficient_snps` are those of the `common_snps` that have less than half of their expected.
    """

    observed: float = 0
    expected: float = 0
    common_snps: float = 0
    deficient_snps: float = 0

    def plus(self, other: "Heterozygosity") -> "Heterozygosity":
        """That of two sets of SNPs together."""
        return Heterozygosity(*(own + more for own, more in zip(self, other)))

    @property
    def looks_inbred(self) -> bool:
        """Whether there are heterozygotes, but far too few, and that at nearly every common SNP.

        A mix of populations lacks them only at the SNPs that tell the populations apart.
        """
        return (
            0 < self.observed <= _MOST_OF_EXPECTED * self.expected
            and self.common_snps >= _FEWEST_COMMON_SNPS
            and self.deficient_snps >= _LEAST_SHARE_OF_SNPS * self.common_snps
        )


def heterozygosity_of(batch: Batch, hets: Indices, called: Indices) -> Heterozygosity:
    """That of a batch's kept records, given the heterozygous and all known calls of each record."""
    records = batch.records
    is_autosome = np.array([not _SEX_CHROMOSOME.fullmatch(name) for name in batch.contigs], bool)
    counts = (records["status"] == Status.KEPT) & is_autosome[records["contig"]]
    counts &= ~records["sex_linked"] & ~records["mitochondrial"]
    frequency = records["ones"][counts] / (2 * called[counts])
    diploids = called[counts] - records["notes"][:, Note.HAPLOID][counts]
    observed, expected = hets[counts], 2 * frequency * (1 - frequency) * diploids
    is_common = (expected >= _FEWEST_EXPECTED) & (np.abs(frequency - 0.5) <= 0.5 - _LEAST_MAF)
    is_deficient = is_common & (2 * observed < expected)
    return Heterozygosity(
        *(float(each.sum()) for each in (observed, expected, is_common, is_deficient))
    )
