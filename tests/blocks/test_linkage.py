"""D', r² and equal columns, against their definitions."""

from itertools import combinations

import numpy as np
import pytest

import definition
import pairs
from examples import parse
from files import mosaic
from pphscan.blocks.identical_snps import previous_identical
from pphscan.blocks.linkage import PairCounts, likeliest_coupled, log_likelihood, pairwise_linkage
from pphscan.genotypes import pack


def test_a_pair_worked_out_by_hand():
    """Gametes 00, 01 and 11 have 4, 2 and 2 copies, so D is 1/8."""
    linkage = pairwise_linkage(*[pack(parse("00 00 01 11 1?"))] * 2)
    assert linkage.d_prime.tolist() == [[1, 1], [1, 1]]
    assert linkage.r_squared.ravel() == pytest.approx([1, 1 / 3, 1 / 3, 1])
    assert not linkage.rarest.any()


@pytest.mark.parametrize(("n_individuals", "missing"), [(5, 0.3), (20, 0), (150, 0.1)])
def test_linkage_is_that_of_the_likeliest_gamete_frequencies(n_individuals, missing):
    matrix = mosaic(1, n_individuals, n_snps=24, missing=missing, trees=4)
    linkage = pairwise_linkage(pack(matrix), pack(matrix))
    for a, b in combinations(range(24), 2):
        found = linkage.d_prime[a, b], linkage.r_squared[a, b]
        if not pairs.both_vary(matrix[:, a], matrix[:, b]):
            assert np.isnan(found).all()
            continue
        known, double_hets = pairs.gametes(matrix[:, a], matrix[:, b])
        d_prime, f = pairs.likeliest(known, double_hets)
        p, q = f[0] + f[1], f[0] + f[2]
        r_squared = (f[0] - p * q) ** 2 / (p * (1 - p) * q * (1 - q))
        assert found == pytest.approx((abs(d_prime), r_squared), abs=0.002)
        assert linkage.rarest[a, b] == known.min()
        assert n_individuals > 5 or known.all() != definition.solvable(matrix[:, [a, b]])
    assert all(np.allclose(square, square.T, atol=1e-6, equal_nan=True) for square in linkage)


def test_the_higher_of_two_peaks_is_taken():
    rng, two_peaks = np.random.default_rng(1), 0
    for counts in rng.integers(0, [5, 5, 5, 5, 16], size=(400, 5)) + np.array([0, 0, 0, 0, 1.0]):
        pair = PairCounts(*counts)
        coupled, has_one_peak = likeliest_coupled(pair)
        curve = [log_likelihood(pair, x) for x in np.linspace(0, pair.double_hets, 101)]
        assert log_likelihood(pair, coupled) >= max(curve) - 1e-6
        slopes = np.diff(curve)
        has_valley = ((slopes[:-1] < -1e-9) & (slopes[1:] > 1e-9)).any()
        assert not (has_one_peak and has_valley)
        two_peaks += has_valley
    assert two_peaks > 20


def test_identical_snps_have_the_same_calls():
    rng = np.random.default_rng(1)
    matrix = np.zeros((70, 300), dtype=np.int8)
    matrix[[0, 63, 69]] = rng.integers(-1, 3, size=(3, 300))
    columns = matrix.T.tolist()
    expected = [max([-1, *(a for a in range(b) if columns[a] == columns[b])]) for b in range(300)]
    assert previous_identical(pack(matrix)).tolist() == expected
