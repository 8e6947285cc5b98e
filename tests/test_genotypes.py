import numpy as np
import pytest

from pphscan.genotypes import as_matrix, as_root, pack, unpack


@pytest.mark.parametrize("shape", [(0, 0), (0, 3), (3, 0), (1, 1), (64, 5), (65, 2049), (200, 70)])
def test_planes_hold_the_matrix(shape):
    matrix = np.random.default_rng(1).integers(-1, 3, size=shape, dtype=np.int8)
    planes = pack(matrix)
    assert np.array_equal(unpack(planes, shape[0]), matrix)
    assert np.bitwise_count(planes).sum() == (matrix >= 0).sum() + (matrix == 2).sum()


@pytest.mark.parametrize("value", [3, -2, 258, 0.5, np.nan])
def test_a_stray_value_is_named(value):
    with pytest.raises(ValueError, match=r"matrix\[1, 0\] is"):
        as_matrix([[0, 1], [value, 2]])


@pytest.mark.parametrize("root", [[0], [0, 2], [[0, 1]], "01"])
def test_a_root_is_one_bit_per_snp(root):
    with pytest.raises(ValueError, match="each of the 2 SNPs"):
        as_root(root, 2)
