"""Running the stages that describe blocks, and reading back what they wrote."""

from itertools import pairwise

import numpy as np
import pysam

from files import load, rows_of, write
from pphscan.blocks.findings import find_blocks
from pphscan.options import ScanOptions
from pphscan.outputs import describe
from pphscan.outputs.tracks import write_tracks
from pphscan.scan.dataset import scan_dataset


def found_in(genotypes, options):
    return find_blocks(genotypes, scan_dataset(genotypes, options), options)


def described(folder, text, cuts=(), partition=None, phase=True, trees=True, threads=1, **settings):
    """Scan a VCF, write the results on blocks into the folder, and return `blocks.tsv`.

    `cuts` are the SNPs at which chunks begin. `partition` stands in for the one that is found.
    `phase` turns on `haplotypes` too.
    """
    folder.mkdir(exist_ok=True)
    genotypes = load(write(folder / "in.vcf", text), use_phase=settings.get("use_phase", False))
    options = ScanOptions.of(settings)
    findings = found_in(genotypes, options)
    findings = findings._replace(partition=partition or findings.partition)
    chunks = []
    for start, stop in pairwise([0, *cuts, len(genotypes.sites)]):
        chunks.append(folder / f"chunk{start}")
        wanted = {"phase": phase, "haplotypes": phase, "trees": trees, "threads": threads}
        snps = range(start, stop)
        describe.describe_blocks(genotypes, findings, options, snps, chunks[-1], **wanted)
    describe.gather_blocks(chunks, folder / "blocks.tsv")
    write_tracks(genotypes, findings, folder)
    if phase:
        describe.gather_phase(genotypes, chunks, folder)
        describe.gather_haplotypes(genotypes, chunks, folder)
    if phase and trees:
        describe.gather_trees(genotypes, chunks, folder / "trees")
    return rows_of(folder / "blocks.tsv")


def records_of(path):
    with pysam.VariantFile(str(path)) as file:
        return list(file)


def alleles_of(records):
    """Two rows for each sample and a column for each record, with -1 for no allele."""
    calls = [[[*call["GT"], None][:2] for call in record.samples.values()] for record in records]
    return np.nan_to_num(np.array(calls, dtype=float), nan=-1).astype(int).reshape(len(calls), -1).T


def spans_of(rows):
    """The first SNP and the stop of each row of `blocks.tsv`."""
    return list(pairwise(np.cumsum([0] + [int(row["n_snps"]) for row in rows]).tolist()))
