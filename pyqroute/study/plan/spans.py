"""Repeaters that cut links into spans, and an optimistic network that stands for many choices of them."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise
from typing import Any

from pyqroute.model.demand import Demand
from pyqroute.model.elements import Link, Node, NodeId
from pyqroute.model.network import Network
from pyqroute.model.repeaters import cut_at, cut_links
from pyqroute.model.solution import Solution
from pyqroute.study.plan.brief import Brief
from pyqroute.study.plan.candidates import Candidate
from pyqroute.study.plan.chains import Chain, Route
from pyqroute.study.plan.effort import Budget
from pyqroute.study.plan.headroom import NO_HEADROOM, Headroom, headroom
from pyqroute.study.plan.layouts import Layout, Layouts, Variant
from pyqroute.study.plan.score import UNBOUNDED, Score


@dataclass(frozen=True)
class SpanVariant(Variant):
    """An outline here is a route less the repeaters that come, go or move.

    Attributes:
        stops: For each candidate's chain, its stops in this network.
    """

    stops: Mapping[Chain, Route]

    def carried(self, item: Any) -> Any:
        """A node or link of the brief's network as it reads here. In a re-cut chain it is the first span."""
        return self._first_spans.get(item, item)

    def carried_demand(self, demand: Demand) -> Demand:
        """A demand of the brief, with its `route` and `avoid` as they read here."""
        if demand.route is not None:
            moved = {stop for chain in self.stops for stop in chain.stops[1:-1]}
            demand = replace(demand, route=self._route(tuple(n for n in demand.route if n not in moved)))
        if demand.avoid:
            demand = replace(demand, avoid=tuple(dict.fromkeys(map(self.carried, demand.avoid))))
        return demand

    @cached_property
    def _first_spans(self) -> dict[Any, Route]:
        return {
            item: stops[:2]
            for chain, stops in self.stops.items()
            if stops != chain.stops
            for item in (*chain.stops[1:-1], *pairwise(chain.stops), *pairwise(chain.stops[::-1]))
        }

    @cached_property
    def _inner(self) -> set[NodeId]:
        return {stop for stops in self.stops.values() for stop in stops[1:-1]}

    @cached_property
    def _onward(self) -> dict[tuple[NodeId, NodeId], Route]:
        onward: dict[tuple[NodeId, NodeId], Route] = {}
        for stops in self.stops.values():
            onward[stops[0], stops[-1]], onward[stops[-1], stops[0]] = stops[1:], stops[-2::-1]
        return onward

    def _outline(self, route: Route) -> Route:
        return tuple(node for node in route if node not in self._inner)

    def _route(self, outline: Route) -> Route:
        return (
            outline[0],
            *(node for step in pairwise(outline) for node in self._onward.get(step, step[1:])),
        )


