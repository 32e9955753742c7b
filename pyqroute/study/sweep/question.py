"""What a case asks of its network and demands."""

from collections.abc import Sequence
from typing import NamedTuple

from pyqroute.model.demand import Demand
from pyqroute.model.measures import Measure
from pyqroute.model.network import Network
from pyqroute.model.problem import Problem
from pyqroute.study.terms import Terms


class Question(NamedTuple):
    """The other arguments of `Problem`, and the terms of each demand that states none."""

    measure: str | Measure
    protocol: str
    objective: str
    terms: Terms

    def problem(self, network: Network, demands: Sequence[Demand], skip_unservable: bool) -> Problem:
        """The problem of asking this."""
        build = Problem.servable if skip_unservable else Problem
        asked = self.terms.given_to(demands)
        return build(network, asked, self.measure, protocol=self.protocol, objective=self.objective)
