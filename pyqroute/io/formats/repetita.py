"""Repetita's `.graph` and `.demands` files. They state no lengths: a link's weight is its routing metric."""

import math
import re
from collections.abc import Iterator, Sequence
from statistics import median

from pyqroute.io.drafts.draft import Draft, LinkRecord, NodeRecord, Weights
from pyqroute.io.tables.table import Row, Table
from pyqroute.io.text.wording import located, shown
from pyqroute.io.values.fields import id_from_text
from pyqroute.io.values.globe import Place, distance_km
from pyqroute.io.values.numbers import Notation, number
from pyqroute.model.elements import NodeId
from pyqroute.model.errors import InputError

_START = re.compile(r"(?:\s*+#[^\n]*+)*+\s*+NODES[ \t]++[0-9]++\s++label[ \t]", re.IGNORECASE)
_DEMANDS = re.compile(r"(?:\s*+#[^\n]*+)*+\s*+DEMANDS\s++[0-9]++\s++label\s", re.IGNORECASE)
_SECTION = re.compile(r"(NODES|EDGES|DEMANDS)\s++([0-9]{1,9})", re.IGNORECASE)

_Row = tuple[str, dict[str, str]]


def recognises(text: str) -> bool:
    """It begins with `NODES n`, above headings that begin with `label`."""
    return _START.match(text) is not None


def read(text: str) -> Draft:
    """The draft of a file. Its x and y count as longitude and latitude only if the delays bear that out."""
    sections = dict(_sections(text))
    ids = [id_from_text(row["label"]) for _, row in sections["NODES"]]
    places = [_place(row, where) for where, row in sections["NODES"]]
    draft = Draft("a Repetita graph", None, [], weights=Weights.COSTS)
    paces = []
    for where, row in sections.get("EDGES", []):
        with located(where):
            a, b = (_position(row.pop(end, ""), len(ids)) for end in ("src", "dest"))
            start, end = places[a], places[b]
            if start and end and "delay" in row and (km := distance_km(start, end)):
                paces.append(number(row["delay"], "The delay", Notation()) / km)
        del row["label"]
        draft.links.append(LinkRecord(ids[a], ids[b], row, True, where))
    geographic = _like_light(paces) and all(place.on_the_globe for place in places if place)
    draft.nodes = [
        NodeRecord(node, row | (place._asdict() if geographic and place else {}))
        for node, place, (_, row) in zip(ids, places, map(_bare, sections["NODES"]), strict=True)
    ]
    if "DEMANDS" in sections:
        draft.notes.append(
            "Its DEMANDS are unused; put them in a file of their own, and give that as demands."
        )
    if geographic:
        draft.notes.append("Took x and y as longitude and latitude, since the links' delays bear that out.")
    return draft


def demand_table(text: str, ids: Sequence[NodeId]) -> Table | None:
    """The table in a `.demands` file, if `text` is one. Its src and dest are positions in `ids`."""
    if not _DEMANDS.match(text):
        return None
    rows = [Row(0, ("src", "dest", "bw"))]
    for where, row in dict(_sections(text))["DEMANDS"]:
        with located(where):
            ends = (ids[_position(row.get(end, ""), len(ids))] for end in ("src", "dest"))
            rows.append(Row(int(where.split()[1]), (*ends, row.get("bw"))))
    return Table(rows, "Line", crossed=True)


def _sections(text: str) -> Iterator[tuple[str, list[_Row]]]:
    """Each section's name, and its rows by their headings."""
    lines = [
        (n, line.split()) for n, line in enumerate(text.split("\n"), 1) if line.strip()[:1] not in ("", "#")
    ]
    position = 0
    while position < len(lines):
        opening = _SECTION.fullmatch(" ".join(lines[position][1]))
        names = [name.lower() for name in lines[position + 1][1]] if position + 1 < len(lines) else []
        if not opening or names[:1] != ["label"]:
            raise InputError(
                f"Line {lines[position][0]} should open a section such as `EDGES 10` with its headings; "
                "check the count of the section above."
            )
        rows = lines[position + 2 : position + 2 + int(opening[2])]
        if len(rows) < int(opening[2]):
            raise InputError(
                f"It ends inside the section {opening[1]}; it may be cut short, so copy it again."
            )
        for line, cells in rows:
            if len(cells) != len(names):
                raise InputError(
                    f"Line {line}: {shown(' '.join(cells))} does not fit `{' '.join(names)}`; mend it."
                )
        yield opening[1].upper(), [(f"Line {n}", dict(zip(names, cells, strict=True))) for n, cells in rows]
        position += 2 + len(rows)


def _place(row: dict[str, str], where: str) -> Place | None:
    """None at (0, 0), where these files put the nodes of no known place."""
    with located(where):
        place = Place(*(number(row.get(axis, "0"), axis, Notation()) for axis in "xy"))
    return place if any(place) and all(map(math.isfinite, place)) else None


def _bare(entry: _Row) -> _Row:
    """A node's row without its label, which is its id, and without a place of (0, 0)."""
    where, row = entry
    spent = ("label",) if _place(row, where) else ("label", "x", "y")
    return where, {key: value for key, value in row.items() if key not in spent}


def _position(cell: str, count: int) -> int:
    if not re.fullmatch(r"[0-9]{1,9}", cell) or int(cell) >= count:
        raise InputError(
            f"src and dest must be positions of nodes, from 0 to {count - 1}, not {shown(cell)}."
        )
    return int(cell)


def _like_light(paces: Sequence[float]) -> bool:
    """Whether most delays, in µs for each km of great circle, are alike and near light's 3 to 5."""
    if len(paces) < 2 or not 1 < (usual := median(paces)) < 10:
        return False
    return sum(abs(pace / usual - 1) < 0.25 for pace in paces) > 0.6 * len(paces)
