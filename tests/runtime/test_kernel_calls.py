"""A kernel answers as its plain Python would, whatever it is called with."""

from typing import NamedTuple

import numpy as np
import pytest

from pphscan.runtime import bits, primitives
from pphscan.runtime.kernel import kernel


class Weighted(NamedTuple):
    values: np.ndarray
    weight: float


@kernel
def weigh(weighted, row, offset=0):
    return weighted.values[row, 1] * weighted.weight + offset


def test_each_kind_of_argument_gets_its_own_machine_code():
    values = np.arange(12).reshape(3, 4)
    frozen = np.frombuffer(values.tobytes(), values.dtype).reshape(3, 4)
    for array in (values, values.T, values[:, ::2], frozen, values / 8):
        assert weigh(Weighted(array, 3), 2) == array[2, 1] * 3
    assert weigh(Weighted(values, 0.5), 2) == 4.5
    assert weigh(Weighted(values, 3), offset=100, row=2) == 127
    with pytest.raises(TypeError, match="row"):
        weigh(Weighted(values, 3))


@kernel
def instructions(word, text, count):
    found = (
        primitives.find_byte(text, 3, 7),
        primitives.find_in_pairs(text, 3, 7),
        primitives.find_in_fours(text, 3, 7),
        primitives.find_quartet(text, 3, 0x06050807),
    )
    return bits.popcount(word), bits.lowest_bit(word), found, bits.first_bits(count)


def test_machine_instructions_do_what_their_plain_versions_say():
    text = np.random.default_rng(0).integers(5, 9, 300).astype(np.uint8)
    text[43:47] = 7, 8, 5, 6
    for word, count in zip(map(np.uint64, (0, 1, 40, 2**63, 2**64 - 1)), (-3, 0, 5, 64, 70)):
        plain = instructions.function(word, text, count)[:3]
        assert instructions(word, text, count) == (*plain, 2 ** min(max(count, 0), 64) - 1)
