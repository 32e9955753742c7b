"""A problem as plain JSON data, exactly and in both directions."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

from pyqroute.io.saved.fields import Field
from pyqroute.io.saved.measures import measure_data, mention_data, own_measures, read_measure, read_mention
from pyqroute.model.demand import Demand
from pyqroute.model.elements import Link, Node, NodeId
from pyqroute.model.hardware import (
    LINK_PARAMETERS,
    NODE_PARAMETERS,
    Hardware,
    checked_parameter,
    unusual_parameters,
)
from pyqroute.model.measures import Measure
from pyqroute.model.network import Network
from pyqroute.model.problem import Problem
from pyqroute.model.service import LeftOut
from pyqroute.model.stations import BareFibre


def problem_data(problem: Problem) -> dict[str, Any]:
    """Everything in `problem`, as dictionaries, lists, texts and finite numbers."""
    own = own_measures(problem)
    return {
        "protocol": problem.protocol,
        "objective": problem.objective,
        "measure": mention_data(problem.measure, own),
        "demands": [_demand_data(demand, own) for demand in problem.demands],
        "left_out": [left_out_data(entry, own) for entry in problem.left_out],
        "network": _network_data(problem.network, own),
        **({"own_measures": [measure_data(measure) for measure in own]} if own else {}),
    }


def read_problem(problem: Field) -> Problem:
    """The problem that `problem_data` wrote."""
    own = problem["own_measures"].otherwise([]).each(read_measure)
    served = Problem.of_any_size(
        _network(problem["network"], own),
        problem["demands"].each(lambda demand: _demand(demand, own)),
        read_mention(problem["measure"], own),
        protocol=problem["protocol"].otherwise("simultaneous").text(),
        objective=problem["objective"].otherwise("log").text(),
    )
    return served.with_left_out(problem["left_out"].otherwise([]).each(lambda entry: _left_out(entry, own)))


def id_data(identity: NodeId) -> object:
    """A node's id in JSON, where a tuple is a list."""
    return [id_data(part) for part in identity] if isinstance(identity, tuple) else identity


def _network_data(network: Network, own: Sequence[Measure]) -> dict[str, Any]:
    data = {
        "name": network.name,
        "notes": list(network.notes),
        "repeater_hardware": unusual_parameters(network.repeater_hardware, NODE_PARAMETERS),
        "nodes": [_node_data(node) for node in network.nodes],
        "links": [_link_data(link) for link in network.links],
        "demands": [_demand_data(demand, own) for demand in network.demands],
    }
    if (fibre := network.fibre) is None:
        return data
    under = {"stations": id_data(fibre.stations), "bypass_loss_db": fibre.bypass_loss_db}
    return data | {"fibre": under | {"network": _network_data(fibre.network, own)}}


def _network(saved: Field, own: Sequence[Measure]) -> Network:
    network = Network(
        saved["nodes"].each(_node),
        saved["links"].each(_link),
        saved["name"].otherwise("network").text(),
        saved["demands"].otherwise([]).each(lambda demand: _demand(demand, own)),
        saved["notes"].otherwise([]).each(Field.text),
        Hardware(**_parameters(saved["repeater_hardware"].otherwise({}), NODE_PARAMETERS)),
    )
    if (fibre := saved["fibre"]).value is None:
        return network
    fibre["network"]["fibre"].require(fibre["network"]["fibre"].value is None, "nothing")
    under = BareFibre(
        _network(fibre["network"], own), fibre["stations"].each(Field.node), fibre["bypass_loss_db"].number()
    )
    fibre.require(under.carries(network), "the sites and fibres that the network's links run over")
    return replace(network, fibre=under)


def _parameters(owner: Field, names: Iterable[str]) -> dict[str, Any]:
    stated = owner.mapping()
    return {
        name: checked_parameter(name, stated[name], owner[name].path)
        for name in names
        if stated.get(name) is not None
    }


def _node_data(node: Node) -> dict[str, Any]:
    data = {
        "id": id_data(node.id),
        "name": node.name,
        "latitude": node.latitude,
        "longitude": node.longitude,
        "position": node.position and list(node.position),
        "repeater": node.repeater or None,
        **unusual_parameters(node, NODE_PARAMETERS),
    }
    return {key: value for key, value in data.items() if value is not None}


def _node(node: Field) -> Node:
    return Node(
        node["id"].node(),
        node["name"].optional(Field.text),
        node["latitude"].optional(Field.number),
        node["longitude"].optional(Field.number),
        node["position"].optional(_position),
        node["repeater"].otherwise(False).flag(),
        **_parameters(node, NODE_PARAMETERS),
    )


def _position(position: Field) -> tuple[float, float]:
    numbers = position.each(Field.number)
    position.require(len(numbers) == 2, "two numbers")
    return numbers[0], numbers[1]


def _link_data(link: Link) -> dict[str, Any]:
    return {
        "source": id_data(link.source),
        "target": id_data(link.target),
        "length_km": link.length_km,
        "log_rate_constant": link.log_rate_constant,
        "loss_db_per_km": link.loss_db_per_km,
        **({} if link.loss_db is None else {"loss_db": link.loss_db}),
        **unusual_parameters(link, LINK_PARAMETERS),
        **({"via": id_data(link.via)} if link.via else {}),
    }


def _link(link: Field) -> Link:
    return Link(
        link["source"].node(),
        link["target"].node(),
        link["length_km"].number(),
        link["log_rate_constant"].number(),
        loss_db=link["loss_db"].optional(Field.number),
        via=link["via"].otherwise([]).each(Field.node),
        **_parameters(link, LINK_PARAMETERS),
    )


def _demand_data(demand: Demand, own: Sequence[Measure]) -> dict[str, Any]:
    terms = {term: id_data(getattr(demand, term)) for term in demand.terms}
    return {
        "source": id_data(demand.source),
        "target": id_data(demand.target),
        "measure": mention_data(demand.measure, own),
        "weight": demand.weight,
        "min_fidelity": demand.min_fidelity,
        "name": demand.name,
        **terms,
    }


def _demand(demand: Field, own: Sequence[Measure]) -> Demand:
    return Demand(
        demand["source"].node(),
        demand["target"].node(),
        demand["measure"].optional(lambda measure: read_mention(measure, own)),
        demand["weight"].otherwise(1.0).number(),
        demand["min_fidelity"].optional(Field.number),
        demand["name"].optional(Field.text),
        demand["min_utility"].optional(Field.number),
        demand["max_rate"].optional(Field.number),
        demand["route"].optional(lambda route: route.each(Field.node)),
        demand["avoid"].otherwise([]).each(Field.node),
    )


def left_out_data(entry: LeftOut, own: Sequence[Measure] = ()) -> dict[str, Any]:
    """A demand that cannot be served, and why."""
    return {
        "number": entry.number,
        **_demand_data(entry.demand, own),
        "cause": entry.cause,
        "best_fidelity": entry.best_fidelity,
        "needed_fidelity": entry.needed_fidelity,
    }


def _left_out(entry: Field, own: Sequence[Measure]) -> LeftOut:
    return LeftOut(
        _demand(entry, own),
        entry["number"].whole(),
        entry["cause"].text(),
        entry["best_fidelity"].optional(Field.number),
        entry["needed_fidelity"].number(),
    )
