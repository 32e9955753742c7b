"""How the time and memory of loading grow with the size of the file, in every format, and how soon
a compression bomb or deep nesting is refused.

Linear growth gives ratios near that of the sizes: 10, by default.
"""

import argparse
import gzip
import math
import tempfile
import time
import tracemalloc
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import networkx as nx

import pyqroute as qr
from benchmarks.writers import WRITERS, Graph

HOSTILE = {
    "10 GB of zeros, gzipped": lambda: gzip.compress(bytes(10**6)) * 10_000,
    "JSON, nested 10 million deep": lambda: b"[" * 10**7,
    "XML, nested a million deep": lambda: b"<graphml>" + b"<graph>" * 10**6,
    "GML, nested a million deep": lambda: b"graph [ " + b"node [ " * 10**6,
    "DOT, nested 10 million deep": lambda: b"graph " + b"{" * 10**7,
}


def sample(name: str, links: int) -> Graph:
    """A lattice with coordinates. A matrix grows with its cells, so there each cell is a link."""
    if name == "matrix":
        pairs = list(nx.complete_graph(math.isqrt(2 * links) + 1).edges)
        side = len(pairs)
    else:
        side = math.isqrt(links // 2) + 2
        pairs = [(a * side + b, c * side + d) for (a, b), (c, d) in nx.grid_2d_graph(side, side).edges]
    graph: Graph = nx.Graph()
    for number, pair in enumerate(pairs[:links]):
        graph.add_edge(*(f"Site{node}" for node in pair), length_km=12.5 + number % 7 / 4)
        for node in pair:
            graph.nodes[f"Site{node}"].update(latitude=1 + node // side / 10, longitude=node % side / 10)
    return graph


@contextmanager
def scratch_file() -> Iterator[Path]:
    """A path in a folder of its own, since some formats have a second file beside it."""
    with tempfile.TemporaryDirectory() as folder:
        yield Path(folder) / "network"


def refusal_ms(content: bytes) -> float:
    """The processor time until a file is refused."""
    with scratch_file() as path:
        path.write_bytes(content)
        began = time.process_time()
        try:
            qr.load_network(path)
        except qr.InputError:
            return 1e3 * (time.process_time() - began)
    raise SystemExit("A file beyond the limits was read.")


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
    parser.add_argument("--format", action="append", choices=WRITERS, help="Only this one. May be repeated.")
    arguments = parser.parse_args(argv)
    few, many = arguments.links
    print(f"| Format | ms, {few:,} links | ms, {many:,} | Ratio | MB, {few:,} | MB, {many:,} | Ratio |")
    print("|---|" + "---:|" * 6)
    for name in arguments.format or WRITERS:
        figures = []
        for graph in (sample(name, few), sample(name, many)):
            with scratch_file() as path:
                WRITERS[name](graph, path)
                figures.append(measure(path, graph.number_of_edges(), arguments.repeats))
        cells = (f"{a:.1f} | {b:.1f} | {b / a:.1f}" for a, b in zip(*figures, strict=True))
        print(f"| {name} | {' | '.join(cells)} |", flush=True)
    print("\n| Beyond the limits | ms until refused |\n|---|---:|")
    for name, content in HOSTILE.items():
        print(f"| {name} | {refusal_ms(content()):.0f} |", flush=True)
