"""The partition into blocks, from each SNP's interval."""

from collections.abc import Iterator

import numpy as np

from pphscan.genotypes import Indices
from pphscan.io.store import Genotypes


def block_starts(lengths: Indices) -> Indices:
    """Each block's first SNP, and last the number of SNPs: the greedy partition from the left.

    >>> block_starts(np.array([3, 3, 2, 1])).tolist()
    [0, 3, 4]
    """
    starts = [0]
    while starts[-1] < len(lengths):
        starts.append(starts[-1] + int(lengths[starts[-1]]))
    return np.array(starts)


def bed_lines(genotypes: Genotypes, firsts: Indices, lasts: Indices, kind: str) -> Iterator[str]:
    """BED4 from each run's first SNP to its last, named `kind` and a number from 1."""
    sites = genotypes.sites
    starts = np.maximum(sites["position"][firsts] - 1, 0)  # VCF allows position 0.
    columns = sites["contig"][firsts].tolist(), starts.tolist(), sites["position"][lasts].tolist()
    for number, (contig, start, end) in enumerate(zip(*columns), 1):
        yield f"{genotypes.contigs[contig]}\t{start}\t{end}\t{kind}{number}\n"
