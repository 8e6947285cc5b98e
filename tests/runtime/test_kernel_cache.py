"""Compiled kernels are reused until their source changes or their file is damaged."""

import importlib
import sys
from pathlib import Path

import numpy as np
import pytest

from pphscan.runtime import bits, cache, compiler
from pphscan.runtime.cache import read_entry, write_entry
from pphscan.runtime.fingerprint import fingerprint
from pphscan.runtime.kernel import kernel

CALLEE = '''
from typing import NamedTuple
import numpy as np
from pphscan.runtime.kernel import inline

FACTOR = 2
TABLE = np.array([10, 20])
OFFSET = 1
UNUSED = 0

class Pair(NamedTuple):
    left: int
    right: int

@inline
def scale(value, extra=0):
    """Multiplies."""
    return FACTOR * value + TABLE[1] + extra
'''
CALLER = """
from pphscan.runtime.kernel import kernel
from callee import scale
import callee

@kernel
def total(pair):
    return scale(pair.left) + callee.OFFSET
"""


@pytest.fixture
def load(tmp_path, monkeypatch):
    """Imports the two modules afresh, as a new process would, after an edit to the callee's."""
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    monkeypatch.setattr(cache, "cache_folder", lambda: tmp_path)
    (tmp_path / "caller.py").write_text(CALLER)

    def load(old="", new=""):
        assert old in CALLEE
        (tmp_path / "callee.py").write_text(CALLEE.replace(old, new))
        for name in ("callee", "caller"):
            monkeypatch.delitem(sys.modules, name, raising=False)
        importlib.invalidate_caches()
        return importlib.import_module("caller").total, sys.modules["callee"].Pair(3, 5)

    return load


def entries(folder):
    return {path.name: path.stat().st_ino for path in (folder / "compiled").iterdir()}


@pytest.mark.parametrize(
    ("old", "new", "expected"),
    [
        ("FACTOR = 2", "FACTOR = 3", 30),
        ("[10, 20]", "[10, 40]", 47),
        ("FACTOR * value", "FACTOR + value", 26),
        ("OFFSET = 1", "OFFSET = 2", 28),
        ("extra=0", "extra=100", 127),
        ("left: int\n    right: int", "right: int\n    left: int", 31),
    ],
)
def test_an_edit_in_another_file_is_compiled(load, old, new, expected):
    total, pair = load()
    assert total(pair) == 27
    total, pair = load(old, new)
    assert total(pair) == expected


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("Multiplies.", "Scales."),
        ("    return FACTOR", "    # A comment.\n    return FACTOR"),
        ("UNUSED = 0", "\n\nUNUSED = 1"),
    ],
)
def test_an_edit_that_changes_no_machine_code_keeps_the_fingerprint(load, old, new):
    assert fingerprint(load()[0]) == fingerprint(load(old, new)[0])


def test_a_second_process_loads_what_the_first_compiled(load, tmp_path):
    total, pair = load()
    total(pair)
    written = entries(tmp_path)
    total, pair = load()
    assert total(pair) == 27
    assert len(written) == 2
    assert entries(tmp_path) == written


@pytest.mark.parametrize(
    "damage",
    [
        lambda stored: b"",
        lambda stored: stored[: len(stored) // 2],
        lambda stored: stored[:900] + bytes([stored[900] ^ 1]) + stored[901:],
    ],
    ids=["emptied", "cut short", "one bit"],
)
def test_a_damaged_cache_mends_itself(load, tmp_path, damage):
    total, pair = load()
    total(pair)
    paths = list((tmp_path / "compiled").iterdir())
    for path in paths:
        path.write_bytes(damage(path.read_bytes()))
    assert not any(map(read_entry, paths))
    total, pair = load()
    assert total(pair) == 27
    assert all(map(read_entry, paths))


def test_a_cache_that_cannot_be_written_stops_nothing(load, tmp_path):
    (tmp_path / "compiled").write_text("a file in the folder's place")
    total, pair = load()
    assert total(pair) == 27


def test_an_entry_under_another_name_is_not_read(tmp_path):
    write_entry(tmp_path / "one", b"code")
    assert read_entry(tmp_path / "one") == b"code"
    assert read_entry((tmp_path / "one").rename(tmp_path / "other")) is None


@kernel
def instructions(word, text, count):
    found = (
        bits.find_byte(text, 3, 7),
        bits.find_in_pairs(text, 3, 7),
        bits.find_in_fours(text, 3, 7),
        bits.find_quartet(text, 3, 0x06050807),
    )
    return bits.popcount(word), bits.lowest_bit(word), found, bits.first_bits(count)


def test_machine_instructions_do_what_their_plain_versions_say():
    text = np.random.default_rng(0).integers(5, 9, 300).astype(np.uint8)
    text[43:47] = 7, 8, 5, 6
    for word, count in zip(map(np.uint64, (0, 1, 40, 2**63, 2**64 - 1)), (-3, 0, 5, 64, 70)):
        plain = instructions.function(word, text, count)[:3]
        assert instructions(word, text, count) == (*plain, 2 ** min(max(count, 0), 64) - 1)


def test_a_newer_numba_is_used_without_its_internals(load, tmp_path, monkeypatch, caplog):
    cap = "<{}.{}".format(*compiler.UNTESTED_NUMBA)
    assert cap in (Path(__file__).parents[2] / "pyproject.toml").read_text()
    monkeypatch.setattr(compiler, "UNTESTED_NUMBA", (0, 1))
    monkeypatch.setattr(compiler, "has_shortcuts", compiler.has_shortcuts.__wrapped__)
    total, pair = load()
    assert total(pair) == 27
    assert not (tmp_path / "compiled").exists()
    assert "compiles anew" in caplog.text
