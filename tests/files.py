"""Writing small inputs, and reading them as the product does."""

import csv
import gzip
import json
import os
import subprocess
import sys
from pathlib import Path
from tempfile import mkdtemp

import numpy as np
import pysam

from examples import genotypes_of, parse, tree_haplotypes
from pphscan.dataset.ingest import ingest
from pphscan.dataset.merge import merge
from pphscan.dataset.plan import plan_chunks
from pphscan.options import Filters

CALLS = {0: "0/0", 1: "1/1", 2: "0/1", -1: "./."}
COLUMNS = "#CHROM\tPOS\tID\tREF\tALT\tQUAL\tFILTER\tINFO\tFORMAT"
DEFINITIONS = [
    "##fileformat=VCFv4.2",
    '##FILTER=<ID=q10,Description="">',
    '##FILTER=<ID=GENOTYPED,Description="">',
    '##INFO=<ID=AA,Number=1,Type=String,Description="">',
    '##INFO=<ID=XAA,Number=1,Type=String,Description="">',
    '##FORMAT=<ID=GT,Number=1,Type=String,Description="">',
    '##FORMAT=<ID=AD,Number=.,Type=Integer,Description="">',
    '##FORMAT=<ID=DP,Number=1,Type=Integer,Description="">',
    '##FORMAT=<ID=GQ,Number=1,Type=Float,Description="">',
    '##FORMAT=<ID=FT,Number=1,Type=String,Description="">',
    '##FORMAT=<ID=PS,Number=1,Type=Integer,Description="">',
]


def mosaic(seed, n_individuals=12, n_snps=120, missing=0.0, trees=8):
    """Genotypes with a new tree every so often, and every SNP polymorphic."""
    rng = np.random.default_rng(seed)
    pieces = [tree_haplotypes(rng, 2 * n_individuals, n_snps // trees + 1) for _ in range(trees)]
    matrix = genotypes_of(np.hstack(pieces)[:, :n_snps])
    blank = rng.random(matrix.shape) < missing
    blank[np.argmax(matrix > 0, 0), range(n_snps)] = False
    blank[np.argmax(matrix != 1, 0), range(n_snps)] = False
    return np.where(blank, -1, matrix).astype(np.int8)


def hard_matrix():
    """Windows that no shortcut settles, solvable and not, set apart by clear conflicts."""
    wall = parse("00 01 10 11")
    windows = [parse("22022? 02202? 2?2?02 00?2?2"), parse("2020022 0222022 2?02??2 ?20002?")]
    return np.hstack([part for window in windows * 4 for part in (window, wall)])


def header(samples, contigs=("1",)):
    lines = [*DEFINITIONS, *(f"##contig=<ID={name}>" for name in dict.fromkeys(contigs))]
    return "\n".join([*lines, "\t".join([COLUMNS, *samples]), ""])


def vcf_text(matrix, contigs=None, positions=None, samples=None, ids=None):
    n_individuals, n_snps = matrix.shape
    contigs = contigs or ["1"] * n_snps
    positions = range(100, 100 * n_snps + 1, 100) if positions is None else positions
    ids = ids or [f"rs{snp}" for snp in range(n_snps)]
    records = [
        "\t".join([f"{contig}\t{position}\t{name}\tA\tC\t.\tPASS\t.\tGT", *map(CALLS.get, calls)])
        for contig, position, name, calls in zip(contigs, positions, ids, matrix.T.tolist())
    ]
    samples = samples or [f"s{index}" for index in range(n_individuals)]
    return header(samples, contigs) + "".join(f"{record}\n" for record in records)


def vcf_of(*rows, samples="abc"):
    """A VCF of rows that have spaces in place of tabs."""
    lines = ["\t".join(row.split()) + "\n" for row in rows]
    return header(samples, [row.split()[0] for row in rows]) + "".join(lines)


def write(path, content):
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return path


def write_bgzip(path, text, index=None):
    with pysam.BGZFile(str(path), "wb") as file:
        file.write(text.encode() if isinstance(text, str) else text)
    if index:
        pysam.tabix_index(str(path), preset="vcf", csi=index == "csi", force=True)
    return path


def write_bcf(path, vcf, plain=False):
    with (
        pysam.VariantFile(str(vcf)) as source,
        pysam.VariantFile(str(path), "wb", header=source.header) as target,
    ):
        for record in source:
            target.write(record)
    return write(path, gzip.decompress(path.read_bytes())) if plain else path


def write_plink(prefix, matrix):
    """The files that match `vcf_text(matrix)`."""
    n_individuals, n_snps = matrix.shape
    codes = np.zeros((n_snps, -(-n_individuals // 4) * 4), dtype=np.uint8)
    codes[:, :n_individuals] = np.array([3, 0, 2, 1])[matrix.T]
    rows = (codes.reshape(n_snps, -1, 4) << [0, 2, 4, 6]).sum(axis=2).astype(np.uint8)
    bim = "".join(f"1\trs{snp}\t0\t{100 * snp + 100}\tC\tA\n" for snp in range(n_snps))
    write(prefix.with_suffix(".bim"), bim)
    write(prefix.with_suffix(".fam"), "".join(f"f s{i} 0 0 0 -9\n" for i in range(n_individuals)))
    return write(prefix.with_suffix(".bed"), b"\x6c\x1b\x01" + rows.tobytes())


def ingest_parts(paths, filters, chunk_bp=None, threads=1, groups=None):
    """The folders of a dataset's parts, read in the chunks that the pipeline would use."""
    names, folders = [str(path) for path in paths], []
    for segments in plan_chunks(names, filters.region, chunk_bp):
        folders.append(Path(mkdtemp(dir=Path(paths[0]).parent)))
        ingest(segments, names[0], filters, folders[-1], threads, groups)
    return folders


def load(*paths, chunk_bp=None, threads=1, **filters):
    """The dataset's matrix."""
    chosen = Filters(**filters)
    return merge(ingest_parts(paths, chosen, chunk_bp, threads), chosen, str(paths[0]))


def whole_matrix(genotypes):
    return genotypes.matrix(0, len(genotypes.sites))


def places(genotypes):
    return [(genotypes.contigs[site["contig"]], site["position"]) for site in genotypes.sites]


def python_under(folder):
    """This Python and its packages, as if they were installed in `folder`."""
    folder.symlink_to(sys.prefix)
    return folder / os.path.relpath(sys.executable, sys.prefix)


def pphscan(*words, check=True, python=sys.executable, **options):
    command = [python, "-m", "pphscan", *map(str, words)]
    done = subprocess.run(command, capture_output=True, text=True, **options)
    assert not check or done.returncode == 0, done.stderr
    return done


def rows_of(path):
    with (gzip.open if path.suffix == ".gz" else open)(path, "rt", encoding="utf-8") as text:
        return list(csv.DictReader(text, delimiter="\t", quoting=csv.QUOTE_NONE))


def summary_of(folder):
    return json.loads((folder / "summary.json").read_text())


def names_bases(genotypes):
    """Whether the input names the bases of every SNP, unlike ms or a matrix of digits."""
    return bool(genotypes.has_bases(0, len(genotypes.sites)).all())
