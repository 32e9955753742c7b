"""Has the kernels compiled before the clock runs, by calling each entry on a tiny problem.

There are two stages, so that a user with a small problem does not wait for the long search to compile.
A new `@entry` must be called from here; a test checks that.
"""

import math
from collections.abc import Iterator

import numpy as np

from pyqroute.model.elements import Link, Node
from pyqroute.model.network import Network
from pyqroute.model.problem import Problem
from pyqroute.search.allocator import Allocator
from pyqroute.search.bounds.congestion import congestion_bound
from pyqroute.search.bounds.crowding.bound import CrowdingBound
from pyqroute.search.bounds.crowding.start import first_crowding
from pyqroute.search.bounds.must_links import must_link_bound
from pyqroute.search.bounds.square_root import SquareRootBound
from pyqroute.search.graph.decisions import ban_noisy_links, propagate, undecided
from pyqroute.search.jit.stages import load_stage
from pyqroute.search.local.rounding import round_usage
from pyqroute.search.local.walker import Walker
from pyqroute.search.rates.evaluation import evaluate
from pyqroute.search.rates.final import settle
from pyqroute.search.rates.routing import copy_routing, new_routing
from pyqroute.search.tree.enumeration import enumerate_routings

_PATHS = [0, 1], [1, 2], [2, 0]


def ensure_compiled() -> None:
    """Loads all kernels from the cache, compiling them first, with a notice, if they are not there."""
    load_first_stage()
    load_stage("the long search", _second_stage)


def load_first_stage() -> None:
    """The same for the kernels that every method needs."""
    load_stage("the first kernels", _first_stage)


def _triangle() -> Allocator:
    network = Network([Node(site) for site in range(3)], [Link.of_fibre(a, b, 10.0) for a, b in _PATHS])
    return Allocator(Problem(network, _PATHS))


def _first_stage() -> Iterator[str]:
    yield "the network"
    allocator = _triangle()
    yield ""
    graph, routing = allocator.graph, allocator.routing(_PATHS)
    yield "the rates"
    evaluate(graph, routing)
    settle(graph, routing)
    yield "shortest paths"
    allocator.shortest_paths()
    copy_routing(routing, leaf := new_routing(graph))
    must_link_bound(graph, undecided(graph), leaf, -math.inf)
    yield "the search over listed routes"
    enumerate_routings(graph, undecided(graph), routing, leaf, 1e-4, 1000)


def _second_stage() -> Iterator[str]:
    allocator = _triangle()
    graph, routing, relaxed = allocator.graph, allocator.routing(_PATHS), new_routing(allocator.graph)
    state, zeros = undecided(graph), np.zeros(graph.share.shape)
    yield "the square-root bound"
    SquareRootBound(graph).step(routing)
    yield "the local search"
    walker = Walker(graph, 0)
    round_usage(graph, state, zeros, routing)
    yield from ("" for _ in walker.respond(routing))
    yield from ("" for _ in walker.descend(routing))
    yield "the congestion bound"
    ban_noisy_links(graph, state)
    propagate(graph, state)
    must_link_bound(graph, state, relaxed, -math.inf)
    congestion_bound(graph, state.copy(), relaxed, zeros, zeros.copy(), -100.0, 1)
    yield "the crowding bound"
    bound = CrowdingBound(graph, first_crowding(graph, undecided(graph), routing, relaxed, np.zeros(3)), 1.0)
    yield from ("" for _ in bound.round(2, lambda: -100.0))
    bound.fix(-100.0, True)
