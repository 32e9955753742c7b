"""GNPy's workbook: sites, some of them mere amplifiers, and a row for both directions of each cable."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from pyqroute.io.drafts.draft import Draft, LinkRecord, NodeRecord
from pyqroute.io.layouts.margins import with_full_headings, without_foot
from pyqroute.io.layouts.nodes import read_nodes
from pyqroute.io.tables.sheets import LINK_SHEETS, NODE_SHEETS, sheets_named, unused_sheets_note
from pyqroute.io.tables.table import Row, Table, cell_id
from pyqroute.io.text.wording import counted, listed, located, shown
from pyqroute.io.values.fields import UNITS_PER_KM, by_plain_name, length_field, plain
from pyqroute.io.values.numbers import is_blank
from pyqroute.io.values.stretches import Stretch, in_series, stated_figure, stretch
from pyqroute.model.elements import NodeId


class _Cable(NamedTuple):
    """The stretch out of each of its two ends."""

    ends: tuple[NodeId, NodeId]
    ways: tuple[Stretch, Stretch]
    place: str


def recognises(sheets: Sequence[Table]) -> bool:
    """A sheet of links headed `Node A` and `Node Z`, with GNPy's other headings or its sheet of cities."""
    links, nodes = sheets_named(sheets, LINK_SHEETS), sheets_named(sheets, NODE_SHEETS)
    header = links[0].header() if len(links) == 1 else None
    names = set(map(plain, header.names)) if header else set()
    cities = any(plain(str(row.cells[0])) == "city" for sheet in nodes for row in sheet.rows[:10])
    return {"nodea", "nodez"} <= names and (cities or not names.isdisjoint(("fibertype", "lineicatt")))


def read(sheets: Sequence[Table]) -> Draft:
    """The draft of a workbook that is recognised. Its nodes are the ROADMs, as in GNPy's own conversion."""
    links, nodes = sheets_named(sheets, LINK_SHEETS)[0], sheets_named(sheets, NODE_SHEETS)[:1]
    cables = list(_cables(with_full_headings(links)))
    at: dict[NodeId, list[_Cable]] = defaultdict(list)
    for cable in cables:
        for end in cable.ends:
            at[end].append(cable)
    sites = read_nodes(nodes[0]) if nodes else None
    passed = {site.id for site in sites or () if len(at[site.id]) == 2 and _kind(site) != "roadm"}
    draft = Draft("a GNPy workbook", None, [], notes=unused_sheets_note(sheets, [links, *nodes]))
    # A ring of amplifiers alone has no ROADM to start from, so its sites stay nodes.
    passed -= {end for cable in _chains(cables, at, passed, []) for end in cable.ends}
    _chains(cables, at, passed, draft.links)
    if sites is not None:
        draft.nodes = [_drawn(site) for site in sites if site.id not in passed]
    if passed:
        names = listed(shown(site.id) for site in sites or () if site.id in passed)
        draft.notes.append(
            f"Links run through {counted(len(passed), 'site')} that GNPy takes for amplifiers or joints: "
            f"{names}. Give a site the Type ROADM to make it a node."
        )
    return draft


def _kind(site: NodeRecord) -> str:
    return str(by_plain_name(site.attributes).get("type")).strip().lower()


def _drawn(site: NodeRecord) -> NodeRecord:
    """GNPy's locations are often a sketch, so they are only positions on a drawing."""
    axes = {"longitude": "x", "latitude": "y"}
    return site._replace(attributes={axes.get(plain(k), k): v for k, v in site.attributes.items()})


def _cables(sheet: Table) -> Iterator[_Cable]:
    header = sheet.header()
    if header is None:
        return
    ends = header.source, header.target
    east: dict[str, int] = {}
    west: dict[str, int] = {}
    for column, name in enumerate(header.names):
        if name and column not in ends:
            (west if name in east else east)[name] = column
    for row in sheet.body(header, without_foot(sheet, sheet.rows[header.position + 1 :], ends)[0]):
        with located(sheet.place(row)):
            a, z = cell_id(row.cell(ends[0]), "Node A"), cell_id(row.cell(ends[1]), "Node Z")
            out = _filled(row, east)
            yield _Cable((a, z), (_stretch(out), _stretch(out | _filled(row, west))), sheet.place(row))


def _filled(row: Row, columns: Mapping[str, int]) -> dict[str, Any]:
    return {name: row.cell(column) for name, column in columns.items() if not is_blank(row.cell(column))}


def _stretch(cells: Mapping[str, Any]) -> Stretch:
    lengths = ((name, field.unit) for name in cells if (field := length_field(name)) and not field.guess)
    name, unit = next(lengths, ("Distance (km)", None))
    km = stated_figure(cells.get(name), name) / UNITS_PER_KM[unit or "km"]
    return stretch(km, cells, {k: v for k, v in cells.items() if plain(k) in ("conin", "conout")})


def _chains(
    cables: Sequence[_Cable], at: Mapping[NodeId, list[_Cable]], passed: set[NodeId], links: list[LinkRecord]
) -> list[_Cable]:
    """Adds to `links` each chain from a node through `passed` sites to a node. Gives the cables on none."""
    walked: set[str] = set()
    for first in cables:
        start = next((end for end in first.ends if end not in passed), None)
        if start is None or first.place in walked:
            continue
        here, cable, out, back = start, first, [], []
        while cable.place not in walked:
            walked.add(cable.place)
            side = cable.ends.index(here)
            out.append(cable.ways[side])
            back.append(cable.ways[1 - side])
            here = cable.ends[1 - side]
            if here in passed:
                cable = next((other for other in at[here] if other.place not in walked), cable)
        for a, z, parts in [(start, here, out), (here, start, back)][: 1 if out == back else 2]:
            with located(first.place):
                own = {"length_km": sum(part.km for part in parts)} | in_series(parts)
            links.append(LinkRecord(a, z, own, out != back, first.place))
    return [cable for cable in cables if cable.place not in walked]
