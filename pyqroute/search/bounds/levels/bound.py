"""Column generation for the level bound: tune the multipliers over a pool, then look for routes."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from pyqroute.jit import INT, Flags, Floats, Ints
from pyqroute.search.bounds.levels.grid import Grid, finer_grid, new_grid
from pyqroute.search.bounds.levels.pool import DEMAND_MULTIPLIERS, Multipliers, Pool, new_pool
from pyqroute.search.bounds.levels.proof import (
    Proof,
    find_routes,
    price_routes,
    prices_from_rents,
    prove,
    rooms,
)
from pyqroute.search.bounds.levels.tuning import Tuner
from pyqroute.search.bounds.weights import Weights, rebalanced, weights_of
from pyqroute.search.graph.graph import Graph
from pyqroute.search.graph.routes import Options, fingerprints, gathered
from pyqroute.search.parameters import SearchParameters
from pyqroute.search.rates.routing import Routing, link_rents
from pyqroute.search.team import Team

_LEAST_RENT = 1e-3  # to start from, for each unit of mean weight
_LEAST_SLOPE = 1e-3  # the same, for each unit of weight


@dataclass
class LevelBound:
    """The multipliers in hand, and the routes over which they are tuned. Each demand has at least one.

    Attributes:
        rents: M_j.
        trials: About each demand's best trial rate.
        listed: For each demand, whether the pool holds all the routes that it may take.
        listing_depths: For each unit of its b, below what depth it is worth trying to list a demand's routes.
        work: What it has done, as `SearchParameters` counts work.
    """

    graph: Graph
    parameters: SearchParameters
    team: Team
    grid: Grid
    pool: Pool
    multipliers: Multipliers
    weights: Weights
    rents: Floats
    trials: Ints
    listed: Flags
    listing_depths: Floats
    work: int = 0
    _next_weights: Weights | None = None

    @classmethod
    def around(
        cls, graph: Graph, routing: Routing, prices: Floats | None, parameters: SearchParameters, team: Team
    ) -> Self:
        """With no fees, and rents from this routing and from the square-root bound's `prices`."""
        grid, weights, count = (
            new_grid(graph, routing, parameters),
            weights_of(graph, routing),
            len(graph.demands),
        )
        own = np.zeros(count, DEMAND_MULTIPLIERS)
        own["worth_weight"], own["rate_weight"] = weights.worth_weights, weights.rate_weights
        own["slope"] = np.maximum(routing.flows["slope"], _LEAST_SLOPE * weights.worth_weights)
        own["room"] = rooms(graph)
        rents = (
            link_rents(routing)
            if prices is None
            else parameters.blend * np.square(prices) + (1 - parameters.blend) * link_rents(routing)
        )
        rents = np.maximum(rents, _LEAST_RENT * weights.worth_weights.mean())
        no_fees = Multipliers(
            own, prices_from_rents(grid, rents, 0.0), np.empty(0, INT), np.zeros((1, grid.loads.shape[1]))
        )
        pool, multipliers = new_pool(graph, Options(routing.routes, np.arange(count)), no_fees)
        trials = np.floor(routing.flows["log_rate"] / grid.step).astype(INT)
        return cls(
            graph,
            parameters,
            team,
            grid,
            pool,
            multipliers,
            weights,
            rents,
            trials,
            np.zeros(count, bool),
            np.full(count, np.inf),
        )

    @property
    def options(self) -> Options:
        return Options(self.pool.routes, self.pool.owners)

    def tune(self, temperature: float, steps: int) -> None:
        """Lowers the bound over the pool, with choices that are soft on the scale of `temperature`."""
        own = self.multipliers.demands
        if self._next_weights:
            own["slope"] *= self._next_weights.worth_weights / self.weights.worth_weights
            self.weights = self._next_weights
            own["worth_weight"], own["rate_weight"] = self.weights.worth_weights, self.weights.rate_weights
        own["stake"] = np.maximum(own["worth_weight"], 0.1 * own["slope"] * own["room"])
        own["temperature"] = temperature * own["stake"]
        self._price(self.parameters.margin + 6 * temperature)
        tuner = Tuner(
            self.graph,
            self.grid,
            self.pool,
            self.multipliers,
            self.rents,
            temperature,
            self.parameters,
            self.team,
        )
        tuner.descend(steps)
        self.work += tuner.work
        chosen = tuner.choices.demands
        self._next_weights = rebalanced(
            self.graph, self.weights, chosen["log_rate"], chosen["log_utility"], self.parameters.pace
        )

    def look_for_routes(self) -> None:
        """Adds each demand's best route at its present rate."""
        values = self._price(0.0)
        demands = np.flatnonzero(~self.listed)
        self.add(
            find_routes(
                self.graph, self.grid, self.multipliers, demands, values, self.trials, False, self.team
            )
        )
        self.work += self.work_of_a_proof // 10

    def prove(self) -> tuple[Proof, Options]:
        """The bound, and routes to add."""
        self.work += self.work_of_a_proof
        return prove(
            self.graph,
            self.grid,
            self.weights,
            self.rents,
            self.multipliers,
            self.pool,
            self.trials,
            self.listed,
            self.team,
        )

    def price_by(self, proof: Proof, depth: float) -> None:
        """Gives the pool's routes their values under a proof, exactly down to `depth` below the best."""
        _, multipliers = new_pool(self.graph, self.options, proof.multipliers)
        price_routes(self.graph, proof.grid, multipliers, self.pool, self.trials, depth, 0.0, self.team)

    def temperature_for(self, gap: float) -> float:
        """One whose softness costs only a small part of this gap."""
        each = gap * self.weights.scale / self.weights.worth_weights.sum()
        return min(
            max(self.parameters.softness * each, self.parameters.least_temperature),
            self.parameters.most_temperature,
        )

    @property
    def bytes(self) -> int:
        return self.multipliers.fees.nbytes + self.multipliers.prices.nbytes + 3 * self.pool.hop_legs.nbytes

    @property
    def work_of_a_proof(self) -> int:
        searches = int((self.graph.demands["origins"] ** 2)[~self.listed].sum()) * (
            6 + round(1.5 / self.grid.step)
        )
        return searches * len(self.rents) * (6 + self.grid.loads.shape[1] // 10)

    def add(self, found: Options) -> None:
        """Adds those of these routes that are new."""
        both = gathered([self.options, found])
        _, firsts = np.unique(fingerprints(both.routes) + both.owners, return_index=True)
        new = firsts[firsts >= len(self.pool.owners)]
        if len(new):
            self.keep(np.arange(len(self.pool.owners)), both.only(new))

    def keep(self, numbers: Ints, more: Options | None = None) -> None:
        """Keeps only these of the pool's routes, and adds `more`."""
        options, records = self.options.only(numbers), self.pool.options[numbers]
        if more:
            options = gathered([options, more])
        order = options.owners.argsort(kind="stable")
        self.pool, self.multipliers = new_pool(self.graph, options.only(order), self.multipliers)
        is_old = order < len(records)
        self.pool.options[is_old] = records[order[is_old]]
        self.work += 20_000 + 10 * len(options.routes.arcs) + self.multipliers.fees.size // 2

    def refine(self) -> None:
        """Halves the steps between trial rates and between levels."""
        self.grid = finer_grid(self.graph, self.grid, self.parameters)
        own, prices, uses, fees = self.multipliers
        levels = np.arange(self.grid.loads.shape[1])
        below, above = (np.minimum((levels + up) // 2, prices.shape[1] - 1) * (levels > 0) for up in (1, 2))
        is_there = levels < self.grid.counts[:, None]
        fees = 0.5 * (fees[:, below] + fees[:, above])
        fees[:-1] *= is_there[uses % len(prices)]
        prices = 0.5 * (prices[:, below] + prices[:, above])
        self.multipliers = Multipliers(own, np.ascontiguousarray(prices), uses, np.ascontiguousarray(fees))
        self.trials *= 2
        self.pool.options["chosen_low"] *= 2
        self.pool.options["chosen_high"] *= 2

    def part(self, graph: Graph, numbers: Ints, team: Team) -> Self:
        """A copy on a graph with more barred arcs, which has only these of the routes."""
        part = replace(
            self,
            graph=graph,
            team=team,
            rents=self.rents.copy(),
            trials=self.trials.copy(),
            listed=self.listed.copy(),
            listing_depths=self.listing_depths.copy(),
            work=0,
        )
        part.keep(numbers)
        return part

    def _price(self, margin: float) -> Floats:
        self.work += len(self.pool.legs) * self.grid.loads.shape[1] * round(1 / self.grid.step)
        return price_routes(
            self.graph, self.grid, self.multipliers, self.pool, self.trials, 0.0, margin, self.team
        )
