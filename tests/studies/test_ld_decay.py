"""The columns of `ld_decay.tsv`, against every pair's correlation."""

import shutil
import subprocess

import numpy as np
import pytest

from examples import parse
from files import load, mosaic, vcf_text, whole_matrix, write
from pphscan.studies import ld_decay as decay
from pphscan.studies.ld_decay import ld_decay


def dataset(folder, matrix, positions=None, contigs=None):
    return load(write(folder / "a.vcf", vcf_text(matrix, contigs, positions)))


def every_pair(genotypes):
    """The distance and r² of each pair on one contig. It is NaN where a SNP does not vary."""
    matrix, sites = whole_matrix(genotypes), genotypes.sites
    called, x = (matrix >= 0).astype(float), np.array([0.0, 2, 1, 0])[matrix]
    n, sums, squares = called.T @ called, x.T @ called, (x * x).T @ called
    variances = n * squares - sums**2
    with np.errstate(invalid="ignore"):
        r2 = (n * (x.T @ x) - sums * sums.T) ** 2 / (variances * variances.T)
    a, b = np.nonzero(np.triu(sites["contig"][:, None] == sites["contig"], 1))
    return sites["position"][b] - sites["position"][a], r2[a, b]


def assert_right(rows, distances, r2, within):
    for row in rows:
        values = r2[(row["min_bp"] <= distances) & (distances <= row["max_bp"])]
        defined = values[~np.isnan(values)]
        assert row["pairs"] == len(values)
        assert row["r2"] == (pytest.approx(defined.mean(), abs=within) if len(defined) else None)


@pytest.mark.parametrize("is_phased", [False, True])
@pytest.mark.parametrize("span", [7, 1000])
def test_few_pairs_give_the_exact_mean(span, is_phased, tmp_path, monkeypatch):
    monkeypatch.setattr(decay, "span_length", lambda n_individuals: span)
    steps = np.random.default_rng(1).choice([1, 9, 10, 490, 5000, 100_000, 500_000], 120)
    positions = [*np.cumsum(steps[:50]), 5, *np.cumsum(steps[51:])]
    text = vcf_text(mosaic(1, 70, missing=0.3), ["a"] * 50 + ["b"] + ["c"] * 69, positions)
    genotypes = load(write(tmp_path / "a.vcf", text.replace("/", "|")), use_phase=is_phased)
    rows = ld_decay(genotypes)
    assert_right(rows, *every_pair(genotypes), within=1e-6)
    assert list(rows[0]) == ["min_bp", "max_bp", "pairs", "r2"]
    assert [row["min_bp"] for row in rows] + [500_001] == [1] + [row["max_bp"] + 1 for row in rows]


@pytest.mark.parametrize("blank", [0.05, 0.75])
def test_a_sample_of_many_pairs_is_close_and_the_same_for_any_threads(blank, tmp_path, monkeypatch):
    """With most calls blank, few pairs have an r², and so a second sample is drawn."""
    monkeypatch.setattr(decay, "span_length", lambda n_individuals: 300)
    matrix = mosaic(2, 20, 2000, blank, trees=5)
    genotypes = dataset(tmp_path, matrix, range(1, 10_000, 5))
    distances, r2 = every_pair(genotypes)
    rows = ld_decay(genotypes)
    assert max(row["pairs"] for row in rows) > 3 * decay._SAMPLED_PAIRS
    assert_right(rows, distances, r2, within=0.004)
    assert ld_decay(genotypes, threads=3) == rows


def test_every_pair_has_the_same_chance():
    rng, drawn = np.random.default_rng(1), np.zeros((3, 9))
    for _ in range(3000):
        drawn[decay._draw_pairs(np.array([1, 4, 5]), np.array([4, 4, 9]), 3, rng)] += 1
    expected = np.zeros((3, 9))
    expected[0, 1:4] = expected[2, 5:9] = 1 / 3
    assert drawn / 3000 == pytest.approx(expected, abs=0.03)


@pytest.mark.parametrize(("rows", "pairs"), [("0 0", 0), ("0 1", 0), ("22 22", 1)])
def test_bins_without_a_correlation_have_no_mean(rows, pairs, tmp_path):
    found = ld_decay(dataset(tmp_path, parse(rows)))
    assert sum(row["pairs"] for row in found) == pairs
    assert {row["r2"] for row in found} == {None}


@pytest.mark.skipif(not shutil.which("plink1.9"), reason="needs plink1.9")
def test_the_correlation_is_that_of_plink(tmp_path):
    genotypes = dataset(tmp_path, mosaic(3, 90, 60, missing=0.1, trees=3))
    flags = "--r2 --ld-window 999 --ld-window-r2 0 --memory 500 --silent --out a"
    subprocess.run(["plink1.9", "--vcf", "a.vcf", *flags.split()], cwd=tmp_path, check=True)
    first, second, r2 = np.loadtxt(tmp_path / "a.ld", skiprows=1, usecols=(1, 4, 6), unpack=True)
    for row in ld_decay(genotypes):
        theirs = r2[(row["min_bp"] <= second - first) & (second - first <= row["max_bp"])]
        assert row["r2"] == (pytest.approx(theirs.mean(), abs=1e-5) if len(theirs) else None)
