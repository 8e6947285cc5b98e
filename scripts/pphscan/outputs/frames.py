"""A scan's results as DataFrames."""

import numpy as np
import pandas as pd

from pphscan.blocks.findings import Findings
from pphscan.blocks.partition import Partition
from pphscan.dataset.store import Genotypes
from pphscan.outputs.block_table import BlockTable
from pphscan.outputs.set_aside import set_aside_columns, set_aside_rows
from pphscan.scan.intervals import Intervals


def interval_frame(genotypes: Genotypes, intervals: Intervals) -> pd.DataFrame:
    """A row for each SNP, with the columns of intervals.tsv.gz."""
    positions = np.array(genotypes.sites["position"])
    contigs = np.array(genotypes.contigs, dtype=object)[genotypes.sites["contig"]]
    columns = {
        "chrom": pd.Series(contigs, dtype=str),
        "pos": positions,
        "id": pd.Series(genotypes.snp_ids(0, len(positions)), dtype=str),
        "end_pos": positions[intervals.ends - 1],
        "n_snps": intervals.lengths,
        "exact": intervals.exact.astype(np.int64),
    }
    return pd.DataFrame(columns)


def block_frame(genotypes: Genotypes, findings: Findings) -> pd.DataFrame:
    """A row for each block, with those columns of blocks.tsv that need no haplotypes."""
    table = BlockTable(genotypes, findings, range(len(findings.partition.starts) - 1))
    place = ["chrom", "first_pos", "last_pos", "block", "span_bp", "n_snps"]
    names = [*place, "exact", "set_aside", "least_cost"]
    return pd.DataFrame(table.columns)[names].astype({"chrom": str, "block": str})


def set_aside_frame(genotypes: Genotypes, partition: Partition) -> pd.DataFrame:
    """The rows of set_aside.tsv."""
    rows = list(set_aside_rows(genotypes, partition))
    return pd.DataFrame(rows, columns=set_aside_columns(genotypes))
