"""One demand's lightest routes at several trial rates at once.

A link's weight depends on the rate, so the best route does too. The trials disagree on which node is
nearest, so this corrects labels from a queue (Bellman, Ford and Moore) instead of using a heap.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pyqroute.search.graph.graph import Graph
from pyqroute.search.jit import INDEX, INT, Bytes, Floats, Ints, Record, kernel

TRIALS = 16


class TrialPaths(NamedTuple):
    """Room for one search at a time.

    Attributes:
        weight: Of each link in each trial; the caller sets it. A link is closed if its first is infinite.
        distance: Of each node in each trial.
        marked: All clear between calls.
    """

    weight: Floats
    distance: Floats
    queue: NDArray[np.uint32]
    marked: Bytes
    route: Ints


@kernel
def new_trial_paths(graph: Graph) -> TrialPaths:
    nodes = len(graph.nodes)
    weight, distance = np.empty((len(graph.links), TRIALS)), np.empty((nodes, TRIALS))
    return TrialPaths(
        weight, distance, np.empty(nodes + 1, INDEX), np.zeros(nodes, np.int8), np.empty(nodes, INT)
    )


@kernel
def spread(graph: Graph, paths: TrialPaths, origin: int, goal: int) -> None:
    """Sets the distances from `origin`. Only those up to `goal`'s are final; with a goal of -1, all are."""
    nodes, arcs, weight, distance = graph.nodes, graph.arcs, paths.weight, paths.distance
    queue, queued = paths.queue, paths.marked
    trials = distance.shape[1]  # numba turns a loop into vector code only if its length is no constant
    for v in range(len(nodes)):
        for t in range(trials):
            distance[v, t] = 0.0 if v == origin else math.inf
    queue[0], head, tail = origin, 0, 1
    while head != tail:
        u, head = queue[head], head + 1 if head < len(nodes) else 0
        queued[u], nearer = 0, int(goal < 0)
        for t in range(trials):
            nearer |= int(distance[u, t] < distance[goal, t])
        if not nearer or not (nodes[u].swaps or u == origin):
            continue
        for a in range(nodes[u].first_arc, nodes[u].end_arc):
            v, j, lowered = arcs[a].head, arcs[a].link, 0
            if weight[j, 0] == math.inf:
                continue
            for t in range(trials):
                old, new = distance[v, t], distance[u, t] + weight[j, t]
                distance[v, t], lowered = min(old, new), lowered | int(new < old)
            if lowered and not queued[v]:
                # A node that is nearer than the next in line jumps the queue, which saves corrections.
                if head != tail and distance[v, TRIALS // 2] < distance[queue[head], TRIALS // 2]:
                    head = head - 1 if head else len(nodes)
                    queue[head], queued[v] = v, 1
                else:
                    queue[tail], queued[v], tail = v, 1, tail + 1 if tail < len(nodes) else 0


@kernel
def trace_trial(graph: Graph, paths: TrialPaths, demand: Record, trial: int) -> int:
    """Puts one trial's route in `paths.route`, after a spread from the demand's target, and counts its hops.

    It follows links whose weight is the drop in distance. Weightless links can lead it astray, so it
    marks where it has been and backs out of dead ends.
    """
    nodes, arcs, distance, seen = graph.nodes, graph.arcs, paths.distance, paths.marked
    u, hops, visited = demand.source, 0, 1
    seen[u], paths.queue[0] = 1, u
    while u != demand.target:
        for a in range(nodes[u].first_arc, nodes[u].end_arc):
            v, j = arcs[a].head, arcs[a].link
            is_open = paths.weight[j, 0] < math.inf and not seen[v] and (nodes[v].swaps or v == demand.target)
            if is_open and distance[v, trial] + paths.weight[j, trial] <= distance[u, trial]:
                seen[v], paths.queue[visited], paths.route[hops] = 1, v, j
                link, hops, visited = graph.links[j], hops + 1, visited + 1
                break
        else:
            hops -= 1
            link = graph.links[paths.route[hops]]
        u = link.a + link.b - u
    for at in range(visited):
        seen[paths.queue[at]] = 0
    return hops
