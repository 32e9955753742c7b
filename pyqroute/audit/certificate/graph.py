"""The network as a certificate sees it: chains of links, each with an arc in either direction."""

import math
from collections.abc import Callable, Sequence
from functools import cache
from itertools import pairwise
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from pyqroute.model.errors import InputError
from pyqroute.model.problem import Problem
from pyqroute.model.service import MARGIN

Floats: TypeAlias = NDArray[np.float64]
Ints: TypeAlias = NDArray[np.int64]
Flags: TypeAlias = NDArray[np.bool_]
Route: TypeAlias = tuple[int, ...]
"""Arcs, from the origin on."""

MAX_ROUTES = 20_000
"""The most routes, whole or begun, that are held while one demand's are listed."""


def least_waiting_noise(decay: Floats) -> Floats:
    """g(√ε)."""
    setting = 2 * np.sqrt(decay) / (np.sqrt(decay) + np.sqrt(decay + 4))
    return np.asarray(decay / np.maximum(setting, 1e-300) - np.log1p(-setting))


class Graph:
    """Arc 2j runs along chain j, and arc 2j + 1 against it. Junctions are numbered from 0."""

    def __init__(self, problem: Problem, chains: Sequence[Sequence[int]]) -> None:
        network = problem.network
        self.problem, self.queued = problem, problem.protocol == "queued"
        self.spans = [network.links_along(chain) for chain in chains]
        self.link_log_d = np.array([link.log_rate_constant for link in network.links])
        self.log_d = np.array([self.link_log_d[spans].min() for spans in self.spans])
        self.max_noise = -np.array(problem.least_log_werners)

        junctions = sorted({chain[end] for chain in chains for end in (0, -1)})
        number = {position: junction for junction, position in enumerate(junctions)}
        self.ends = [(number[source], number[target]) for source, target in problem.ends]
        self.tails = np.array([number[chain[end]] for chain in chains for end in (0, -1)])
        self.heads = self.tails[np.arange(len(self.tails)) ^ 1]
        self._by_tail = np.argsort(self.tails, kind="stable")
        self._firsts = np.searchsorted(self.tails[self._by_tail], np.arange(len(junctions)))

        self._terms = np.repeat([[network.fixed_noise(c), network.swap_loss(c)] for c in chains], 2, axis=0)
        self._swap_terms = np.array([[network.swap_noises[v], network.swap_losses[v]] for v in junctions])
        self._decay_rates = np.array([1 / network.nodes[v].coherence_time_s for v in junctions])
        self._both_origins = self.queued and any(n.coherence_time_s < math.inf for n in network.nodes)
        self.room = cache(self._room)

    def origins(self, i: int) -> tuple[int, ...]:
        """Where nothing decays while it waits, the two ends are alike, and the source stands for both."""
        return self.ends[i] if self._both_origins else self.ends[i][:1]

    def hop_terms(self, i: int, origin: int) -> tuple[Floats, Floats, Floats]:
        """n, c and ε of each arc for demand i. An arc bears the swap at its head, if there is one."""
        swaps = (self.heads != self.ends[i][0]) & (self.heads != self.ends[i][1])
        noise, loss = (self._terms + np.where(swaps[:, None], self._swap_terms[self.heads], 0.0)).T
        if not self._both_origins:
            return noise, loss, np.zeros(len(noise))
        at_origin = 0.0 if self.problem.resolved_measures[i].measured_at_once else self._decay_rates[origin]
        rates = np.where(self.tails == origin, 0.0, self._decay_rates[self.tails] + at_origin)
        return noise, loss, np.exp(np.minimum(np.log(rates) - np.repeat(self.log_d, 2), 100.0))

    def open_arcs(self, i: int, decisions: Sequence[tuple[int, bool]]) -> Flags:
        """The arcs that demand i's `route`, its `avoid` and its decisions (arc, used) leave it."""
        avoided, pinned = self.problem.avoided_links[i], self.problem.pinned_paths[i]
        allowed = np.ones(len(self.tails), dtype=bool)
        if avoided:
            allowed &= np.repeat([avoided.isdisjoint(spans) for spans in self.spans], 2)
        if pinned:
            on_route = set(self.problem.network.links_along(pinned))
            allowed &= np.repeat([on_route.issuperset(spans) for spans in self.spans], 2)
        for arc, used in decisions:
            barred = np.zeros(len(allowed), dtype=bool)
            if used:
                barred = (self.tails == self.tails[arc]) | (self.heads == self.heads[arc])
                barred[arc ^ 1] = True
                if self.tails[arc] in self.ends[i]:
                    barred |= self.heads == self.tails[arc]
            barred[arc] = not used
            allowed &= ~barred
        return allowed

    def distances(self, i: int, origin: int, costs: Floats) -> Floats:
        """From each junction to demand i's far end, for each column of arc costs (Bellman and Ford)."""
        distances = np.full((len(self._firsts), costs.shape[1]), np.inf)
        distances[sum(self.ends[i]) - origin] = 0.0
        costs, heads = costs[self._by_tail], self.heads[self._by_tail]
        for _ in self._firsts:
            shorter = np.minimum(distances, np.minimum.reduceat(costs + distances[heads], self._firsts))
            if np.array_equal(shorter, distances):
                break
            distances = shorter
        return distances

    def _room(self, i: int) -> float:
        """n̄ less the least fixed noise of any route."""
        source = self.ends[i][0]
        noise, loss, _ = self.hop_terms(i, source)
        noise = np.where(self.open_arcs(i, ()) & (loss < np.inf), noise, np.inf)
        return float(self.max_noise[i] - self.distances(i, source, noise[:, None])[source, 0])

    def routes(self, i: int, origin: int, costs: Floats, may_pass: Callable[[Floats], Flags]) -> list[Route]:
        """Every simple route that can serve demand i, has finite costs, and whose costs `may_pass`.

        A route is given up once its costs so far, with the least that it can still meet, may not pass.
        """
        noise, loss, decay = self.hop_terms(i, origin)
        noise = noise + least_waiting_noise(decay)
        usable = (loss < np.inf) & (costs.min(axis=1) < np.inf)
        costs = np.column_stack([np.where(usable, noise, np.inf), costs])
        ahead = self.distances(i, origin, costs)
        found: list[Route] = []
        arcs, nodes, spent = np.zeros((1, 0), dtype=int), np.array([[origin]]), np.zeros((1, costs.shape[1]))
        while len(arcs):
            begun, step = np.nonzero(nodes[:, -1:] == self.tails)
            least = spent[begun] + costs[step] + ahead[self.heads[step]]
            kept = (least[:, 0] == 0) | (least[:, 0] <= self.max_noise[i] - MARGIN)
            kept &= (nodes[begun] != self.heads[step, None]).all(axis=1) & may_pass(least[:, 1:])
            begun, step = begun[kept], step[kept]
            arcs = np.column_stack([arcs[begun], step])
            nodes = np.column_stack([nodes[begun], self.heads[step]])
            spent = spent[begun] + costs[step]
            whole = nodes[:, -1] == sum(self.ends[i]) - origin
            found += map(tuple, arcs[whole].tolist())
            arcs, nodes, spent = arcs[~whole], nodes[~whole], spent[~whole]
            if len(found) + len(arcs) > MAX_ROUTES:
                raise InputError(
                    f"The certificate is too large: it lists over {MAX_ROUTES:,} routes of a demand; "
                    "restore the file or solve again."
                )
        return found


