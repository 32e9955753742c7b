"""What follows for one demand from the links that it must use and those that it may not."""

import math

from pyqroute.jit.decorators import kernel, shared
from pyqroute.jit.records import Bytes
from pyqroute.search.kernels.dijkstra import SUM, lightest_route
from pyqroute.search.kernels.graph import BANNED, FREE, MUST, Graph, cost


@kernel
def _propagate(graph: Graph, i: int, state: Bytes, decided: int) -> bool:
    """A route has one link at each end, and none or two at any other node. False if none can.

    It starts from the link `decided`, or from every node if that is -1.
    """
    stack, size = graph.heap_node, 2
    if decided >= 0:
        stack[0], stack[1] = graph.ends[decided][0], graph.ends[decided][1]
    else:
        for v in range(graph.nodes):
            stack[v] = v
        size = graph.nodes
    while size:
        size -= 1
        v, must, free = stack[size], 0, 0
        for arc in range(graph.first_arc[v], graph.first_arc[v + 1]):
            must += state[graph.arc_link[arc]] == MUST
            free += state[graph.arc_link[arc]] == FREE
        need = 1 if v == graph.source[i] or v == graph.target[i] else 2
        visited = need == 1 or must > 0
        if must > need or (visited and must + free < need):
            return False
        if must == need or must + free < need:
            verdict = BANNED
        elif visited and must + free == need:
            verdict = MUST
        else:
            continue
        for arc in range(graph.first_arc[v], graph.first_arc[v + 1]):
            if state[graph.arc_link[arc]] == FREE:
                state[graph.arc_link[arc]], stack[size] = verdict, graph.arc_head[arc]
                size += 1
    return True


@shared
def complete(graph: Graph, i: int, state: Bytes, decided: int) -> float:
    """Draws the consequences of `state`, and gives the least noise of a route's free links at unit rate.

    That route goes to `graph.route`. Infinity means that the decisions leave the demand no route.
    """
    if not _propagate(graph, i, state, decided):
        return math.inf
    for j in range(graph.links):
        weight = 0.0 if state[j] == MUST else math.inf
        graph.link_weight[j] = cost(graph, i, j) * graph.stretch[j] if state[j] == FREE else weight
    return lightest_route(graph, i, SUM)
