"""Checking demands as a user gives them, and placing their ends on a network."""

from collections.abc import Iterable, Mapping, Sequence, Sized
from dataclasses import replace
from itertools import islice
from typing import TypeAlias

from pyqroute.model.demand import Demand
from pyqroute.model.elements import NodeId
from pyqroute.model.errors import InputError
from pyqroute.model.network import Network, require_network
from pyqroute.model.restrictions import with_placed_restrictions
from pyqroute.model.size import MAX_DEMANDS, check_size

Demands: TypeAlias = Iterable[Demand | Sequence[NodeId]]

MAX_WEIGHT_RATIO = 1e9
"""How far two weights may lie apart before the lighter demand drowns in rounding errors."""


def placed_demands(network: Network, demands: Demands | None) -> list[Demand]:
    """The demands, or else the network's own, with ids for ends. Too many are refused before any is read."""
    require_network(network)
    if demands is None:
        demands = network.demands
    if isinstance(demands, str | Mapping) or not isinstance(demands, Iterable) or hasattr(demands, "columns"):
        raise InputError(
            f"The demands are a {type(demands).__name__}; give a list of pairs or Demand objects, "
            "or read a file or a data frame with load_demands."
        )
    if not isinstance(demands, Sized):
        demands = list(islice(demands, MAX_DEMANDS + 1))
    check_size(network, len(demands))
    placed = place_each(network, demands)
    ends = (network.position(end) for demand in placed for end in (demand.source, demand.target))
    check_size(network, len(placed), ends)
    return placed


def place_each(network: Network, demands: Demands) -> list[Demand]:
    """At least one demand, with ids for ends, however many there are."""
    placed = [place_demand(network, demand, number) for number, demand in enumerate(demands, 1)]
    if not placed:
        raise InputError("There are no demands; give at least one pair of nodes.")
    return placed


def place_demand(network: Network, demand: Demand | Sequence[NodeId], number: int) -> Demand:
    """The `number`-th demand, or plain pair, with its two different ends turned into ids of `network`."""
    if not isinstance(demand, Demand):
        pair = () if isinstance(demand, str | Mapping) or not isinstance(demand, Iterable) else tuple(demand)
        if len(pair) != 2:
            raise InputError(f"Demand {number} is {demand!r}; give a pair of nodes or a Demand.")
        demand = Demand(pair[0], pair[1])
    try:
        source, target = network.node(demand.source), network.node(demand.target)
    except InputError as error:
        raise InputError(f"Demand {number} ({demand.label}): {error}") from None
    if source is target:
        raise InputError(
            f"Demand {number} ({demand.label}) has the same node, {source.label!r}, at both ends; "
            "choose two different nodes."
        )
    placed = replace(demand, source=source.id, target=target.id)
    if demand.route is None and not demand.avoid:
        return placed
    try:
        return with_placed_restrictions(network, placed)
    except InputError as error:
        raise InputError(f"Demand {number} ({demand.label}): {error}") from None


def check_weights(demands: Sequence[Demand]) -> None:
    """Refuses weights that a double cannot add up faithfully."""
    lightest, heaviest = (pick(demands, key=lambda demand: demand.weight) for pick in (min, max))
    for demand in (lightest, heaviest):
        if not 1e-100 <= demand.weight <= 1e100:
            raise InputError(
                f"The weight of demand {demand.label} is {demand.weight:g}; scale all weights to between "
                "1e-100 and 1e100."
            )
    if heaviest.weight > MAX_WEIGHT_RATIO * lightest.weight:
        raise InputError(
            f"The weight of demand {heaviest.label} ({heaviest.weight:g}) is more than {MAX_WEIGHT_RATIO:g} "
            f"times that of demand {lightest.label} ({lightest.weight:g}); bring them closer together."
        )
