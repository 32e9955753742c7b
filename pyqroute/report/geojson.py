"""A solution as GeoJSON (RFC 7946): its nodes, links, routes and demands left out, with their figures."""

import json
import math
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import Any

import pandas as pd

from pyqroute.model.elements import Node
from pyqroute.model.solution import Solution
from pyqroute.report import frames, verdict
from pyqroute.report.laying import Laying
from pyqroute.report.places import on_earth

_Position = tuple[float, float]
"""A longitude and a latitude."""

# A GIS gives each field one type, and ids may be numbers or text.
_IDS = ("node", "source", "target", "origin")


def solution_geojson(solution: Solution) -> str:
    """One feature for each row of the frames, told apart by `kind`. With no place, it has no geometry."""
    problem, network = solution.problem, solution.problem.network
    laying = Laying(network)

    def along(path: Sequence[int]) -> dict[str, Any] | None:
        return _line([laying.network.nodes[position] for position in laying.sites(path)])

    gaps = [(network.node(e.demand.source), network.node(e.demand.target)) for e in problem.left_out]
    features = [
        *_features("link", frames.link_frame(solution), [along(ends) for ends in network.link_ends]),
        *_features("route", frames.demand_frame(solution), [along(p) for p in solution.evaluation.paths]),
        *_features("left out", frames.left_out_frame(solution), [_line(ends) for ends in gaps]),
        *_features("node", frames.node_frame(solution), [_point(node) for node in network.nodes]),
    ]
    about = {
        "scope": verdict.scope(solution),
        "status": solution.status.value,
        "log_utility": _property(solution.log_utility),
        "objective_value": _property(solution.objective_value),
        "proof": verdict.proof(solution),
        "cautions": verdict.cautions(solution),
    }
    head = json.dumps({"type": "FeatureCollection", "name": network.name, "pyqroute": about})
    lines = ",\n".join(json.dumps(feature, allow_nan=False) for feature in features)
    return f'{head[:-1]}, "features": [\n{lines}\n]}}\n'


def _features(
    kind: str, frame: pd.DataFrame, geometries: Sequence[dict[str, Any] | None]
) -> Iterator[dict[str, Any]]:
    for row, geometry in zip(frame.to_dict("records"), geometries, strict=True):
        cells = {name: _property(value) for name, value in row.items()}
        cells |= {name: str(cells[name]) for name in _IDS if cells.get(name) is not None}
        yield {"type": "Feature", "properties": {"kind": kind, **cells}, "geometry": geometry}


def _property(value: object) -> object:
    """A flat value of strict JSON, which every GIS can hold in a field."""
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    return json.dumps(value, ensure_ascii=False) if isinstance(value, tuple | list) else value


def _position(node: Node) -> _Position | None:
    return (math.remainder(place[1], 360), place[0]) if (place := on_earth(node)) else None


def _point(node: Node) -> dict[str, Any] | None:
    return {"type": "Point", "coordinates": position} if (position := _position(node)) else None


def _line(nodes: Sequence[Node]) -> dict[str, Any] | None:
    """Through those of the nodes that have a place, the short way round, and cut at the antimeridian."""
    positions = [_position(node) for node in nodes]
    if not (positions[0] and positions[-1]):
        return None
    parts = [[positions[0]]]
    for (x, y), (next_x, next_y) in pairwise(filter(None, positions)):
        if abs(next_x - x) > 180:
            edge, run = math.copysign(180, x), 360 - abs(next_x - x)
            crossing = y + (next_y - y) * (abs(edge - x) / run if run else 0)
            parts[-1].append((edge, crossing))
            parts.append([(-edge, crossing)])
        parts[-1].append((next_x, next_y))
    if len(parts) == 1:
        return {"type": "LineString", "coordinates": parts[0]}
    return {"type": "MultiLineString", "coordinates": parts}
