"""A graph in every format that pyqroute reads, by networkx's own writer wherever it has one.

Nodes have `latitude` and `longitude`, edges have `length_km`, and both may have hardware.
"""

import csv
import gzip
import json
from collections.abc import Callable, Iterable, Mapping, Sequence
from itertools import pairwise
from pathlib import Path
from typing import Any, TypeAlias
from xml.sax.saxutils import escape, quoteattr

import networkx as nx
import openpyxl

Graph: TypeAlias = "nx.Graph[Any]"
Writer: TypeAlias = Callable[[Graph, Path], None]
Rows: TypeAlias = Sequence[Sequence[Any]]


def _links(graph: Graph, ends: Sequence[str] = ("source", "target")) -> list[dict[str, Any]]:
    return [{ends[0]: a, ends[1]: b, **facts} for a, b, facts in graph.edges(data=True)]


def _nodes(graph: Graph, key: str = "id") -> list[dict[str, Any]]:
    return [{key: node, **facts} for node, facts in graph.nodes(data=True)]


def _rows(records: Sequence[Mapping[str, Any]]) -> Rows:
    keys = list(dict.fromkeys(key for record in records for key in record))
    return [keys, *([record.get(key) for key in keys] for record in records)]


def _without(facts: Mapping[str, Any], *keys: str) -> dict[str, Any]:
    return {key: value for key, value in facts.items() if key not in keys}


def _point(graph: Graph, node: Any) -> list[float]:
    return [graph.nodes[node]["longitude"], graph.nodes[node]["latitude"]]


def _text(lines: Callable[[Graph], Iterable[str]]) -> Writer:
    def write(graph: Graph, path: Path) -> None:
        path.write_text("".join(f"{line}\n" for line in lines(graph)), encoding="utf-8")

    return write


def _json(data: Callable[[Graph], object]) -> Writer:
    return _text(lambda graph: [json.dumps(data(graph), ensure_ascii=False)])


def _csv(rows: Rows, path: Path) -> None:
    with path.open("w", encoding="utf-8", newline="") as file:
        csv.writer(file).writerows(rows)


def _workbook(sheets: Mapping[str, Rows], path: Path) -> None:
    book = openpyxl.Workbook(write_only=True)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(["inf" if cell == float("inf") else cell for cell in row])
    book.save(path)


def _gzipped(graph: Graph, path: Path) -> None:
    nx.write_graphml(graph, path)
    path.write_bytes(gzip.compress(path.read_bytes()))


def _two_tables(graph: Graph, path: Path) -> None:
    _csv(_rows([_without(link, "length_km") for link in _links(graph)]), path)
    _csv(_rows(_nodes(graph)), path.with_name("nodes.csv"))


def _end_coordinates(graph: Graph, path: Path) -> None:
    links = [_without(link, "length_km") for link in _links(graph)]
    for link in links:
        for end in ("source", "target"):
            link[f"{end}_lon"], link[f"{end}_lat"] = _point(graph, link[end])
    _csv(_rows(links), path)


def _markdown(graph: Graph) -> Iterable[str]:
    top, *rows = _rows(_links(graph))
    for row in (top, ["---"] * len(top), *rows):
        yield "| " + " | ".join("" if cell is None else str(cell) for cell in row) + " |"


def _matrix(graph: Graph, path: Path) -> None:
    cells = nx.to_numpy_array(graph, weight="length_km").tolist()
    _csv([["", *graph], *([node, *row] for node, row in zip(graph, cells, strict=True))], path)


def _dot(graph: Graph) -> Iterable[str]:
    def quoted(value: object) -> str:
        return '"' + str(value).replace('"', '\\"') + '"'

    def attributes(facts: Mapping[str, Any]) -> str:
        return "[" + ", ".join(f"{key}={quoted(value)}" for key, value in facts.items()) + "];"

    yield "strict graph {"
    yield from (f"{quoted(node)} {attributes(facts)}" for node, facts in graph.nodes(data=True))
    yield from (f"{quoted(a)} -- {quoted(b)} {attributes(facts)}" for a, b, facts in graph.edges(data=True))
    yield "}"


def _d3(graph: Graph) -> object:
    positions = {node: position for position, node in enumerate(graph)}
    return {"nodes": _nodes(graph, "name"), "links": _links(nx.relabel_nodes(graph, positions))}


def _geojson(graph: Graph, named_ends: bool) -> object:
    shapes = [("Point", _point(graph, node["name"]), node) for node in _nodes(graph, "name")]
    for link in _links(graph):
        line = [_point(graph, link["source"]), _point(graph, link["target"])]
        shapes.append(("LineString", line, link if named_ends else _without(link, "source", "target")))
    features = [
        {"type": "Feature", "geometry": {"type": kind, "coordinates": where}, "properties": properties}
        for kind, where, properties in shapes
    ]
    return {"type": "FeatureCollection", "features": features}


