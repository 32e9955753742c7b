"""Operations on rows of LANES numbers, as vector instructions.

The kernels find shortest routes for LANES trial rates at once. Each function is defined in Python,
which says what it means, and again for the compiler, which would not vectorise so short a loop.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core.typing.templates import ConcreteTemplate, infer_global
from numba.extending import lower_builtin

from pyqroute.search.jit.records import Floats

LANES = 16

_VECTOR = ir.VectorType(ir.DoubleType(), LANES)
_ROW = types.CPointer(types.float64)


def fill(row: Floats, value: float) -> None:
    row[:] = value


def add(row: Floats, other: Floats) -> None:
    row += other


def any_below(row: Floats, other: Floats) -> bool:
    return bool((row < other).any())


def lower_to_sum(row: Floats, first: Floats, second: Floats) -> bool:
    """Lowers `row` to `first + second` wherever that is less, and says whether it is anywhere."""
    lowered = any_below(first + second, row)
    np.minimum(row, first + second, out=row)
    return lowered


def lower_to_line(row: Floats, points: Floats, slope: float, offset: float) -> None:
    """Lowers `row` to `slope * points + offset` wherever that is less."""
    np.minimum(row, slope * points + offset, out=row)


def _vector(builder: Any, value: Any) -> Any:
    """The row that `value` points at, or the number `value` in every lane."""
    if isinstance(value.type, ir.DoubleType):
        first = builder.insert_element(_VECTOR(ir.Undefined), value, ir.IntType(32)(0))
        return builder.shuffle_vector(first, first, ir.VectorType(ir.IntType(32), LANES)(None))
    return builder.load(builder.bitcast(value, _VECTOR.as_pointer()), align=8)


def _compile(function: Any, signature: Any, emit: Callable[..., tuple[Any, Any]]) -> None:
    """`emit` takes the arguments as vectors. It gives the new first row and the mask to test, or None."""
    infer_global(function)(type(function.__name__, (ConcreteTemplate,), {"cases": [signature]}))

    @lower_builtin(function, *signature.args)
    def _(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        row, mask = emit(builder, *(_vector(builder, value) for value in values))
        if row is not None:
            builder.store(row, builder.bitcast(values[0], _VECTOR.as_pointer()), align=8)
        if mask is None:
            return context.get_dummy_value()
        bits = ir.IntType(LANES)
        return builder.icmp_unsigned("!=", builder.bitcast(mask, bits), bits(0))


def _lowered(builder: Any, row: Any, other: Any) -> tuple[Any, Any]:
    less = builder.fcmp_ordered("<", other, row)
    return builder.select(less, other, row), less


_compile(fill, types.none(_ROW, types.float64), lambda b, row, value: (value, None))
_compile(add, types.none(_ROW, _ROW), lambda b, row, other: (b.fadd(row, other), None))
_compile(any_below, types.boolean(_ROW, _ROW), lambda b, row, other: (None, _lowered(b, other, row)[1]))
_compile(lower_to_sum, types.boolean(_ROW, _ROW, _ROW), lambda b, row, x, y: _lowered(b, row, b.fadd(x, y)))
_compile(
    lower_to_line,
    types.none(_ROW, _ROW, types.float64, types.float64),
    lambda b, row, t, slope, offset: (_lowered(b, row, b.fadd(b.fmul(slope, t), offset))[0], None),
)
