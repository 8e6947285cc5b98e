"""Seeded mutation fuzzing of the parsers, with numba's bounds checks on.

Usage: python tests/fuzz.py FIRST_SEED CASES
"""

import logging
import os
import re
import sys
from collections import Counter
from pathlib import Path
from tempfile import TemporaryDirectory

os.environ["NUMBA_BOUNDSCHECK"] = "1"

import numpy as np

from files import load, mosaic, whole_matrix, write, write_bcf, write_bgzip, write_plink
from pphscan.errors import InputError
from test_text_matrix import LAYOUTS
from test_vcf import random_vcf

SYMBOLS = b'\t\t\n\r/|:.,0129#;?">= \0\x7f\x80\x81\xf7\xff'


def mutated(rng, original):
    data = bytearray(original)
    for _ in range(rng.choice([1, 1, 2, 8])):
        at, size = rng.integers(len(data) + 1), rng.choice([1, 1, 2, 30])
        symbol = bytes([rng.choice(list(SYMBOLS)) if rng.random() < 0.7 else rng.integers(256)])
        edit = rng.choice(["replace", "insert", "delete", "cut"], p=[0.6, 0.2, 0.15, 0.05])
        stop = {"replace": at + size, "insert": at, "delete": at + size, "cut": len(data)}[edit]
        data[at:stop] = symbol * size if edit in ("replace", "insert") else b""
    return bytes(data)


def originals(rng, folder):
    text = "".join(random_vcf(rng).splitlines(keepends=True)[:20])
    vcf = write(folder / "a.vcf", text)
    return {
        "vcf": vcf,
        "bgzip": write_bgzip(folder / "a.vcf.gz", text),
        "bcf": write_bcf(folder / "a.bcf", vcf, plain=True),
        "bed": write_plink(folder / "a", mosaic(1, n_individuals=7, n_snps=9)),
        "matrix": write(folder / "a.txt", LAYOUTS[rng.integers(len(LAYOUTS))][0]),
    }


def outcome(kind, data, path, intact):
    """A damaged file is refused, or else read whole."""
    try:
        found = load(write(path, data), min_dp=1, min_gq=3)
    except InputError:
        return "refused"
    assert found.tally.records == len(found.sites) + sum(found.tally.skipped.values())
    if kind == "matrix":
        return "read"
    if found.samples[0] != "s0" and b"#CHROM" not in data and kind != "bgzip":
        return "became a text matrix"
    if kind == "vcf":
        body = re.split(rb"(?m)^\s*#CHROM.*$", data, maxsplit=1)[1]
        assert found.tally.records == sum(bool(line.strip(b" \t\r")) for line in body.split(b"\n"))
    elif kind != "bcf":
        assert found.tally.records == intact.tally.records
    if kind == "bgzip":
        assert np.array_equal(whole_matrix(found), whole_matrix(intact))
    return "read"


def fuzz(first_seed, cases):
    outcomes = Counter()
    for seed in range(first_seed, first_seed + cases // 200):
        rng = np.random.default_rng(seed)
        with TemporaryDirectory() as folder:
            for kind, path in originals(rng, Path(folder)).items():
                original, intact = path.read_bytes(), load(path, min_dp=1, min_gq=3)
                for _ in range({"vcf": 80, "bcf": 80, "matrix": 20}.get(kind, 10)):
                    data = mutated(rng, original)
                    try:
                        outcomes[kind, outcome(kind, data, path, intact)] += 1
                    except Exception as error:
                        raise AssertionError(f"seed {seed}, {kind}: {data!r}") from error
    return outcomes


if __name__ == "__main__":
    logging.disable()
    for (kind, ending), count in sorted(fuzz(int(sys.argv[1]), int(sys.argv[2])).items()):
        print(kind, ending, count)
