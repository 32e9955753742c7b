"""Points and lines, from GeoJSON's geometry objects and from well-known text."""

import math
import re
from collections.abc import Iterator, Mapping

from pyqroute.io.text.wording import shown
from pyqroute.io.values.fields import by_plain_name
from pyqroute.io.values.globe import Place
from pyqroute.io.values.numbers import Notation, is_numeric, number
from pyqroute.model.errors import InputError

_WKT_LINE = re.compile(r"(?:SRID=\d++;)?(?:MULTI)?LINESTRING\s*+(?:Z?M?)\s*+\(", re.IGNORECASE)
_WKT_POINT = re.compile(r"(?:SRID=\d++;)?POINT\s*+(?:Z?M?)\s*+\(([^()]*+)\)", re.IGNORECASE)
_WKT_PART = re.compile(r"\(([^()]*+)\)")


def points_of(geometry: object) -> list[Place]:
    """The points in a geometry of any type."""
    if isinstance(geometry, str):
        point = _WKT_POINT.fullmatch(geometry)
        return [_place(point[1].split())] if point else []
    return [_place(position) for position in _members(geometry, "point")]


def lines_of(geometry: object) -> list[list[Place]]:
    """The lines in a geometry of any type, less those that are empty."""
    if isinstance(geometry, str):
        parts = _WKT_PART.findall(geometry) if is_wkt_line(geometry) else []
        return [[_place(position.split()) for position in part.split(",")] for part in parts]
    return [[_place(position) for position in _list(line)] for line in _members(geometry, "linestring")]


def is_wkt_line(cell: object) -> bool:
    """Whether a cell holds a line as well-known text."""
    return isinstance(cell, str) and _WKT_LINE.match(cell) is not None


def _members(geometry: object, kind: str) -> Iterator[object]:
    """The coordinates of each shape of this kind."""
    if not isinstance(geometry, Mapping):
        return
    facts = by_plain_name(geometry)
    found, coordinates = str(facts.get("type")).strip().lower(), facts.get("coordinates")
    if found == "geometrycollection":
        for member in _list(facts.get("geometries")):
            yield from _members(member, kind)
    elif found in (kind, f"multi{kind}"):
        shapes = [coordinates] if found == kind else _list(coordinates)
        yield from (shape for shape in shapes if _list(shape))


def _list(value: object) -> list[object]:
    if not isinstance(value, list | tuple):
        raise InputError(f"Its geometry has {shown(value)} in place of a list; export it again.")
    return list(value)


def _place(position: object) -> Place:
    """A height, if there is one, is left out."""
    pair = _list(position)[:2]
    if len(pair) == 2 and all(map(is_numeric, pair)):
        east, north = (number(figure, "A coordinate", Notation(".", ",")) for figure in pair)
        if math.isfinite(east) and math.isfinite(north):
            return Place(east, north)
    raise InputError(f"Its geometry has the position {shown(position)}; give a longitude and a latitude.")
