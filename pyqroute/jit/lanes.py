"""Vectors of LANES numbers, which the kernels use to try many rates, or many prices, at once.

In Python a vector is a numpy array. Compiled, it lives in the processor's vector registers, and has
+, - and * with vectors and numbers, besides the functions here.
"""

import operator
from collections.abc import Callable
from itertools import product
from typing import Any, TypeAlias

import numpy as np
from llvmlite import ir
from numba import types
from numba.core.typing.templates import AbstractTemplate, infer_global
from numba.extending import lower_builtin, models, register_model
from numpy.typing import NDArray

from pyqroute.jit.lowering import numba_type
from pyqroute.jit.records import Floats

LANES = 16

Vector: TypeAlias = NDArray[np.float64]


def full(value: float) -> Vector:
    return np.full(LANES, value)


def load(row: Floats, at: int) -> Vector:
    return row[at : at + LANES].copy()


def store(row: Floats, at: int, value: Vector | float) -> None:
    row[at : at + LANES] = value


def minimum(a: Vector, b: Vector | float) -> Vector:
    return np.minimum(a, b)


def maximum(a: Vector, b: Vector | float) -> Vector:
    return np.maximum(a, b)


def any_below(a: Vector | float, b: Vector) -> bool:
    return bool((a < b).any())


def mantissa(a: Vector) -> Vector:
    """The m in [1, 2) for which a positive a is m · 2^exponent(a)."""
    return 2.0 * np.frexp(a)[0]


def exponent(a: Vector) -> Vector:
    return np.asarray(np.frexp(a)[1] - 1.0)


def multiply_add(a: Vector | float, b: Vector, c: Vector | float) -> Vector:
    """a · b + c, in one instruction where the processor has it."""
    return a * b + c


_IR_VECTOR = ir.VectorType(ir.DoubleType(), LANES)
_IR_BITS = ir.VectorType(ir.IntType(64), LANES)


class _VectorType(types.Type):
    pass


@register_model(_VectorType)
class _VectorModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: _VectorType) -> None:
        super().__init__(manager, kind, _IR_VECTOR)


_VECTOR, _ROW = _VectorType("Vector"), numba_type(Floats)
_PAIRS = [pair for pair in product((_VECTOR, types.float64), repeat=2) if _VECTOR in pair]


def _compile(function: Any, result: Any, cases: list[tuple[Any, ...]], emit: Callable[..., Any]) -> None:
    """Registers `emit`, which takes a builder and the arguments, with numbers spread over all lanes."""

    def generic(_: Any, arguments: Any, __: Any) -> Any:
        plain = tuple(map(types.unliteral, arguments))
        return result(*plain) if plain in cases else None

    def lower(context: Any, builder: Any, _: Any, values: Any) -> Any:
        value = emit(builder, *(_broadcast(builder, value) for value in values))
        return context.get_dummy_value() if result is types.none else value

    infer_global(function)(type(function.__name__, (AbstractTemplate,), {"generic": generic}))
    for case in cases:
        lower_builtin(function, *case)(lower)


def _broadcast(builder: Any, value: Any) -> Any:
    if not isinstance(value.type, ir.DoubleType):
        return value
    first = builder.insert_element(_IR_VECTOR(ir.Undefined), value, ir.IntType(32)(0))
    return builder.shuffle_vector(first, first, ir.VectorType(ir.IntType(32), LANES)(None))


def _address(builder: Any, row: Any, at: Any) -> Any:
    return builder.bitcast(builder.gep(row, [at]), _IR_VECTOR.as_pointer())


def _any_below(builder: Any, a: Any, b: Any) -> Any:
    bits = ir.IntType(LANES)
    return builder.icmp_unsigned("!=", builder.bitcast(builder.fcmp_ordered("<", a, b), bits), bits(0))


def _mantissa(builder: Any, a: Any) -> Any:
    fraction = builder.and_(builder.bitcast(a, _IR_BITS), _IR_BITS([(1 << 52) - 1] * LANES))
    return builder.bitcast(builder.or_(fraction, _IR_BITS([1023 << 52] * LANES)), _IR_VECTOR)


def _exponent(builder: Any, a: Any) -> Any:
    """The exponent's bits become the last digits of 2^52, since AVX2 cannot convert 64-bit integers."""
    biased = builder.lshr(builder.bitcast(a, _IR_BITS), _IR_BITS([52] * LANES))
    shifted = builder.bitcast(builder.or_(biased, _IR_BITS([1075 << 52] * LANES)), _IR_VECTOR)
    return builder.fsub(shifted, _IR_VECTOR([2.0**52 + 1023] * LANES))


_compile(full, _VECTOR, [(types.float64,)], lambda to, value: value)
_compile(load, _VECTOR, [(_ROW, types.int64)], lambda to, row, at: to.load(_address(to, row, at), align=8))
_compile(
    store,
    types.none,
    [(_ROW, types.int64, _VECTOR), (_ROW, types.int64, types.float64)],
    lambda to, row, at, value: to.store(value, _address(to, row, at), align=8),
)
_compile(operator.add, _VECTOR, _PAIRS, ir.IRBuilder.fadd)
_compile(operator.sub, _VECTOR, _PAIRS, ir.IRBuilder.fsub)
_compile(operator.mul, _VECTOR, _PAIRS, ir.IRBuilder.fmul)
_compile(
    multiply_add,
    _VECTOR,
    [(a, _VECTOR, c) for a, c in product((_VECTOR, types.float64), repeat=2)],
    lambda to, a, b, c: to.fadd(to.fmul(a, b, flags=["contract"]), c, flags=["contract"]),
)
_compile(mantissa, _VECTOR, [(_VECTOR,)], _mantissa)
_compile(exponent, _VECTOR, [(_VECTOR,)], _exponent)
_compile(minimum, _VECTOR, _PAIRS, lambda to, a, b: to.select(to.fcmp_ordered("<", a, b), a, b))
_compile(maximum, _VECTOR, _PAIRS, lambda to, a, b: to.select(to.fcmp_ordered(">", a, b), a, b))
_compile(any_below, types.boolean, _PAIRS, _any_below)
