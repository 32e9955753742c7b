"""A network, its demands and their measures: everything that a solve needs to know."""

import math
from collections.abc import Iterable, Sequence
from copy import copy
from dataclasses import dataclass, field
from functools import cached_property
from itertools import chain, pairwise
from typing import Self

from pyqroute.model import service
from pyqroute.model.demand import Demand
from pyqroute.model.elements import NodeId
from pyqroute.model.errors import InputError
from pyqroute.model.measures import fidelity, known_measure, log_werner
from pyqroute.model.network import Network
from pyqroute.model.network import Path as Path
from pyqroute.model.placing import Demands, check_weights, place_each, placed_demands
from pyqroute.model.service import LeftOut
from pyqroute.model.size import check_size


@dataclass(frozen=True, init=False, repr=False)
class Problem:
    """The demands to route on a network. With no demands given, the network's own are used.

    Attributes:
        demands: In the order given, with their ends turned into node ids.
        measure: The measure of every demand that names none.
        measures: Each demand's measure.
        ends: The positions of each demand's source and target in `network.nodes`.
        left_out: The demands that `Problem.servable` set aside, each with its cause.

    Raises:
        InputError: If any demand cannot be served, in which case it names them all, or if there are
            more than 100,000 demands or 20 million demands × links.
    """

    network: Network
    demands: tuple[Demand, ...]
    measure: str
    measures: tuple[str, ...] = field(compare=False)
    ends: tuple[tuple[int, int], ...] = field(compare=False)
    left_out: tuple[LeftOut, ...] = field(compare=False)

    def __init__(self, network: Network, demands: Demands | None = None, measure: str = "skf") -> None:
        self._fill(network, placed_demands(network, demands), measure, skip_unservable=False)

    @classmethod
    def servable(cls, network: Network, demands: Demands | None = None, measure: str = "skf") -> Self:
        """The problem of those demands that can be served. Its `left_out` lists the others.

        Raises:
            InputError: If none can be served.
        """
        problem = cls.__new__(cls)
        problem._fill(network, placed_demands(network, demands), measure, skip_unservable=True)
        return problem

    @classmethod
    def of_any_size(cls, network: Network, demands: Demands, measure: str) -> Self:
        """A problem that may be too large to solve, so that every saved solution opens."""
        problem = cls.__new__(cls)
        problem._fill(network, place_each(network, demands), measure, skip_unservable=False)
        return problem

    def with_left_out(self, left_out: Iterable[LeftOut]) -> Self:
        """This problem, with these as the demands that were set aside."""
        problem = copy(self)
        object.__setattr__(problem, "left_out", tuple(left_out))
        return problem

    def _fill(self, network: Network, given: list[Demand], measure: str, skip_unservable: bool) -> None:
        measure = known_measure(measure)
        found = service.survey(network, given, measure)
        if found.left_out and not (skip_unservable and found.served):
            raise InputError(service.refusal(found.left_out, len(given)))
        check_weights(found.served)
        fields: dict[str, object] = {
            "network": network,
            "demands": tuple(found.served),
            "measure": measure,
            "measures": tuple(demand.measure or measure for demand in found.served),
            "ends": tuple(found.ends),
            "left_out": tuple(found.left_out),
        }
        if found.paths:
            fields["quietest_paths"] = tuple(found.paths)
        for name, value in fields.items():
            object.__setattr__(self, name, value)

    def __repr__(self) -> str:
        measures = ", ".join(dict.fromkeys(self.measures))
        return f"<Problem on {self.network.name!r}: {len(self.demands)} demands, {measures}>"

    @property
    def weights(self) -> list[float]:
        """Each demand's weight."""
        return [demand.weight for demand in self.demands]

    @property
    def log_werner_floors(self) -> list[float]:
        """Each demand's least allowed z, or minus infinity."""
        return [log_werner(demand.min_fidelity or 0.0) for demand in self.demands]

    @cached_property
    def least_log_werners(self) -> tuple[float, ...]:
        """For each demand, its floor on z or its measure's zero, whichever is higher."""
        return tuple(map(service.least_log_werner, self.demands, self.measures))

    @cached_property
    def quietest_paths(self) -> tuple[Path, ...]:
        """Each demand's route of least fixed noise, and of those the shortest. It can serve the demand."""
        return tuple(path for path in service.quietest_paths(self.network, self.ends) if path is not None)

    def paths(self, routes: Iterable[Sequence[NodeId]]) -> list[Path]:
        """The paths of a route for each demand, given by ids or names in either direction."""
        if isinstance(routes, str) or not isinstance(routes, Iterable):
            raise InputError(
                f"The routes are a {type(routes).__name__}; give a list with one route per demand."
            )
        listed = list(routes)
        if len(listed) != len(self.demands):
            raise InputError(
                f"There are {len(listed)} routes for {len(self.demands)} demands; give one for each."
            )
        return [self._path(index, route) for index, route in enumerate(listed)]

    def _path(self, index: int, route: Sequence[NodeId]) -> Path:
        item = f"The route of demand {index + 1} ({self.demands[index].label})"
        if isinstance(route, str) or not isinstance(route, Iterable):
            raise InputError(f"{item} is {route!r}; give a list of nodes.")
        try:
            path = [self.network.position(key) for key in route]
        except InputError as error:
            raise InputError(f"{item}: {error}") from None
        if path and path[0] == self.ends[index][1]:
            path.reverse()
        if fault := self.path_fault(index, path):
            raise InputError(f"{item} {fault}.")
        if not self.can_serve(index, path):
            best = fidelity(-self.network.fixed_noise(path))
            lack = service.shortfall(best, self.least_log_werners[index], self.measures[index], "at any rate")
            raise InputError(f"{item} reaches {lack}; choose a route with less noise.")
        return path

    def path_fault(self, index: int, path: Path) -> str | None:
        """Why `path` is no simple route of demand `index`, or None if it is one."""
        if not path or (path[0], path[-1]) != self.ends[index]:
            return "does not run between the demand's ends; list its nodes from source to target"
        if len(set(path)) < len(path):
            return "visits a node twice; remove the loop"
        between = self.network.link_between
        for step in pairwise(path):
            if step not in between:
                a, b = (self.network.nodes[position].id for position in step)
                return f"steps from {a!r} to {b!r}, where there is no link; list every node on the way"
        for position in () if self.network.is_ideal else path[1:-1]:
            if self.network.swap_losses[position] == math.inf:
                node = self.network.nodes[position].id
                return f"passes through {node!r}, whose swap_success is 0; go round that node"
        return None

    def can_serve(self, index: int, path: Path) -> bool:
        """Whether this route of demand `index` stays above its measure's zero and its floor at a low rate."""
        network = self.network
        return network.swap_loss(path) < math.inf and service.leaves_room(
            network.fixed_noise(path), self.least_log_werners[index]
        )


def require_problem(problem: object) -> None:
    """Refuses anything but a `Problem`, such as the network that it should have been built from.

    It also refuses a problem past the limits of size, as one from a saved solution may be.
    """
    if not isinstance(problem, Problem):
        raise InputError(
            f"The problem is a {type(problem).__name__}; build one with Problem(network, demands)."
        )
    check_size(problem.network, len(problem.demands), chain.from_iterable(problem.ends))


def unservable_demands(
    network: Network, demands: Demands | None = None, measure: str = "skf"
) -> list[LeftOut]:
    """The demands that `Problem.servable` would leave out, even if that is all of them."""
    placed = placed_demands(network, demands)
    return service.survey(network, placed, known_measure(measure)).left_out
