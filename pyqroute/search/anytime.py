"""The phases of one search. Each is a generator that yields whenever the routing or the bound may be read."""

import math
from collections.abc import Callable, Iterator
from functools import cached_property

import numpy as np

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
from pyqroute.search.rates.routing import link_rents
from pyqroute.search.team import Team
from pyqroute.search.tree.certificate import level_evidence
from pyqroute.search.tree.node import Node
from pyqroute.search.tree.tree import Tree
from pyqroute.search.tree.worker import Worker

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
        self._bound_work = 0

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
        yield from self.price_links()
        level = LevelBound.around(self.graph, self.incumbent.routing, self._parameters, self._team)
        branches = self._parameters.branching and len(self.graph.demands) <= self._parameters.most_branched
        yield from self.bound_the_root(level, thoroughly=not branches)
        if branches:
            yield from self.branch(level)
        yield from self.anneal()

    def root_phases(self) -> Iterator[None]:
        yield from self.price_links()
        level = LevelBound.around(self.graph, self.incumbent.routing, self._parameters, self._team)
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
            self.counts["tree_nodes"] = worker.enumerated
        yield

    def price_links(self, proves: bool = True) -> Iterator[None]:
        """The square-root bound gives a first proof, and its routes start a descent."""
        self._load_kernels()
        routing, least = self.incumbent.routing, math.inf
        if self._parameters.square_root:
            square_root = self._square_root_bound()
            since_gain = 0
            for step in range(self._parameters.square_root_steps):
                self._team.check_time()
                bound, (routes, _, serves) = square_root.step()
                since_gain = 0 if bound < least - 0.003 * (bound - routing.value) else since_gain + 1
                least = min(least, bound)
                if proves and not self._certify:
                    self.bound = min(self.bound, bound)
                if step == 1:
                    unserved = np.flatnonzero(serves == 0)
                    self._local.descend_from(
                        [replaced(routes, unserved, chosen(routing.routes, unserved))], passes=1
                    )
                yield
                if since_gain == 3:
                    break
        for _ in range(20):
            gained = self._local.descend()
            yield
            if not gained:
                break

    def bound_the_root(self, level: LevelBound, thoroughly: bool) -> Iterator[None]:
        """Rounds of the level bound, ever cooler and on ever finer grids, until they gain little."""
        parameters = self._parameters
        temperature, proved_at, idle = parameters.first_temperature, -math.inf, 0
        while idle < (6 if thoroughly else 2):
            began = level.work
            level.tune(temperature, parameters.root_steps)
            if level.work - proved_at < 3 * level.work_of_a_proof:
                level.look_for_routes()
            else:
                before = self._proof.bound if self._proof else math.inf
                level.add(self._prove(level))
                proved_at = level.work
                gap = self._proof.bound - self.incumbent.routing.value
                is_cool = temperature <= 1.5 * level.temperature_for(gap)
                idle = (
                    idle + 1
                    if is_cool and before - self._proof.bound < (0.002 if thoroughly else 0.02) * gap
                    else 0
                )
            gap = (self._proof.bound if self._proof else self.bound) - self.incumbent.routing.value
            temperature = max(parameters.cooling * temperature, min(level.temperature_for(gap), temperature))
            if self._wants_finer_grid(level, temperature, gap):
                level.refine()
                idle = 0
            self._bound_work += level.work - began
            yield
            yield from self._catch_up(level)

    def branch(self, level: LevelBound) -> Iterator[None]:
        self._root.children = [
            Node(bound=self.bound if self._certify else min(self.bound, self._proof.bound))
        ]
        tree = Tree(
            self._root.children[0], level, self.incumbent, self._parameters, self._team, self._certify
        )
        enumerated = self.counts.get("tree_nodes", 0)
        while tree.can_go_on:
            began = tree.work
            tree.advance()
            self._bound_work += tree.work - began
            self.bound = min(self.bound, tree.bound)
            self.counts |= {"tree_nodes": enumerated + tree.enumerated, "crowding_nodes": tree.visited}
            yield
            yield from self._catch_up(None)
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
                LevelBound.around(self.graph, self.incumbent.routing, self._parameters, Team(1, math.inf))
            )
        elif self.bound == math.inf:
            self.bound = self._square_root_bound().step()[0]

    @cached_property
    def _local(self) -> LocalSearch:
        return LocalSearch(self.incumbent, self._parameters, self._team, self._seed)

    def _square_root_bound(self) -> SquareRootBound:
        routing = self.incumbent.routing
        return SquareRootBound(self.graph, plain_weights(self.graph, routing), np.sqrt(link_rents(routing)))

    def _prove(self, level: LevelBound) -> Options:
        proof, found = level.prove()
        if not self._proof or proof.bound < self._proof.bound:
            self._proof = proof
            self.bound = min(self.bound, proof.bound)
        return found

    def _wants_finer_grid(self, level: LevelBound, temperature: float, gap: float) -> bool:
        parameters, loss = self._parameters, _GRID_LOSS * level.grid.step**2
        each = gap * level.weights.scale / level.weights.of_worth.sum()
        has_room = (
            level.grid.step >= 2 * parameters.least_step
            and 2 * level.multipliers.fees.size <= parameters.most_fees
        )
        return (
            parameters.refinement
            and has_room
            and loss > parameters.grid_loss * each
            and temperature < 0.3 * loss
        )

    def _catch_up(self, level: LevelBound | None) -> Iterator[None]:
        """Gives the local search its share of the work. That halves as its work since its last gain doubles."""
        parameters, local = self._parameters, self._local
        if level and parameters.rounding and local.work < parameters.local_share * self._bound_work:
            fallback = self.incumbent.routing.routes
            local.descend_from(
                [likeliest_routes(level, fallback, local.random, spread) for spread in (0.0, 0.5)]
            )
            yield
        while parameters.annealing:
            share = parameters.local_share * min((local.gained_at + 1e7) / (local.work + 1) * 1.5, 1.0)
            if local.work * (1 - share) >= share * self._bound_work:
                break
            local.anneal()
            yield
