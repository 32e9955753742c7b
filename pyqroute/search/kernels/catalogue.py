"""Every route of every demand, listed, for when there are few."""

from pyqroute.jit.decorators import kernel, shared
from pyqroute.jit.records import Bytes, Floats, Ints, Record, array
from pyqroute.search.kernels.graph import BANNED, MUST, Graph, cost
from pyqroute.search.kernels.subtree import Subtree

MAX_LINKS, MAX_ROUTES = 256, 512

_MAX_NODES = 2 * MAX_LINKS  # a junction may have lost all its links, as loops
_MAX_HOPS = 32 * MAX_ROUTES
_MAX_STEPS = 64 * MAX_ROUTES  # for one demand, dead ends included


class Catalogue(Record):
    """Room for any problem within the limits above."""

    first_route: Ints = array(MAX_ROUTES + 1)  # demand i has the routes from this to the next one's
    first_hop: Ints = array(MAX_ROUTES + 1)
    hop_link: Ints = array(_MAX_HOPS + MAX_LINKS)  # each route's links, from the source on
    noise: Floats = array(MAX_ROUTES)  # at unit rate, with the network to itself

    next_arc: Ints = array(MAX_LINKS)
    stop: Ints = array(MAX_LINKS)
    visited: Bytes = array(_MAX_NODES)


@kernel
def _list_routes(catalogue: Catalogue, graph: Graph, i: int, state: Bytes) -> int:
    """Adds demand i's routes that agree with `state`, and gives the steps taken; 0 beyond a limit."""
    stop, next_arc, visited = catalogue.stop, catalogue.next_arc, catalogue.visited
    count, missing, depth = catalogue.first_route[i], 0, 0
    for j in range(graph.links):
        missing += state[j] == MUST
    for v in range(graph.nodes):
        visited[v] = 0
    u, target = graph.source[i], graph.target[i]
    arc, visited[u] = graph.first_arc[u], 1
    for steps in range(1, _MAX_STEPS):
        if arc == graph.first_arc[u + 1]:
            if depth == 0:
                catalogue.first_route[i + 1] = count
                return steps
            depth, visited[u] = depth - 1, 0
            u, arc, missing = stop[depth], next_arc[depth], missing + (state[graph.route[depth]] == MUST)
            continue
        v, j, arc = graph.arc_head[arc], graph.arc_link[arc], arc + 1
        if visited[v] or state[j] == BANNED:
            continue
        graph.route[depth], left = j, missing - (state[j] == MUST)
        if v != target:
            stop[depth], next_arc[depth], visited[v] = u, arc, 1
            u, arc, missing, depth = v, graph.first_arc[v], left, depth + 1
        elif left == 0:
            at, noise = catalogue.first_hop[count], 0.0
            if count == MAX_ROUTES or at > _MAX_HOPS:
                break
            for s in range(depth + 1):
                j = catalogue.hop_link[at + s] = graph.route[s]
                noise += cost(graph, i, j) * graph.stretch[j]
            catalogue.noise[count], catalogue.first_hop[count + 1] = noise, at + depth + 1
            count += 1
    return 0


@shared
def make_catalogue(catalogue: Catalogue, tree: Subtree) -> int:
    """Lists the subtree's routes, and counts them: -1 beyond any limit, and 0 if a demand has none."""
    if tree.demands > MAX_ROUTES or tree.links > MAX_LINKS or tree.best.graph.nodes > _MAX_NODES:
        return -1
    for i in range(tree.demands):
        steps = _list_routes(catalogue, tree.best.graph, i, tree.state[i])
        tree.relaxed.work += steps if steps else 4 * MAX_ROUTES
        if steps == 0:
            return -1
        if catalogue.first_route[i + 1] == catalogue.first_route[i]:
            return 0
    return int(catalogue.first_route[tree.demands])
