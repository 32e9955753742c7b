"""From a Python object to a draft. Graphs, frames and arrays are told by their methods, with no import."""

from collections.abc import Iterable, Mapping
from itertools import islice
from typing import Any

from pyqroute.io.disk.limits import MAX_ROWS, check_rows
from pyqroute.io.drafts.draft import Draft
from pyqroute.io.drafts.graphs import read_graph
from pyqroute.model.errors import InputError
from pyqroute.model.network import Network


def read_object(source: Any) -> Draft | Network:
    """What a graph, a data frame, an array, a list or parsed JSON states."""
    if hasattr(source, "is_multigraph"):
        return read_graph(source)
    from pyqroute.io.layouts.any_table import LINKS, read_table
    from pyqroute.io.layouts.lists import read_list
    from pyqroute.io.load.recognise import read_document
    from pyqroute.io.tables.frames import frame_table

    if hasattr(source, "itertuples"):
        # Rows that are all empty would be lost on the way through a table.
        size = len(source)
        if size > 3 and list(source.index) == list(source.columns) == list(range(size)):
            return read_list(source.astype(object).where(source.notna(), None).to_numpy().tolist())
        return read_table(frame_table(source, LINKS, corner="nodes"))
    if isinstance(source, Mapping):
        return read_document(source)
    if hasattr(source, "toarray"):
        source = source.toarray()
    if getattr(source, "ndim", None) == 2:
        return read_list(source.tolist(), array=True)
    if not isinstance(source, Iterable) or isinstance(source, bytes) or getattr(source, "ndim", 1) != 1:
        raise InputError(
            f"Cannot read a {type(source).__name__}; give a network's name, a path, a networkx graph, "
            "a data frame, a list of (a, b, km) or a square array."
        )
    items = list(islice(source, MAX_ROWS + 1))
    check_rows(len(items))
    return read_document(items) if items and all(isinstance(i, Mapping) for i in items) else read_list(items)
