"""Workbooks: a sheet of links or a matrix, perhaps with a sheet of nodes, as in TopologyBench's."""

from collections.abc import Sequence

from pyqroute.io.drafts.draft import Draft
from pyqroute.io.layouts.any_table import read_table
from pyqroute.io.layouts.nodes import lists_nodes, read_nodes
from pyqroute.io.tables.sheets import (
    DEMAND_SHEETS,
    LINK_SHEETS,
    NODE_SHEETS,
    one_sheet,
    sheets_named,
    unused_sheets_note,
)
from pyqroute.io.tables.table import Table
from pyqroute.io.text.wording import shown
from pyqroute.io.values.fields import length_field, plain
from pyqroute.model.errors import InputError


def recognises(sheets: Sequence[Table]) -> bool:
    """Any workbook."""
    return True


def read(sheets: Sequence[Table]) -> Draft:
    """The draft of a workbook, whose sheets are found by how their names begin, or else by their content."""
    others = [sheet for sheet in sheets if not plain(sheet.name).startswith(NODE_SHEETS + DEMAND_SHEETS)]
    likely = (
        sheets_named(sheets, LINK_SHEETS)
        or [sheet for sheet in others if _has_lengths(sheet)]
        or (others if len(others) == 1 else [sheet for sheet in others if _has_links(sheet)] or others)
    )
    links = one_sheet(likely, "links", "Edges")
    draft = read_table(links)
    draft.format = f"a workbook, with links from the sheet {shown(links.name)}"
    node_sheets = [sheet for sheet in sheets_named(sheets, NODE_SHEETS) if sheet is not links]
    if not node_sheets and draft.needs_nodes:
        node_sheets = [sheet for sheet in others if sheet is not links and lists_nodes(sheet)]
    nodes = one_sheet(node_sheets, "nodes", "Nodes") if node_sheets else None
    if nodes:
        draft = draft.with_nodes(read_nodes(nodes))
        draft.format += f" and nodes from {shown(nodes.name)}"
        draft.name = links.name.partition("_")[2].strip() or None
    demand_sheets = sheets_named(sheets, DEMAND_SHEETS)
    draft.demand_table = demand_sheets[0] if len(demand_sheets) == 1 else None
    draft.notes += unused_sheets_note(sheets, [links, nodes, draft.demand_table])
    return draft


def _has_lengths(sheet: Table) -> bool:
    header = sheet.header()
    return header is not None and any(map(length_field, header.names))


def _has_links(sheet: Table) -> bool:
    try:
        draft = read_table(sheet)
    except InputError:
        return False
    return bool(draft.links or draft.lines) and (sheet.header() is not None or draft.no_lengths is None)
