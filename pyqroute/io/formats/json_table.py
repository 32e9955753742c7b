"""Tables in JSON: a list of records, triples or rows, and the forms that pandas writes by column."""

from collections.abc import Mapping
from typing import Any

from pyqroute.io.drafts.draft import Draft
from pyqroute.io.drafts.graph_facts import with_graph_facts
from pyqroute.io.drafts.records import keys_of, listing, section
from pyqroute.io.layouts.any_table import LINKS, read_table
from pyqroute.io.layouts.lists import read_list
from pyqroute.io.tables.data import data_table
from pyqroute.io.values.ends import end_columns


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
    return read_table(data_table(data, LINKS, []))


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
