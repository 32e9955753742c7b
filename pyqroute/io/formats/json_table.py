"""Tables in JSON: a list of records, triples or rows, and the forms that pandas writes by column."""

from collections.abc import Mapping
from typing import Any

from pyqroute.io.drafts.draft import Draft
from pyqroute.io.drafts.graph_facts import with_graph_facts
from pyqroute.io.drafts.records import keys_of, listing, section
from pyqroute.io.layouts.any_table import read_table
from pyqroute.io.layouts.lists import read_list
from pyqroute.io.tables.frames import rows_table
from pyqroute.io.tables.table import end_columns
from pyqroute.model.errors import InputError


def recognises(data: object) -> bool:
    """A list, perhaps under `links` or `edges`; `columns` with `data`; columns by name; pairs as keys."""
    if not isinstance(data, Mapping):
        return isinstance(data, list | tuple) and all(isinstance(e, Mapping | list | tuple) for e in data)
    document = keys_of(data)
    return (
        bool(_list_key(document))
        or {"columns", "data"} <= document.keys()
        or _by_column(data)
        or _by_pair(data)
    )


def read(data: Any) -> Draft:
    """The draft of a document that is recognised."""
    if not isinstance(data, Mapping):
        return read_list(data)
    document = keys_of(data)
    if key := _list_key(document):
        draft = read_list(listing(document, key))
        return with_graph_facts(draft, {**document, **section(document, "graph")})
    if _by_pair(data):
        return read_list([(*pair, value) for pair, value in data.items()])
    if not _by_column(data):
        return _read_split(document)
    columns = [column if isinstance(column, Mapping) else dict(enumerate(column)) for column in data.values()]
    index = dict.fromkeys(row for column in columns for row in column)
    if any(len(column) != len(index) for column in columns):
        raise InputError("Its columns differ in length; give each a value for every link.")
    return read_table(
        rows_table([map(str, data), *([column[row] for column in columns] for row in index)], 0)
    )


def _list_key(document: Mapping[str, Any]) -> str | None:
    return next((key for key in ("links", "edges") if isinstance(document.get(key), list | tuple)), None)


def _by_column(data: Mapping[Any, Any]) -> bool:
    columns = all(isinstance(column, Mapping | list | tuple) for column in data.values())
    return columns and end_columns(list(data)) is not None


def _by_pair(data: Mapping[Any, Any]) -> bool:
    return (
        bool(data)
        and all(isinstance(key, tuple) and len(key) == 2 for key in data)
        and not any(
            isinstance(value, Mapping) and any(isinstance(key, tuple) for key in value)
            for value in data.values()
        )
    )


def _read_split(document: Mapping[str, Any]) -> Draft:
    """With an index that repeats the columns, it is a matrix."""
    columns, rows, index = (listing(document, key) for key in ("columns", "data", "index"))
    if not all(isinstance(row, list | tuple) for row in rows):
        raise InputError("Its 'data' is no list of rows; give a list of values for each link.")
    if len(index) == len(rows) and sorted(map(str, index)) == sorted(map(str, columns)):
        columns, rows = ["nodes", *columns], [[label, *row] for label, row in zip(index, rows, strict=True)]
    return read_table(rows_table([columns, *rows], 0))
