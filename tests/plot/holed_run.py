"""A run on calls with many holes, and the helpers that the tests of one locus share."""

from functools import cache

import numpy as np
import pytest

import in_process
from files import header, mosaic, rows_of, vcf_text, write
from pairs import both_vary, gametes, likeliest
from pphscan.cli.main import main
from pphscan.plot.figure import figure_style, locus_figure
from pphscan.plot.locus import LocusChoices, read_locus
from pphscan.plot.locus_tables import write_tables

N_SAMPLES, N_SNPS = 40, 90
GROUPS = {"north": range(25), "south": range(20, 38)}
# The last sample has calls only before the SNPs 30 to 69, which are the usual region.
SNPS, REGION = range(30, 70), "1:3100-7000"
IDS = [f"rs{snp}" for snp in range(N_SNPS)]
IDS[41:45] = ["twice", "twice", ".", "old;new"]


def holed_matrix():
    """So many missing calls that they would change which allele is the minor one."""
    matrix = mosaic(3, N_SAMPLES - 1, N_SNPS, missing=0.15, trees=5)
    flipped = np.choose(matrix + 1, [-1, 1, 0, 2])
    matrix = np.where(np.arange(N_SNPS) % 2, flipped, matrix)
    return np.vstack([matrix, np.where(np.arange(N_SNPS) < 30, matrix[0], -1)]).astype(np.int8)


def given_haplotypes():
    """Samples by 2 by SNPs. The first three samples are haploid, and the last has no calls."""
    rng = np.random.default_rng(1)
    founders = np.vstack([np.zeros(20, int), np.ones(20, int), rng.integers(2, size=(3, 20))])
    haplotypes = founders[np.arange(32) % 5].reshape(16, 2, 20)
    haplotypes[:3, 1], haplotypes[-1], haplotypes[5, 1, 7] = -1, -1, -1
    return haplotypes


def phased_vcf():
    lines = []
    for snp, calls in enumerate(HAPLOTYPES.transpose(2, 0, 1).astype(str).tolist()):
        cells = ["|".join(call[: 1 if at < 3 else 2]) for at, call in enumerate(calls)]
        start = f"1\t{100 * snp + 100}\t.\tG\tT\t.\t.\t.\tGT\t"
        lines.append(start + "\t".join(cells).replace("-1", ".") + "\n")
    return header([f"s{at}" for at in range(len(HAPLOTYPES))]) + "".join(lines)


MATRIX, HAPLOTYPES = holed_matrix(), given_haplotypes()


@cache
def holed_run(scratch):
    """SNP k is at position 100 (k + 1). The datasets `phased` and `digits` lie beside it."""
    folder = scratch / "locus"
    folder.mkdir()
    indel = "1\t9500\tindel\tA\tAT\t.\tPASS\t.\tGT" + "\t0/1" * N_SAMPLES + "\n"
    groups = "".join(f"s{at}\t{name}\n" for name, members in GROUPS.items() for at in members)
    digits = "".join(" ".join(map(str, row)) + "\n" for row in mosaic(1, 10, 12).tolist())
    datasets = {
        "holed": {
            "input": str(write(folder / "holed.vcf", vcf_text(MATRIX, ids=IDS) + indel)),
            "groups": str(write(folder / "groups.tsv", groups)),
        },
        "phased": {
            "input": str(write(folder / "phased.vcf", phased_vcf())),
            "use_phase": True,
            "haplotypes": True,
        },
        "digits": {"input": str(write(folder / "digits.txt", digits)), "coding": "pph"},
    }
    with pytest.MonkeyPatch.context() as patch:
        in_process.draw_quickly(patch)
        in_process.run(datasets, folder / "out")
    return folder / "out" / "holed"


def locus_of(folder, region=REGION, **choices):
    return read_locus(LocusChoices(folder, region, **choices))


def panels_of(locus, measure="r2"):
    with figure_style():
        return {axes.get_label(): axes for axes in locus_figure(locus, measure).axes}


def texts_of(axes):
    return [text.get_text() for text in axes.texts]


def tables_of(locus, folder):
    write_tables(folder, locus)
    return [rows_of(folder / name) for name in ("pairs.tsv.gz", "haplotypes.tsv", "carriers.tsv")]


def plot(folder, out, *words):
    return main(["plot", str(folder), "--out", str(out), *map(str, words)])


def p_values(folder, *rows):
    lines = ["SNP BP P CHR", *(" ".join(map(str, [*row, 1])) for row in rows)]
    return write(folder / "p.txt", "\n".join(lines))


def plain_r_squared(a, b):
    if not both_vary(a, b):
        return np.nan
    f = likeliest(*gametes(a, b))[1]
    p, q = f[0] + f[1], f[0] + f[2]
    return (f[0] - p * q) ** 2 / (p * (1 - p) * q * (1 - q))
