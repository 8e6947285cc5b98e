"""A digest of everything in the source that a kernel's machine code depends on.

numba copies into a kernel the functions that it calls and the constants that it reads, whichever
file they are in. The digest follows the same names, so it changes when any of them does. It does
not change with comments, a docstring's words, line numbers or code that the kernel never reaches.
"""

import hashlib
import io
import pickle
import sys
from collections.abc import Iterator
from enum import EnumMeta
from functools import cache
from logging import Logger
from types import CodeType, FunctionType, MethodType, ModuleType
from typing import Any

import numpy as np


def digest(*parts: object) -> str:
    """A short hash of some values that have a stable `repr`."""
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:32]


@cache
def fingerprint(function: object) -> str:
    """The digest of a kernel or plain function, and of all that it refers to."""
    return digest(_describe(function, {}))


def describe_types(signature: tuple[Any, ...]) -> object:
    """numba's names for some types, and the fields of their named tuples, which those leave out."""
    classes = set()

    class ClassFinder(pickle.Pickler):
        def persistent_id(self, value: object) -> str | None:
            if not isinstance(value, type):
                return None
            if not _is_library(value.__module__):
                classes.add(repr(_describe(value, {})))
            return value.__name__

    ClassFinder(io.BytesIO()).dump(signature)
    return list(map(str, signature)), sorted(classes)


def _describe(value: Any, seen: dict[int, int]) -> object:
    """Plain data that differs whenever `value` would be compiled differently."""
    if isinstance(value, FunctionType):
        return _describe_function(value, seen)
    if isinstance(value, np.ndarray):
        return value.dtype.descr, value.shape, hashlib.sha256(value.tobytes()).hexdigest()
    if isinstance(value, tuple):
        return _describe(type(value), seen), [_describe(item, seen) for item in value]
    if isinstance(value, EnumMeta):
        return value.__name__, repr(value.__members__)
    if isinstance(value, type):
        layout = getattr(value, "_fields", None), getattr(value, "_field_defaults", None)
        return value.__module__, value.__qualname__, layout
    if isinstance(value, ModuleType):
        return value.__name__
    if isinstance(value, MethodType):
        return _describe(value.__func__, seen)
    if isinstance(value, Logger):  # Named only as `np.log` is. Its repr has the level of the day.
        return None
    if hasattr(value, "__wrapped__"):  # A kernel, or a function under another decorator.
        return getattr(value, "is_inlined", None), _describe(value.__wrapped__, seen)
    return type(value).__name__, repr(value)


def _describe_function(function: FunctionType, seen: dict[int, int]) -> object:
    name = function.__module__, function.__qualname__
    if _is_library(function.__module__):
        return name
    if id(function) in seen:
        return seen[id(function)]
    seen[id(function)] = len(seen)
    enclosed = [cell.cell_contents for cell in function.__closure__ or ()]
    values = (*_globals_of(function), *enclosed, function.__defaults__)
    code = _describe_code(function.__code__, function.__doc__)
    return name, code, [_describe(value, seen) for value in values]


def _is_library(module: str) -> bool:
    """Whether a module's version, which is part of every cache key, says all about its code."""
    package = module.partition(".")[0]
    return package in ("numpy", "numba", "llvmlite") or package in sys.stdlib_module_names


def _describe_code(code: CodeType, docstring: str | None) -> object:
    first = 0 if docstring is None else 1
    constants = [
        _describe_code(constant, None) if isinstance(constant, CodeType) else constant
        for constant in code.co_consts[first:]
    ]
    return code.co_code, code.co_names, code.co_varnames, code.co_argcount, constants


def _globals_of(function: FunctionType) -> Iterator[object]:
    """The global values that a function names, and those that it names as `module.value`."""
    names = list(_names_in(function.__code__))
    for name in names:
        value = function.__globals__.get(name)
        yield value
        if isinstance(value, ModuleType) and not _is_library(value.__name__):
            yield from (vars(value).get(attribute) for attribute in names)


def _names_in(code: CodeType) -> Iterator[str]:
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _names_in(constant)