def chain_fault(problem: Problem, chains: Sequence[Sequence[int]]) -> str | None:
    """Why some simple route of a demand might not be made of whole chains, or None if all are."""
    network = problem.network
    steps = [step for chain in chains for step in pairwise(chain)]
    if not all(step in network.link_between for step in steps):
        return "a step with no link"
    taken = {network.link_between[step] for step in steps}
    if len(taken) < len(steps):
        return "a link twice"
    inner = [node for chain in chains for node in chain[1:-1]]
    junctions = {chain[end] for chain in chains for end in (0, -1)}
    if len(set(inner)) < len(inner) or not junctions.isdisjoint(inner):
        return "a fork inside a chain"
    if not all(junctions.issuperset(ends) for ends in problem.ends):
        return "a demand that ends where no chain does"
    if inner and problem.protocol == "queued":
        return "a chain of several links under the queued protocol"

    # The other links must offer no way from one node of the chains to another.
    on_chains = junctions.union(inner)
    neighbours: dict[int, list[int]] = {}
    for j, (a, b) in enumerate(network.link_ends):
        if j not in taken:
            neighbours.setdefault(a, []).append(b)
            neighbours.setdefault(b, []).append(a)
    for start in on_chains:
        seen, waiting = {start}, [start]
        while waiting:
            for node in set(neighbours.get(waiting.pop(), ())) - seen:
                if node in on_chains:
                    return "no chain for a link that a route could use"
                seen.add(node)
                waiting += [node] if network.swap_losses[node] < math.inf else []
    return None
