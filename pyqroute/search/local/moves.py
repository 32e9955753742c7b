"""Changes of a routing, each with its rates solved again."""

import math
from typing import NamedTuple

import numpy as np
from numpy.random import Generator as Random

from pyqroute.jit import INT, Floats, Ints
from pyqroute.search.graph.dijkstra import new_paths
from pyqroute.search.graph.graph import Graph
from pyqroute.search.graph.routes import Routes, chosen, joined, replaced
from pyqroute.search.local.response import CROWD, Perturbation, read_crowds, respond
from pyqroute.search.parameters import SearchParameters
from pyqroute.search.rates.fitting import fit
from pyqroute.search.rates.routing import Routing, new_routing
from pyqroute.search.team import Team

_SLICE = 500_000  # demands × links in one call


class Moves(NamedTuple):
    """New routes for some demands, each with a guess at its ln x."""

    demands: Ints
    routes: Routes
    log_rates: Floats

    def only(self, numbers: Ints) -> "Moves":
        return Moves(self.demands[numbers], chosen(self.routes, numbers), self.log_rates[numbers])


class Mover:
    """Finds and makes moves, on one thread.

    Attributes:
        work: What it has done, in units of about ten nanoseconds. Schedules count this, and never the clock.
    """

    def __init__(self, graph: Graph, parameters: SearchParameters, team: Team, random: Random) -> None:
        self.graph, self.parameters, self.team, self.random = graph, parameters, team, random
        self.work = 0
        self.mean_weight = 1 / len(graph.demands) if graph.max_min else float(graph.demands["weight"].mean())
        self._paths = new_paths(graph)
        self._plain = np.ones(len(graph.links))

    def responses(
        self, routing: Routing, turns: Ints, factors: Floats | None = None, least_gain: float = 1e-6
    ) -> Moves:
        """The moves that these demands make in turn, where each link's cost is multiplied by its factor."""
        graph, random = self.graph, self.random
        crowds, parts = np.empty(len(graph.links), CROWD), np.empty(len(routing.hops), CROWD)
        read_crowds(graph, routing, crowds, parts)
        log_rates = np.empty(len(graph.demands))
        yielding = random.uniform(0.0, self.parameters.most_yielding)
        found, size = [], max(_SLICE // len(graph.links), 1)
        for start in range(0, max(len(turns), 1), size):
            self.team.check_time()
            some = turns[start : start + size]
            speed_ups = random.lognormal(0.0, self.parameters.rate_spread, len(some))
            perturbation = Perturbation(
                self._plain if factors is None else factors, speed_ups, yielding, least_gain
            )
            first = np.zeros(len(some) + 1, INT)
            arcs = respond(graph, routing, crowds, parts, self._paths, some, perturbation, log_rates, first)
            found.append(Routes(first, arcs))
        self.work += (
            3000 + len(routing.hops) + 4 * len(turns) * len(graph.links) * int(graph.demands[0]["origins"])
        )
        first, arcs = found[0] if len(found) == 1 else joined(found)
        moved = np.flatnonzero(first[1:] > first[:-1])
        return Moves(turns[moved], Routes(np.append(first[moved], first[-1]), arcs), log_rates[turns[moved]])

    def after(self, routing: Routing, moves: Moves, to_beat: float = -math.inf) -> Routing:
        """The routing after these moves. Its rates are only solved roughly if it falls well short of `to_beat`."""
        trial = new_routing(self.graph, replaced(routing.routes, moves.demands, moves.routes), routing.flows)
        trial.flows["log_rate"][moves.demands] = moves.log_rates
        self.fit(trial, to_beat)
        return trial

    def fit(self, routing: Routing, to_beat: float = -math.inf) -> None:
        for precision in (0.03, 0.002):
            fit(self.graph, routing, precision, 150, go_on=self.team.check_time)
            if routing.merit + precision * self.mean_weight < to_beat:
                break
        if (routing.flows["log_utility"] < self.graph.demands["log_min_utility"] - 0.01).any():
            routing.totals["merit"] = -math.inf
        self.work += 8000 + int(routing.totals[0]["work"]) * (3 if self.graph.queued else 1)

    def descend(self, routing: Routing, passes: int) -> Routing:
        """Lets all demands respond until that gains nothing. Where all moves together lose, half are tried."""
        for _ in range(passes):
            moves = self.responses(routing, self.random.permutation(len(self.graph.demands)))
            while len(moves.demands):
                trial = self.after(routing, moves, routing.merit)
                if trial.merit > routing.merit:
                    break
                moves = moves.only(np.arange(len(moves.demands) // 2))
            else:
                break
            routing = trial
        return routing
