"""`load_demands`: from a table in any holder, or from a network's own file, to demands."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable, Mapping
from typing import TYPE_CHECKING, Any

from pyqroute.io.disk.files import CODE_PAGES, as_path, read_bytes
from pyqroute.io.drafts.draft import Draft
from pyqroute.io.drafts.records import keys_of
from pyqroute.io.formats import repetita
from pyqroute.io.layouts.demands import DEMANDS, table_demands
from pyqroute.io.load.builtin import is_named, read_named
from pyqroute.io.load.recognise import read_structured
from pyqroute.io.rules.assemble import UNLOCATED
from pyqroute.io.rules.sites import Sites
from pyqroute.io.tables.data import data_table
from pyqroute.io.tables.lookup import Lookup
from pyqroute.io.tables.sources import Kind, Source, is_object, open_source, opened, table_in
from pyqroute.io.tables.table import Table
from pyqroute.io.text.wording import located
from pyqroute.model.demand import Demand
from pyqroute.model.elements import Node, NodeId
from pyqroute.model.errors import InputError
from pyqroute.model.network import Network, require_network

if TYPE_CHECKING:
    import pandas as pd

_NETWORK_KEYS = {"nodes", "problem", "features", "elements"}


class DemandList(list[Demand]):
    """A list of demands whose `notes` say what was assumed or unused when they were read."""

    notes: tuple[str, ...] = ()


def load_demands(
    source: str | os.PathLike[str] | pd.DataFrame | Iterable[Any], network: Network
) -> DemandList:
    """Reads demands, and turns their ends into ids of `network`.

    Args:
        source: A data frame, a list of records, or the path of a table, a matrix, a workbook, JSON, YAML,
            a saved solution, or a network file that holds demands. Beside source and target, each
            field of `Demand` may be a column.

    Raises:
        InputError: If there is no demand, or one has an unknown, ambiguous or repeated end. It gives the row.
    """
    require_network(network)
    if is_object(source):
        return _read(open_source(source), network)
    path = as_path(source, "a path, a data frame or a list of records")
    with located(path):
        if isinstance(source, str) and is_named(source):
            return _of_network(read_named(source), network, [])
        return _in_any_code_page(read_bytes(path), network)


def _in_any_code_page(data: bytes, network: Network) -> DemandList:
    """A file that is not Unicode is read in the first code page under which it names the network's nodes."""
    first_error = None
    for code_page in CODE_PAGES:
        source = opened(data, code_page)
        try:
            return _read(source, network)
        except InputError as error:
            first_error = first_error or error
            if source.code_page is None:
                raise
    raise InputError(f"{first_error} The file is not UTF-8; if a name looks wrong, save it as UTF-8.")


def _read(source: Source, network: Network) -> DemandList:
    notes = list(source.notes)
    if source.kind is Kind.TEXT and (table := repetita.demand_table(source.content, network.ids)):
        if any(note.startswith("Dropped") and UNLOCATED in note for note in network.notes):
            raise InputError(
                "It gives nodes by their positions, but the network has lost some to drop_unlocated; "
                "give those coordinates in a table of nodes, or give the demands by name."
            )
        notes.append("Its src and dest are positions in the network's list of nodes, from 0.")
        return _finished(table, Lookup(network), notes)
    # A list that declares no nodes is a table of pairs, whatever else its rows hold.
    if source.kind in (Kind.TEXT, Kind.XML) or _is_network(source.content):
        found = read_structured(source)
        if found and (found.nodes is not None or found.demands):
            return _of_network(found, network, notes)
    table = table_in(source, DEMANDS, notes)
    if any("synchronization" in note for note in notes):
        notes.append("Warning: GNPy's wish for disjoint routes is unused; use route or avoid.")
    return _finished(table, Lookup(network), notes)


def _is_network(data: object) -> bool:
    inner = data.values() if isinstance(data, Mapping) else ()
    keys = keys_of(data)
    return not _NETWORK_KEYS.isdisjoint(keys) or (
        "demands" not in keys and any("nodes" in keys_of(v) for v in inner)
    )


def _finished(table: Table, nodes: Lookup, notes: list[str]) -> DemandList:
    own: list[str] = []
    demands = DemandList(table_demands(table, nodes, own))
    if not demands:
        idle = " whose traffic is above 0" if any("traffic" in note.lower() for note in own) else ""
        raise InputError(
            f"It holds no demands; give a row for each pair of nodes{idle}, such as source,target."
        )
    demands.notes = (*own, *notes)
    return demands


def _of_network(found: Draft | Network, network: Network, notes: list[str]) -> DemandList:
    """The demands of a network file, which may number its nodes otherwise than `network` does."""
    find: Callable[[NodeId], Node | None]
    find = Sites(found, []).find if isinstance(found, Draft) else {n.id: n for n in found.nodes}.get
    nodes = Lookup(network)

    def rename(identity: NodeId) -> NodeId:
        """The id, unless `network` has another site under it, or none, and the name can serve."""
        node = find(identity)
        if node is None or node.name is None:
            return identity
        if nodes.knows(identity):
            name = network.node(identity).name
            if name == node.name or (name is None and not nodes.knows(node.name)):
                return identity
        return node.name

    return _finished(data_table(found.demands or [], DEMANDS, notes), Lookup(network, rename), notes)
