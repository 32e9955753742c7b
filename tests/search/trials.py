"""Small problems with their enumerated optimum, and each bound on them at arbitrary multipliers.

Only this file and the tests of single parts know the search's insides.
"""

import math
from functools import cache
from itertools import count, product

import numpy as np
from hypothesis import strategies as st

import pyqroute as qr
from pyqroute.search.allocator import Allocator
from pyqroute.search.bounds.levels.bound import LevelBound
from pyqroute.search.bounds.square_root import SquareRootBound
from pyqroute.search.bounds.weights import plain_weights
from pyqroute.search.graph.listing import all_routes
from pyqroute.search.graph.routes import chosen
from pyqroute.search.incumbent import Incumbent
from pyqroute.search.rates.fitting import fit
from pyqroute.search.rates.routing import new_routing
from pyqroute.search.team import Team
from pyqroute.search.tree.enumeration import enumerate_routings
from pyqroute.search.warmup import ensure_compiled
from tests.cases import network_of
from tests.drawn import KINDS, draw
from tests.enumeration import Enumeration, optimum

ONE_THREAD = Team(1, math.inf)
SEEDS = st.integers(0, 2**32)
TREE_ALONE = qr.SearchParameters(enumeration=False)
"""Leaves the proof to the level bound and the tree, even on a small problem."""


@cache
def small_case(kind, seed):
    """The first drawn problem from this seed on that can clearly meet its terms, and its optimum."""
    for each in count(seed, 4):  # which keeps the protocol and the objective
        drawn = draw(kind, each, most_routings=24)
        if any(map(drawn.options, drawn.demands)):
            best, log_share = Enumeration(problem := drawn.problem()).outcome()
            if log_share > 1e-4:
                return problem, best


def small_cases(*kinds):
    """Few enough that tests share their enumerations."""
    return st.builds(small_case, st.sampled_from(kinds or list(KINDS)), st.integers(0, 59))


def crowded_case(seed):
    """Dozens of demands on a line, two that can also go round a triangle at its end, and the optimum."""
    rng = np.random.default_rng(seed)
    network = network_of([(a, b, rng.uniform(0, 60)) for a, b in ((0, 1), (1, 2), (2, 3), (3, 4), (4, 2))])
    ends = [*rng.choice([(0, 1), (0, 2), (1, 2)], rng.integers(5, 25)), (0, 3), (1, 4)]
    measures, spread = ["skf", "de", "negativity"][: rng.integers(1, 4)], rng.choice([0, 2])
    demands = [
        qr.Demand(
            a, b, str(rng.choice(measures)), math.exp(spread * rng.normal()), rng.choice([0, 0, 0, 0.95])
        )
        for a, b in ends
    ]
    problem = qr.Problem(network, demands)
    return problem, optimum(problem)


def scale_of(problem):
    """The enumeration's optimum is right to about 1e-7 of this."""
    return 1.0 if problem.objective == "max-min" else max(problem.weights)


class Trial:
    """The bounds of one problem, in its own units.

    Each starts from multipliers that suit it, so that a flaw is not lost in slack. It then scatters them
    by about `spread`, in the logarithm.
    """

    def __init__(self, problem, seed=0, spread=0.0):
        ensure_compiled()
        self.rng, self.spread = np.random.default_rng(seed), spread
        self.allocator = allocator = Allocator(problem)
        self.graph, self.unit = allocator.graph, allocator.unit
        self.options = all_routes(self.graph, 5000)
        self.routing = allocator.best_rates(allocator.shortest_routes())[0]
        if self.routing is None:
            self.routing = allocator.best_rates(allocator.routes(problem.paths(qr.solve(problem).routes)))[0]

    def factors(self, shape):
        return self.rng.lognormal(0.0, self.spread, shape)

    def routings(self):
        """Each as the numbers of its routes among `options`."""
        owners = self.options.owners
        return map(np.array, product(*(np.flatnonzero(owners == i) for i in range(len(self.graph.demands)))))

    def value(self, picks):
        """With the best rates, or −inf if these routes cannot meet the terms."""
        routing, _ = self.allocator.best_rates(chosen(self.options.routes, picks), may_turn=False)
        return -math.inf if routing is None else self.unit * routing.value

    def level(self, rounds):
        """A level bound on any grid, whose pool has only some of the routes."""
        parameters = qr.SearchParameters(first_step=self.rng.uniform(0.1, 0.68))
        level = LevelBound.around(self.graph, self.routing, None, parameters, ONE_THREAD)
        for done in range(rounds):
            level.tune(0.05 * 0.3**done, 20)
            level.add(level.prove()[1])
            if done == 0 and self.rng.random() < 0.3:
                level.refine()
        own, fees = level.multipliers.demands, level.multipliers.fees[:-1]
        own["slope"] *= self.factors(len(own))
        level.rents *= self.factors(len(level.rents))
        fees *= self.factors(fees.shape)
        fees += 0.1 * self.spread * level.rents.mean() * (self.rng.random(fees.shape) < 0.2)
        return level

    def level_bound(self, rounds):
        return self.unit * self.level(rounds).prove()[0].bound

    def square_root_bounds(self, steps):
        bound = SquareRootBound(self.graph, plain_weights(self.graph, self.routing))
        bound.prices *= self.factors(len(bound.prices))
        return [self.unit * bound.step(ONE_THREAD)[0] for _ in range(steps)]

    def tangent_bound(self, routes, evaluations):
        """From scattered rates, after a solver that is cut short."""
        routing = new_routing(self.graph, routes, self.routing.flows)
        routing.flows["log_rate"] += np.log(self.factors(len(routing.flows)))
        fit(self.graph, routing, 1e-10, evaluations)
        return self.unit * routing.bound

    def overlap_bound(self, gap):
        """The bound that enumeration ends with, the best value that it found, and its nodes."""
        model = self.routing.copy()
        model.flows["slope"] *= self.factors(len(model.flows))
        incumbent = Incumbent(self.graph, self.routing, gap / self.unit, lambda: True)
        bound, nodes = enumerate_routings(incumbent, self.options, model, 1 << 40, lambda: True)
        return self.unit * bound, self.unit * incumbent.routing.value, nodes
