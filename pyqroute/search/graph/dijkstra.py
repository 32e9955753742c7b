"""Dijkstra's algorithm."""

import math
from typing import NamedTuple

import numpy as np

from pyqroute.search.graph.graph import Graph
from pyqroute.search.jit import FLOAT, INDEX, INT, Floats, Ints, Record, Records, inlined, kernel, record

LABEL = record(distance=FLOAT, link=INT, parent=INT)
_QUEUED = record(distance=FLOAT, node=INDEX)


class Paths(NamedTuple):
    """Room for one search at a time.

    Attributes:
        weight: Of each link; the caller sets it. No route takes a link of infinite weight.
        labels: For each node, its distance and the last step on the way there.
        route: The links of the route traced last, from its source on.
    """

    weight: Floats
    labels: Records
    heap: Records
    route: Ints


@kernel
def new_paths(graph: Graph) -> Paths:
    nodes, heap = len(graph.nodes), np.empty(len(graph.arcs) + 2, _QUEUED)
    return Paths(np.empty(len(graph.links)), np.empty(nodes, LABEL), heap, np.empty(nodes, INT))


@inlined
def grow_tree(graph: Graph, paths: Paths, source: int, target: int = -1, bottleneck: bool = False) -> None:
    """Labels the nodes outward from `source`, until `target` is final.

    With `bottleneck`, a route is as long as its heaviest link.
    """
    _grow_tree(graph, paths, source, target, bottleneck)


@kernel
def _grow_tree(graph: Graph, paths: Paths, source: int, target: int, bottleneck: bool) -> None:
    """Apart, since numba would compile it again for each set of arguments that are left out."""
    nodes, arcs, labels, heap, weight = graph.nodes, graph.arcs, paths.labels, paths.heap, paths.weight
    for label in labels:
        label.distance = math.inf
    labels[source].distance, heap[1].distance, heap[1].node, size = 0.0, 0.0, source, 1
    while size:
        distance, u = heap[1].distance, heap[1].node
        if u == target:
            break
        hole, size = 1, size - 1  # the heap's last entry sinks from the top
        while 2 * hole <= size:
            child = 2 * hole + int(heap[2 * hole + 1].distance < heap[2 * hole].distance)
            if heap[child].distance >= heap[size + 1].distance:
                break
            heap[hole], hole = heap[child], child
        heap[hole] = heap[size + 1]
        if distance > labels[u].distance or not (nodes[u].swaps or u == source):
            continue
        for a in range(nodes[u].first_arc, nodes[u].end_arc):
            j, label = arcs[a].link, labels[arcs[a].head]
            further = max(distance, weight[j]) if bottleneck else distance + weight[j]
            if further < label.distance:
                label.distance, label.link, label.parent = further, j, u
                hole = size = size + 1
                while hole > 1 and heap[hole >> 1].distance > further:
                    heap[hole], hole = heap[hole >> 1], hole >> 1
                heap[hole].distance, heap[hole].node = further, arcs[a].head


@kernel
def walk_through(forth: Paths, back: Paths, link: Record, weight: float) -> float:
    """The lightest walk between two trees' sources that crosses this link, which weighs `weight`."""
    one_way = forth.labels[link.a].distance + back.labels[link.b].distance
    other_way = forth.labels[link.b].distance + back.labels[link.a].distance
    return min(one_way, other_way) + weight


@kernel
def trace_route(paths: Paths, demand: Record) -> int:
    """Puts the demand's route from the tree of its source in `paths.route`, and counts its hops."""
    labels, hops, v = paths.labels, 0, demand.target
    while v != demand.source:
        hops, v = hops + 1, labels[v].parent
    v = demand.target
    for s in range(hops - 1, -1, -1):
        paths.route[s], v = labels[v].link, labels[v].parent
    return hops


@inlined
def lightest_route(graph: Graph, paths: Paths, demand: Record) -> tuple[float, int]:
    """The weight and the hops of the route that it puts in `paths.route`; infinity and 0 with no route."""
    grow_tree(graph, paths, demand.source, demand.target)
    distance = paths.labels[demand.target].distance
    return distance, trace_route(paths, demand) if distance < math.inf else 0
