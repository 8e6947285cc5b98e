"""One run of the pipeline, on awkward names, that the tests of the report and of `plot` share."""

from functools import cache

import numpy as np
import yaml

from files import mosaic, pphscan, vcf_text, write

MARKUP = "</script><b>'$a$"
N_SNPS, BAD_SAMPLE = 9000, 7
FIRST_CONTIG_SNPS = 8000


def marked_matrix():
    """Short trees, and one sample that often fits none: many of its calls are random."""
    matrix = mosaic(1, n_individuals=24, n_snps=N_SNPS, trees=1500)
    rng = np.random.default_rng(1)
    spoilt = (rng.random(N_SNPS) < 0.3) & ((matrix > 0).sum(0) > 2) & ((matrix != 1).sum(0) > 2)
    matrix[BAD_SAMPLE, spoilt] = rng.integers(3, size=spoilt.sum())
    return matrix


@cache
def finished_run(scratch):
    """The results folder. SNP k of the dataset `marked` is at position 100 (k + 1)."""
    folder = scratch / "it's a run"
    folder.mkdir()
    matrix, samples = marked_matrix(), [f"{MARKUP}{index}" for index in range(24)]
    contigs = [MARKUP] * FIRST_CONTIG_SNPS + ["$NA$"] * (N_SNPS - FIRST_CONTIG_SNPS)
    texts = {
        "marked": vcf_text(matrix, contigs, samples=samples, ids=[f"{MARKUP}%{{x}}"] * N_SNPS),
        "scaffolds": vcf_text(matrix[:, :3158], [f"s{snp // 2}" for snp in range(3158)]),
        "empty": vcf_text(matrix[:, :5]).replace("\tPASS", "\tq10"),
        "split": vcf_text(matrix[:, :300], samples=samples).replace("0/1", "0|1"),
    }
    datasets = {name: {"input": str(write(folder / name, text))} for name, text in texts.items()}
    blocks = str(write(folder / "a.bed", f"{MARKUP}\t0\t900\n"))
    datasets["marked"] |= {"tolerance": 1, "compare": {MARKUP: blocks, "gabriel": blocks}}
    groups = "".join(f"{name}\t{'many' if at < 18 else 'few'}\n" for at, name in enumerate(samples))
    datasets["split"] |= {"use_phase": True, "groups": str(write(folder / "groups.tsv", groups))}
    for name in ("scaffolds", "empty", "split"):
        datasets[name]["recombination"] = True
    sizes = [
        {"sites": 5, "individuals": 9, "cases": 2},
        {"sites": 40, "individuals": 20, "cases": 2},
    ]
    config = yaml.safe_dump({"datasets": datasets, "table1": {"grid": sizes}}, sort_keys=False)
    pphscan("run", "--config", write(folder / "a.yaml", config), "--out", folder / "out")
    return folder / "out"