def _ofds(graph: Graph) -> object:
    nodes = [
        _without(node, "latitude", "longitude")
        | {"location": {"type": "Point", "coordinates": _point(graph, node["id"])}}
        for node in _nodes(graph)
    ]
    spans = [
        _without(link, "length_km") | {"fibreLength": link["length_km"]}
        for link in _links(graph, ("start", "end"))
    ]
    return {"networks": [{"id": "one", "nodes": nodes, "spans": spans}]}


def _sndlib(graph: Graph) -> Iterable[str]:
    yield from ("?SNDlib native format; type: network", "NODES (")
    yield from (f"{node} ( {at['longitude']} {at['latitude']} )" for node, at in graph.nodes(data=True))
    yield from (")", "LINKS (", *(f"L{a}_{b} ( {a} {b} ) 0 0 0 0 ( )" for a, b in graph.edges), ")")


def _sndlib_xml(graph: Graph) -> Iterable[str]:
    yield "<network><networkStructure><nodes>"
    for node, at in graph.nodes(data=True):
        place = f"<x>{at['longitude']}</x><y>{at['latitude']}</y>"
        yield f"<node id={quoteattr(node)}><coordinates>{place}</coordinates></node>"
    yield "</nodes><links>"
    for a, b in graph.edges:
        yield f"<link><source>{escape(a)}</source><target>{escape(b)}</target></link>"
    yield "</links></networkStructure></network>"


def _repetita(graph: Graph) -> Iterable[str]:
    """Its delays are those of light in fibre, over a length that must be near the great circle."""
    positions = {node: position for position, node in enumerate(graph)}
    yield from (f"NODES {len(graph)}", "label x y")
    yield from (f"{node} {at['longitude']} {at['latitude']}" for node, at in graph.nodes(data=True))
    yield from ("", f"EDGES {graph.number_of_edges()}", "label src dest weight bw delay")
    for a, b, km in graph.edges(data="length_km"):
        yield f"edge {positions[a]} {positions[b]} 10 1000000 {round(5 * km)}"


def _gnpy(graph: Graph) -> object:
    elements = [{"uid": node, "type": "Roadm", "params": facts} for node, facts in graph.nodes(data=True)]
    connections = []
    for a, b, facts in graph.edges(data=True):
        params = _without(facts, "length_km") | {"length": facts["length_km"]}
        elements.append({"uid": f"{a} → {b}", "type": "Fiber", "params": params})
        connections += [{"from_node": x, "to_node": y} for x, y in pairwise([a, f"{a} → {b}", b])]
    return {"elements": elements, "connections": connections}


def _gnpy_workbook(graph: Graph, path: Path) -> None:
    nodes = [node | {"Type": "ROADM"} for node in _nodes(graph, "City")]
    _workbook({"Nodes": _rows(nodes), "Links": _rows(_links(graph, ("Node A", "Node Z")))}, path)


def _sequence(graph: Graph) -> object:
    links = [
        _without(link, "length_km") | {"distance": 1000 * link["length_km"]}
        for link in _links(graph, ("node1", "node2"))
    ]
    return {"nodes": [n | {"type": "QuantumRouter"} for n in _nodes(graph, "name")], "qconnections": links}


WRITERS: dict[str, Writer] = {
    "CSV": lambda graph, path: _csv(_rows(_links(graph)), path),
    "edge list": lambda graph, path: nx.write_edgelist(graph, path, data=["length_km"]),
    "Markdown": _text(_markdown),
    "end coordinates": _end_coordinates,
    "two tables": _two_tables,
    "matrix": _matrix,
    "workbook": lambda graph, path: _workbook(
        {"Nodes": _rows(_nodes(graph)), "Edges": _rows(_links(graph))}, path
    ),
    "networkx edge list": nx.write_edgelist,
    "GML": nx.write_gml,
    "GraphML": nx.write_graphml,
    "gzipped GraphML": _gzipped,
    "GEXF": nx.write_gexf,
    "DOT": _text(_dot),
    "node-link JSON": _json(lambda graph: {"nodes": _nodes(graph), "links": _links(graph)}),
    "d3 JSON": _json(_d3),
    "adjacency JSON": _json(nx.adjacency_data),
    "dict of dicts": _json(nx.to_dict_of_dicts),
    "Cytoscape JSON": _json(nx.cytoscape_data),
    "JSON records": _json(_links),
    "JSON triples": _json(lambda graph: list(graph.edges(data="length_km"))),
    "GeoJSON, named ends": _json(lambda graph: _geojson(graph, named_ends=True)),
    "GeoJSON, joined": _json(lambda graph: _geojson(graph, named_ends=False)),
    "Open Fibre Data": _json(_ofds),
    "SNDlib text": _text(_sndlib),
    "SNDlib XML": _text(_sndlib_xml),
    "Repetita": _text(_repetita),
    "GNPy JSON": _json(_gnpy),
    "GNPy workbook": _gnpy_workbook,
    "SeQUeNCe": _json(_sequence),
}
