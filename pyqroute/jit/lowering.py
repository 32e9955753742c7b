"""Teaches numba what records and their arrays are: pointers. Fields are read from the header pointed at."""

import operator
from functools import cache
from typing import Any, get_args, get_origin

from llvmlite import ir
from numba import from_dtype, types
from numba.core import cgutils
from numba.core.typing.templates import AbstractTemplate, AttributeTemplate, infer_getattr, infer_global
from numba.extending import (
    NativeValue,
    lower_builtin,
    lower_getattr_generic,
    lower_setattr_generic,
    models,
    register_model,
    unbox,
)

from pyqroute.jit.records import Count, Field, Record, Size, element_type

_WORD = ir.IntType(64)
_SCALARS: dict[Any, Any] = {float: types.float64, bool: types.boolean, None: types.none}
_SCALARS |= dict.fromkeys((int, Size, Count), types.int64)
_WRITABLE = (int, float, Count)


class RecordType(types.Type):
    def __init__(self, record: type[Record]) -> None:
        self.record = record
        super().__init__(record.__name__)


class RowType(types.CPointer):
    """`Floats`, `Ints` or `Bytes`. Python may pass any contiguous array; its type is not checked."""


class TableType(types.Type):
    """A pointer to the first row, and the length of a row."""

    def __init__(self, row: Any) -> None:
        self.row = row
        super().__init__(f"Table({row})")


@cache
def numba_type(annotation: Any) -> Any:
    """The numba type that an annotation of a kernel stands for."""
    if annotation in _SCALARS:
        return _SCALARS[annotation]
    if get_origin(annotation) is tuple:
        return types.Tuple([numba_type(part) for part in get_args(annotation)])
    if isinstance(annotation, type) and issubclass(annotation, Record):
        return RecordType(annotation)
    return RowType(from_dtype(element_type(annotation)))


def _field_type(field: Field) -> Any:
    return TableType(numba_type(field.kind)) if len(field.shape) == 2 else numba_type(field.kind)


register_model(RecordType)(models.OpaqueModel)
register_model(RowType)(models.PointerModel)


@register_model(TableType)
class _TableModel(models.StructModel):
    def __init__(self, manager: Any, table: TableType) -> None:
        super().__init__(manager, table, [("first", table.row), ("row_length", types.int64)])


@unbox(RecordType)
def _unbox(_: RecordType, record: Any, unboxing: Any) -> Any:
    address = unboxing.pyapi.object_getattr_string(record, "address")
    pointer = unboxing.pyapi.long_as_voidptr(address)
    unboxing.pyapi.decref(address)
    return NativeValue(pointer)


@unbox(RowType)
def _unbox_row(row: RowType, array: Any, unboxing: Any) -> Any:
    builder, python = unboxing.builder, unboxing.pyapi
    buffer = python.alloca_buffer()
    failed = cgutils.is_not_null(builder, python.get_buffer(array, buffer))
    first = builder.load(builder.bitcast(buffer, unboxing.context.get_value_type(row).as_pointer()))
    return NativeValue(first, is_error=failed, cleanup=lambda: python.release_buffer(buffer))


@infer_getattr
class _FieldTypes(AttributeTemplate):
    key = RecordType

    def generic_resolve(self, owner: RecordType, name: str) -> Any:
        return _field_type(owner.record.fields[name]) if name in owner.record.fields else None


def _word(builder: Any, record: Any, index: int, kind: Any) -> Any:
    words = builder.bitcast(record, _WORD.as_pointer())
    return builder.bitcast(builder.gep(words, [_WORD(index)]), kind.as_pointer())


def _constant(builder: Any, record: Any, index: int, kind: Any = _WORD) -> Any:
    """A word that no kernel writes. Saying so lets the compiler lift the read out of loops."""
    value = builder.load(_word(builder, record, index, kind))
    value.set_metadata("invariant.load", builder.module.add_metadata([]))
    return value


@lower_getattr_generic(RecordType)
def _read_field(context: Any, builder: Any, owner: RecordType, record: Any, name: str) -> Any:
    field = owner.record.fields[name]
    kind = context.get_value_type(numba_type(field.kind))
    if field.kind in _WRITABLE:
        return builder.load(_word(builder, record, field.word, kind))
    if not field.shape:
        return _constant(builder, record, field.word, kind)
    first = builder.bitcast(
        builder.gep(_word(builder, record, 0, _WORD), [_constant(builder, record, field.word)]), kind
    )
    if len(field.shape) == 1:
        return first
    return cgutils.make_anonymous_struct(builder, [first, _constant(builder, record, field.word + 1)])


@lower_setattr_generic(RecordType)
def _write_field(context: Any, builder: Any, signature: Any, values: Any, name: str) -> None:
    field = signature.args[0].record.fields[name]
    assert field.kind in _WRITABLE, f"{name} is fixed when its record is made"
    value = context.cast(builder, values[1], signature.args[1], numba_type(field.kind))
    builder.store(value, _word(builder, values[0], field.word, value.type))


@infer_global(operator.getitem)
class _RowType(AbstractTemplate):
    def generic(self, arguments: Any, _: Any) -> Any:
        table, index = arguments
        if isinstance(table, TableType) and isinstance(index, types.Integer):
            return table.row(table, types.int64)
        return None


@lower_builtin(operator.getitem, TableType, types.int64)
def _read_row(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    first, row_length = (builder.extract_value(values[0], part) for part in (0, 1))
    return builder.gep(first, [builder.mul(values[1], row_length)])
