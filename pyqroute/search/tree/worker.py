"""The work on one node: lower its bound, rule out routes, and close it or split it."""

import math

import numpy as np

from pyqroute.jit import Ints
from pyqroute.search.bounds.levels.bound import LevelBound
from pyqroute.search.bounds.levels.proof import Proof, routes_within
from pyqroute.search.graph.routes import Options, gathered
from pyqroute.search.incumbent import Incumbent
from pyqroute.search.local.rounding import likeliest_routes
from pyqroute.search.parameters import SearchParameters
from pyqroute.search.rates.fitting import fit
from pyqroute.search.rates.routing import new_routing
from pyqroute.search.team import Team
from pyqroute.search.tree.branching import choose_arc, telling_arc
from pyqroute.search.tree.certificate import level_evidence, tangent_evidence
from pyqroute.search.tree.decisions import agreeing
from pyqroute.search.tree.enumeration import enumerate_routings
from pyqroute.search.tree.node import Node

_KEPT_MARGIN = (
    1e-6  # for each unit of weight: a route this near to being ruled out stays, so that a checker agrees
)


class Worker:
    """Works on nodes, on one thread and with an incumbent of its own.

    Attributes:
        enumerated: The nodes of enumeration so far.
        work: What it has done besides the level bound's, as `SearchParameters` counts work.
    """

    def __init__(self, incumbent: Incumbent, parameters: SearchParameters, team: Team, certify: bool) -> None:
        self.incumbent, self._parameters, self._team, self._certify = incumbent, parameters, team, certify
        self.enumerated = 0
        self.work = 0

    def close_by_listing(self, node: Node, options: Options, work: int) -> bool:
        """Tries to settle a node whose routes are all listed, without the level bound."""
        graph, parameters = self.incumbent.graph, self._parameters
        counts = np.bincount(options.owners, minlength=len(graph.demands))
        if not counts.all():
            node.bound = -math.inf
            return True
        log_routings = np.log(counts).sum()
        is_quick = parameters.enumeration and not graph.queued and not self._certify and log_routings > 0
        if is_quick and len(options.owners) <= parameters.most_enumerated:
            bound, nodes = enumerate_routings(
                self.incumbent, options, self.incumbent.routing, work, self._team.check_time
            )
            self.enumerated += nodes
            self.work += min(work // 10, 100 * nodes)
            if bound < math.inf:
                node.bound = min(node.bound, bound)
                return True
        if log_routings > math.log(parameters.most_tried if parameters.enumeration else 1) + 1e-9:
            return False
        self._try_all(node, options)
        return True

    def visit(self, node: Node, level: LevelBound) -> bool:
        """Bounds a node with a level bound of its own, and says whether it has left two open children."""
        proof, found = self._lower(node, level)
        node.bound = min(node.bound, proof.bound)
        if self._certify:
            node.evidence["levels"] = level_evidence(self.incumbent.graph, proof)
        if node.bound > self.incumbent.cutoff:
            self.incumbent.try_roughly(likeliest_routes(level, self.incumbent.routing.routes))
        if node.bound <= self.incumbent.cutoff:
            return False
        level.add(found)
        if not self._rule_out(node, level, proof):
            node.bound = min(node.bound, node.ruled_out)
            return False
        if level.listed.all() and self.close_by_listing(
            node, level.options, self._parameters.node_enumeration
        ):
            return False
        if self.incumbent.graph.max_min and self._close_by_decided(node, level):
            return False
        if len(level.pool.owners) == len(level.listed):  # no second route was found, so its bound must stand
            return False
        node.split(*choose_arc(level))
        return True

    def _lower(self, node: Node, level: LevelBound) -> tuple[Proof, Options]:
        """Tunes until the node closes, or that looks out of reach. Gives a proof and its new routes."""
        parameters, cutoff = self._parameters, self.incumbent.cutoff
        last = math.inf
        for left in range(parameters.node_rounds - 1, -1, -1):
            level.tune(level.temperature_for(node.bound - cutoff), parameters.node_steps)
            proof, found = level.prove()
            if (
                not left
                or proof.bound <= cutoff
                or 0 <= (last - proof.bound) * parameters.patience < proof.bound - cutoff
            ):
                break
            last = proof.bound
            level.add(found)
        return proof, found

    def _rule_out(self, node: Node, level: LevelBound, proof: Proof) -> bool:
        """Lists the routes that the proof leaves a hope, where they are few, and drops the others.

        It says whether every demand has a route left.
        """
        cutoff, weights = self.incumbent.cutoff, proof.weights
        depth = (proof.bound - cutoff) * weights.scale + _KEPT_MARGIN * weights.worth_weights.sum()
        has_no_choice = len(level.pool.owners) == len(level.listed)
        is_worth_listing = ~level.listed & (
            (depth < level.listing_depths * weights.rate_weights) | has_no_choice
        )
        is_near = depth < self._parameters.listing_depth * weights.worth_weights.mean()
        most = self._parameters.most_listed // (1 if is_near else 10)
        newly, lists = [], []
        for i in np.flatnonzero(is_worth_listing).tolist():
            self._team.check_time()
            self.work += 4 * level.work_of_a_proof // int((~level.listed).sum())
            found, is_whole = routes_within(level.graph, proof, i, level.trials[i], depth, most)
            if is_whole:
                newly.append(i)
            else:
                level.listing_depths[i] = 0.7 * depth / weights.rate_weights[i]
            if is_whole or has_no_choice:
                lists.append(found)
        level.listed[newly] = True
        if lists:
            level.add(gathered(lists))
        level.price_by(proof, 2 * depth)
        pool = level.pool
        is_hopeful = (pool.options["value"] >= proof.values[pool.owners] - depth) & agreeing(
            level.options, node.decisions
        )
        is_kept = (is_hopeful & pool.options["serves"]) | ~level.listed[pool.owners]
        node.ruled_out = cutoff
        if self._certify:
            node.evidence |= {"cutoff": cutoff, "listed": newly}
        if not np.logical_or.reduceat(is_kept, pool.first_option[:-1]).all():
            return False
        level.keep(np.flatnonzero(is_kept))
        return True

    def _try_all(self, node: Node, options: Options) -> None:
        """Splits until each demand has one route, and solves those rates."""
        counts = np.bincount(options.owners)
        if counts.max() == 1:
            self._team.check_time()
            leaf = self.incumbent.try_routes(options.routes)
            self.enumerated += 1
            self.work += 15_000 + int(leaf.totals[0]["work"])
            node.bound = min(node.bound, leaf.bound)
            if self._certify:
                node.evidence["tangent"] = tangent_evidence(
                    self.incumbent.graph, leaf, np.arange(len(counts))
                )
            return
        demand = int((counts > 1).argmax())
        parts = Node(node.decisions, node.bound).split(demand, telling_arc(options, demand))
        for child in parts:
            self._try_all(child, options.only(np.flatnonzero(agreeing(options, child.decisions[-1:]))))
        node.children = parts
        node.bound = max(child.bound for child in parts)

    def _close_by_decided(self, node: Node, level: LevelBound) -> bool:
        """Under max-min, the demands that have one route left bound the objective on their own."""
        graph = self.incumbent.graph
        decided: Ints = np.flatnonzero(level.listed & (np.diff(level.pool.first_option) == 1))
        if level.weights.shares[decided].sum() < 0.5 * level.weights.scale:
            return False
        part = graph._replace(demands=graph.demands[decided])
        routing = new_routing(part, level.options.only(level.pool.first_option[decided]).routes)
        fit(part, routing, self.incumbent.precision, 1000, cutoff=self.incumbent.routing.value)
        if not routing.bound <= self.incumbent.cutoff:
            return False
        node.bound = routing.bound
        if self._certify:
            node.evidence["tangent"] = tangent_evidence(graph, routing, decided)
        return True
