"""The network under a choice of repeaters, and an optimistic one that stands for many further choices."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise
from typing import TypeAlias

from pyqroute.model.elements import Link, Node, NodeId
from pyqroute.model.errors import InputError
from pyqroute.model.network import Network
from pyqroute.model.problem import Problem, unservable_demands
from pyqroute.model.repeaters import cut_at, cut_links
from pyqroute.study.plan.candidates import Candidate
from pyqroute.study.plan.chains import Chain, Route, Routes, serving_routes
from pyqroute.study.plan.headroom import NO_HEADROOM, Headroom, headroom

Layout: TypeAlias = tuple[int, ...]
"""For each new repeater, the number of its candidate; sorted."""


def added(layout: Layout, candidate: int) -> Layout:
    """`layout` with one more repeater."""
    return tuple(sorted((*layout, candidate)))


def removed(layout: Layout, candidate: int) -> Layout:
    """`layout` with one repeater fewer."""
    at = layout.index(candidate)
    return layout[:at] + layout[at + 1 :]


@dataclass(frozen=True)
class Variant:
    """The network of one layout.

    Attributes:
        stops: For each candidate's chain, its stops in this network.
    """

    base: Problem
    layout: Layout
    network: Network
    stops: Mapping[Chain, Route]

    @cached_property
    def problem(self) -> Problem | None:
        """None if the repeaters' noise leaves a demand that cannot be served."""
        base = self.base
        if self.network is base.network:
            return base
        try:
            return Problem(self.network, base.demands, base.measure).with_left_out(base.left_out)
        except InputError:
            if unservable_demands(self.network, base.demands, base.measure):
                return None
            raise

    def outlines(self, routes: Routes) -> Routes:
        """Routes of this network less the repeaters that come, go or move, so that they fit any layout."""
        inner = {stop for stops in self.stops.values() for stop in stops[1:-1]}
        return tuple(tuple(node for node in route if node not in inner) for route in routes)

    def routes(self, outlines: Routes) -> Routes:
        """The routes of this network that follow `outlines`, as far as those can serve their demands here."""
        assert self.problem is not None
        onward: dict[tuple[NodeId, NodeId], Route] = {}
        for stops in self.stops.values():
            onward[stops[0], stops[-1]], onward[stops[-1], stops[0]] = stops[1:], stops[-2::-1]
        routes = tuple(
            (outline[0], *(node for step in pairwise(outline) for node in onward.get(step, step[1:])))
            for outline in outlines
        )
        return serving_routes(self.problem, routes)


class Layouts:
    """Builds the variants of one problem."""

    def __init__(self, problem: Problem, candidates: Sequence[Candidate]) -> None:
        self.problem, self.candidates = problem, candidates
        self._least_z = min(problem.least_log_werners)
        self._headrooms: dict[tuple[int, int, int], Headroom] = {}

    def variant(self, layout: Layout) -> Variant:
        """The network with these repeaters."""
        network, stops = self.problem.network, {each.chain: each.chain.stops for each in self.candidates}
        if not layout:
            return Variant(self.problem, layout, network, stops)
        chosen = defaultdict(list)
        for number in layout:
            chosen[self.candidates[number].chain].append(self.candidates[number])
        moved = {stop for chain in chosen for stop in chain.stops[1:-1]}
        nodes = self._swapping([node for node in network.nodes if node.id not in moved], chosen)
        spans = [[link] for link in network.links]
        for chain, repeaters in chosen.items():
            if chain.links:
                nodes, cut = self._cut(nodes, chain, repeaters)
                stops[chain] = (chain.stops[0], *(span.target for span in cut))
                for link in chain.links:
                    spans[link] = cut if link == min(chain.links) else []
        # The network's own demands may end at a repeater that has now moved.
        demands = [demand for demand in network.demands if moved.isdisjoint((demand.source, demand.target))]
        links = [link for part in spans for link in part]
        return Variant(
            self.problem, layout, replace(network, nodes=nodes, links=links, demands=demands), stops
        )

    def stretch(self, variant: Variant, number: int) -> Chain:
        """The even chain of `variant` that one more repeater at a candidate would cut, or its node."""
        candidate, network = self.candidates[number], variant.network
        stops = variant.stops[candidate.chain]
        if candidate.km is not None:
            others = (self.candidates[other] for other in variant.layout)
            passed = sum((it.km or 0) < candidate.km for it in others if it.chain == candidate.chain)
            stops = stops[passed : passed + 2]
        return Chain(stops, tuple(network.links_along([network.position(stop) for stop in stops])))

    def openings(self, variant: Variant, most: int, barred: Iterable[int] = ()) -> dict[int, Headroom]:
        """The candidates at which up to `most` more repeaters might gain, with their stretches' headroom."""
        taken = {number for number in variant.layout if not self.candidates[number].takes_many}
        free = sorted(set(range(len(self.candidates))) - taken - set(barred)) if most else []
        stretches = {number: self.stretch(variant, number) for number in free}
        sharers, found = Counter(stretches.values()), {}
        for number, stretch in stretches.items():
            if not stretch.links:  # a node has no fibre to improve, but opens new routes
                found[number] = NO_HEADROOM
                continue
            count = most if self.candidates[number].takes_many else min(most, sharers[stretch])
            if (room := self._headroom(variant.network, number, stretch, count)) != NO_HEADROOM:
                found[number] = room
        return found

    def optimistic(self, variant: Variant, openings: Mapping[int, Headroom]) -> Variant:
        """A network in which the optimum is no less than with any repeaters that `openings` allow for."""
        stretches = {self.stretch(variant, number): room for number, room in openings.items()}
        links = list(variant.network.links)
        for stretch, room in stretches.items():
            for link in stretch.links:
                links[link] = replace(
                    links[link],
                    log_rate_constant=links[link].log_rate_constant + room.log_boost,
                    length_km=links[link].length_km * room.wait_share,  # d stands, so this sets only the wait
                )
        nodes = self._swapping(variant.network.nodes, stretches)
        return replace(variant, network=replace(variant.network, nodes=nodes, links=links))

    def _headroom(self, network: Network, number: int, stretch: Chain, most: int) -> Headroom:
        candidate = self.candidates[number]
        if not candidate.takes_many:  # its stretch depends on its neighbours
            return headroom(network, stretch, most, self._least_z)
        key = number, len(stretch.links), most
        if key not in self._headrooms:
            self._headrooms[key] = headroom(network, stretch, most, self._least_z)
        return self._headrooms[key]

    def _swapping(self, nodes: Sequence[Node], chains: Iterable[Chain]) -> list[Node]:
        """`nodes`, of which those that stand alone among `chains` now swap as a new repeater does."""
        hardware = self.problem.network.repeater_hardware
        equipped = {chain.stops[0] for chain in chains if not chain.links}
        return [
            replace(node, swap_success=hardware.swap_success, swap_fidelity=hardware.swap_fidelity)
            if node.id in equipped
            else node
            for node in nodes
        ]

    def _cut(
        self, nodes: Sequence[Node], chain: Chain, repeaters: Sequence[Candidate]
    ) -> tuple[list[Node], list[Link]]:
        network, count = self.problem.network, len(chain.links)
        fibre = replace(
            network.links[chain.links[0]].joined(count), source=chain.stops[0], target=chain.stops[-1]
        )
        if kms := sorted(repeater.km for repeater in repeaters if repeater.km is not None):
            return cut_at(nodes, fibre, kms, network.repeater_hardware)
        return cut_links(nodes, [fibre], [count + len(repeaters)], network.repeater_hardware)
