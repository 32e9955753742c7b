"""A network, its demands and what is asked of them: everything that a solve needs to know."""

import math
from collections.abc import Iterable, Mapping, Sequence
from copy import copy
from dataclasses import dataclass, field
from functools import cached_property
from itertools import chain
from typing import Self

from pyqroute.model import restrictions, service
from pyqroute.model.checks import one_of
from pyqroute.model.demand import Demand
from pyqroute.model.elements import NodeId
from pyqroute.model.errors import InputError
from pyqroute.model.measures import Measure, fidelity, known_measure, log_werner, resolved_measure
from pyqroute.model.network import Network
from pyqroute.model.network import Path as Path
from pyqroute.model.placing import Demands, check_weights, place_each, placed_demands
from pyqroute.model.quietest import Quietest, least_noise, quietest_routes
from pyqroute.model.service import LeftOut
from pyqroute.model.size import check_size

PROTOCOLS = ("simultaneous", "queued")
OBJECTIVES = ("log", "max-min")


@dataclass(frozen=True, init=False, repr=False)
class Problem:
    """The demands to route on a network. With no demands given, the network's own are used.

    Attributes:
        demands: In the order given, with their nodes turned into ids.
        measure: The measure of every demand that names none: a built-in one's name, or a `Measure`.
        measures: Each demand's measure, in the same form.
        ends: The positions of each demand's source and target in `network.nodes`.
        left_out: The demands that `Problem.servable` set aside, each with its cause.
        protocol: "simultaneous", where all links of a route succeed at once, or "queued", where a request
            crosses them one by one and its qubits wait.
        objective: "log" for the greatest weighted sum of log utilities, or "max-min" for the greatest
            least utility / weight.

    Raises:
        InputError: If any demand cannot be served, in which case it names them all, or if there are
            more than 100,000 demands or 20 million demands × links.
    """

    network: Network
    demands: tuple[Demand, ...]
    measure: str | Measure
    measures: tuple[str | Measure, ...] = field(compare=False)
    ends: tuple[tuple[int, int], ...] = field(compare=False)
    left_out: tuple[LeftOut, ...] = field(compare=False)
    protocol: str
    objective: str

    def __init__(
        self,
        network: Network,
        demands: Demands | None = None,
        measure: str | Measure = "skf",
        *,
        protocol: str = "simultaneous",
        objective: str = "log",
    ) -> None:
        self._fill(network, placed_demands(network, demands), measure, protocol, objective)

    @classmethod
    def servable(
        cls,
        network: Network,
        demands: Demands | None = None,
        measure: str | Measure = "skf",
        *,
        protocol: str = "simultaneous",
        objective: str = "log",
    ) -> Self:
        """The problem of those demands that can be served. Its `left_out` lists the others.

        Raises:
            InputError: If none can be served.
        """
        problem = cls.__new__(cls)
        placed = placed_demands(network, demands)
        problem._fill(network, placed, measure, protocol, objective, skip_unservable=True)
        return problem

    @classmethod
    def of_any_size(
        cls,
        network: Network,
        demands: Demands,
        measure: str | Measure,
        *,
        protocol: str = "simultaneous",
        objective: str = "log",
    ) -> Self:
        """A problem that may be too large to solve, so that every saved solution opens."""
        problem = cls.__new__(cls)
        problem._fill(network, place_each(network, demands), measure, protocol, objective)
        return problem

    def replace(
        self,
        *,
        network: Network | None = None,
        demands: Demands | None = None,
        measure: str | Measure | None = None,
        protocol: str | None = None,
        objective: str | None = None,
        skip_unservable: bool = False,
    ) -> Self:
        """A problem like this one, but for what is given. Demands that were left out do not come back.

        Args:
            skip_unservable: Whether to set aside the demands that cannot be served, as `servable` does.
        """
        build = self.servable if skip_unservable else type(self)
        problem = build(
            self.network if network is None else network,
            self.demands if demands is None else demands,
            self.measure if measure is None else measure,
            protocol=self.protocol if protocol is None else protocol,
            objective=self.objective if objective is None else objective,
        )
        same_service = all(given is None for given in (network, demands, measure, protocol))
        return problem.with_left_out(self.left_out) if same_service else problem

    def with_left_out(self, left_out: Iterable[LeftOut]) -> Self:
        """This problem, with these as the demands that were set aside."""
        problem = copy(self)
        object.__setattr__(problem, "left_out", tuple(left_out))
        return problem

    def _fill(
        self,
        network: Network,
        given: list[Demand],
        measure: str | Measure,
        protocol: str,
        objective: str,
        skip_unservable: bool = False,
    ) -> None:
        measure = known_measure(measure)
        protocol = one_of(protocol, PROTOCOLS, "protocol")
        objective = one_of(objective, OBJECTIVES, "objective")
        found = service.survey(network, given, measure, protocol)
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
            "protocol": protocol,
            "objective": objective,
        }
        if found.routes:
            fields["_quietest"] = tuple(found.routes)
        for name, value in fields.items():
            object.__setattr__(self, name, value)

    def __repr__(self) -> str:
        words = [str(measure) for measure in dict.fromkeys(self.measures)]
        words += [word for word in (self.protocol, self.objective) if word not in ("simultaneous", "log")]
        return f"<Problem on {self.network.name!r}: {len(self.demands)} demands, {', '.join(words)}>"

    @property
    def weights(self) -> list[float]:
        """Each demand's weight."""
        return [demand.weight for demand in self.demands]

    @cached_property
    def resolved_measures(self) -> tuple[Measure, ...]:
        """Each demand's measure as a `Measure`, built in or not."""
        return tuple(map(resolved_measure, self.measures))

    @cached_property
    def terms_used(self) -> frozenset[str]:
        """Those of "min_utility", "max_rate", "route" and "avoid" that any demand has."""
        return frozenset(term for demand in self.demands for term in demand.terms)

    @property
    def log_werner_floors(self) -> list[float]:
        """Each demand's least allowed z, or minus infinity."""
        return [log_werner(demand.min_fidelity or 0.0) for demand in self.demands]

    @cached_property
    def least_log_werners(self) -> tuple[float, ...]:
        """For each demand, its floor on z or its measure's zero, whichever is higher. It is finite."""
        pairs = zip(self.resolved_measures, self.demands, strict=True)
        return tuple(measure.least_log_werner(demand.min_fidelity) for measure, demand in pairs)

    @cached_property
    def log_min_utilities(self) -> tuple[float, ...]:
        """ln of each demand's `min_utility`, or minus infinity."""
        return tuple(math.log(each.min_utility) if each.min_utility else -math.inf for each in self.demands)

    @cached_property
    def log_max_rates(self) -> tuple[float, ...]:
        """ln of each demand's `max_rate`, or infinity."""
        return tuple(math.log(each.max_rate) if each.max_rate else math.inf for each in self.demands)

    @cached_property
    def pinned_paths(self) -> tuple[Path | None, ...]:
        """The path of each demand's `route`, or None."""
        return tuple(restrictions.pinned_path(self.network, demand) for demand in self.demands)

    @cached_property
    def avoided_links(self) -> tuple[frozenset[int], ...]:
        """The positions of the links that each demand may not use. An avoided node is all of its links."""
        return tuple(restrictions.avoided_links(self.network, demand) for demand in self.demands)

    @cached_property
    def quietest_paths(self) -> tuple[Path, ...]:
        """Each demand's allowed route of least noise, and of those the shortest. It can serve the demand."""
        return tuple(route.path for route in self._quietest)

    @cached_property
    def quietest_from_target(self) -> tuple[bool, ...]:
        """For each of `quietest_paths`, whether its origin under the queued protocol is the target."""
        return tuple(route.from_target for route in self._quietest)

    @cached_property
    def _quietest(self) -> tuple[Quietest, ...]:
        flags = service.measured_at_once(self.resolved_measures, self.protocol)
        return tuple(route for route in quietest_routes(self.network, self.demands, flags) if route)

    def paths(self, routes: Iterable[Sequence[NodeId]]) -> list[Path]:
        """The paths of a route for each demand, given by ids or names in either direction."""
        return [self._path(index, route) for index, route in enumerate(self._one_each(routes))]

    def some_paths(
        self, routes: Iterable[Sequence[NodeId] | None] | Mapping[int | str, Sequence[NodeId]]
    ) -> list[Path | None]:
        """As `paths`, where a route may be None. A mapping goes by a demand's name, or its index from 0."""
        if isinstance(routes, Mapping):
            given = {self._index(key): route for key, route in routes.items()}
            routes = [given.get(index) for index in range(len(self.demands))]
        listed = self._one_each(routes)
        return [None if route is None else self._path(index, route) for index, route in enumerate(listed)]

    def _index(self, key: object) -> int:
        names = [demand.name for demand in self.demands] if isinstance(key, str) else range(len(self.demands))
        if names.count(key) != 1:  # type: ignore[arg-type]
            raise InputError(
                f"There is a route for {key!r}, which is no single demand; use a name that one demand has, "
                f"or an index from 0 to {len(self.demands) - 1}."
            )
        return names.index(key)  # type: ignore[arg-type]

    def _one_each(self, routes: Iterable[object]) -> list[object]:
        if isinstance(routes, str | Mapping) or not isinstance(routes, Iterable):
            raise InputError(
                f"The routes are a {type(routes).__name__}; give a list with one route per demand."
            )
        listed = list(routes)
        if len(listed) != len(self.demands):
            raise InputError(
                f"There are {len(listed)} routes for {len(self.demands)} demands; give one for each."
            )
        return listed

    def _path(self, index: int, route: object) -> Path:
        item = f"The route of demand {index + 1} ({self.demands[index].label})"
        if isinstance(route, str) or not isinstance(route, Iterable):
            raise InputError(f"{item} is {route!r}; give a list of nodes.")
        try:
            path = restrictions.path_from_source(self.network, route, self.ends[index])
        except InputError as error:
            raise InputError(f"{item}: {error}") from None
        if fault := self.path_fault(index, path):
            raise InputError(f"{item} {fault}.")
        if not self.can_serve(index, path):
            best, measure = fidelity(-self.least_noise(index, path)), self.resolved_measures[index]
            lack = service.shortfall(best, self.least_log_werners[index], measure, "at any rate")
            raise InputError(f"{item} reaches {lack}; choose a route with less noise.")
        return path

    def path_fault(self, index: int, path: Path) -> str | None:
        """Why `path` is no simple route that demand `index` may take, or None if it is one."""
        network, demand = self.network, self.demands[index]
        if fault := restrictions.shape_fault(network, path, self.ends[index]):
            return fault
        for position in () if network.is_ideal else path[1:-1]:
            if network.swap_losses[position] == math.inf:
                node = network.nodes[position].id
                return f"passes through {node!r}, whose swap_success is 0; go round that node"
        if demand.route is not None and tuple(path) != self.pinned_paths[index]:
            return f"is not the route that the demand is given; use {list(demand.route)!r}"
        return restrictions.avoid_fault(network, path, demand)

    def least_noise(self, index: int, path: Path, from_target: bool | None = None) -> float:
        """The -z of demand `index` on this route as its rate goes to 0. None takes the better origin."""
        if self.protocol != "queued":
            return self.network.fixed_noise(path)
        measured_at_once = self.resolved_measures[index].measured_at_once
        origins = (False, True) if from_target is None else (from_target,)
        return min(least_noise(self.network, path, origin, measured_at_once) for origin in origins)

    def can_serve(self, index: int, path: Path, from_target: bool | None = None) -> bool:
        """Whether this route of demand `index` stays above its measure's zero and its floor at a low rate.

        Args:
            from_target: Under the queued protocol, whether the origin is the target; None for either.
        """
        return self.network.swap_loss(path) < math.inf and service.leaves_room(
            self.least_noise(index, path, from_target), self.least_log_werners[index]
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
    network: Network,
    demands: Demands | None = None,
    measure: str | Measure = "skf",
    *,
    protocol: str = "simultaneous",
    objective: str = "log",
) -> list[LeftOut]:
    """The demands that `Problem.servable` would leave out, even if that is all of them."""
    placed = placed_demands(network, demands)
    one_of(objective, OBJECTIVES, "objective")
    protocol = one_of(protocol, PROTOCOLS, "protocol")
    return service.survey(network, placed, known_measure(measure), protocol).left_out
