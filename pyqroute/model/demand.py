"""A pair of users who want entanglement."""

from collections.abc import Iterable, Mapping, Sequence, Set
from dataclasses import dataclass

from pyqroute.model.checks import as_number, positive
from pyqroute.model.elements import NodeId, node_id
from pyqroute.model.errors import InputError
from pyqroute.model.measures import Measure, known_measure

TERMS = ("min_utility", "max_rate", "route", "avoid")
"""The fields of a demand that not every method can honour."""

UTILITY_TOLERANCE = 1e-7
"""A `min_utility` counts as met when ln U falls short of its logarithm by no more than this."""

RATE_TOLERANCE = 1e-12
"""The same for a `max_rate`, and the logarithm of the delivered rate."""


@dataclass(frozen=True)
class Demand:
    """Two nodes, each given by id or by unique name.

    Attributes:
        measure: Overrides the problem's measure for this demand.
        weight: The factor of this demand's term in the log utility.
        min_fidelity: A floor under the end-to-end fidelity, below 1.
        name: For display only.
        min_utility: What the delivered rate times the measure must reach: secret bits a second, for a key.
        max_rate: The most pairs a second that may be delivered.
        route: The nodes of the route that it must take, in either direction.
        avoid: Nodes, and links as pairs of nodes, that its route may not use.
    """

    source: NodeId
    target: NodeId
    measure: str | Measure | None = None
    weight: float = 1.0
    min_fidelity: float | None = None
    name: str | None = None
    min_utility: float | None = None
    max_rate: float | None = None
    route: Sequence[NodeId] | None = None
    avoid: Sequence[NodeId] = ()

    def __post_init__(self) -> None:
        if self.name is not None:
            object.__setattr__(self, "name", str(self.name))
        if self.measure is not None:
            try:
                object.__setattr__(self, "measure", known_measure(self.measure))
            except InputError as error:
                raise InputError(f"Demand {self.label}: {error}") from None
        object.__setattr__(self, "weight", positive(self.weight, f"The weight of demand {self.label}"))
        if self.min_fidelity is not None:
            floor = as_number(self.min_fidelity)
            if not 0 <= floor < 1:
                raise InputError(
                    f"The min_fidelity of demand {self.label} is {self.min_fidelity!r}; "
                    "give a number from 0 up to, but below, 1."
                )
            object.__setattr__(self, "min_fidelity", floor)
        if self.min_utility is not None:
            item = f"The min_utility of demand {self.label}"
            least = None if as_number(self.min_utility) == 0 else positive(self.min_utility, item)
            object.__setattr__(self, "min_utility", least)
        if self.max_rate is not None:
            item = f"The max_rate of demand {self.label}"
            most = None if as_number(self.max_rate) == float("inf") else positive(self.max_rate, item)
            object.__setattr__(self, "max_rate", most)
        if self.route is not None:
            object.__setattr__(self, "route", self._listed_route(self.route))
        if type(self.avoid) is not tuple or self.avoid:
            object.__setattr__(self, "avoid", self._listed_avoid(self.avoid))

    def _listed_route(self, route: object) -> tuple[NodeId, ...]:
        if isinstance(route, str | Mapping | Set) or not isinstance(route, Iterable):
            raise InputError(f"The route of demand {self.label} is {route!r}; give a list of nodes.")
        return tuple(map(node_id, route))

    def _listed_avoid(self, avoid: object) -> tuple[NodeId, ...]:
        if avoid is None:
            return ()
        if isinstance(avoid, str) or not isinstance(avoid, Iterable):
            return (node_id(avoid),)
        entries = tuple(map(node_id, avoid))
        return tuple(sorted(entries, key=repr)) if isinstance(avoid, Set) else entries

    @property
    def label(self) -> str:
        """How messages refer to this demand."""
        return repr(self.name) if self.name else f"{self.source!r} – {self.target!r}"

    @property
    def terms(self) -> tuple[str, ...]:
        """Those of `TERMS` that this demand uses."""
        if not (self.min_utility or self.max_rate or self.route or self.avoid):
            return ()
        return tuple(term for term in TERMS if getattr(self, term))
