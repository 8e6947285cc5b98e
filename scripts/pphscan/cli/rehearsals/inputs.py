"""Small genotypes for the rehearsals, and files of them in each format that has own kernels."""

from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from pphscan.genotypes import HET, MISSING, Matrix, as_genotypes

N_SAMPLES = 32
SAMPLES = [f"s{number}" for number in range(N_SAMPLES)]
# More SNPs than the shortcuts take at once.
LONG = 400

_FORMAT_KEYS = {"GT": "String", "DP": "Integer", "GQ": "Integer", "FT": "String", "PS": "String"}
_VCF_CALLS = {0: "0|0", 1: "1|1", HET: "0|1", MISSING: "./."}


def on_one_tree(n_snps: int, seed: int = 1) -> NDArray[np.int8]:
    """Two haplotypes for each sample, on a balanced tree with a mutation for each SNP."""
    random = np.random.default_rng(seed)
    leaves = random.permutation(2 * N_SAMPLES)[:, None]
    heights, below = random.integers(1, 6, n_snps), random.integers(2 * N_SAMPLES, size=n_snps)
    return (leaves >> heights == below >> heights).astype(np.int8)


def blocks() -> Matrix:
    """Complete genotypes: some short blocks, and a long one."""
    lengths = (5, 20, LONG, 40)
    return as_genotypes(
        np.hstack([on_one_tree(length, seed) for seed, length in enumerate(lengths)])
    )


def with_calls_set(matrix: Matrix, call: int, share: float) -> Matrix:
    """A copy in which a random share of the calls are this one."""
    is_set = np.random.default_rng(call - MISSING).random(matrix.shape) < share
    return np.where(is_set, np.int8(call), matrix)


def write_vcf(path: Path, matrix: Matrix, has_all_keys: bool = False) -> Path:
    """A VCF of the contig `1`, with GT alone or with every FORMAT key that pphscan reads."""
    keys, values = (":".join(_FORMAT_KEYS), ":30:60:PASS:1") if has_all_keys else ("GT", "")
    lines = ["##fileformat=VCFv4.2", "##contig=<ID=1>"]
    for key, kind in _FORMAT_KEYS.items():
        lines.append(f'##FORMAT=<ID={key},Number=1,Type={kind},Description="{key}">')
    lines.append("\t".join(["#CHROM\tPOS\tID\tREF\tALT\tQUAL\tFILTER\tINFO\tFORMAT", *SAMPLES]))
    for snp, calls in enumerate(matrix.T.tolist(), 1):
        cells = [_VCF_CALLS[call] + values for call in calls]
        lines.append("\t".join([f"1\t{100 * snp}\trs{snp}\tA\tC\t.\tPASS\t.\t{keys}", *cells]))
    path.write_text("\n".join(lines) + "\n")
    return path


def write_bcf(vcf: Path) -> Path:
    """The same records as a BCF."""
    from pysam import bcftools

    path = vcf.with_suffix(".bcf")
    bcftools.view("-Ob", "-o", str(path), str(vcf), catch_stdout=False)
    return path


def write_text_matrix(path: Path, matrix: Matrix) -> Path:
    """A row of 0, 1, 2 and ? for each individual."""
    path.write_text(
        "".join("".join("012?"[call] for call in row) + "\n" for row in matrix.tolist())
    )
    return path
