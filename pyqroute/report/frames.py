"""A solution as data frames. The columns are the same whatever the problem holds."""

import math

import pandas as pd

from pyqroute.model.solution import Solution
from pyqroute.report.digest import Digest
from pyqroute.report.tables import STEP


def demand_frame(solution: Solution) -> pd.DataFrame:
    """One row per demand, in order. The column `log_utility` adds up to the solution's."""
    digest, evaluation = Digest(solution), solution.evaluation
    nodes = digest.network.nodes
    rows = []
    for i, route in enumerate(digest.routes):
        demand = route.demand
        rows.append(
            {
                "demand": route.number,
                "name": demand.name,
                "source": demand.source,
                "target": demand.target,
                "source_name": nodes[route.stops[0]].label,
                "target_name": nodes[route.stops[-1]].label,
                "measure": route.measure,
                "weight": demand.weight,
                "min_fidelity": math.nan if demand.min_fidelity is None else demand.min_fidelity,
                "rate_hz": math.exp(route.log_rate),
                "log_rate": route.log_rate,
                "fidelity": route.fidelity,
                "werner": math.exp(evaluation.log_werners[i]),
                "measure_value": route.quality,
                "log_utility": demand.weight * evaluation.terms[i],
                "length_km": route.length_km,
                "hops": len(evaluation.route_links[i]),
                "repeaters": route.repeaters,
                "route_names": STEP.join(nodes[stop].label for stop in route.stops),
                "route": solution.routes[i],
            }
        )
    return pd.DataFrame(rows)


def link_frame(solution: Solution) -> pd.DataFrame:
    """One row per link, in order, used or not. Spans that repeaters join share a number in `chain`."""
    digest = Digest(solution)
    network = digest.network
    chain_of = {link: index for index, fibre in enumerate(digest.fibres) for link in fibre.links}
    rows = []
    for j, (link, (source, target)) in enumerate(zip(network.links, network.link_ends, strict=True)):
        load, users = solution.evaluation.loads[j], digest.fibres[chain_of[j]].users
        rows.append(
            {
                "source": link.source,
                "target": link.target,
                "source_name": network.nodes[source].label,
                "target_name": network.nodes[target].label,
                "length_km": link.length_km,
                "rate_constant_hz": link.rate_constant_hz,
                "log_rate_constant": link.log_rate_constant,
                "demands": len(users),
                "demand_numbers": tuple(user + 1 for user in users),
                "load": load,
                "werner": 1 - load,
                "bright_state": 0.75 * load,
                "upgrade_value": solution.upgrade_values[j],
                "chain": chain_of[j],
            }
        )
    return pd.DataFrame(rows)
