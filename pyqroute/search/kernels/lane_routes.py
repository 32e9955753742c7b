"""One demand's lightest routes under LANES weightings at once.

Lanes disagree on which node is nearest, so this corrects labels from a queue instead of using a heap.
"""

import math

from pyqroute.jit.decorators import shared
from pyqroute.jit.lanes import LANES, any_below, load, minimum, store
from pyqroute.jit.records import Bytes, Floats, Ints, Record, Size, array
from pyqroute.search.kernels.graph import BANNED, Graph


class Lanes(Record):
    """Each lane is one trial rate of a demand, with the link weights at that rate."""

    nodes: Size
    links: Size
    queue_room: Size  # a power of two, greater than `nodes`
    graph: Graph
    work: int
    rate: Floats = array(LANES)
    weight: Floats = array("links", LANES)
    distance: Floats = array("nodes", LANES)
    queue: Ints = array("queue_room")
    marked: Bytes = array("nodes")  # all clear between calls


@shared
def spread(lanes: Lanes, state: Bytes, origin: int, goal: int) -> None:
    """Sets the distances from `origin` over links that are not banned.

    Only those up to the distance of `goal` are final. With a goal of -1, all are.
    """
    graph, distance, queue, queued = lanes.graph, lanes.distance, lanes.queue, lanes.marked
    for v in range(lanes.nodes):
        store(distance[v], 0, math.inf)
    store(distance[origin], 0, 0.0)
    queue[0], head, tail, scans = origin, 0, 1, 0
    wrap, first_arc, arc_head, arc_link = (
        lanes.queue_room - 1,
        graph.first_arc,
        graph.arc_head,
        graph.arc_link,
    )
    while head != tail:
        u, head = queue[head], (head + 1) & wrap
        queued[u], here = 0, load(distance[u], 0)
        if goal >= 0 and not any_below(here, load(distance[goal], 0)):
            continue
        scans += 1
        for arc in range(first_arc[u], first_arc[u + 1]):
            v, j = arc_head[arc], arc_link[arc]
            if state[j] != BANNED:
                # No branch depends on the outcome, which a processor could not predict.
                old, new = load(distance[v], 0), here + load(lanes.weight[j], 0)
                store(distance[v], 0, minimum(new, old))
                lowered = int(any_below(new, old))
                queue[tail], tail = v, (tail + (lowered > queued[v])) & wrap
                queued[v] |= lowered
    lanes.work += lanes.nodes + 8 * scans


@shared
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
