"""Hands kernels to numba, with an entry of the cache for each kernel and its argument types."""

import logging
import os
import sys
import threading
from collections.abc import Callable, Hashable, Iterable
from contextlib import suppress
from contextvars import ContextVar
from functools import cache
from typing import Any, Protocol

import llvmlite
import numba
import numpy as np
from llvmlite import binding
from numba import extending

from pphscan.runtime import locator
from pphscan.runtime.cache import Drafts, has_entry, turn_to_write
from pphscan.runtime.fingerprint import describe_types, digest, fingerprint
from pphscan.runtime.instructions import register_instructions

# Those of numba's settings that change the machine code.
_SETTINGS = (
    "BOUNDSCHECK",
    "DEBUGINFO_DEFAULT",
    "DEBUG_NRT",
    "DISABLE_INTEL_SVML",
    "DISABLE_JIT",
    "ENABLE_AVX",
    "EXTEND_VARIABLE_LIFETIMES",
    "LOOP_VECTORIZE",
    "OPT",
    "SLP_VECTORIZE",
)

# Those that this process has compiled, but could not write to the cache.
unsaved_kernels: list[str] = []

_one_at_a_time = threading.RLock()
_drafts: ContextVar[Drafts] = ContextVar("drafts")

log = logging.getLogger(__name__)


class Compilable(Hashable, Protocol):
    """What is needed of a kernel to compile it."""

    function: Callable[..., Any]
    is_inlined: bool


def compile_kernel(
    kernel: Compilable, arguments: tuple[Any, ...], callees: Iterable[Compilable]
) -> Callable[..., Any]:
    """Load or compile a kernel for Python to call with such arguments. It may call `callees`."""
    with _one_at_a_time:
        for callee in callees:
            _let_kernels_call(callee)
        return _compiled(kernel, tuple(map(numba.typeof, arguments)))


@cache
def _compiled(kernel: Compilable, signature: tuple[Any, ...]) -> Callable[..., Any]:
    name = _entry_name(kernel, "from Python", signature)
    if has_entry(name):
        return _load_or_compile(kernel, signature, name)
    with turn_to_write(name):
        if not has_entry(name):
            _announce_compiling()
        compiled = _load_or_compile(kernel, signature, name)
    if not has_entry(name):
        unsaved_kernels.append(name)
    return compiled


def _load_or_compile(
    kernel: Compilable, signature: tuple[Any, ...], name: str
) -> Callable[..., Any]:
    def jit(drafts: Drafts) -> Callable[..., Any]:
        with drafts, locator.settings_restored():
            _drafts.set(drafts)
            locator.keep_in(drafts.folder_of(name), kernel.function)
            return numba.jit(signature, **_options(kernel))(kernel.function)

    with suppress(OSError):  # If the cache's disk is full, say, the run goes on without.
        return jit(Drafts(in_cache=True))
    return jit(Drafts(in_cache=False))


@cache
def _let_kernels_call(kernel: Compilable) -> None:
    """An overload compiles faster than a jitted function would.

    It needs no code to unpack Python objects, and is not compiled anew for each constant argument.
    """

    def implementation(*types: Any, **named: Any) -> Callable[..., Any]:
        name = _entry_name(kernel, "from a kernel", (*types, *named.items()))
        locator.keep_in(_drafts.get().folder_of(name), kernel.function)
        return kernel.function

    overload: Any = extending.overload
    # Only a call from Python has a GIL to release, and numba would warn of `objmode` under nogil.
    overload(kernel, jit_options=_options(kernel) | {"nogil": False}, strict=False)(implementation)


def _options(kernel: Compilable) -> dict[str, Any]:
    return {"cache": True, "nogil": True, "error_model": "numpy", "forceinline": kernel.is_inlined}


def _entry_name(kernel: Compilable, caller: str, signature: tuple[Any, ...]) -> str:
    """It differs whenever the machine code would, and does not depend on where the source lies."""
    source = fingerprint(kernel), fingerprint(register_instructions), describe_types(signature)
    versions = sys.version, numba.__version__, llvmlite.__version__, np.__version__
    key = digest(source, caller, _options(kernel), versions, _settings(), _processor())
    return f"{kernel.function.__name__}-{key}"


def _settings() -> list[tuple[object, str | None]]:
    """numba reads the variables again when it compiles, so a change to one counts at once."""
    return [(getattr(numba.config, name, None), os.getenv(f"NUMBA_{name}")) for name in _SETTINGS]


@cache
def _processor() -> tuple[str, str, str | None]:
    """What numba compiles for: this processor, unless NUMBA_CPU_NAME and _FEATURES say another."""
    config: Any = numba.config
    features = config.CPU_FEATURES
    if features is None:
        with suppress(RuntimeError):  # On some platforms LLVM cannot tell.
            features = binding.get_host_cpu_features().flatten()
    return binding.get_process_triple(), config.CPU_NAME or binding.get_host_cpu_name(), features


@cache
def _announce_compiling() -> None:
    log.info("compiling kernels; this can take a minute or two, and is cached for later runs")


register_instructions()
