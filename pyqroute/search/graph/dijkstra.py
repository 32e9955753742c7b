"""Shortest paths under a weight for each arc."""

import math
from typing import NamedTuple

import numpy as np

from pyqroute.jit import INT, Floats, Ints, Record, kernel
from pyqroute.search.graph.graph import Graph

EVERYWHERE = -1
"""In place of the node at which a search may stop."""


class Paths(NamedTuple):
    """Scratch space for one thread.

    Attributes:
        weights: What the caller fills in, for each arc. Infinite bars the arc.
        distances, last_arcs: For each node, from the start.
    """

    weights: Floats
    distances: Floats
    last_arcs: Ints
    route: Ints
    heap_keys: Floats
    heap_nodes: Ints


def new_paths(graph: Graph) -> Paths:
    arcs, nodes = len(graph.arcs), len(graph.first_out)
    heap = np.empty(arcs + 2), np.empty(arcs + 2, INT)
    return Paths(np.empty(arcs), np.empty(nodes), np.empty(nodes, INT), np.empty(nodes, INT), *heap)


@kernel
def bar_arcs(barred: Ints, demand: Record, weights: Floats) -> None:
    for at in range(demand.first_barred, demand.end_barred):
        weights[barred[at]] = math.inf


@kernel
def grow_tree(graph: Graph, paths: Paths, start: int, stop: int) -> None:
    """Dijkstra's algorithm, with a binary heap, from `start` until it has settled `stop`."""
    weights, distances, last_arcs, _, keys, nodes = paths
    first_out, out_arcs, arcs = graph.first_out, graph.out_arcs, graph.arcs
    distances[:] = math.inf
    distances[start] = 0.0
    keys[0] = 0.0
    nodes[0] = start
    size = 1
    while size:
        distance = keys[0]
        node = nodes[0]
        size -= 1
        hole = 0
        while 2 * hole + 1 < size:  # the last entry sinks from the top
            child = 2 * hole + 1
            child += keys[child + 1] < keys[child]
            if keys[child] >= keys[size]:
                break
            keys[hole] = keys[child]
            nodes[hole] = nodes[child]
            hole = child
        keys[hole] = keys[size]
        nodes[hole] = nodes[size]
        if node == stop:
            return
        if distance > distances[node]:
            continue
        for at in range(first_out[node], first_out[node + 1]):
            arc = out_arcs[at]
            head = arcs[arc].head
            further = distance + weights[arc]
            if further < distances[head]:
                distances[head] = further
                last_arcs[head] = arc
                hole = size
                size += 1
                while hole and keys[(hole - 1) // 2] > further:  # the new entry rises
                    keys[hole] = keys[(hole - 1) // 2]
                    nodes[hole] = nodes[(hole - 1) // 2]
                    hole = (hole - 1) // 2
                keys[hole] = further
                nodes[hole] = head


@kernel
def trace_route(graph: Graph, paths: Paths, start: int, end: int) -> Ints:
    """The tree's route to `end`, which is empty if there is none. It lives in `paths` until the next call."""
    at = len(paths.route)
    while end != start and paths.distances[end] < math.inf:
        at -= 1
        paths.route[at] = paths.last_arcs[end]
        end = graph.arcs[paths.route[at]].tail
    return paths.route[at:]
