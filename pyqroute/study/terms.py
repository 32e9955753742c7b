"""Terms that are stated once for all demands, by a flag or by a sweep's key."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import NamedTuple

from pyqroute.model.demand import Demand
from pyqroute.model.elements import NodeId
from pyqroute.model.network import Network


class Terms(NamedTuple):
    """The fields of `Demand` that are one number each. None stands for one that is not given."""

    min_fidelity: float | None = None
    min_utility: float | None = None
    max_rate: float | None = None

    def checked(self) -> "Terms":
        """These terms as a demand would hold them, if it can."""
        demand = Demand(0, 1, name="for all", **self._asdict())
        return Terms(demand.min_fidelity, demand.min_utility, demand.max_rate)

    def given_to(self, demands: Sequence[Demand]) -> Sequence[Demand]:
        """The demands, each with those of the terms that it does not state itself."""
        given = {name: value for name, value in self._asdict().items() if value is not None}
        if not given:
            return demands
        return [
            replace(demand, **{name: value for name, value in given.items() if getattr(demand, name) is None})
            for demand in demands
        ]


def avoiding(
    network: Network, demands: Iterable[Demand], nodes: Sequence[NodeId], links: Sequence[NodeId]
) -> list[Demand]:
    """The demands, each avoiding these too. One that ends at such a node may still do so."""
    positions = [network.position(node) for node in nodes]

    def kept_off(demand: Demand) -> Demand:
        ends = network.position(demand.source), network.position(demand.target)
        passed = [network.ids[position] for position in positions if position not in ends]
        return replace(demand, avoid=[*demand.avoid, *passed, *links])

    return [kept_off(demand) for demand in demands]
