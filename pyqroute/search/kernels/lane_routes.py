"""One demand's lightest routes under LANES weightings at once.

Lanes disagree on which node is nearest, so this corrects labels from a queue instead of using a heap.
"""

import math

from pyqroute.search.jit.decorators import kernel
from pyqroute.search.jit.lanes import LANES, any_below, fill, lower_to_sum
from pyqroute.search.jit.records import Bytes, Floats, Ints, Record, Size, array
from pyqroute.search.kernels.graph import BANNED, Graph


class Lanes(Record):
    """Each lane is one trial rate of a demand, with the link weights at that rate."""

    nodes: Size
    links: Size
    graph: Graph
    work: int
    rate: Floats = array(LANES)
    weight: Floats = array("links", LANES)
    distance: Floats = array("nodes", LANES)
    queue: Ints = array("nodes")
    marked: Bytes = array("nodes")  # all clear between calls


@kernel
def spread(lanes: Lanes, state: Bytes, origin: int, goal: int) -> None:
    """Sets the distances from `origin` over links that are not banned.

    Only those up to the distance of `goal` are final. With a goal of -1, all are.
    """
    graph, distance, queue, queued = lanes.graph, lanes.distance, lanes.queue, lanes.marked
    for v in range(lanes.nodes):
        fill(distance[v], math.inf)
    fill(distance[origin], 0.0)
    queue[0], head, tail, waiting, scans = origin, 0, 1, 1, 0
    while waiting:
        u = queue[head]
        head = head + 1 if head + 1 < lanes.nodes else 0
        queued[u], waiting = 0, waiting - 1
        if goal >= 0 and not any_below(distance[u], distance[goal]):
            continue
        scans += 1
        for arc in range(graph.first_arc[u], graph.first_arc[u + 1]):
            v, j = graph.arc_head[arc], graph.arc_link[arc]
            if (
                state[j] != BANNED
                and lower_to_sum(distance[v], distance[u], lanes.weight[j])
                and not queued[v]
            ):
                queue[tail], queued[v], waiting = v, 1, waiting + 1
                tail = tail + 1 if tail + 1 < lanes.nodes else 0
    lanes.work += lanes.nodes + 8 * scans


@kernel
def trace(lanes: Lanes, state: Bytes, i: int, lane: int) -> None:
    """Puts one lane's route in `graph.route`, after a spread from demand i's target that reached its source.

    It follows links whose weight is the drop in distance. Weightless links can lead it astray, so it
    marks where it has been and backs out of dead ends.
    """
    graph, distance, seen = lanes.graph, lanes.distance, lanes.marked
    u, hops, count = graph.source[i], 0, 1
    seen[u], lanes.queue[0] = 1, u
    while u != graph.target[i]:
        for arc in range(graph.first_arc[u], graph.first_arc[u + 1]):
            v, j = graph.arc_head[arc], graph.arc_link[arc]
            if (
                state[j] != BANNED
                and distance[v][lane] + lanes.weight[j][lane] <= distance[u][lane]
                and not seen[v]
            ):
                seen[v], lanes.queue[count], graph.route[hops] = 1, v, j
                hops, count = hops + 1, count + 1
                break
        else:
            hops -= 1
            j = graph.route[hops]
        u = graph.ends[j][0] + graph.ends[j][1] - u
    for at in range(count):
        seen[lanes.queue[at]] = 0
    graph.hops = hops
    lanes.work += 4 * count
