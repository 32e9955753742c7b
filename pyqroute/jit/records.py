"""Records: named numbers and arrays in one block of memory, which a kernel takes as one pointer.

numba's own containers pass seven words and a reference count for each array. Bare pointers compile
several times faster, and a record is made in a microsecond or two, which a small solve notices.
"""

import struct
from array import array as word_array
from collections.abc import MutableSequence
from functools import lru_cache
from typing import Annotated, Any, ClassVar, NamedTuple, TypeAlias, get_args

import numpy as np
from numpy.typing import NDArray

Size: TypeAlias = Annotated[int, "size"]
"""A number that is fixed when the record is made, and that the shapes of its arrays can name."""

Count: TypeAlias = Annotated[int, "count"]
"""A `Size` that a kernel may lower, so that one record can serve problems of many sizes."""

Floats: TypeAlias = Annotated[NDArray[np.float64], np.float64]
Ints: TypeAlias = Annotated[NDArray[np.int64], np.int64]
Bytes: TypeAlias = Annotated[NDArray[np.int8], np.int8]

# Arguments that Python passes as an `array.array` of type "d" or "q", which is quicker to make.
FloatBuffer: TypeAlias = Annotated[MutableSequence[float], np.float64]
IntBuffer: TypeAlias = Annotated[MutableSequence[int], np.int64]

_LINE = 8  # words in a cache line
_SMALL = 8192  # words; a record up to this size is copied whole from a template
_FLOAT = struct.Struct("d")


class Field(NamedTuple):
    """Where a field stands in a record's header. An array takes two words: its offset and its row length."""

    word: int
    kind: Any
    shape: tuple[str | int, ...]


def array(*shape: str | int) -> Any:
    """Declares a vector or a table. A kernel indexes a table by row first: `table[i][j]`."""
    return shape


def element_type(kind: Any) -> Any:
    """The numpy type in `Floats`, `Ints` or `Bytes`."""
    return get_args(kind)[1]


class Record:
    """A subclass declares its sizes and the records that it refers to, then its numbers and arrays.

    The constructor takes the sizes and records in that order. All else starts at zero.
    """

    fields: ClassVar[dict[str, Field]]
    _sizes: ClassVar[int]

    def __init_subclass__(cls) -> None:
        cls.fields, word = {}, 0
        for name, kind in cls.__annotations__.items():
            field = cls.fields[name] = Field(word, kind, vars(cls).get(name, ()))
            word += 2 if field.shape else 1
            is_number = kind in (int, Size, Count)
            reader = _Array if field.shape else _Float if kind is float else _Int if is_number else _Referred
            setattr(cls, name, reader(name, field))
        cls._sizes = sum(field.kind in (Size, Count) for field in cls.fields.values())

    def __init__(self, *given: Any) -> None:
        word = self._sizes
        template, length = _layout(type(self), given[:word])  # type: ignore[arg-type]
        if length <= _SMALL:
            words: Any = template[:]
            self.address = words.buffer_info()[0]
        else:
            memory = np.zeros(length + _LINE, np.int64)  # costs nothing until it is touched
            memory = memory[-(memory.ctypes.data // 8) % _LINE :]
            memory[: len(template)] = template
            words, self.address = memory.data, memory.ctypes.data
        self.words, self.given = words, given
        for record in given[word:]:
            words[word] = record.address
            word += 1


@lru_cache(maxsize=256)
def _layout(record: type[Record], sizes: tuple[int, ...]) -> tuple["word_array[int]", int]:
    """The first words of a record with these sizes, or all of a small one, and how many it has."""
    known: dict[Any, int] = dict(zip(record.fields, sizes, strict=False))
    header, end = word_array("q"), 2 * len(record.fields)
    for name, (_, kind, shape) in record.fields.items():
        if shape:
            rows, row_length = (known.get(size, size) for size in (*shape, 1)[:2])
            end += -end % _LINE
            header.extend((end, row_length))  # type: ignore[arg-type]
            end += -(-rows * row_length // 8) if kind is Bytes else rows * row_length  # type: ignore[operator]
        else:
            header.append(known.get(name, 0))
    if end <= _SMALL:
        header.frombytes(bytes(8 * (end - len(header))))
    return header, end


class _Reader:
    def __init__(self, name: str, field: Field) -> None:
        self.name, self.field, self.word = name, field, field.word


class _Referred(_Reader):
    def __get__(self, record: Record, owner: type) -> Any:
        return record.given[self.word]


class _Int(_Reader):
    def __get__(self, record: Record, owner: type) -> Any:
        return record.words[self.word]

    def __set__(self, record: Record, value: int) -> None:
        record.words[self.word] = int(value)


class _Float(_Reader):
    def __get__(self, record: Record, owner: type) -> Any:
        return _FLOAT.unpack_from(record.words, 8 * self.word)[0]

    def __set__(self, record: Record, value: float) -> None:
        _FLOAT.pack_into(record.words, 8 * self.word, value)


class _Array(_Reader):
    """Makes a numpy view on first use, which then shadows this descriptor."""

    def __get__(self, record: Record, owner: type) -> Any:
        sizes = dict(zip(record.fields, record.given, strict=False))
        shape = [sizes[size] if isinstance(size, str) else size for size in self.field.shape]
        view = np.ndarray(shape, element_type(self.field.kind), record.words, 8 * record.words[self.word])
        vars(record)[self.name] = view
        return view
