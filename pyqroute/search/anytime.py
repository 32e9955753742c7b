"""The phases of one search. Each is a generator that yields whenever the routing or the bound may be read."""

import math
from collections.abc import Callable, Iterator
from functools import cached_property

import numpy as np

from pyqroute.jit import Floats
from pyqroute.search.bounds.levels.bound import LevelBound
from pyqroute.search.bounds.levels.proof import Proof
from pyqroute.search.bounds.square_root import SquareRootBound
from pyqroute.search.bounds.weights import plain_weights
from pyqroute.search.graph.listing import all_routes
from pyqroute.search.graph.routes import Options, chosen, replaced
from pyqroute.search.incumbent import Incumbent
from pyqroute.search.local.rounding import likeliest_routes
from pyqroute.search.local.search import LocalSearch
from pyqroute.search.parameters import SearchParameters
from pyqroute.search.team import Team
from pyqroute.search.tree.certificate import level_evidence
from pyqroute.search.tree.node import Node
from pyqroute.search.tree.tree import Tree
from pyqroute.search.tree.worker import Worker

_RESTARTS = (4, 8, 12, 16, 32)  # the steps of the square-root bound whose routes start a descent
_GRID_LOSS = 0.4  # a grid costs about this times its step squared, for each unit of weight


class Search:
    """One search on one graph.

    Attributes:
        bound: Valid at all times. If a certificate is wanted, it is the bound that `root` proves.
        counts: The sizes of the search, for `Solution.details`.
    """

    def __init__(
        self,
        incumbent: Incumbent,
        parameters: SearchParameters,
        team: Team,
        seed: int,
        certify: bool,
        load_kernels: Callable[[], None],
    ) -> None:
        self.incumbent, self.graph = incumbent, incumbent.graph
        self._parameters, self._team, self._seed, self._certify = parameters, team, seed, certify
        self._load_kernels = load_kernels
        self.bound = math.inf
        self.counts: dict[str, int] = {}
        self._root = Node()
        self._proof: Proof | None = None
        self._bound_work = self._rounding_work = 0
        self._is_exhausted = False
        self._first_bound = math.inf
        self._prices: Floats | None = None

    @property
    def is_proved(self) -> bool:
        return self.bound <= self.incumbent.cutoff

    @property
    def root(self) -> Node:
        """The tree that proves `bound`."""
        if self._proof:
            self._root.evidence["levels"] = level_evidence(self.graph, self._proof)
        return self._root

    def all_phases(self) -> Iterator[None]:
        yield from self.enumerate()
        if self._is_exhausted:
            return
        yield from self.price_links()
        level = LevelBound.around(
            self.graph, self.incumbent.routing, self._prices, self._parameters, self._team
        )
        branches = self._parameters.branching and len(self.graph.demands) <= self._parameters.most_branched
        yield from self.bound_the_root(
            level, thoroughly=not branches or len(self.graph.demands) > self._parameters.most_hasty
        )
        if branches:
            yield from self.branch(level)
        yield from self.anneal()

    def root_phases(self) -> Iterator[None]:
        yield from self.price_links()
        level = LevelBound.around(
            self.graph, self.incumbent.routing, self._prices, self._parameters, self._team
        )
        yield from self.bound_the_root(level, thoroughly=True)

    def local_phases(self) -> Iterator[None]:
        yield from self.price_links(proves=False)
        yield from self.anneal()

    def enumerate(self) -> Iterator[None]:
        """Where routes are few, tries them all."""
        parameters = self._parameters
        if parameters.enumeration and (
            options := all_routes(self.graph, parameters.most_enumerated + len(self.graph.demands))
        ):
            worker, node = Worker(self.incumbent, parameters, self._team, self._certify), Node()
            if worker.close_by_listing(node, options, parameters.first_enumeration):
                node.evidence["listed"] = list(range(len(self.graph.demands)))
                self._root, self.bound = node, node.bound
                self._is_exhausted = True
            self.counts["tree_nodes"] = worker.enumerated
        yield

    def price_links(self, proves: bool = True) -> Iterator[None]:
        """The square-root bound gives a first proof, and its routes start a descent."""
        self._load_kernels()
        parameters = self._parameters
        first_routes = self.incumbent.routing.routes
        is_small = len(self.graph.demands) * len(self.graph.links) <= parameters.most_restarted
        square_root, bounds = self._square_root_bound(), [math.inf]
        for step in range(parameters.square_root_steps if parameters.square_root else 0):
            bound, (routes, _, serves) = square_root.step(self._team)
            bounds.append(min(bound, bounds[-1]))
            self._prices, self._first_bound = square_root.prices, bounds[-1]
            if proves and not self._certify:
                self.bound = min(self.bound, bound)
            yield
            if step == 0 or (step in _RESTARTS and is_small):
                unserved = np.flatnonzero(serves == 0)
                start = replaced(routes, unserved, chosen(first_routes, unserved))
                self._local.descend_from(
                    [start, first_routes] if step == 0 else [start], 5 if is_small else 1
                )
            elif step % 2 and step < 2 * parameters.first_passes:
                self._local.descend()
            since = bounds[step // 2]
            if step >= 2 * parameters.first_passes and since - bounds[-1] < 0.05 * (
                bounds[-1] - self.incumbent.routing.value
            ):
                break
        for _ in range(parameters.first_passes):
            gained = self._local.descend()
            yield
            if not gained:
                break

    def bound_the_root(self, level: LevelBound, thoroughly: bool) -> Iterator[None]:
        """Rounds of the level bound, ever cooler and on ever finer grids, until they gain little.

        A tree does better from a coarse grid, so only a root that is `thoroughly` done is made very fine.
        """
        parameters = self._parameters
        fineness = parameters.thoroughness if thoroughly else 1.0
        temperature, proved_at, idle = parameters.first_temperature, 0, 0
        while idle < (4 if thoroughly else 2):
            began, before = level.work, self._gap()
            is_cool = temperature <= 1.5 * fineness * level.temperature_for(before)
            level.tune(temperature, parameters.root_steps * (2 if is_cool and thoroughly else 1))
            if level.work - proved_at < 2 * level.work_of_a_proof:
                level.look_for_routes()
            else:
                last = self._proved
                level.add(self._prove(level))
                proved_at = level.work
                gains = last - self._proved >= 0.02 * fineness**2 * before
                idle = 0 if gains or not is_cool else idle + 1
            if temperature > fineness * level.temperature_for(self._gap()):
                temperature *= parameters.cooling
            if self._wants_finer_grid(level, temperature, fineness):
                level.refine()
                idle = 0
            self._bound_work += level.work - began
            yield
            yield from self._catch_up(level)

    def branch(self, level: LevelBound) -> Iterator[None]:
        top = Node(bound=self.bound)
        self._root = Node(children=[top])
        tree = Tree(top, level, self.incumbent, self._parameters, self._team, self._certify)
        enumerated = self.counts.get("tree_nodes", 0)
        while tree.can_go_on:
            began = tree.work
            tree.advance()
            self._bound_work += tree.work - began
            self.bound = min(self.bound, tree.bound)
            self.counts |= {"tree_nodes": enumerated + tree.enumerated, "crowding_nodes": tree.visited}
            yield
            yield from self._catch_up(tree.latest)
        self.bound = min(self.bound, tree.bound)
        yield

    def anneal(self) -> Iterator[None]:
        """The local search alone, until it has long gained nothing."""
        local, least = self._local, 3000 * len(self.incumbent.routing.hops) * len(self.graph.demands)
        while self._parameters.annealing and local.work < 3 * local.gained_at + least:
            local.anneal()
            yield

    def share_what_is_left(self) -> Iterator[None]:
        """Under max-min, better routes for the demands that are not the worst off."""
        self._load_kernels()
        for _ in range(3):
            self._local.descend_from([self.incumbent.routing.routes])
            yield

    def ensure_bound(self) -> None:
        """Gives a search that was cut short the quickest bound that there is, whatever the time."""
        if self.bound == math.inf and self._certify:
            self._load_kernels()
            self._prove(
                LevelBound.around(
                    self.graph, self.incumbent.routing, self._prices, self._parameters, Team(1, math.inf)
                )
            )
        elif self.bound == math.inf:
            self.bound = self._square_root_bound().step(Team(1, math.inf))[0]

    @property
    def _proved(self) -> float:
        return self._proof.bound if self._proof else math.inf

    @cached_property
    def _local(self) -> LocalSearch:
        return LocalSearch(self.incumbent, self._parameters, self._team, self._seed)

    def _square_root_bound(self) -> SquareRootBound:
        return SquareRootBound(self.graph, plain_weights(self.graph, self.incumbent.routing))

    def _prove(self, level: LevelBound) -> Options:
        proof, found = level.prove()
        if not self._proof or proof.bound < self._proof.bound:
            self._proof = proof
            self.bound = min(self.bound, proof.bound)
        return found

    def _gap(self) -> float:
        """By the best bound in hand, whether or not a certificate could prove that."""
        return min(self.bound, self._first_bound) - self.incumbent.routing.value

    def _wants_finer_grid(self, level: LevelBound, temperature: float, fineness: float) -> bool:
        parameters, loss = self._parameters, _GRID_LOSS * level.grid.step**2
        gap = self._gap() * level.weights.scale / level.weights.worth_weights.sum()
        is_allowed = parameters.refinement and level.grid.step >= 2 * fineness * parameters.least_step
        has_room = 2 * level.multipliers.fees.size <= parameters.most_fees
        is_cool = temperature < max(0.5 * loss, 1.5 * fineness * level.temperature_for(self._gap()))
        return is_allowed and has_room and is_cool and loss > fineness * parameters.grid_loss * gap

    def _catch_up(self, level: LevelBound) -> Iterator[None]:
        """Gives the local search its share of the work. That falls while it gains nothing."""
        parameters, local = self._parameters, self._local
        if parameters.rounding and self._rounding_work < parameters.rounding_share * self._bound_work:
            fallback, began = self.incumbent.routing.routes, local.work
            local.descend_from(
                [likeliest_routes(level, fallback, local.random, spread) for spread in (0.0, 0.5)]
            )
            self._rounding_work += local.work - began
            yield
        while parameters.annealing:
            share = parameters.local_share * min((local.gained_at + 1e7) / (local.work + 1) * 1.5, 1.0)
            if local.work * (1 - share) >= share * self._bound_work:
                break
            local.anneal()
            yield
