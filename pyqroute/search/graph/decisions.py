"""Decisions about which demand uses which link, and what follows from them.

A `state` has a row for each demand and a column for each link. A node of the search tree is one.
"""

import numpy as np

from pyqroute.search.graph.graph import Graph
from pyqroute.search.jit import INT, Bytes, entry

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
