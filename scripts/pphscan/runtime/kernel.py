"""The decorators that turn a Python function into machine code.

A compiled function is called a kernel. It runs without the GIL, is compiled by numba on its first
call, and is kept on disk for later runs. numba is slow to import, so that too waits for a call.
"""

from collections.abc import Callable
from functools import update_wrapper
from typing import Any, TypeVar, cast

Function = TypeVar("Function", bound=Callable[..., Any])


def kernel(function: Function) -> Function:
    """Compile `function`, which Python and other kernels can then call as usual."""
    return cast(Function, Kernel(function))


def lean(function: Function) -> Function:
    """A kernel that makes no new array, and so need not count references to those it is given.

    For short steps that take a tuple of arrays, that counting would be most of the work.
    """
    return cast(Function, Kernel(function, makes_arrays=False))


def inline(function: Function) -> Function:
    """A kernel that is pasted into its callers: for a few lines inside a hot loop."""
    return cast(Function, Kernel(function, is_inlined=True))


class Kernel:
    """A function that is compiled when it is first called."""

    def __init__(
        self,
        function: Callable[..., Any],
        makes_arrays: bool = True,
        is_inlined: bool = False,
    ) -> None:
        update_wrapper(self, function)
        self.function = function
        self.makes_arrays = makes_arrays
        self.is_inlined = is_inlined
        self._compiled: Callable[..., Any] | None = None

    def __call__(self, *arguments: Any, **named: Any) -> Any:
        if self._compiled is None:
            self._compiled = self._caller()
        return self._compiled(*arguments, **named)

    def _caller(self) -> Callable[..., Any]:
        from pphscan.runtime.compiler import compile_for_python

        return compile_for_python(self)
