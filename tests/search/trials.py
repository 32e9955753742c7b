"""Single trials of each bound, with arbitrary decisions and multipliers, against every routing."""

import math
from contextlib import contextmanager
from unittest.mock import patch

import numpy as np

import pyqroute as qr
from pyqroute.search import anytime
from pyqroute.search.allocator import Allocator
from pyqroute.search.bounds.congestion import congestion_bound
from pyqroute.search.bounds.crowding.bound import CrowdingBound
from pyqroute.search.bounds.crowding.start import Snapshot, first_crowding, restore
from pyqroute.search.bounds.crowding.tolls import SLOT
from pyqroute.search.bounds.crowding.trial_rates import RateHistogram
from pyqroute.search.bounds.must_links import must_link_bound
from pyqroute.search.bounds.square_root import SquareRootBound
from pyqroute.search.graph.decisions import BANNED, FREE, MUST, ban_noisy_links, propagate, undecided
from pyqroute.search.rates.final import settle
from pyqroute.search.rates.routing import new_routing, value_of
from pyqroute.search.tree.enumeration import enumerate_routings
from pyqroute.search.warmup import ensure_compiled
from tests.cases import network_of
from tests.enumeration import every_routing

BOUNDS = ("square_root", "must_links", "congestion", "crowding", "overlap")


@contextmanager
def without_listed_routes():
    """Leaves the proof to the tree and its heavier bounds, even on a small problem."""
    with patch.object(anytime, "enumerate_routings", lambda *_: (math.inf, 0)):
        yield


def crowded_problem(seed):
    """Dozens of demands on a line, and a few that can also go round a triangle at its end."""
    rng = np.random.default_rng(seed)
    network = network_of([(a, b, rng.uniform(0, 60)) for a, b in ((0, 1), (1, 2), (2, 3), (3, 4), (4, 2))])
    ends = [
        *rng.choice([(0, 1), (0, 2), (1, 2)], rng.integers(5, 70)),
        *rng.choice([(0, 3), (1, 4), (3, 4)], 3),
    ]
    measures, spread = ["skf", "de", "negativity"][: rng.integers(1, 4)], rng.choice([0, 2])
    demands = [
        qr.Demand(
            a, b, str(rng.choice(measures)), math.exp(spread * rng.normal()), rng.choice([0, 0, 0, 0.95])
        )
        for a, b in ends
    ]
    return qr.Problem(network, demands)


class Trial:
    """Every routing's value, and random decisions that at least one routing agrees with."""

    def __init__(self, problem, seed):
        ensure_compiled()
        self.rng, allocator = np.random.default_rng(seed), Allocator(problem)
        self.graph, self.shape = allocator.graph, allocator.graph.share.shape
        routings = [allocator.routing(problem.paths(routes)) for routes in every_routing(problem)]
        self.uses = np.zeros((len(routings), *self.shape), bool)
        for number, routing in enumerate(routings):
            settle(self.graph, routing)
            for i, hops in enumerate(routing.flows["hops"]):
                self.uses[number, i, routing.routes["link"][i, :hops]] = True
        self.values = np.array([value_of(routing) for routing in routings])

        def pick():
            return self.values.argmax() if self.rng.random() < 0.5 else self.rng.integers(len(routings))

        self.incumbent = routings[pick()]
        decided = self.rng.random(self.shape) < self.rng.choice([0, 0.2, 0.5, 1])
        self.state = np.where(decided, np.where(self.uses[pick()], MUST, BANNED), FREE).astype(np.int8)
        self.best = self.best_within(self.state)
        ban_noisy_links(self.graph, self.state)
        assert propagate(self.graph, self.state)
        assert self.best_within(self.state) == self.best

    def best_within(self, state):
        within = ~((self.uses & (state == BANNED)) | (~self.uses & (state == MUST))).any(axis=(1, 2))
        return self.values[within].max(initial=-math.inf)

    def margin(self, bound):
        """The least by which one of the `BOUNDS`, or a cutoff that it applies, exceeds what it covers."""
        return getattr(self, f"_{bound}")()

    def enumerated(self, gap):
        bound, _ = enumerate_routings(
            self.graph, self.state, self.incumbent, new_routing(self.graph), gap, 1 << 50
        )
        return bound, value_of(self.incumbent)

    def _overlap(self):
        """With an endless gap the search stops at its root, and gives the bound there."""
        return self.enumerated(1e300)[0] - self.best

    def _square_root(self):
        bound = SquareRootBound(self.graph)
        bound._next_prices = self.rng.exponential(self.rng.choice([0.1, 1]), self.shape[1]) + 1e-9
        for _ in range(self.rng.choice([1, 50])):
            bound.step(new_routing(self.graph))
        return bound.value - self.values.max()

    def _must_links(self):
        return must_link_bound(self.graph, self.state, new_routing(self.graph), -math.inf) - self.best

    def _congestion(self):
        rng, relaxed, state = self.rng, new_routing(self.graph), self.state.copy()
        plain = must_link_bound(self.graph, state, relaxed, -math.inf)
        cutoff = min(self.best + rng.choice([-1, -0.01, -1e-5, 1e-5]), plain - 1e-7)
        tolls = np.where(state == FREE, rng.exponential(rng.choice([0, 1e-3, 0.3]), self.shape), 0.0)
        steps = int(rng.choice([1, 60]))
        bound = congestion_bound(self.graph, state, relaxed, tolls, np.zeros(self.shape), cutoff, steps)
        return min(bound, max(cutoff, self.best_within(state))) - self.best

    def _crowding(self):
        rng, graph, relaxed = self.rng, self.graph, new_routing(self.graph)
        must_link_bound(graph, undecided(graph), relaxed, -math.inf)
        pool_prices = rng.exponential(rng.choice([0, 0, 0.3, 2]), self.shape[1])
        first = first_crowding(graph, undecided(graph), self.incumbent, relaxed, pool_prices)
        if rng.random() < 0.4:
            first.users["slope"] *= rng.lognormal(0, 1, self.shape[0])
            first.markets["mean_load"] = rng.uniform(0, 0.4, self.shape[1])
        links, demands = np.nonzero(rng.random(self.shape[::-1]) < rng.random())
        slots = np.zeros(len(links), SLOT)
        slots["demand"], slots["flat_scale"], slots["bent_scale"] = demands, 0.1, 0.3
        first.markets["slots"] = np.bincount(links, minlength=self.shape[1])
        tolls = rng.exponential(rng.choice([0.01, 0.3, 2]), (len(slots), first.rates.shape[1]))
        tolls = tolls.cumsum(axis=1) / 8 if rng.random() < 0.5 else tolls
        saved = Snapshot(first.users, first.rates, first.shapes, first.rooms, first.markets, slots, tolls)
        crowding = restore(graph, self.state.copy(), saved)
        bound = CrowdingBound(graph, crowding, rng.choice([0.7, 1.0]), is_rough=rng.random() < 0.3)

        histogram = RateHistogram(bound.crowding)
        for number in range(rng.choice([1, 12])):
            if number and rng.random() < 0.2:
                list(histogram.respace())
            list(histogram.count_choices(bound.round(int(rng.choice([1, 12])), lambda: self.best - 0.01)))
        value, cutoff = bound.value, self.best + rng.uniform(-0.5, 0.1)
        if bound.last > cutoff:
            bound.fix(cutoff, find_musts=True)
        return min(value, bound.value, max(cutoff, self.best_within(bound.crowding.state))) - self.best
