"""Decisions about which demand uses which link, and what follows from them.

A `state` has a row for each demand and a column for each link. A node of the search tree is one.
"""

import math

import numpy as np

from pyqroute.search.graph.costs import most_fixed_noise
from pyqroute.search.graph.dijkstra import Paths, grow_tree, new_paths, walk_through
from pyqroute.search.graph.graph import Graph
from pyqroute.search.jit import INT, Bytes, entry, kernel

FREE, MUST, BANNED = 0, 1, 2


def undecided(graph: Graph) -> Bytes:
    """The state that every routing agrees with."""
    return np.zeros(graph.share.shape, np.int8)


@entry
def propagate(graph: Graph, state: Bytes) -> bool:
    """Decides what the decisions imply. False if it finds that they leave a demand no route.

    A route has one link at each of its ends, and none or two at any other node.
    """
    nodes, arcs = graph.nodes, graph.arcs
    stack = np.empty(len(nodes) + len(graph.links), INT)
    for i in range(len(graph.demands)):
        demand, size = graph.demands[i], len(nodes)
        for v in range(size):
            stack[v] = v
        while size:
            size -= 1
            v, must, free = stack[size], 0, 0
            for a in range(nodes[v].first_arc, nodes[v].end_arc):
                must += int(state[i, arcs[a].link] == MUST)
                free += int(state[i, arcs[a].link] == FREE)
            is_end = v == demand.source or v == demand.target
            need, visited = 1 if is_end else 2 if nodes[v].swaps else 0, is_end or must > 0
            if must > need or (visited and must + free < need):
                return False
            if must == need or must + free < need:
                verdict = BANNED
            elif visited and must + free == need:
                verdict = MUST
            else:
                continue
            for a in range(nodes[v].first_arc, nodes[v].end_arc):
                if state[i, arcs[a].link] == FREE:
                    state[i, arcs[a].link], stack[size] = verdict, arcs[a].head
                    size += 1
    return True


@kernel
def ban_walks_beyond(
    graph: Graph, state: Bytes, i: int, forth: Paths, back: Paths, limit: float, is_relative: bool
) -> None:
    """Bans each free link through which every walk of demand i weighs more than `limit`.

    Both searches must have the same weights. With `is_relative`, the limit is on top of the lightest route.
    """
    demand = graph.demands[i]
    grow_tree(graph, forth, demand.source)
    grow_tree(graph, back, demand.target)
    limit += forth.labels[demand.target].distance if is_relative else 0.0
    for j in range(len(graph.links)):
        if state[i, j] == FREE and walk_through(forth, back, graph.links[j], forth.weight[j]) > limit:
            state[i, j] = BANNED


@entry
def ban_noisy_links(graph: Graph, state: Bytes) -> None:
    """Bans the links that lie on no route whose fixed noise the demand can bear."""
    forth, back = new_paths(graph), new_paths(graph)
    for i in range(0 if graph.ideal else len(graph.demands)):
        limit = most_fixed_noise(graph.demands[i])
        for j in range(len(graph.links)):
            noise, decision = graph.links[j].fixed_noise, state[i, j]
            forth.weight[j] = back.weight[j] = (
                noise if decision == FREE else math.inf if decision == BANNED else 0.0
            )
            limit -= noise if decision == MUST else 0.0
        ban_walks_beyond(graph, state, i, forth, back, limit, False)
