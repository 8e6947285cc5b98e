"""Inbred lines get advice, and other panels with few heterozygotes do not."""

import numpy as np
import pytest

import pphscan
from files import load, mosaic, vcf_text, write, write_bgzip

N_SAMPLES, N_SNPS = 60, 100


def panel(inbreeding=0.0, fst=0.0, seed=0):
    """Two equal populations. `inbreeding` is each individual's chance to have one allele twice."""
    rng = np.random.default_rng(seed)
    shares = rng.uniform(0.05, 0.95, N_SNPS)
    if fst:
        apart = rng.beta(shares * (1 / fst - 1), (1 - shares) * (1 / fst - 1), (2, N_SNPS))
        shares = np.repeat(apart, N_SAMPLES // 2, axis=0)
    first, second = rng.random((2, N_SAMPLES, N_SNPS)) < shares
    second = np.where(rng.random(first.shape) < np.reshape(inbreeding, (-1, 1)), first, second)
    return np.where(first == second, first, 2).astype(np.int8)


def is_advised(found):
    assert found.looks_inbred == any("--hets missing" in text for text in found.tally.warnings)
    return found.looks_inbred


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(
    ("inbreeding", "fst", "expected"),
    [
        (0.98, 0, True),
        (0.8, 0, True),
        (0.9, 0.5, True),
        (0, 0, False),
        (0.5, 0, False),
        (0, 0.8, False),
        (1, 0, False),
    ],
)
def test_only_inbred_lines_with_heterozygotes_get_advice(inbreeding, fst, expected, seed, tmp_path):
    path = write(tmp_path / "a", vcf_text(panel(inbreeding, fst, seed)))
    assert is_advised(load(path)) == expected
    assert not is_advised(load(path, hets="missing"))


def test_the_share_is_that_of_the_definition_in_any_chunks(tmp_path):
    matrix = panel(0.9)
    matrix[::7, ::3] = -1
    frequencies = np.nanmean(np.array([0, 1, 0.5, np.nan])[matrix], axis=0)
    share = (matrix == 2).sum() / (2 * frequencies * (1 - frequencies) * (matrix >= 0)).sum()
    text = vcf_text(matrix, positions=range(1, 10_000 * N_SNPS, 10_000))
    for chunk_bp in (None, 300_000):
        [warning] = load(
            write_bgzip(tmp_path / "a.gz", text, "tbi"), chunk_bp=chunk_bp
        ).tally.warnings
        assert f"only {100 * share:.2g}% of the heterozygotes" in warning


def test_haploids_among_diploids_are_not_inbred(tmp_path):
    matrix = panel([0] * 6 + [1] * 54)
    for contig in ("X", "chrZ", "23"):
        assert not is_advised(load(write(tmp_path / "a", vcf_text(matrix, [contig] * N_SNPS))))
    lines = [line.split("\t") for line in vcf_text(matrix).splitlines()]
    for cells in lines[-N_SNPS:]:
        cells[15:] = [call[0] for call in cells[15:]]
    text = "".join("\t".join(cells) + "\n" for cells in lines)
    assert not is_advised(load(write(tmp_path / "a", text)))


def test_a_line_that_is_less_inbred_is_not_called_contaminated(tmp_path):
    haplotypes = mosaic(2, n_individuals=41, n_snps=600, trees=30) > 0
    matrix = haplotypes[:40].astype(np.int8)
    matrix[17] = np.where(np.random.default_rng(0).random(600) < 0.3, 2, matrix[17])
    summary = pphscan.scan_file(write(tmp_path / "a", vcf_text(matrix)), tolerance=1).summary
    assert (summary["looks_inbred"], list(summary["suspect_samples"])) == (True, ["s17"])
    [warning] = summary["warnings"]
    assert "--hets missing" in warning
