"""How the time and memory of loading grow with the size of the file, in every format.

Linear growth gives ratios near that of the sizes: 10, by default.
"""

import argparse
import json
import math
import tempfile
import time
import tracemalloc
from collections.abc import Callable
from itertools import pairwise
from pathlib import Path
from typing import Any, TypeAlias

import networkx as nx
import openpyxl

import pyqroute as qr

Graph: TypeAlias = "nx.Graph[int]"


def lattice(links: int) -> Graph:
    """A square lattice with coordinates, cut off at the given number of links."""
    side = math.isqrt(links // 2) + 2
    graph: Graph = nx.Graph()
    for number, ((a, b), (c, d)) in zip(range(links), nx.grid_2d_graph(side, side).edges, strict=False):
        graph.add_edge(a * side + b, c * side + d, length_km=12.5 + number % 7)
    for node, facts in graph.nodes(data=True):
        facts.update(name=f"Site{node}", latitude=node // side / 10, longitude=node % side / 10)
    return graph


def _links(graph: Graph) -> list[tuple[int, int, float]]:
    return [(a, b, facts["length_km"]) for a, b, facts in graph.edges(data=True)]


def _write_csv(graph: Graph, path: Path) -> None:
    path.write_text("source,target,length_km\n" + "".join(f"{a},{b},{km}\n" for a, b, km in _links(graph)))


def _write_edge_list(graph: Graph, path: Path) -> None:
    path.write_text("".join(f"{a} {b} {km}\n" for a, b, km in _links(graph)))


def _write_node_link(graph: Graph, path: Path) -> None:
    nodes = [{"id": node, **facts} for node, facts in graph.nodes(data=True)]
    links = [{"source": a, "target": b, "length_km": km} for a, b, km in _links(graph)]
    path.write_text(json.dumps({"nodes": nodes, "links": links}))


def _write_sndlib(graph: Graph, path: Path) -> None:
    nodes = "".join(f"{n} ( {at['longitude']} {at['latitude']} )\n" for n, at in graph.nodes(data=True))
    links = "".join(f"L{a}_{b} ( {a} {b} ) 0 0 0 0 ( )\n" for a, b in graph.edges)
    path.write_text(f"?SNDlib native format; type: network\nNODES (\n{nodes})\nLINKS (\n{links})\n")


def _write_sndlib_xml(graph: Graph, path: Path) -> None:
    nodes = "".join(
        f'<node id="{n}"><coordinates><x>{at["longitude"]}</x><y>{at["latitude"]}</y></coordinates></node>'
        for n, at in graph.nodes(data=True)
    )
    links = "".join(f"<link><source>{a}</source><target>{b}</target></link>" for a, b in graph.edges)
    structure = f"<nodes>{nodes}</nodes><links>{links}</links>"
    path.write_text(f"<network><networkStructure>{structure}</networkStructure></network>")


def _write_gnpy(graph: Graph, path: Path) -> None:
    elements: list[dict[str, Any]] = [{"uid": str(node), "type": "Roadm"} for node in graph]
    connections = []
    for a, b, km in _links(graph):
        elements.append({"uid": f"{a}-{b}", "type": "Fiber", "params": {"length": km}})
        connections += [{"from_node": x, "to_node": y} for x, y in pairwise([str(a), f"{a}-{b}", str(b)])]
    path.write_text(json.dumps({"elements": elements, "connections": connections}))


def _write_sequence(graph: Graph, path: Path) -> None:
    nodes = [{"name": str(node), "type": "QuantumRouter"} for node in graph]
    links = [{"node1": str(a), "node2": str(b), "distance": 1000 * km} for a, b, km in _links(graph)]
    path.write_text(json.dumps({"nodes": nodes, "qconnections": links}))


def _write_workbook(graph: Graph, path: Path) -> None:
    book = openpyxl.Workbook(write_only=True)
    nodes, edges = book.create_sheet("Nodes_LATTICE"), book.create_sheet("Edges_LATTICE")
    nodes.append(["Node_ID", "Location Name", "Latitude", "Longitude"])
    for node, facts in graph.nodes(data=True):
        nodes.append([node, *facts.values()])
    for row in [("Source", "Destination", "Computed Length (km)"), *_links(graph)]:
        edges.append(row)
    book.save(path)


WRITERS: dict[str, Callable[[Graph, Path], None]] = {
    "CSV": _write_csv,
    "edge list": _write_edge_list,
    "node-link JSON": _write_node_link,
    "GML": nx.write_gml,
    "GraphML": nx.write_graphml,
    "SNDlib text": _write_sndlib,
    "SNDlib XML": _write_sndlib_xml,
    "GNPy": _write_gnpy,
    "SeQUeNCe": _write_sequence,
    "workbook": _write_workbook,
}


def measure(path: Path, links: int, repeats: int) -> tuple[float, float]:
    """The least processor time in ms, and the peak of allocated memory in MB."""
    times = []
    for _ in range(repeats):
        began = time.process_time()
        found = len(qr.load_network(path).links)
        times.append(time.process_time() - began)
        if found != links:
            raise SystemExit(f"{found} links were read of {links}.")
    tracemalloc.start()
    qr.load_network(path)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return 1e3 * min(times), peak / 1e6


def main(argv: list[str]) -> None:
    parser = argparse.ArgumentParser(prog="scripts/benchmark loading", description=__doc__)
    parser.add_argument("--links", type=int, nargs=2, default=[1_000, 10_000], metavar=("FEW", "MANY"))
    parser.add_argument("--repeats", type=int, default=3)
    arguments = parser.parse_args(argv)
    few, many = arguments.links
    graphs = [lattice(few), lattice(many)]
    print(f"| Format | ms, {few:,} links | ms, {many:,} | Ratio | MB, {few:,} | MB, {many:,} | Ratio |")
    print("|---|" + "---:|" * 6)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "network"
        for name, write in WRITERS.items():
            figures = []
            for graph in graphs:
                write(graph, path)
                figures.append(measure(path, graph.number_of_edges(), arguments.repeats))
            cells = (
                f"{small:.1f} | {large:.1f} | {large / small:.1f}"
                for small, large in zip(*figures, strict=True)
            )
            print(f"| {name} | {' | '.join(cells)} |", flush=True)
