"""The public view of a stored matrix."""

from pathlib import Path

import numpy as np
import pandas as pd

from pphscan.dataset.store import Genotypes, load_genotypes
from pphscan.genotypes import Matrix


class StoredGenotypes:
    """A dataset's kept SNPs, in order. Only the SNPs that are asked for are read from disk.

    Attributes:
        samples: the names of the input's kept samples, as a list
        individuals: the names of the rows of `matrix`, as a list. They are the samples, or under
            `use_phase` the haplotypes `NAME_1` and `NAME_2` of each
        n_snps: the number of kept SNPs, over all contigs
    """

    def __init__(self, genotypes: Genotypes) -> None:
        self._genotypes = genotypes
        self.samples = genotypes.samples
        self.individuals = genotypes.individuals
        self.n_snps = len(genotypes.sites)

    def matrix(self, start: int = 0, stop: int | None = None) -> Matrix:
        """The genotypes of some SNPs, as `solve` and `longest_intervals` take them.

        Args:
            start: the index of the first SNP, from 0. Negative indices count from the end
            stop: the index after the last SNP, as in a slice; None for all the rest

        Returns:
            An int8 array of shape (n_individuals, SNPs asked for). 0 and 1 are the homozygotes for
            `allele0` and `allele1`, 2 is the heterozygote, and -1 a missing call.
        """
        snps = range(self.n_snps)[start:stop]
        return self._genotypes.matrix(snps.start, snps.stop)

    def snps(self, start: int = 0, stop: int | None = None) -> pd.DataFrame:
        """Where some SNPs lie, and what their alleles are.

        Args:
            start: the index of the first SNP, from 0. Negative indices count from the end
            stop: the index after the last SNP, as in a slice; None for all the rest

        Returns:
            A DataFrame with a row for each SNP, under its index. `chrom` and `id` are strings,
            `pos` is the input's position as an integer, and `allele0` and `allele1` are letters.
        """
        snps = range(self.n_snps)[start:stop]
        sites = self._genotypes.sites[start:stop]
        columns = {
            "chrom": np.array(self._genotypes.contigs, dtype=object)[sites["contig"]],
            "pos": np.array(sites["position"]),
            "id": self._genotypes.snp_ids(snps.start, snps.stop),
            **{name: sites[name].view("S1").astype(str) for name in ("allele0", "allele1")},
        }
        return pd.DataFrame(columns, index=snps)


def read_genotypes(path: str | Path) -> StoredGenotypes:
    """Open the genotypes that `pphscan run` stored for a dataset.

    Args:
        path: the dataset's `genotypes` folder, such as "results/cohort/genotypes"

    Returns:
        A `StoredGenotypes`. It has the names `samples` and `individuals`, and `n_snps`. For a range
        of SNPs, `matrix(start, stop)` reads the genotypes and `snps(start, stop)` describes them.

    Raises:
        InputError: the folder holds no stored genotypes, or they are damaged
    """
    return StoredGenotypes(load_genotypes(path))
