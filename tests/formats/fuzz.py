"""Seeded mutation fuzzing of the parsers, with numba's bounds checks on.

Usage: PYTHONPATH=tests python tests/formats/fuzz.py FIRST_SEED CASES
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
from test_letter_tables import table
from test_text_matrix import LAYOUTS
from test_vcf import random_vcf
from writers import hapmap_text, ms_text, write_ped, write_pgen

SYMBOLS = b'\t\t\n\r/|:.,0129#;?">= \0\x7f\x80\x81\xf7\xff'
COMPANIONS = {"bim": "bed", "fam": "bed", "pvar": "pgen", "psam": "pgen", "map": "ped"}
MARKS = {
    **dict.fromkeys(["vcf", "bcf"], b"#CHROM"),
    **dict.fromkeys(["bed", "pgen"], b"\x6c\x1b"),
    "hapmap": b"rs#\talleles",
    "ms": b"\n//\nsegsites:",
}
WITH_PHASE = ("vcf", "bgzip", "bcf", "pgen", "pvar", "ms")
CASES_PER_SEED = {
    **dict.fromkeys(["vcf", "bcf"], 60),
    **dict.fromkeys(["matrix", "letters", "hapmap", "ms", "ped", "pgen"], 20),
    **dict.fromkeys(["bgzip", "bed", "bim", "pvar", "fam", "psam", "map"], 5),
}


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
    """For each kind of case, the input to read and the file to damage."""
    text = "".join(random_vcf(rng).splitlines(keepends=True)[:24])
    vcf = write(folder / "a.vcf", text)
    matrix = mosaic(int(rng.integers(1000)), n_individuals=7, n_snps=9, missing=0.1)
    letters = [("AA", "CC", "CA", "NN"), "ACMN"][rng.integers(2)]
    inputs = {
        "vcf": vcf,
        "bgzip": write_bgzip(folder / "a.vcf.gz", text),
        "bcf": write_bcf(folder / "a.bcf", vcf, plain=True),
        "bed": write_plink(folder / "a", matrix),
        "pgen": write_pgen(folder / "b", matrix),
        "ped": write_ped(folder / "c", matrix),
        "hapmap": write(folder / "a.hmp.txt", hapmap_text(matrix, list(letters))),
        "ms": write(folder / "a.ms", ms_text(matrix % 3)),
        "matrix": write(folder / "a.txt", LAYOUTS[rng.integers(len(LAYOUTS))][0]),
        "letters": write(folder / "a.csv", table(list(letters))),
    }
    cases = {kind: (path, path) for kind, path in inputs.items()}
    for kind, main in COMPANIONS.items():
        cases[kind] = inputs[main], inputs[main].with_suffix(f".{kind}")
    return cases


def outcome(kind, data, path, intact, options):
    """A damaged file is refused, or else read whole."""
    try:
        found = load(path, **options)
    except InputError:
        return "refused"
    assert found.tally.records == len(found.sites) + sum(found.tally.skipped.values())
    if kind in ("matrix", "letters"):
        return "read"
    if kind in MARKS and MARKS[kind] not in data and found.samples != intact.samples:
        return "became a text matrix"
    if kind == "vcf":
        body = re.split(rb"(?m)^\s*#CHROM.*$", data, maxsplit=1)[1]
        assert found.tally.records == sum(bool(line.strip(b" \t\r")) for line in body.split(b"\n"))
    elif kind == "hapmap":
        lines = [line for line in data.splitlines() if line.strip(b" \t,;")]
        assert found.tally.records == len(lines) - 1
    elif kind != "bcf":
        assert found.tally.records == intact.tally.records
    if kind == "bgzip":
        assert np.array_equal(whole_matrix(found), whole_matrix(intact))
    return "read"


def fuzz(first_seed, cases):
    outcomes = Counter()
    for seed in range(first_seed, first_seed + cases // sum(CASES_PER_SEED.values())):
        rng = np.random.default_rng(seed)
        with TemporaryDirectory() as folder:
            for kind, (path, damaged) in originals(rng, Path(folder)).items():
                use_phase = kind in WITH_PHASE and seed % 3 == 0
                options = {"min_dp": 1, "min_gq": 3, "use_phase": use_phase}
                original, intact = damaged.read_bytes(), load(path, **options)
                for _ in range(CASES_PER_SEED[kind]):
                    data = mutated(rng, original)
                    write(damaged, data)
                    try:
                        outcomes[kind, outcome(kind, data, path, intact, options)] += 1
                    except Exception as error:
                        raise AssertionError(f"seed {seed}, {kind}: {data!r}") from error
                write(damaged, original)
    return outcomes


if __name__ == "__main__":
    logging.disable()
    for (kind, ending), count in sorted(fuzz(int(sys.argv[1]), int(sys.argv[2])).items()):
        print(kind, ending, count)
