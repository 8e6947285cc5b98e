"""Compiled kernels are reused until their source changes or their files are damaged."""

import errno
import importlib
import os
import shutil
import subprocess
import sys
import time
from pathlib import Path

import numba
import pytest
from numba.core import event

from pphscan.runtime import cache, compiler, locator
from pphscan.runtime.fingerprint import fingerprint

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
# Within a process, numba takes named tuples with the same name and fields for one class.
PAIRS = {}


@pytest.fixture
def load(tmp_path, monkeypatch):
    """Imports the two modules afresh, as a new process would, after an edit to the callee's."""
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    monkeypatch.setenv("PPHSCAN_CACHE", str(tmp_path / "cache"))
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "home"))
    (tmp_path / "caller.py").write_text(CALLER)

    def load(old="", new=""):
        assert old in CALLEE
        (tmp_path / "callee.py").write_text(CALLEE.replace(old, new))
        for name in ("callee", "caller"):
            monkeypatch.delitem(sys.modules, name, raising=False)
        importlib.invalidate_caches()
        cache.cache_folder.cache_clear()
        cache.prune.cache_clear()
        callee = importlib.import_module("callee")
        callee.Pair = PAIRS.setdefault(callee.Pair._fields, callee.Pair)
        return importlib.import_module("caller").total, callee.Pair(3, 5)

    yield load
    cache.cache_folder.cache_clear()


def compiles(load):
    """Whether a new process would have to compile to get its answer, which must be right."""
    total, pair = load()
    with event.install_recorder("numba:compile") as recorder:
        assert total(pair) == 27
    return bool(recorder.buffer)


def entries(tmp_path):
    return sorted((tmp_path / "cache/compiled").iterdir())


def start_job(folder, **variables):
    """A real process, which prints the answer and whether it had to compile for it."""
    program = """if True:
        import caller, callee
        from numba.core import event
        with event.install_recorder("numba:compile") as recorder:
            print(caller.total(callee.Pair(3, 5)), bool(recorder.buffer))
    """
    path = {"PYTHONPATH": os.pathsep.join([str(folder), *sys.path])}
    command, environment = [sys.executable, "-c", program], os.environ | path | variables
    return subprocess.Popen(command, cwd=folder, env=environment, stdout=subprocess.PIPE, text=True)


def answer(job):
    return job.communicate()[0].strip()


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


def test_of_jobs_that_start_together_one_compiles(load, tmp_path):
    load()
    jobs = [start_job(tmp_path), start_job(tmp_path, NUMBA_NUM_THREADS="1")]
    assert sorted(map(answer, jobs)) == ["27 False", "27 True"]


def test_a_moved_install_and_a_moved_cache_still_fit(load, tmp_path):
    assert compiles(load)
    moved = shutil.copytree(tmp_path, tmp_path / "moved", copy_function=shutil.copyfile)
    elsewhere = {"PPHSCAN_CACHE": str(moved / "cache"), "NUMBA_CACHE_DIR": str(moved / "numba")}
    assert answer(start_job(moved, **elsewhere)) == "27 False"


def test_two_kinds_of_processor_share_a_cache(load, tmp_path):
    assert compiles(load)
    assert answer(start_job(tmp_path, NUMBA_CPU_NAME="generic")) == "27 True"
    assert not compiles(load)
    assert len(entries(tmp_path)) == 4


@pytest.mark.parametrize(
    ("owner", "name", "value"),
    [(numba.config, "BOUNDSCHECK", 1), (numba, "__version__", "99.0")],
    ids=["bounds checks", "another numba"],
)
def test_what_else_changes_the_machine_code_is_compiled(load, monkeypatch, owner, name, value):
    assert compiles(load)
    with monkeypatch.context() as patch:
        patch.setattr(owner, name, value)
        assert compiles(load)
    assert not compiles(load)


def flip_a_bit(path):
    stored = bytearray(path.read_bytes())
    stored[len(stored) // 2] ^= 1
    path.write_bytes(stored)


@pytest.mark.parametrize("files", ["*.nbi", "*.nbc", "checksum"])
@pytest.mark.parametrize("damage", [Path.unlink, lambda path: os.truncate(path, 9), flip_a_bit])
def test_a_damaged_cache_mends_itself(load, tmp_path, files, damage):
    assert compiles(load)
    for path in list(tmp_path.glob(f"cache/compiled/*/{files}")):
        damage(path)
    assert compiles(load)
    assert not compiles(load)
    assert len(entries(tmp_path)) == 2


def test_an_entry_under_another_name_is_not_read(load, tmp_path):
    assert compiles(load)
    _, ours = entries(tmp_path)
    total, pair = load("FACTOR = 2", "FACTOR = 3")
    total(pair)
    (other,) = set(tmp_path.glob("cache/compiled/total-*")) - {ours}
    shutil.rmtree(ours)
    other.rename(ours)
    assert compiles(load)


def test_a_cache_that_cannot_be_written_stops_nothing(load, tmp_path):
    (tmp_path / "cache").mkdir()
    (tmp_path / "cache/compiled").write_text("a file in the folder's place")
    assert compiles(load)


def test_a_disk_that_fills_up_stops_nothing_and_leaves_nothing(load, tmp_path, monkeypatch):
    def fail_in_cache(self):
        if tmp_path / "cache" in self.folder.parents:
            raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(locator.Locator, "ensure_cache_path", fail_in_cache)
    assert compiles(load)
    assert not entries(tmp_path)


def test_a_read_only_cache_is_used_and_what_it_lacks_goes_to_the_next(load, tmp_path, monkeypatch):
    assert compiles(load)
    before, is_writable = entries(tmp_path), cache._is_writable
    read_only = tmp_path / "cache"
    monkeypatch.setattr(cache, "_is_writable", lambda *at: at[0] != read_only and is_writable(*at))
    assert not compiles(load)
    assert cache.shared_cache() == read_only
    total, pair = load("OFFSET = 1", "OFFSET = 2")
    assert total(pair) == 28
    assert entries(tmp_path) == before
    assert len(list(tmp_path.glob("home/pphscan/compiled/*"))) == 1


def test_entries_that_nobody_uses_are_pruned(load, tmp_path):
    assert compiles(load)
    callee, used = entries(tmp_path)
    released, foreign = callee.with_name("of_0_2_0-" + "0" * 32), callee.with_name("notes.txt")
    released.touch()
    foreign.touch()
    long_ago = time.time() - (cache.DAYS_KEPT + 1) * 24 * 3600
    for entry in entries(tmp_path):
        os.utime(entry, (long_ago, long_ago))
    assert not compiles(load)
    total, pair = load("FACTOR = 2", "FACTOR = 3")
    total(pair)
    assert [path.exists() for path in (callee, released, used, foreign)] == [0, 0, 1, 1]


def test_the_importing_program_keeps_its_numba_settings(load, tmp_path):
    def settings():
        return {name: value for name, value in vars(numba.config).items() if name.isupper()}

    before = settings(), dict(os.environ)
    assert compiles(load)
    assert (settings(), dict(os.environ)) == before

    # Another thread may jit a function of its own while a kernel is compiled.
    (tmp_path / "theirs.py").write_text("def double(x):\n    return 2 * x")
    with locator.settings_restored():
        locator.keep_in(tmp_path / "ours", compiler.compile_kernel)
        assert numba.jit(cache=True)(importlib.import_module("theirs").double)(4) == 8
    assert list(tmp_path.glob("__pycache__/theirs.*.nbi"))
