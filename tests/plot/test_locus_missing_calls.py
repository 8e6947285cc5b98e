"""Missing calls count in none of a locus's frequencies and pairs."""

from itertools import combinations

import numpy as np
import pytest

from holed_run import HAPLOTYPES, MATRIX, N_SAMPLES, SNPS, locus_of
from pairs import both_vary, gametes, likeliest
from pphscan.plot.pairs import measure_pairs, thin

pytestmark = pytest.mark.xdist_group("locus")


def test_frequencies_minor_alleles_and_thinning_leave_out_missing_calls(holed, monkeypatch):
    region = locus_of(holed, "1").region
    called = [[[0, 2, 1][call] for call in column if call >= 0] for column in MATRIX.T]
    expected = np.array([sum(copies) / (2 * len(copies)) for copies in called])
    assert region.allele_frequencies() == pytest.approx(expected)
    assert region.minor_alleles().tolist() == (expected <= 0.5).tolist()
    monkeypatch.setattr("pphscan.plot.pairs.MOST_PAIRED", 10)
    commonest = thin(np.minimum(expected, 1 - expected), 10)
    assert measure_pairs(region, "r2").snps.tolist() == commonest.tolist()


def test_an_absent_haplotype_counts_in_no_frequency(holed):
    expected = (HAPLOTYPES == 1).sum(axis=(0, 1)) / (HAPLOTYPES >= 0).sum(axis=(0, 1))
    region = locus_of(holed.with_name("phased"), "1").region
    assert region.allele_frequencies() == pytest.approx(expected)


def test_conflicts_and_lod_leave_out_missing_calls(holed):
    region = locus_of(holed, "1:3100-4200").region
    lods, rarest = measure_pairs(region, "dprime").lod, measure_pairs(region, "conflicts").values
    for pair in combinations(range(12), 2):
        a, b = MATRIX[:, SNPS.start + np.array(pair)].T
        individuals = [gametes(a[[at]], b[[at]])[0] > 0 for at in range(N_SAMPLES)]
        assert rarest[pair] == np.sum(individuals, axis=0).min()
        if both_vary(a, b):
            known, hets = gametes(a, b)
            f = likeliest(known, hets)[1]
            p, q = f[0] + f[1], f[0] + f[2]
            linked, unlinked = (
                np.log10(g) @ known + hets * np.log10(g[0] * g[3] + g[1] * g[2])
                for g in (f, np.outer([p, 1 - p], [q, 1 - q]).ravel())
            )
            assert lods[pair] == pytest.approx(linked - unlinked, abs=0.01)
