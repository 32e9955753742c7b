"""What a study is asked to serve, and the problem that this poses on each network that it tries."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple, Self

from pyqroute.model.demand import Demand
from pyqroute.model.elements import NodeId
from pyqroute.model.errors import InputError
from pyqroute.model.measures import Measure, fidelity, resolved_measure
from pyqroute.model.network import Network
from pyqroute.model.problem import Problem, require_problem, unservable_demands
from pyqroute.model.service import LeftOut


class Posed(NamedTuple):
    """The problem of the demands that can be served, if any can, and their positions in the brief."""

    problem: Problem | None
    served: tuple[int, ...]


@dataclass(frozen=True)
class Brief:
    """A problem of which perhaps no demand can be served yet.

    Attributes:
        demands: All of them, placed on the network.
        skipped: The positions of those that the user can do without. One that is served gets its terms.
    """

    network: Network
    demands: tuple[Demand, ...]
    measure: str | Measure
    protocol: str
    objective: str
    skipped: frozenset[int] = frozenset()

    @classmethod
    def of(cls, problem: Problem) -> Self:
        """The problem's demands, with those that it left out back in their places."""
        require_problem(problem)
        demands, skipped = list(problem.demands), set()
        for entry in sorted(problem.left_out, key=lambda entry: entry.number):
            skipped.add(min(entry.number - 1, len(demands)))
            demands.insert(entry.number - 1, entry.demand)
        terms = problem.measure, problem.protocol, problem.objective
        return cls(problem.network, tuple(demands), *terms, frozenset(skipped))

    @property
    def ends(self) -> set[NodeId]:
        return {end for demand in self.demands for end in (demand.source, demand.target)}

    @cached_property
    def with_min_utility(self) -> frozenset[int]:
        return frozenset(index for index, demand in enumerate(self.demands) if demand.min_utility is not None)

    @property
    def required(self) -> frozenset[int]:
        """The positions of the demands that every plan must serve."""
        return self.with_min_utility - self.skipped

    def posed(self, network: Network, demands: Sequence[Demand | None]) -> Posed:
        """The problem on `network` of the demands as they read there. None is one whose route is gone."""
        present = [index for index, demand in enumerate(demands) if demand is not None]
        given = [demand for demand in demands if demand is not None]
        if not given:
            return Posed(None, ())
        try:
            problem = Problem.servable(
                network, given, self.measure, protocol=self.protocol, objective=self.objective
            )
        except InputError:
            if len(unservable_demands(network, given, self.measure, protocol=self.protocol)) < len(given):
                raise
            return Posed(None, ())
        left_out = {present[entry.number - 1]: entry for entry in problem.left_out}
        served = tuple(index for index in present if index not in left_out)
        if len(given) < len(demands):
            left_out |= {n: self._without_route(n) for n, demand in enumerate(demands) if demand is None}
            problem = problem.with_left_out(replace(left_out[n], number=n + 1) for n in sorted(left_out))
        return Posed(problem, served)

    def measure_of(self, index: int) -> Measure:
        return resolved_measure(self.demands[index].measure or self.measure)

    def least_log_werner(self, index: int) -> float:
        """The z that a demand must stay above, on any network."""
        return self.measure_of(index).least_log_werner(self.demands[index].min_fidelity)

    def _without_route(self, index: int) -> LeftOut:
        cause = "has no route: the links between these stations do not follow the route that it was given"
        return LeftOut(self.demands[index], index + 1, cause, None, fidelity(self.least_log_werner(index)))
