"""Nodes and links as the attributes of a graph, under the names that `load_network` reads."""

from collections.abc import Iterable
from typing import Any

from pyqroute.model.elements import Link, Node
from pyqroute.model.hardware import LINK_PARAMETERS, NODE_PARAMETERS, parameters_of, unusual_parameters


def node_attributes(node: Node, shared: Iterable[str]) -> dict[str, Any]:
    """What is known of a node. `shared` names the parameters for which the graph has a default of its own."""
    facts = parameters_of(node, ("name", "latitude", "longitude", "position", "repeater"))
    known = {name: fact for name, fact in facts.items() if fact is not None and fact is not False}
    return known | parameters_of(node, shared) | unusual_parameters(node, NODE_PARAMETERS)


def link_attributes(link: Link) -> dict[str, Any]:
    """A link's length, and all of its hardware unless it is default fibre.

    d may differ from what the parameters give, as when it was measured. Stating both lets a reader keep d
    exactly, and move it by as much as an edit of the length or a parameter moves the formula.
    """
    modelled = link.hardware.log_rate_constant(link.length_km, link.loss_db)
    own = {} if link.loss_db is None else {"loss_db": link.loss_db}
    if own or link.log_rate_constant != modelled or unusual_parameters(link, LINK_PARAMETERS):
        own |= parameters_of(link, LINK_PARAMETERS)
        own |= {"log_rate_constant": link.log_rate_constant, "modelled_log_rate_constant": modelled}
    return {"length_km": link.length_km, **own}
