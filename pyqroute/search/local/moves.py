"""Changes of a routing, each with its rates solved again."""

import math
from typing import NamedTuple

import numpy as np
from numpy.random import Generator as Random

from pyqroute.jit import INT, Floats, Ints
from pyqroute.search.graph.dijkstra import new_paths
from pyqroute.search.graph.graph import Graph
from pyqroute.search.graph.routes import Routes, chosen, from_record, replaced
from pyqroute.search.local.crowds import CROWD, PART, read_crowds
from pyqroute.search.local.response import Turns, respond
from pyqroute.search.parameters import SearchParameters
from pyqroute.search.rates.fitting import fit
from pyqroute.search.rates.routing import Routing, new_routing
from pyqroute.search.team import Team

_PRECISION = 0.003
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
        self._has_least_utilities = graph.demands["log_min_utility"].max() > -math.inf
        self.mean_weight = 1 / len(graph.demands) if graph.max_min else float(graph.demands["weight"].mean())
        self._paths = new_paths(graph)
        self._plain = np.ones(
            2 * len(graph.links) + 100
        )  # longer than the links, as each turn shifts the blur
        self._work_of_a_turn = 100 + len(graph.links) * (10 if graph.demands["origins"].max() > 1 else 4)

    def responses(
        self,
        routing: Routing,
        demands: Ints,
        *,
        factors: Floats | None = None,
        temperature: float = 0.0,
        is_daring: bool = False,
        most_moves: int | None = None,
    ) -> Moves:
        """The moves that these demands make in turn. Unless `most_moves` is 1, none may be named twice.

        Args:
            factors: Each link's cost is multiplied by this.
            temperature: The mean loss, for each unit of its weight, that a demand takes on.
            is_daring: Whether they look beyond the lightest route, and may make light of floors.
        """
        graph, random, links = self.graph, self.random, len(self.graph.links)
        crowds, parts = np.empty(links, CROWD), np.empty(len(routing.hops), PART)
        read_crowds(graph, routing, crowds, parts)
        log_rates = np.empty(len(graph.demands))
        parameters = self.parameters
        blur, firmness = self._plain, parameters.firmness
        if is_daring:
            blur = np.exp(random.uniform(0.0, parameters.most_blur) * random.standard_normal(len(blur)))
            firmness *= math.exp(-parameters.daring * random.random() ** 2)
        records, size, left = [np.empty(0, INT)], max(_SLICE // links, 1), most_moves or len(demands)
        self.work += 6000 + len(routing.hops)
        for start in range(0, len(demands), size):
            self.team.check_time()
            some = demands[start : start + size]
            draws = random.random((4, len(some)))
            turns = Turns(
                demands=some,
                speed_ups=np.exp(parameters.rate_spread * (2 * draws[0] - 1)),
                steepenings=np.exp(parameters.slope_spread * (2 * draws[1] - 1)),
                yieldings=parameters.most_yielding * draws[2],
                least_gains=1e-6 + temperature * np.log1p(-draws[3]),
                blur=blur,
                link_factors=self._plain if factors is None else factors,
                most_moves=left,
                firmness=firmness,
            )
            record, taken = respond(graph, routing, crowds, parts, self._paths, turns, log_rates)
            records.append(record)
            self.work += taken * self._work_of_a_turn
            left -= int((record < 0).sum())
            if not left:
                break
        routes, movers = from_record(np.concatenate(records))
        return Moves(movers, routes, log_rates[movers])

    def after(self, routing: Routing, moves: Moves, to_beat: float = -math.inf) -> Routing:
        """The routing after these moves. Its rates stay rough if it falls short of `to_beat`."""
        trial = new_routing(self.graph, replaced(routing.routes, moves.demands, moves.routes), routing.flows)
        trial.flows["log_rate"][moves.demands] = moves.log_rates
        self.fit(trial, to_beat)
        return trial

    def fit(self, routing: Routing, to_beat: float = -math.inf) -> None:
        fit(self.graph, routing, _PRECISION, 200, too_low=to_beat, go_on=self.team.check_time)
        if (
            self._has_least_utilities
            and (routing.flows["log_utility"] < self.graph.demands["log_min_utility"] - 0.01).any()
        ):
            routing.totals["merit"] = -math.inf
        self.work += 8000 + int(routing.totals[0]["work"]) * (3 if self.graph.queued else 1)

    def descend(self, routing: Routing, passes: int) -> Routing:
        """Lets all demands respond until that gains nothing. If their moves lose, half are tried."""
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
