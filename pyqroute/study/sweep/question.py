"""What a case asks of its network and demands."""

from collections.abc import Sequence
from typing import NamedTuple

from pyqroute.model.demand import Demand
from pyqroute.model.elements import NodeId
from pyqroute.model.measures import Measure
from pyqroute.model.network import Network
from pyqroute.model.problem import Problem
from pyqroute.study.terms import Terms


class Stations(NamedTuple):
    """The arguments of `Network.with_stations`."""

    nodes: Sequence[NodeId]
    bypass_loss_db: float


class Question(NamedTuple):
    """The other arguments of `Problem`, the terms of each demand that states none, and where swaps are."""

    measure: str | Measure
    protocol: str
    objective: str
    terms: Terms
    stations: Stations | None = None

    def posed(self, network: Network, demands: Sequence[Demand]) -> tuple[Network, Sequence[Demand]]:
        """The network and demands of the problem. The ends of demands join any stations."""
        demands = self.terms.given_to(demands)
        if self.stations is None:
            return network, demands
        network = network.with_stations(*self.stations, demands=demands)
        return network, network.demands

    def problem(self, network: Network, demands: Sequence[Demand], skip_unservable: bool) -> Problem:
        """The problem of asking this."""
        build = Problem.servable if skip_unservable else Problem
        return build(
            *self.posed(network, demands), self.measure, protocol=self.protocol, objective=self.objective
        )
