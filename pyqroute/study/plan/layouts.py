"""Choices of repeaters: what may be spent on them, and the network that each gives."""

import math
from abc import ABC, abstractmethod
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import TypeAlias

from pyqroute.model.demand import Demand
from pyqroute.model.network import Network
from pyqroute.model.plan import Site
from pyqroute.model.problem import Problem
from pyqroute.model.solution import Solution
from pyqroute.study.plan.brief import Brief, Posed
from pyqroute.study.plan.chains import Route, Routes, serving_routes
from pyqroute.study.plan.effort import Budget
from pyqroute.study.plan.score import Score

Layout: TypeAlias = tuple[int, ...]
"""For each new repeater, the number of its candidate; sorted."""

_ROUNDING = 1e-12  # so that costs of 0.1 and 0.2 fit a budget of 0.3
_KEPT_VARIANTS = 64


def added(layout: Layout, candidate: int) -> Layout:
    """`layout` with one more repeater."""
    return tuple(sorted((*layout, candidate)))


def removed(layout: Layout, candidate: int) -> Layout:
    """`layout` with one repeater fewer."""
    at = layout.index(candidate)
    return layout[:at] + layout[at + 1 :]


@dataclass(frozen=True)
class Allowance:
    """How many repeaters a plan may have, and what they may cost together.

    Attributes:
        costs: Of a repeater at each candidate.
    """

    count: int
    costs: Sequence[float]
    money: float = math.inf

    def cost(self, layout: Layout) -> float:
        return math.fsum(self.costs[number] for number in layout)

    def money_left(self, layout: Layout) -> float:
        return self.money * (1 + _ROUNDING) - self.cost(layout)

    def fits(self, layout: Layout) -> bool:
        return len(layout) <= self.count and self.money_left(layout) >= 0

    def affordable(self, layout: Layout) -> list[int]:
        """The candidates at which one more repeater fits."""
        left = self.money_left(layout) if len(layout) < self.count else -1.0
        return [number for number, cost in enumerate(self.costs) if cost <= left]

    def most(self, layout: Layout, numbers: Collection[int]) -> int:
        """No more repeaters than this can be added at these candidates."""
        cheapest = min((self.costs[number] for number in numbers), default=math.inf)
        paid_for = self.money_left(layout) / cheapest if cheapest else math.inf
        return int(min(self.count - len(layout), paid_for)) if numbers else 0


@dataclass(frozen=True)
class Variant(ABC):
    """The network of one layout.

    Attributes:
        demands: The brief's, as they read here; None for one whose own route is not to be had.
    """

    brief: Brief
    layout: Layout
    network: Network
    demands: Sequence[Demand | None]

    @cached_property
    def _posed(self) -> Posed:
        return self.brief.posed(self.network, self.demands)

    @property
    def problem(self) -> Problem | None:
        """That of the demands which can be served here, if any can."""
        return self._posed.problem

    @property
    def served(self) -> tuple[int, ...]:
        """The positions of those demands in the brief."""
        return self._posed.served

    def outlines(self, routes: Routes) -> Routes:
        """Routes of this network in a form that fits any layout. An unserved demand's is empty."""
        found = dict(zip(self.served, map(self._outline, routes), strict=True))
        return tuple(found.get(index, ()) for index in range(len(self.demands)))

    def routes(self, outlines: Routes) -> Routes:
        """The routes of this network that follow `outlines`, as far as those can serve their demands here."""
        assert self.problem is not None
        wanted = [outlines[index] if outlines else () for index in self.served]
        return serving_routes(self.problem, tuple(outline and self._route(outline) for outline in wanted))

    @abstractmethod
    def _outline(self, route: Route) -> Route: ...

    @abstractmethod
    def _route(self, outline: Route) -> Route: ...


class Layouts(ABC):
    """The layouts of one brief.

    Attributes:
        sites: How a plan names each candidate.
    """

    redraws_links = False
    """Whether a repeater changes which links there are. Then the old routes say little of what it gains, and
    it often loses by itself and gains once others join it."""

    def __init__(self, brief: Brief, sites: Sequence[Site]) -> None:
        self.brief, self.sites = brief, sites
        self.variant = lru_cache(_KEPT_VARIANTS)(self._variant)

    def free(self, layout: Layout, allowance: Allowance, barred: Collection[int] = ()) -> list[int]:
        """The candidates that have room for one more repeater, and at which it fits the allowance."""
        taken = {number for number in layout if not self.takes_many(number)}
        return [
            number for number in allowance.affordable(layout) if not (number in taken or number in barred)
        ]

    def takes_many(self, number: int) -> bool:
        """Whether a candidate has room for more than one repeater."""
        return False

    def spans(self, layout: Layout, number: int) -> int:
        """How many spans the link that names a candidate has in this layout; 0 for a node."""
        return 0

    def own_outlines(self, layout: Layout) -> Routes:
        """Outlines made for this layout, where those of another would be a poor start; or else none."""
        return ()

    @abstractmethod
    def _variant(self, layout: Layout) -> Variant: ...

    @abstractmethod
    def prospects(
        self,
        layout: Layout,
        numbers: Sequence[int],
        bound: Score,
        guide: tuple[Layout, Solution | None],
        budget: Budget,
    ) -> dict[int, Score]:
        """Those of `numbers` at which one more repeater might gain, the most promising first, with bounds.

        Args:
            bound: On `layout` itself.
            guide: The best layout so far, and its solution.
        """
