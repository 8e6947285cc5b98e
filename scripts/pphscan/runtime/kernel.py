"""The decorators that turn a Python function into machine code.

A compiled function is called a kernel. It runs without the GIL, is compiled by numba on its first
call, and is kept on disk for later runs. numba is slow to import, so that too waits for a call.
"""

import inspect
from collections.abc import Callable
from functools import update_wrapper
from typing import Any, TypeVar, cast

import numpy as np

Function = TypeVar("Function", bound=Callable[..., Any])


def kernel(function: Function) -> Function:
    """Compile `function`, which Python and other kernels can then call as usual.

    Its arguments may be numbers, arrays, records, None, and plain or named tuples of those.
    """
    return cast(Function, Kernel(function, is_inlined=False))


def inline(function: Function) -> Function:
    """A kernel that is pasted into its callers: for a few lines inside a hot loop."""
    return cast(Function, Kernel(function, is_inlined=True))


class Kernel:
    """A function that is compiled for each kind of arguments that it is called with."""

    def __init__(self, function: Callable[..., Any], is_inlined: bool) -> None:
        update_wrapper(self, function)
        self.function = function
        self.is_inlined = is_inlined
        self.compiled: dict[object, Callable[..., Any]] = {}
        KERNELS.append(self)

    def __call__(self, *arguments: Any, **named: Any) -> Any:
        if named or len(arguments) != self.function.__code__.co_argcount:
            call = inspect.signature(self.function).bind(*arguments, **named)
            call.apply_defaults()
            arguments = call.args
        kind = _kind_of(arguments)
        if kind not in self.compiled:
            from pphscan.runtime.compiler import compile_kernel

            self.compiled[kind] = compile_kernel(self, arguments, KERNELS)
        return self.compiled[kind](*arguments)


KERNELS: list[Kernel] = []


def _kind_of(value: object) -> object:
    """Values of one kind have one type in numba, whose `typeof` is too slow for every call."""
    if isinstance(value, np.ndarray):
        flags = value.flags
        return value.dtype, value.ndim, flags.c_contiguous, flags.f_contiguous, flags.writeable
    if isinstance(value, tuple):
        return type(value), *map(_kind_of, value)
    if isinstance(value, np.void):
        return value.dtype
    if isinstance(value, list):
        return list, *map(_kind_of, value[:1])
    return type(value)
