"""`load_demands`: from a table, a matrix, a workbook, a data frame or a network's own file to demands."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from pyqroute.io.disk.files import CODE_PAGES, as_path, decode, is_archive, read_bytes
from pyqroute.io.drafts.draft import TRAFFIC_NOTE, Draft
from pyqroute.io.drafts.graph_facts import json_demands
from pyqroute.io.load.builtin import is_named, read_named
from pyqroute.io.load.recognise import read_document, read_structured
from pyqroute.io.rules.assemble import demand_count_note
from pyqroute.io.rules.sites import Sites
from pyqroute.io.tables.delimited import read_delimited
from pyqroute.io.tables.demand_rows import table_demands
from pyqroute.io.tables.frames import frame_table
from pyqroute.io.tables.lookup import Lookup
from pyqroute.io.tables.sheets import DEMAND_SHEETS, LINK_SHEETS, NODE_SHEETS, one_sheet, sheets_named
from pyqroute.io.tables.table import Table, labelled_matrix
from pyqroute.io.tables.workbooks import read_sheets
from pyqroute.io.text.json_text import is_json, parse_json
from pyqroute.io.text.markdown_text import unfenced
from pyqroute.io.text.wording import located, shown
from pyqroute.io.values.fields import by_plain_name
from pyqroute.model.demand import Demand
from pyqroute.model.elements import Node, NodeId
from pyqroute.model.errors import InputError
from pyqroute.model.network import Network
from pyqroute.model.placing import place_demand

if TYPE_CHECKING:
    import pandas as pd


class DemandList(list[Demand]):
    """A list of demands whose `notes` say what was assumed or unused when they were read."""

    notes: tuple[str, ...] = ()


def load_demands(source: str | os.PathLike[str] | pd.DataFrame, network: Network) -> DemandList:
    """Reads demands, and turns their ends into ids of `network`.

    Args:
        source: A data frame, or the path of a table, a matrix, a workbook, a JSON list, a saved solution,
            or a network file that holds demands. A table may have the columns weight, min_fidelity,
            measure and name beside source and target.

    Raises:
        InputError: If there is no demand, or one has an unknown, ambiguous or repeated end. It gives the row.
    """
    if not isinstance(network, Network):
        raise InputError(f"The network is a {type(network).__name__}; pass it through load_network first.")
    notes: list[str] = []
    frame: Any = source
    if hasattr(source, "itertuples"):
        return _finished(table_demands(frame_table(frame), network, notes), notes)
    path = as_path(source, "a path or a data frame; a list of pairs goes straight to Problem")
    with located(path):
        if isinstance(source, str) and is_named(source):
            return _finished(_own_demands(read_named(source), network, notes), notes)
        data = read_bytes(path)
        if is_archive(data):
            sheet = _demand_sheet(read_sheets(data))
            notes.append(f"Read from the sheet {shown(sheet.name)}.")
            return _finished(table_demands(sheet, network, notes), notes)
        return _in_any_code_page(data, network)


def _finished(demands: Sequence[Demand], notes: Sequence[str]) -> DemandList:
    if not demands:
        raise InputError("It holds no demands; give a row for each pair of nodes, such as source,target.")
    finished = DemandList(demands)
    finished.notes = (demand_count_note(demands), *notes)
    return finished


def _in_any_code_page(data: bytes, network: Network) -> DemandList:
    """A file that is not Unicode is read in the first code page under which it names the network's nodes."""
    first_error = None
    for code_page in CODE_PAGES:
        text = decode(data, code_page)
        notes = text.notes
        try:
            return _finished(_text_demands(unfenced(text.content).content, network, notes), notes)
        except InputError as error:
            first_error = first_error or error
            if text.code_page is None:
                raise
    raise InputError(f"{first_error} The file is not UTF-8; if a name looks wrong, save it as UTF-8.")


def _text_demands(text: str, network: Network, notes: list[str]) -> list[Demand]:
    if not is_json(text):
        found = read_structured(text)
        # A list that declares no nodes is a table of pairs, whatever else its rows hold.
        if found and found.nodes is not None:
            return _own_demands(found, network, notes)
        return table_demands(read_delimited(text, width=2), network, notes)
    data = parse_json(text)
    keys = by_plain_name(data) if isinstance(data, Mapping) else {"demands": data}
    if "demands" in keys and "nodes" not in keys:
        return _placed(json_demands(keys["demands"], notes), network)
    return _own_demands(read_document(data), network, notes)


def _demand_sheet(sheets: Sequence[Table]) -> Table:
    taken = [id(sheet) for prefixes in (NODE_SHEETS, LINK_SHEETS) for sheet in sheets_named(sheets, prefixes)]
    others = [sheet for sheet in sheets if id(sheet) not in taken]
    likely = [sheet for sheet in others if sheet.header() or labelled_matrix(sheet.rows)]
    return one_sheet(sheets_named(sheets, DEMAND_SHEETS) or likely or others, "demands", "Demands")


def _own_demands(found: Draft | Network, network: Network, notes: list[str]) -> list[Demand]:
    """The demands of a network file, which may number its nodes otherwise than `network` does."""
    find: Callable[[NodeId], Node | None]
    if isinstance(found, Draft):
        find = Sites(found, []).find
        notes += [note for note in found.notes if note == TRAFFIC_NOTE]
    else:
        find = {node.id: node for node in found.nodes}.get
    nodes = Lookup(network)

    def key(identity: NodeId) -> NodeId:
        """The id, unless `network` has another site under it, or none, and the name can serve."""
        node = find(identity)
        if node is None or node.name is None:
            return identity
        if nodes.knows(identity):
            name = network.node(identity).name
            if name == node.name or (name is None and not nodes.knows(node.name)):
                return identity
        return node.name

    return _placed((replace(d, source=key(d.source), target=key(d.target)) for d in found.demands), network)


def _placed(demands: Iterable[Demand], network: Network) -> list[Demand]:
    return [place_demand(network, demand, number) for number, demand in enumerate(demands, 1)]