class SpanLayouts(Layouts):
    """Repeaters on links, at spots on links, and at nodes that cannot swap yet."""

    def __init__(self, brief: Brief, candidates: Sequence[Candidate]) -> None:
        super().__init__(brief, [candidate.site for candidate in candidates])
        self.candidates, network = candidates, brief.network
        self._least_z = min(map(brief.least_log_werner, range(len(brief.demands))))
        memories_s = [
            network.repeater_hardware.coherence_time_s,
            *(n.coherence_time_s for n in network.nodes),
        ]
        self._queues_decay = brief.protocol == "queued" and min(memories_s) < math.inf
        # Then a repeater with no headroom may still help: by shorter waits, or by making an optional demand
        # unservable whose min_utility cannot be met.
        self._any_may_gain = self._queues_decay or brief.required != brief.with_min_utility
        self._headrooms: dict[tuple[int, int, int], Headroom] = {}

    def takes_many(self, number: int) -> bool:
        return self.candidates[number].takes_many

    def spans(self, layout: Layout, number: int) -> int:
        link = {self.sites[number].source, self.sites[number].target}
        new = sum({self.sites[other].source, self.sites[other].target} == link for other in layout)
        return 0 if None in link else self.candidates[number].spans + new

    def cut(self, layout: Layout) -> SpanVariant:
        """`variant`, with what only a variant of spans has."""
        variant = self.variant(layout)
        assert isinstance(variant, SpanVariant)
        return variant

    def prospects(
        self,
        layout: Layout,
        numbers: Sequence[int],
        bound: Score,
        guide: tuple[Layout, Solution | None],
        budget: Budget,
    ) -> dict[int, Score]:
        brief, present, solution = self.brief, self.cut(guide[0]), guide[1]
        # Slowing every demand by the boost undoes it, unless that breaks a min_utility or lengthens a wait.
        undone = not (brief.with_min_utility or self._queues_decay)
        weight = sum(demand.weight for demand in brief.demands) if brief.objective == "log" else 1.0
        promises, bounds = {}, {}
        for number, room in self.openings(self.cut(layout), numbers, 1).items():
            links = self.stretch(present, number).links
            worth = sum(solution.upgrade_values[link] for link in links) if solution else 1.0
            promises[number] = (worth * room.log_boost if links else math.inf, room.log_boost)
            bounded = undone and links and room.wait_share == 1
            bounds[number] = bound.plus(weight * room.log_boost) if bounded else UNBOUNDED
        return {number: bounds[number] for number in sorted(promises, key=promises.__getitem__, reverse=True)}

    def _variant(self, layout: Layout) -> SpanVariant:
        brief, network = self.brief, self.brief.network
        stops = {each.chain: each.chain.stops for each in self.candidates}
        if not layout:
            return SpanVariant(brief, layout, network, brief.demands, stops)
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
        carried = SpanVariant(brief, layout, network, (), stops).carried_demand
        # The network's own demands may end at a repeater that has now moved.
        own = [carried(each) for each in network.demands if moved.isdisjoint((each.source, each.target))]
        network = replace(network, nodes=nodes, links=[link for part in spans for link in part], demands=own)
        return SpanVariant(brief, layout, network, list(map(carried, brief.demands)), stops)

    def stretch(self, variant: SpanVariant, number: int) -> Chain:
        """The even chain of `variant` that one more repeater at a candidate would cut, or its node."""
        candidate, network = self.candidates[number], variant.network
        stops = variant.stops[candidate.chain]
        if candidate.km is not None:
            others = (self.candidates[other] for other in variant.layout)
            passed = sum((it.km or 0) < candidate.km for it in others if it.chain == candidate.chain)
            stops = stops[passed : passed + 2]
        return Chain(stops, tuple(network.links_along([network.position(stop) for stop in stops])))

    def openings(self, variant: SpanVariant, free: Sequence[int], most: int) -> dict[int, Headroom]:
        """The free candidates at which up to `most` more repeaters might gain, with their headroom."""
        stretches = {number: self.stretch(variant, number) for number in free}
        sharers, found = Counter(stretches.values()), {}
        for number, stretch in stretches.items():
            if not stretch.links:  # a node has no fibre to improve, but opens new routes
                found[number] = NO_HEADROOM
                continue
            count = most if self.candidates[number].takes_many else min(most, sharers[stretch])
            room = self._headroom(variant.network, number, stretch, count)
            if room != NO_HEADROOM or (
                self._any_may_gain and self.brief.network.repeater_hardware.swap_success
            ):
                found[number] = room
        return found

    def optimistic(self, variant: SpanVariant, openings: Mapping[int, Headroom]) -> SpanVariant:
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
        if self._queues_decay:  # headroom does not cover the waits in a queue
            nodes = [replace(node, coherence_time_s=math.inf) for node in nodes]
        demands = [
            replace(demand, min_utility=None) if demand and index in self.brief.skipped else demand
            for index, demand in enumerate(variant.demands)
        ]
        return replace(variant, network=replace(variant.network, nodes=nodes, links=links), demands=demands)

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
        hardware = self.brief.network.repeater_hardware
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
        network, count = self.brief.network, len(chain.links)
        fibre = replace(
            network.links[chain.links[0]].joined(count), source=chain.stops[0], target=chain.stops[-1]
        )
        if kms := sorted(repeater.km for repeater in repeaters if repeater.km is not None):
            return cut_at(nodes, fibre, kms, network.repeater_hardware)
        return cut_links(nodes, [fibre], [count + len(repeaters)], network.repeater_hardware)
