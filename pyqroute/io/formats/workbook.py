"""Workbooks: a sheet of links or a matrix, perhaps with a sheet of nodes, as in TopologyBench's."""

from collections.abc import Sequence

from pyqroute.io.drafts.draft import Draft
from pyqroute.io.layouts.any_table import LINKS, read_table
from pyqroute.io.layouts.demands import DEMANDS
from pyqroute.io.layouts.nodes import NODES, has_ids, lists_nodes, read_nodes
from pyqroute.io.tables.sheets import one_sheet, sheets_called, sheets_named, sheets_of, unused_sheets_note
from pyqroute.io.tables.table import Table
from pyqroute.io.text.wording import shown
from pyqroute.io.values.fields import length_field
from pyqroute.model.errors import InputError


def recognises(sheets: Sequence[Table]) -> bool:
    """Any workbook."""
    return True


def read(sheets: Sequence[Table]) -> Draft:
    """The draft of a workbook, whose sheets are found by their names, or else by their content."""
    likely = sheets_of(sheets, LINKS)
    links = one_sheet(
        likely if sheets_called(sheets, LINKS) else [*filter(_has_lengths, likely)] or likely, LINKS
    )
    draft = read_table(links)
    draft.format = f"a workbook, with links from the sheet {shown(links.name)}"
    others = [sheet for sheet in sheets if sheet is not links]
    subject = NODES._replace(fits=lambda sheet: lists_nodes(sheet) or _names_every_end(sheet, draft))
    node_sheets = sheets_named(others, subject)
    if not node_sheets and draft.needs_nodes:
        node_sheets = list(filter(lists_nodes, sheets_of(others, NODES)))
    nodes = one_sheet(node_sheets, NODES) if node_sheets else None
    if (
        nodes
        and not draft.needs_nodes
        and not (lists_nodes(nodes) or any(has_ids(r.cells) for r in nodes.rows))
    ):
        draft.notes.append(
            f"Warning: the sheet {shown(nodes.name)} has no column of ids, so it gives no nodes."
        )
        nodes = None
    if nodes:
        draft = draft.with_nodes(read_nodes(nodes, draft.notes))
        draft.format += f" and nodes from {shown(nodes.name)}"
        draft.name = links.name.partition("_")[2].strip() or None
    return with_demand_sheet(draft, sheets, [links, nodes])


def with_demand_sheet(draft: Draft, sheets: Sequence[Table], used: Sequence[Table | None]) -> Draft:
    """`draft` with the one sheet that is named for demands, and a note on the sheets that are left."""
    named = sheets_named([sheet for sheet in sheets if sheet not in used], DEMANDS)
    draft.demands = named[0] if len(named) == 1 else None
    draft.notes += unused_sheets_note(sheets, [*used, draft.demands])
    return draft


def _names_every_end(sheet: Table, draft: Draft) -> bool:
    """A sheet such as "Site visits" may name sites too, but not each of them once."""
    try:
        ids = [str(node.id) for node in read_nodes(sheet, [])]
    except InputError:
        return False
    ends = {str(end) for link in draft.links for end in (link.source, link.target)}
    return len(ids) == len(set(ids)) and ends <= set(ids)


def _has_lengths(sheet: Table) -> bool:
    header = sheet.header()
    return header is not None and any(map(length_field, header.names))
