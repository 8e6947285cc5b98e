"""`pphscan compile` leaves nothing for later commands to compile."""

import ast
import logging
from importlib import import_module
from pathlib import Path

import pytest

import pphscan
from pphscan.cli import rehearsals
from pphscan.cli.main import main
from pphscan.runtime import cache
from pphscan.runtime.kernel import Kernel

SOURCE = Path(pphscan.__file__).parent


def kernels_named_by_python(path):
    """Those that a module names anywhere but in another kernel."""
    parts = path.relative_to(SOURCE.parent).with_suffix("").parts
    names = dict(vars(import_module(".".join(parts).removesuffix(".__init__"))))
    statements = ast.parse(path.read_text()).body
    plain = [s for s in statements if not isinstance(names.get(getattr(s, "name", "")), Kernel)]
    nodes = [node for statement in plain for node in ast.walk(statement)]
    for node in nodes:
        if isinstance(node, ast.ImportFrom) and node.module.startswith("pphscan"):
            module = import_module(node.module)
            names |= {n.asname or n.name: getattr(module, n.name, None) for n in node.names}
    for node in nodes:
        if isinstance(node, ast.Name) and isinstance(node.ctx, ast.Load):
            yield names.get(node.id)
        elif isinstance(node, ast.Attribute) and isinstance(node.value, ast.Name):
            yield getattr(names.get(node.value.id), "__dict__", {}).get(node.attr)


def test_the_rehearsals_reach_every_kernel_that_python_calls(tmp_path_factory, monkeypatch):
    reached, call = set(), Kernel.__call__

    def note_call(kernel, *arguments, **named):
        reached.add(kernel)
        return call(kernel, *arguments, **named)

    monkeypatch.setattr(Kernel, "__call__", note_call)
    for rehearse in rehearsals.REHEARSALS.values():
        rehearse(tmp_path_factory.mktemp("rehearsal"))
    paths = [path for path in SOURCE.rglob("*.py") if path.name != "__main__.py"]
    named = [value for path in paths for value in kernels_named_by_python(path)]
    called = {value for value in named if isinstance(value, Kernel)}
    assert [f"{kernel.__module__}.{kernel.__name__}" for kernel in called - reached] == []
    assert len(called) >= len(reached) > 50


@pytest.fixture
def compile_into(monkeypatch):
    """Runs the command with its quickest rehearsal alone."""

    def compile_into(folder):
        monkeypatch.setenv("PPHSCAN_CACHE", str(folder))
        cache.cache_folder.cache_clear()
        return main(["compile"])

    monkeypatch.setattr(rehearsals, "REHEARSALS", {"gusfield": None})
    yield compile_into
    cache.cache_folder.cache_clear()


def test_the_command_fills_the_cache_once(compile_into, tmp_path, caplog):
    def files():
        return {path: path.stat().st_ino for path in tmp_path.glob("compiled/*/*")}

    assert compile_into(tmp_path) == 0
    assert caplog.record_tuples[-1][1:] == (
        logging.INFO,
        f"every kernel is compiled; the cache is {tmp_path}",
    )
    written = files()
    assert written
    assert compile_into(tmp_path) == 0
    assert files() == written


@pytest.mark.parametrize("blocked", ["cache", "cache/compiled"])
def test_a_cache_that_cannot_be_written_is_an_error(compile_into, tmp_path, capsys, blocked):
    (tmp_path / blocked).parent.mkdir(exist_ok=True)
    (tmp_path / blocked).write_text("a file in the folder's place")
    assert compile_into(tmp_path / "cache") == 1
    assert f"{tmp_path}/cache: this cache cannot be written" in capsys.readouterr().err
