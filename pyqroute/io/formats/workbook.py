"""Workbooks: TopologyBench's, with a sheet of nodes and one of edges, and any with a sheet of links."""

from collections.abc import Sequence

from pyqroute.io.draft import Draft, NodeRecord
from pyqroute.io.fields import length_field, plain
from pyqroute.io.formats.edge_list import read_edge_list
from pyqroute.io.tables.table import HEAD_ROWS, Table, cell_id, headings, refuse_repeated, whole_ids
from pyqroute.io.wording import listed, located, shown
from pyqroute.model.errors import InputError

LINK_SHEETS = ("edge", "link")
NODE_SHEETS = ("node", "site")
DEMAND_SHEETS = ("demand", "traffic")

_ID_COLUMNS = ("nodeid", "id", "node", "site", "name")


def read_workbook(sheets: Sequence[Table]) -> Draft:
    """The draft of a workbook, whose sheets are found by how their names begin."""
    others = [sheet for sheet in sheets if not plain(sheet.name).startswith(NODE_SHEETS + DEMAND_SHEETS)]
    links = one_sheet(
        sheets_named(sheets, LINK_SHEETS) or [sheet for sheet in others if _lists_links(sheet)] or others,
        "links",
        "Edges",
    )
    header = links.header()
    if header and {"nodea", "nodez", "fibertype"} <= set(map(plain, header.names)):
        raise InputError(
            "It is a GNPy workbook, whose sites include mere amplifiers; "
            "convert it to JSON with GNPy and give that."
        )
    node_sheets = sheets_named(sheets, NODE_SHEETS)
    nodes = one_sheet(node_sheets, "nodes", "Nodes") if node_sheets else None
    draft = read_edge_list(links, needs_lengths=nodes is None)
    draft.format = f"a workbook, with links from the sheet {shown(links.name)}"
    if nodes:
        draft.nodes = _node_records(nodes)
        draft.format += f" and nodes from {shown(nodes.name)}"
        draft.name = links.name.partition("_")[2].strip() or None
    demand_sheets = sheets_named(sheets, DEMAND_SHEETS)
    draft.demand_table = demand_sheets[0] if len(demand_sheets) == 1 else None
    used = [id(sheet) for sheet in (links, nodes, draft.demand_table)]
    if unused := [shown(sheet.name) for sheet in sheets if id(sheet) not in used]:
        draft.notes.append(f"Unused sheets: {listed(unused)}.")
    return draft


def sheets_named(sheets: Sequence[Table], prefixes: tuple[str, ...]) -> list[Table]:
    """The sheets whose names begin with one of `prefixes`. "Edges_X" goes before "Edge statistics"."""
    found = [sheet for sheet in sheets if plain(sheet.name).startswith(prefixes)]
    exact = [sheet for sheet in found if plain(sheet.name.partition("_")[0]).removesuffix("s") in prefixes]
    return [sheet for sheet in exact if sheet.name.lower().startswith(f"{prefixes[0]}s_")] or exact or found


def one_sheet(candidates: Sequence[Table], content: str, name: str) -> Table:
    """The only candidate."""
    if len(candidates) != 1:
        names = listed(shown(sheet.name) for sheet in candidates)
        found = f"The sheets {names} could each hold" if candidates else "No sheet holds"
        raise InputError(f"{found} the {content}; keep one, and call it {name}.")
    return candidates[0]


def _lists_links(sheet: Table) -> bool:
    header = sheet.header()
    return header is not None and any(map(length_field, header.names))


def _node_records(sheet: Table) -> list[NodeRecord]:
    # A title may be a lone "Node", so a row of several headings is preferred.
    for row in sorted(sheet.rows[:HEAD_ROWS], key=lambda row: len(row.cells) == 1):
        names = headings(row)
        plains = [plain(name) for name in names]
        if key := next((key for key in _ID_COLUMNS if key in plains), None):
            break
    else:
        raise InputError(f"The sheet {shown(sheet.name)} has no column of ids; give one the heading Node_ID.")
    refuse_repeated(names, [key])
    column = plains.index(key)
    # Look-up columns further right may repeat a heading, so the first of each counts.
    columns = {name: plains.index(plain(name)) for name in names if name and plain(name) != key}
    nodes = []
    for below in sheet.rows:
        if below.number > row.number and below.cell(column) is not None:
            with located(sheet.place(below)):
                identity = cell_id(below.cell(column), "The node's id")
            nodes.append(NodeRecord(identity, {name: below.cell(c) for name, c in columns.items()}))
    whole = whole_ids(node.id for node in nodes)
    return [node._replace(id=whole.get(node.id, node.id)) for node in nodes]
