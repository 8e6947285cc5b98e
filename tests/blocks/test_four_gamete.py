"""The partition by forced gametes, against its definition."""

import numpy as np
import pytest

import pairs
from examples import tree_matrix
from files import mosaic
from pphscan import longest_intervals
from pphscan.blocks import four_gamete
from pphscan.genotypes import pack
from pphscan.scan.intervals import ScanInput


def plain_starts(matrix, may_span):
    starts = [0]
    for b in range(1, matrix.shape[1]):
        forced = (pairs.gametes(matrix[:, a], matrix[:, b])[0] for a in range(starts[-1], b))
        if not may_span(starts[-1], b) or any(counts.all() for counts in forced):
            starts.append(b)
    return [*starts, matrix.shape[1]]


def scan_input(matrix, *cuts):
    planes, contig_starts = pack(matrix), np.array([0, *cuts, matrix.shape[1]])
    return ScanInput(lambda start, stop: planes[start:stop], len(matrix), contig_starts)


@pytest.mark.parametrize("seed", range(8))
def test_a_block_ends_before_the_first_snp_with_four_gametes(seed, monkeypatch):
    monkeypatch.setattr(four_gamete, "span_length", lambda n_individuals: 7)
    matrix = mosaic(seed, n_individuals=6, n_snps=120, missing=0.05 * (seed % 2), trees=15)
    given = scan_input(matrix, 21)
    expected = plain_starts(matrix, lambda a, b: b != 21)
    assert four_gamete.four_gamete_starts(given).tolist() == expected
    assert four_gamete.four_gamete_starts(given, longest_intervals(matrix)).tolist() == expected
    limits = np.minimum(np.arange(120) // 3 * 3 + 6, 120)
    expected = plain_starts(matrix, lambda a, b: b != 21 and b < limits[a])
    assert four_gamete.four_gamete_starts(given, None, limits).tolist() == expected


def test_no_pair_within_a_solvable_run_is_tested():
    """Shown by a false claim, which hides every conflict."""
    given = scan_input(mosaic(1, n_snps=60))
    assert len(four_gamete.four_gamete_starts(given)) > 3
    assert four_gamete.four_gamete_starts(given, np.arange(60, 0, -1)).tolist() == [0, 60]


def test_a_conflict_at_the_end_of_a_long_block_of_identical_snps_is_found():
    matrix = tree_matrix(np.random.default_rng(1), 20, 40_000)
    matrix[:, -1] = np.arange(20) % 2
    assert four_gamete.four_gamete_starts(scan_input(matrix)).tolist() == [0, 39_999, 40_000]
