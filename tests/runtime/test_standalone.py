"""A standalone kernel does what its Python does, and a scan of complete calls needs no numba."""

import subprocess
import sys
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pytest

from files import vcf_text, write
from pphscan.runtime import standalone as loader
from pphscan.runtime.cache import read_entry
from pphscan.runtime.kernel import kernel, standalone


class Job(NamedTuple):
    table: np.ndarray
    factor: float


def weigh(job, offsets, tally, first):
    total = 0.0
    for row in range(first, len(job.table)):
        for column in range(job.table.shape[1]):
            total += job.factor * (row + 3 * column) * job.table[row, column]
    if offsets is not None:
        offsets[1] = -7
    tally["calls"] += 1
    return int(total), total > 0, first


def test_every_kind_of_argument_arrives_as_it_was_given():
    compiled = standalone(weigh)
    table = np.arange(-5, 19, dtype=np.int16).reshape(4, 6)
    tallies = np.zeros(3, dtype=[("other", np.int64), ("calls", np.int64)])
    offsets = np.zeros(3, dtype=np.int64)
    for view in (table, table.T, table[::-1, 1::2], table.astype(np.int64)):
        job = Job(view, -2.5)
        assert compiled(job, None, tallies[1], 1) == weigh(job, None, tallies[2], 1)
    assert compiled(Job(table[:0], 1.0), offsets, tallies[1], 0) == (0, False, 0)
    assert offsets.tolist() == [0, -7, 0]
    assert tallies.tolist() == [(0, 0), (0, 5), (0, 4)]


def negate(number):
    if number == 0:
        raise ValueError
    return -number


def test_an_exception_is_not_swallowed():
    compiled = standalone(negate)
    assert compiled(2**62) == -(2**62)
    with pytest.raises(RuntimeError, match="negate raised"):
        compiled(0)
    with pytest.raises(TypeError, match="cannot take a str"):
        compiled("1")


@kernel
def sum_of_range(size):
    return np.arange(size).sum()


def calls_one_that_makes_an_array(size):
    return sum_of_range(size)


def test_a_kernel_that_needs_numbas_runtime_gets_it():
    assert standalone(calls_one_that_makes_an_array)(5) == 10


def scaler(factor):
    return standalone(lambda number: factor * number)


def test_the_cache_follows_the_code_and_mends_itself(tmp_path, monkeypatch):
    monkeypatch.setattr(loader, "entry_path", lambda name, key: tmp_path / "compiled" / key)
    assert scaler(2)(5) == 10
    [path] = (tmp_path / "compiled").iterdir()
    inode = path.stat().st_ino
    assert scaler(2)(6) == 12
    assert path.stat().st_ino == inode
    assert scaler(3)(5) == 15
    path.write_bytes(path.read_bytes()[:200])
    assert scaler(2)(7) == 14
    assert read_entry(path)


def test_a_second_scan_of_complete_calls_does_not_import_numba(tmp_path):
    write(tmp_path / "a.vcf", vcf_text(np.array([[0, 2, 1], [2, 2, 0], [1, 1, 1], [2, 0, 0]])))
    program = (
        f"import sys; sys.path.insert(0, {str(Path(loader.__file__).parents[3])!r})\n"
        "from pphscan.cli.main import main\n"
        "assert main(['scan', 'a.vcf', '--out', 'out']) == 0\n"
        "print('numba' in sys.modules)"
    )
    for _ in range(2):
        done = subprocess.run(
            [sys.executable, "-c", program], cwd=tmp_path, capture_output=True, text=True
        )
        assert done.returncode == 0, done.stderr
    assert done.stdout == "False\n"
