"""GNPy's workbook: sites, some of them mere amplifiers, and a row for both directions of each cable."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from pyqroute.io.drafts.draft import Draft, LinkRecord, NodeRecord
from pyqroute.io.formats.workbook import with_demand_sheet
from pyqroute.io.layouts.any_table import LINKS
from pyqroute.io.layouts.listing import under_header
from pyqroute.io.layouts.margins import with_full_headings
from pyqroute.io.layouts.nodes import NODES, read_nodes
from pyqroute.io.tables.sheets import sheets_named
from pyqroute.io.tables.table import Row, Table, cell_id
from pyqroute.io.text.wording import counted, listed, located, shown
from pyqroute.io.values.fields import UNITS_PER_KM, by_plain_name, length_field, plain
from pyqroute.io.values.numbers import is_blank
from pyqroute.io.values.stretches import Stretch, chains, in_series, stated_figure, stretch
from pyqroute.model.elements import NodeId


class _Cable(NamedTuple):
    """The stretch out of each of its two ends."""

    ends: tuple[NodeId, NodeId]
    ways: tuple[Stretch, Stretch]
    place: str


def recognises(sheets: Sequence[Table]) -> bool:
    """A sheet of links headed `Node A` and `Node Z`, with GNPy's other headings or its sheet of cities."""
    links, nodes = sheets_named(sheets, LINKS), sheets_named(sheets, NODES)
    header = links[0].header() if len(links) == 1 else None
    names = set(map(plain, header.names)) if header else set()
    cities = any(plain(str(row.cells[0])) == "city" for sheet in nodes for row in sheet.rows[:10])
    return {"nodea", "nodez"} <= names and (cities or not names.isdisjoint(("fibertype", "lineicatt")))


def read(sheets: Sequence[Table]) -> Draft:
    """The draft of a workbook that is recognised. Its nodes are the ROADMs, as in GNPy's own conversion."""
    links, nodes = sheets_named(sheets, LINKS)[0], sheets_named(sheets, NODES)[:1]
    cables = list(_cables(with_full_headings(links)))
    degrees = Counter(end for cable in cables for end in cable.ends)
    draft = with_demand_sheet(Draft("a GNPy workbook", None, []), sheets, [links, *nodes])
    sites = read_nodes(nodes[0], draft.notes) if nodes else None
    passed = {site.id for site in sites or () if degrees[site.id] == 2 and _kind(site) != "roadm"}
    for start, end, steps in chains([cable.ends for cable in cables], frozenset(passed)):
        passed -= {start, end}
        out, back = ([cables[i].ways[side ^ turned] for i, side in steps] for turned in (0, 1))
        place = cables[steps[0][0]].place
        for a, z, parts in [(start, end, out), (end, start, back)][: 1 if out == back else 2]:
            with located(place):
                own = {"length_km": sum(part.km for part in parts)} | in_series(parts)
            draft.links.append(LinkRecord(a, z, own, out != back, place))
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
    return site._replace(
        attributes={axes.get(plain(k), k): v for k, v in site.attributes.items() if plain(k) != "type"}
    )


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
    for row in under_header(sheet, header).rows:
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
