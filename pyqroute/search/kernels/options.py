"""A pool of options: each is one demand's decisions, with what follows from them.

The same decisions about a demand recur all over the search tree, so each is worked out once.
"""

import math

from pyqroute.jit.decorators import kernel, shared
from pyqroute.jit.records import Bytes, Floats, Ints, Record, Size, array
from pyqroute.search.kernels.decisions import complete
from pyqroute.search.kernels.graph import FREE, MUST, Graph

NO_ROUTE, UNKNOWN = -1, -2


class Options(Record):
    """Option o owns `lists[first[o]:]`: its must-links, then three numbers for each free link of its
    cheapest route: the link, the option in which it is a must, and the one in which it is banned."""

    room: Size
    list_room: Size
    links: Size
    graph: Graph
    count: int
    listed: int
    state: Bytes = array("room", "links")
    private: Floats = array("room")
    first: Ints = array("room")
    musts: Ints = array("room")
    choices: Ints = array("room")
    lists: Ints = array("list_room")


@kernel
def has_room(options: Options, more: int) -> bool:
    """Whether `more` options would surely fit."""
    longest = 4 * options.graph.nodes
    return options.count + more <= options.room and options.listed + more * longest <= options.list_room


@shared
def add_option(options: Options, i: int, parent: Bytes, link: int, verdict: int) -> int:
    """The option of demand i with the decisions `parent` and, unless `link` is -1, one more; or NO_ROUTE."""
    graph, option, lists = options.graph, options.count, options.lists
    state = options.state[option]
    for j in range(options.links):
        state[j] = parent[j]
    if link >= 0:
        state[link] = verdict
    options.private[option] = complete(graph, i, state, link)
    if options.private[option] == math.inf:
        return NO_ROUTE
    at = options.first[option] = options.listed
    for j in range(options.links):
        if state[j] == MUST:
            lists[at] = j
            at += 1
    options.musts[option], options.choices[option] = at - options.listed, 0
    for s in range(graph.hops):
        if state[graph.route[s]] == FREE:
            lists[at], lists[at + 1], lists[at + 2] = graph.route[s], UNKNOWN, UNKNOWN
            at += 3
            options.choices[option] += 1
    options.count, options.listed = option + 1, at
    return option
