"""Has the kernels compiled before the clock runs, by calling each entry on a tiny problem.

There are stages, so that a user with a small problem does not wait for the long search to compile.
A new `@entry` must be called from here; a test checks that.
"""

import math
from collections.abc import Iterator

import numpy as np

from pyqroute.jit.stages import load_stage
from pyqroute.model.elements import Link, Node
from pyqroute.model.network import Network
from pyqroute.model.problem import Problem
from pyqroute.search.bounds.levels.bound import LevelBound
from pyqroute.search.bounds.levels.proof import routes_within
from pyqroute.search.bounds.square_root import SquareRootBound
from pyqroute.search.bounds.weights import plain_weights
from pyqroute.search.graph.graph import Graph
from pyqroute.search.graph.listing import all_routes
from pyqroute.search.incumbent import Incumbent
from pyqroute.search.local.moves import Mover
from pyqroute.search.parameters import SearchParameters
from pyqroute.search.rates.fitting import settle
from pyqroute.search.rates.routing import Routing, new_routing
from pyqroute.search.team import Team
from pyqroute.search.translation import Translation
from pyqroute.search.tree.enumeration import enumerate_routings


def load_first_stage() -> None:
    """Loads the kernels that every method needs from the cache, or compiles them."""
    load_stage("the first kernels", _first_stage)


def load_responses() -> None:
    load_first_stage()
    load_stage("the local search", _responses)


def ensure_compiled() -> None:
    """Loads all kernels of the search."""
    load_responses()
    load_stage("the level bound", _level_bound)


def _triangle() -> Translation:
    ends = [0, 1], [1, 2], [2, 0]
    network = Network([Node(site) for site in range(3)], [Link.of_fibre(a, b, 10.0) for a, b in ends])
    return Translation(Problem(network, ends))


def _solved() -> tuple[Graph, Routing]:
    triangle = _triangle()
    routing = new_routing(triangle.graph, triangle.shortest_routes())
    settle(triangle.graph, routing)
    return triangle.graph, routing


def _first_stage() -> Iterator[str]:
    yield "shortest paths"
    _triangle().shortest_routes()
    yield "the rates"
    graph, routing = _solved()
    yield "the search over listed routes"
    SquareRootBound(graph, plain_weights(graph, routing))
    if options := all_routes(graph, 6):
        enumerate_routings(Incumbent(graph, routing, 1e-4, lambda: True), options, routing, 100, lambda: True)


def _responses() -> Iterator[str]:
    yield ""
    graph, routing = _solved()
    Mover(graph, SearchParameters(), Team(1, math.inf), np.random.default_rng(0)).responses(
        routing, np.arange(3)
    )


def _level_bound() -> Iterator[str]:
    yield "its multipliers"
    level = LevelBound.around(*_solved(), None, SearchParameters(), Team(1, math.inf))
    level.tune(0.1, 1)
    yield "its subproblems"
    proof, _ = level.prove()
    routes_within(level.graph, proof, 0, int(level.trials[0]), 0.1, 2)
