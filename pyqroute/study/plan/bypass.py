"""Repeaters at sites of bare fibre, where light passes every site that has none."""

import math
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from functools import cache, cached_property, partial
from itertools import chain, pairwise

from pyqroute.model.elements import NodeId
from pyqroute.model.network import Network
from pyqroute.model.plan import Site
from pyqroute.model.solution import Solution
from pyqroute.model.station_demands import patched_for
from pyqroute.model.stations import Patching, course_to, sites_along
from pyqroute.study.plan.brief import Brief
from pyqroute.study.plan.chains import Route, Routes
from pyqroute.study.plan.effort import Budget
from pyqroute.study.plan.layouts import Layout, Layouts, Variant, added
from pyqroute.study.plan.reach import MOST_SITES, Reach
from pyqroute.study.plan.score import UNBOUNDED, Score


@dataclass(frozen=True)
class StationVariant(Variant):
    """An outline here is every site that a route's light goes by."""

    @classmethod
    def of(cls, brief: Brief, patching: Patching, stations: Collection[int], layout: Layout = ()) -> Variant:
        """The variant of a brief on bare fibre, with stations at these positions."""
        return cls(brief, layout, *patched_for(patching, stations, brief.demands))

    @cached_property
    def _stations(self) -> set[NodeId]:
        assert self.network.fibre is not None
        return set(self.network.fibre.stations)

    def _outline(self, route: Route) -> Route:
        return sites_along(self.network, route)

    def _route(self, outline: Route) -> Route:
        stops = [outline[0]]
        for site in (*(site for site in outline[1:-1] if site in self._stations), outline[-1]):
            if site in stops:  # it used to go out to a repeater and back
                del stops[stops.index(site) :]
            stops.append(site)
        return tuple(stops)


class StationLayouts(Layouts):
    """A repeater keeps its site's own hardware. Only a `swap_success` of 0 gives way to that of a new one.

    Attributes:
        reach: None if there are too many sites for its bounds.
    """

    redraws_links = True

    def __init__(
        self, brief: Brief, sites: Sequence[int], built: Sequence[int], bypass_loss_db: float
    ) -> None:
        fibre = _equipped(brief.network, {*sites, *built})
        super().__init__(brief, [Site(fibre.nodes[site].id) for site in sites])
        self._positions, self._built = sites, built
        self._patching = Patching(fibre, bypass_loss_db)
        self._tree = cache(partial(self._patching.tree, stations=frozenset(built)))
        self._alone: dict[Layout, Score] = {}
        self._promises = [(0, math.inf)] * len(sites)
        self.reach = Reach(brief, self._patching, sites, built) if len(fibre.nodes) <= MOST_SITES else None

    def alone(self, layout: Layout, budget: Budget) -> Score:
        """A quick bound on a layout, as if each demand had the network to itself."""
        if layout not in self._alone and self.reach and self.reach.affords(len(layout)) and budget.left_s:
            self._alone[layout] = self.reach.alone(layout)
        return self._alone.get(layout, UNBOUNDED)

    def own_outlines(self, layout: Layout) -> Routes:
        if self.reach is None or not self.reach.affords(len(layout)):
            return ()
        fibre, ways, outlines = self._patching.fibre, self.reach.own_ways(layout), []
        for index, demand in enumerate(self.brief.demands):
            stops = [fibre.position(demand.source), *ways.get(index, ()), fibre.position(demand.target)]
            hops = [course_to(self._tree(a), b)[1:] for a, b in pairwise(stops) if b in self._tree(a)]
            walk = (stops[0], *chain(*hops)) if len(hops) == len(stops) - 1 else ()
            outlines.append(tuple(fibre.nodes[site].id for site in walk))
        return tuple(outlines)

    def prospects(
        self,
        layout: Layout,
        numbers: Sequence[int],
        bound: Score,
        guide: tuple[Layout, Solution | None],
        budget: Budget,
    ) -> dict[int, Score]:
        # If the time does not suffice for all, those that were promising last time come first.
        bounds, own = {}, self.alone(layout, budget)
        for number in sorted(numbers, key=self._promises.__getitem__, reverse=True):
            bounds[number] = found = self.alone(added(layout, number), budget)
            if UNBOUNDED not in (own, found) and math.isfinite(own.value):
                self._promises[number] = found.tier - own.tier, found.value - own.value
        return bounds

    def _variant(self, layout: Layout) -> Variant:
        stations = [*self._built, *(self._positions[number] for number in layout)]
        return StationVariant.of(self.brief, self._patching, stations, layout)


def _equipped(fibre: Network, sites: Collection[int]) -> Network:
    new = fibre.repeater_hardware
    nodes = [
        replace(node, swap_success=new.swap_success, swap_fidelity=new.swap_fidelity)
        if site in sites and not node.swap_success
        else node
        for site, node in enumerate(fibre.nodes)
    ]
    return replace(fibre, nodes=nodes, demands=())
