"""From parsed JSON or a Python object to a table, in each of the ways that such data lays one out."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import is_dataclass, replace
from typing import Any

from pyqroute.io.tables.frames import frame_table, records_table, rows_table
from pyqroute.io.tables.table import Subject, Table
from pyqroute.io.text.wording import listed, shown
from pyqroute.io.values.ends import end_columns, end_keys
from pyqroute.io.values.fields import by_plain_name, plain
from pyqroute.io.values.nesting import flattened
from pyqroute.model.errors import InputError

_PAIR_KEYS = ("pair", "nodes", "ends", "endpoints", "users")


def data_table(data: Any, subject: Subject, notes: list[str]) -> Table:
    """The table in a data frame, a list of records or rows, or a mapping."""
    if hasattr(data, "itertuples"):
        return frame_table(data, subject)
    if hasattr(data, "tolist"):
        data = data.tolist()
    if isinstance(data, list | tuple):
        return _list_table(data, subject)
    if not isinstance(data, Mapping):
        raise InputError(f"The {subject.noun} are {shown(data)}; give a list with an object for each.")
    if key := list_key(data, subject):
        if others := [str(other) for other in data if other != key]:
            warning = "Warning: unused" if any(map(subject.meaning, others)) else "Unused"
            notes.append(f"{warning} beside the {subject.noun}, not in each: {listed(map(shown, others))}.")
        return data_table(data[key], subject, notes)
    if table := _column_table(data, subject):
        return table
    if len(subject.keys) < 2 or _is_record(data, subject):
        return _list_table([data], subject)
    return replace(_list_table(list(_keyed(data, subject)), subject), crossed=True)


def list_key(data: Mapping[Any, Any], subject: Subject) -> Any:
    """The key under which a document keeps its table: the one named for it, or that of its only records."""
    held = [key for key, value in data.items() if isinstance(value, Mapping | list | tuple)]
    named = [
        key for key in held if plain(str(key).rpartition(":")[2]) in [name + "s" for name in subject.names]
    ]
    if not named and "columns" not in data:
        named = [key for key in held if _is_record(next(iter(data[key]), None), subject)]
    if not named:
        lone = [key for key in held if len(held) == 1]
        named = [
            k
            for k in lone
            if plain(str(k)) in subject.names or isinstance(next(iter(data[k]), 0), list | Mapping)
        ]
    return named[0] if len(named) == 1 else None


def _column_table(data: Mapping[Any, Any], subject: Subject) -> Table | None:
    """The table in the forms that pandas writes by column, and as `columns` with `data`."""
    document = by_plain_name(data)
    if {"columns", "data"} <= document.keys():
        columns, rows, index = document["columns"], document["data"], document.get("index") or []
        if not all(isinstance(part, list | tuple) for part in (columns, index, rows)) or not all(
            isinstance(row, list | tuple) for row in rows
        ):
            raise InputError("Its 'columns' and 'data' are no table; give a list of values for each row.")
        # With an index that repeats the columns, it is a matrix.
        if len(index) == len(rows) and sorted(map(str, index)) == sorted(map(str, columns)):
            columns, rows = ["nodes", *columns], [[i, *row] for i, row in zip(index, rows, strict=True)]
        return rows_table([columns, *rows], 0)
    if not subject.heads(list(data)) or not all(isinstance(c, Mapping | list | tuple) for c in data.values()):
        return None
    cells = [column if isinstance(column, Mapping) else dict(enumerate(column)) for column in data.values()]
    index = dict.fromkeys(row for column in cells for row in column)
    if any(len(column) != len(index) for column in cells):
        raise InputError("Its columns differ in length; give each a value for every row.")
    return rows_table([map(str, data), *([column[row] for column in cells] for row in index)], 0)


def _is_record(entry: object, subject: Subject) -> bool:
    return isinstance(entry, Mapping) and subject.heads(list(entry))


def _list_table(entries: Sequence[Any], subject: Subject) -> Table:
    if all(isinstance(entry, list | tuple) for entry in entries) and not _are_pairs(entries, subject):
        return rows_table(entries)
    return records_table([_record(entry, number, subject) for number, entry in enumerate(entries, 1)])


def _are_pairs(rows: Sequence[Sequence[Any]], subject: Subject) -> bool:
    """Whether each row is two nodes and perhaps a value, with no header above them and no matrix in them."""
    hollow = len(rows) == 3 and all(len(row) == 3 and not row[i] for i, row in enumerate(rows))
    if len(subject.keys) != 2 or hollow or not rows or not all(len(row) in (2, 3) for row in rows):
        return False
    return rows[0][0] not in (None, "") and not end_columns(rows[0])


def _record(entry: Any, number: int, subject: Subject) -> dict[str, Any]:
    """An entry as a flat record. Its two ends are spelled as those of the others."""
    if is_dataclass(entry):
        return dict(vars(entry))
    if isinstance(entry, list | tuple) and len(subject.keys) == 2 and len(entry) in (2, 3):
        rest = [value if isinstance(value, Mapping) else {subject.value: value} for value in entry[2:]]
        entry = {**(rest[0] if rest else {}), **dict(zip(subject.keys, entry, strict=False))}
    if not isinstance(entry, Mapping):
        wanted = " and ".join(subject.keys) or "its values"
        raise InputError(f"Entry {number} is {shown(entry)}; give an object with {wanted}.")
    record = flattened(entry, subject.meaning)
    ends = end_keys(tuple(record)) if len(subject.keys) == 2 else None
    for key in () if ends or len(subject.keys) != 2 else list(record):
        if plain(key) in _PAIR_KEYS and isinstance(record[key], list | tuple) and len(record[key]) == 2:
            record |= zip(subject.keys, record.pop(key), strict=True)
    names = dict(zip(ends or (), subject.keys, strict=False))
    return {names.get(key, key): value for key, value in record.items()}


def _keyed(data: Mapping[Any, Any], subject: Subject) -> Iterator[Any]:
    """The entries of a map: from a name or a pair to its record, or from a source to its targets."""
    for key, value in data.items():
        if _is_record(value, subject):
            yield {"name": key, **value}
        elif isinstance(key, tuple) and len(key) == 2:
            yield (*key, value)
        elif isinstance(value, Mapping):
            yield from ((key, target, 0 if cell is None else cell) for target, cell in value.items())
        else:
            yield from ((key, target) for target in (value if isinstance(value, list | tuple) else [value]))
