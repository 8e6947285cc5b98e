"""The machine instructions behind the functions of `primitives.py`, which numba does not expose.

For each function, `type_callable` tells numba its argument and result types, and `lower_builtin`
gives the LLVM code that replaces a call.
"""

from collections.abc import Callable
from functools import partial
from typing import Any

from llvmlite import ir
from numba import extending, types
from numba.core import cgutils

from pphscan.runtime.primitives import (
    WINDOW,
    find_byte,
    find_in_fours,
    find_in_pairs,
    find_quartet,
    lowest_bit,
    popcount,
)

_lower: Any = extending.lower_builtin
_declare: Any = extending.type_callable


def register_instructions() -> None:
    """Let kernels call the plain functions of `primitives.py`."""
    for function, code in ((popcount, _count_ones), (lowest_bit, _count_trailing_zeros)):
        _declare(function)(_word_to_number)
        _lower(function, types.uint64)(code)
    for finder, stride, sought in (
        (find_byte, 1, types.uint8),
        (find_in_pairs, 2, types.uint8),
        (find_in_fours, 4, types.uint8),
        (find_quartet, 4, types.uint32),
    ):
        _declare(finder)(partial(_text_to_word, sought))
        _lower(finder, types.Array, types.int64, sought)(partial(_compare_bytes, stride))


def _word_to_number(context: Any) -> Callable[..., Any]:
    return lambda word: types.int64(types.uint64)


def _text_to_word(sought: Any, context: Any) -> Callable[..., Any]:
    return lambda text, at, letter: types.uint64(text, types.int64, sought)


def _count_ones(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    return builder.ctpop(arguments[0])


def _count_trailing_zeros(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    zero_is_undefined = ir.Constant(ir.IntType(1), 0)
    return builder.cttz(arguments[0], zero_is_undefined)


def _compare_bytes(stride: int, context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    text, at, letter = arguments
    array = cgutils.create_struct_proxy(signature.args[0])(context, builder, value=text)
    vector = ir.VectorType(letter.type, WINDOW)
    wide = ir.VectorType(ir.IntType(8 * stride), WINDOW)
    place = builder.bitcast(builder.gep(array.data, [at]), wide.as_pointer())
    loaded = builder.load(place, align=1)
    # On a little-endian machine, the low byte of each wide item is its first.
    found = loaded if wide == vector else builder.trunc(loaded, vector)
    first = builder.insert_element(vector(None), letter, ir.IntType(32)(0))
    letters = builder.shuffle_vector(first, first, ir.VectorType(ir.IntType(32), WINDOW)(None))
    matches = builder.icmp_unsigned("==", found, letters)
    return builder.bitcast(matches, ir.IntType(WINDOW))
