"""Writes a tree down in plain JSON values, as `docs/certificates.md` describes."""

from typing import Any

import numpy as np

from pyqroute.jit import Ints
from pyqroute.search.bounds.levels.proof import FEE_UNIT, Proof
from pyqroute.search.graph.contraction import ContractedLink
from pyqroute.search.graph.graph import Graph
from pyqroute.search.graph.routes import unpacked
from pyqroute.search.rates.routing import Routing
from pyqroute.search.tree.node import Node

FORMAT = 1


def certificate(root: Node, chains: list[ContractedLink], unit: float) -> dict[str, Any]:
    """The nodes come parents first. `unit` is what the multipliers' unit of weight is in the problem's."""
    nodes, written = [root], []
    for node in nodes:
        entry = dict(node.evidence)
        if len(node.children) == 1:
            entry["next"] = len(nodes)
        elif node.children:
            demand, arc, _ = node.children[0].decisions[-1]
            entry["split"] = {"demand": demand, "arc": arc, "used": len(nodes), "unused": len(nodes) + 1}
        nodes += node.children
        written.append(entry)
    return {"format": FORMAT, "unit": unit, "chains": [sites for sites, _ in chains], "nodes": written}


def level_evidence(graph: Graph, proof: Proof) -> dict[str, Any]:
    grid, weights, (own, _, uses, fees) = proof.grid, proof.weights, proof.multipliers
    users, used = np.divmod(uses, len(graph.links))
    counts = np.rint(fees[:-1] / (FEE_UNIT * weights.worth_weights[users, None]))
    is_charged = counts > 0
    firsts = is_charged.argmax(axis=1)
    ends = counts.shape[1] - is_charged[:, ::-1].argmax(axis=1)
    rows = np.flatnonzero(is_charged.any(axis=1))
    heads = np.column_stack([users, used, firsts, ends])[rows].tolist()
    return {
        "step": grid.step,
        **({"busy": grid.loads[0].tolist()} if graph.queued else {"lowest": grid.lowest.tolist()}),
        "weights": weights.worth_weights.tolist(),
        "rate_weights": weights.rate_weights.tolist(),
        **({"shares": weights.shares.tolist()} if graph.max_min else {}),
        "slopes": own["slope"].tolist(),
        "rents": proof.rents.tolist(),
        "fee_unit": FEE_UNIT,
        "fees": [
            [i, j, first, *map(int, counts[row, first:end])]
            for row, (i, j, first, end) in zip(rows, heads, strict=True)
        ],
    }


def tangent_evidence(graph: Graph, routing: Routing, demands: Ints) -> dict[str, Any]:
    """For a routing of these demands, whose `bound` is that of its present rates."""
    flows = routing.flows
    evidence = {
        "demands": demands.tolist(),
        "routes": unpacked(routing.routes),
        "log_rates": flows["log_rate"].tolist(),
        "weights": flows["worth_weight"].tolist(),
        "rate_weights": flows["rate_weight"].tolist(),
        "floor_prices": flows["next_floor_price"].tolist(),
    }
    if graph.max_min:
        evidence["shares"] = (flows["worth_weight"] - flows["next_least_price"]).tolist()
    if graph.queued:
        evidence["log_settings"] = np.log(routing.hops["setting"]).tolist()
    return evidence


def size_of(evidence: dict[str, Any]) -> int:
    """About how many bytes it takes."""
    size = 60
    for part in evidence.values():
        for values in part.values() if isinstance(part, dict) else ():
            if isinstance(values, list):
                size += sum(4 * len(each) if isinstance(each, list) else 19 for each in values)
    return size
