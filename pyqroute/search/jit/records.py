"""Records: named numbers and arrays in one block of memory, which a kernel takes as one pointer.

numba's own containers pass seven words and a reference count for each array. Bare pointers compile
several times faster, and a record is made in microseconds, which a solve of a small network notices.
"""

import ctypes
from functools import lru_cache
from typing import Annotated, Any, ClassVar, NamedTuple, TypeAlias, get_args

import numpy as np
from numpy.typing import NDArray

Size: TypeAlias = Annotated[int, "size"]
"""A number that is fixed when the record is made, and that the shapes of its arrays can name."""

Floats: TypeAlias = Annotated[NDArray[np.float64], np.float64]
Ints: TypeAlias = Annotated[NDArray[np.int64], np.int64]
Bytes: TypeAlias = Annotated[NDArray[np.int8], np.int8]

_LINE = 64  # bytes in a cache line; every array starts on one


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
    _given: ClassVar[tuple[str, ...]]
    _referred: ClassVar[tuple[int, ...]]
    _zeroed: ClassVar[bool]

    def __init_subclass__(cls, zeroed: bool = True) -> None:
        """`zeroed=False` leaves the arrays uninitialised, so that a large pool costs only what is used."""
        cls.fields, cls._zeroed, word = {}, zeroed, 0
        sizes, referred = [], []
        for name, kind in cls.__annotations__.items():
            field = cls.fields[name] = Field(word, kind, vars(cls).get(name, ()))
            word += 2 if field.shape else 1
            if field.shape:
                setattr(cls, name, _Array(name, field))
            elif kind is Size:
                sizes.append(name)
            elif kind in (int, float):
                setattr(cls, name, _Number(field))
            else:
                referred.append(name)
        cls._given = (*sizes, *referred)
        cls._referred = tuple(cls.fields[name].word for name in referred)

    def __init__(self, *given: Any) -> None:
        count = len(given) - len(self._referred)
        header, words = _layout(type(self), given[:count])
        memory = np.zeros(words, np.int64) if self._zeroed else np.empty(words, np.int64)
        address = ctypes.addressof(ctypes.c_char.from_buffer(memory))  # type: ignore[arg-type]
        padding = -address % _LINE
        self.address = address + padding
        self.memory = memory = memory[padding >> 3 :]
        memory[: len(header)] = header
        for word in self._referred:
            memory[word] = given[count].address
            count += 1
        self.__dict__.update(zip(self._given, given, strict=True))


@lru_cache(maxsize=256)
def _layout(record: type[Record], sizes: tuple[int, ...]) -> tuple[NDArray[np.int64], int]:
    """The header of a record with these sizes, and how many words the whole record needs."""
    known: dict[str | int, int] = dict(zip(record._given, sizes, strict=False))
    header: list[int] = []
    end = 16 * len(record.fields)
    for name, (_, kind, shape) in record.fields.items():
        if not shape:
            header.append(known.get(name, 0))
            continue
        rows = known.get(shape[0]) if isinstance(shape[0], str) else shape[0]
        row = 1 if len(shape) == 1 else known[shape[1]] if isinstance(shape[1], str) else shape[1]
        assert rows is not None
        end += -end % _LINE
        header += (end, row)
        end += rows * row * (1 if kind is Bytes else 8)
    return np.array(header), (end + _LINE) // 8 + 1


class _Number:
    def __init__(self, field: Field) -> None:
        self.word, self.real = field.word, field.kind is float

    def __get__(self, record: Record, owner: type) -> Any:
        return (record.memory.view(np.float64) if self.real else record.memory).item(self.word)

    def __set__(self, record: Record, value: float) -> None:
        (record.memory.view(np.float64) if self.real else record.memory)[self.word] = value


class _Array:
    """Makes a numpy view on first use, which then shadows this descriptor."""

    def __init__(self, name: str, field: Field) -> None:
        self.name, self.field, self.dtype = name, field, np.dtype(element_type(field.kind))

    def __get__(self, record: Record, owner: type) -> Any:
        known = record.__dict__
        shape = [known.get(size, size) for size in self.field.shape]  # type: ignore[arg-type]
        view = known[self.name] = np.ndarray(
            shape, self.dtype, record.memory, record.memory.item(self.field.word)
        )
        return view
