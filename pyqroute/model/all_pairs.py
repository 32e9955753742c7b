"""A demand for every pair of nodes."""

import math
from collections.abc import Iterable
from itertools import combinations

from pyqroute.model.demand import Demand
from pyqroute.model.elements import NodeId
from pyqroute.model.errors import InputError
from pyqroute.model.network import Network, require_network
from pyqroute.model.size import check_size


def all_pairs(network: Network, nodes: Iterable[NodeId] | None = None) -> list[Demand]:
    """A demand for each pair of `nodes`, in their order, whether or not the two are connected.

    Args:
        nodes: Ids or unique names. By default all nodes but the repeaters.

    Raises:
        InputError: If there would be no pair, or more than a problem may have.
    """
    require_network(network)
    if nodes is None:
        positions = [position for position, node in enumerate(network.nodes) if not node.repeater]
    else:
        positions = _positions(network, nodes)
    if len(positions) < 2:
        raise InputError(f"All pairs were asked for among {len(positions)} nodes; give at least two.")
    try:
        check_size(network, math.comb(len(positions), 2), positions)
    except InputError as error:
        raise InputError(f"All pairs of {len(positions):,} nodes are too many: {error}") from None
    return [Demand(*pair) for pair in combinations([network.nodes[position].id for position in positions], 2)]


def _positions(network: Network, nodes: Iterable[NodeId]) -> list[int]:
    if isinstance(nodes, str) or not isinstance(nodes, Iterable):
        raise InputError(f"The nodes are {nodes!r}; give a list of ids or names.")
    keys: dict[int, NodeId] = {}
    for key in nodes:
        if (position := network.position(key)) in keys:
            raise InputError(f"{keys[position]!r} and {key!r} are the same node; list each node once.")
        keys[position] = key
    return list(keys)
