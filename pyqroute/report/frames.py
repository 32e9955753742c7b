"""A solution as data frames. The columns are the same whatever the problem holds."""

import math
from collections import defaultdict
from collections.abc import Sequence

import pandas as pd

from pyqroute.model.cautions import optimistic_demands
from pyqroute.model.demand import Demand
from pyqroute.model.elements import Node
from pyqroute.model.problem import Problem
from pyqroute.model.sensitivity import IMPROVEMENTS
from pyqroute.model.solution import Solution
from pyqroute.report.digest import Digest, Route
from pyqroute.report.hardware import settings, step_gains
from pyqroute.report.node_table import node_traffic
from pyqroute.report.tables import STEP

_ASKED = ("name", "source", "target", "source_name", "target_name", "measure", "weight", "min_fidelity")
_TERMS = ("min_utility", "max_rate", "pinned_route", "avoid")


def demand_frame(solution: Solution) -> pd.DataFrame:
    """One row per demand, in order. The column `log_utility` adds up to the solution's."""
    digest, evaluation = Digest(solution), solution.evaluation
    nodes, optimistic = digest.network.nodes, set(optimistic_demands(solution.problem, evaluation))
    rows, utilities = [], solution.utilities
    for i, route in enumerate(digest.routes):
        demand = route.demand
        rows.append(
            {
                "demand": route.number,
                **dict(zip(_ASKED, _as_asked(solution.problem, demand), strict=True)),
                "rate_hz": math.exp(route.log_rate),
                "log_rate": route.log_rate,
                "fidelity": route.fidelity,
                "werner": math.exp(evaluation.log_werners[i]),
                "measure_value": route.quality,
                "log_utility": demand.weight * route.log_utility,
                "length_km": route.length_km,
                "hops": route.hops,
                "repeaters": route.repeaters,
                "route_names": STEP.join(_stop_labels(nodes, route)),
                "route": solution.routes[i],
                "swaps": route.hops - 1,
                "link_rate_hz": math.exp(evaluation.log_link_rates[i]),
                "log_link_rate": evaluation.log_link_rates[i],
                "fixed_noise": evaluation.fixed_noises[i],
                "load_noise": evaluation.load_noises[i],
                "optimistic": i in optimistic,
                "utility": utilities[i],
                **dict(zip(_TERMS, _terms(demand), strict=True)),
                "origin": solution.origins[i],
                "latency_s": solution.latencies_s[i],
                "waiting_noise": solution.waiting_noises[i],
                "waiting_cost": solution.waiting_costs[i],
            }
        )
    return pd.DataFrame(rows)


def _stop_labels(nodes: Sequence[Node], route: Route) -> list[str]:
    """With the sites that light only passes in brackets."""
    first, *between, last = route.stops
    inner = [f"({nodes[stop].label})" if stop in route.passed else nodes[stop].label for stop in between]
    return [nodes[first].label, *inner, nodes[last].label]


def hop_frame(solution: Solution) -> pd.DataFrame:
    """One row per link of each route, in the order of `routes`. `step` counts from the origin."""
    network, evaluation = solution.problem.network, solution.evaluation
    rows = []
    for i, (demand, path) in enumerate(zip(solution.problem.demands, evaluation.paths, strict=True)):
        for h, j in enumerate(evaluation.route_links[i]):
            source, target = network.nodes[path[h]], network.nodes[path[h + 1]]
            rows.append(
                {
                    "demand": i + 1,
                    "name": demand.name,
                    "hop": h + 1,
                    "source": source.id,
                    "target": target.id,
                    "source_name": source.label,
                    "target_name": target.label,
                    "link": j,
                    "length_km": network.links[j].length_km,
                    "origin": solution.origins[i],
                    "step": len(path) - 1 - h if evaluation.from_target[i] else h + 1,
                    "bright_state": solution.bright_states[i][h],
                    "werner": 1 - evaluation.settings[i][h],
                    "load": evaluation.loads[j],
                    "wait_s": evaluation.waits_s[i][h],
                }
            )
    return pd.DataFrame(rows)


def link_frame(solution: Solution) -> pd.DataFrame:
    """One row per link, in order, used or not. Spans that repeaters join share a number in `chain`."""
    digest, network = Digest(solution), solution.problem.network
    chain_of = {link: index for index, fibre in enumerate(digest.fibres) for link in fibre.links}
    users_of = defaultdict(list)
    for demand, links in enumerate(solution.evaluation.route_links):
        for j in links:
            users_of[j].append(demand)
    rows = []
    for j, (link, (source, target)) in enumerate(zip(network.links, network.link_ends, strict=True)):
        load, users = solution.evaluation.loads[j], users_of[j]
        setting = math.nan if digest.queued and users else load  # each user has its own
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
                "werner": 1 - setting,
                "bright_state": 0.75 * setting,
                "upgrade_value": solution.upgrade_values[j],
                "chain": j if network.fibre else chain_of[j],
                "fixed_noise": network.link_noises[j],
                **({"via": link.via} if network.fibre else {}),
            }
        )
    return pd.DataFrame(rows)


def node_frame(solution: Solution) -> pd.DataFrame:
    """One row per node, in order, repeaters included."""
    digest = Digest(solution)
    traffic = node_traffic(digest)
    rows = [
        {
            "node": node.id,
            "name": node.label,
            "latitude": math.nan if node.latitude is None else node.latitude,
            "longitude": math.nan if node.longitude is None else node.longitude,
            "repeater": digest.network.nodes[n].repeater,
            "demands_ending": traffic.ending[n],
            "demands_swapping": traffic.swapping[n],
            "demands_left_out": traffic.left_out[n],
            "memories": solution.memories[n],
        }
        for n, node in enumerate(solution.problem.network.nodes)
    ]
    return pd.DataFrame(rows)


def hardware_frame(solution: Solution) -> pd.DataFrame:
    """One row per hardware parameter, the one most worth improving first."""
    rows, values, gains = [], solution.hardware_values, step_gains(solution)
    for name in gains or values:
        found = settings(solution.problem.network, name)
        rows.append((name, found[0], found[-1], IMPROVEMENTS[name], values[name], gains.get(name, math.nan)))
    return pd.DataFrame(rows, columns=["parameter", "least", "most", "merit", "value", "gain"])


def left_out_frame(solution: Solution) -> pd.DataFrame:
    """One row per demand that cannot be served, in the order given."""
    rows = [
        (
            entry.number,
            *_as_asked(solution.problem, entry.demand),
            math.nan if entry.best_fidelity is None else entry.best_fidelity,
            entry.needed_fidelity,
            entry.cause,
            *_terms(entry.demand),
        )
        for entry in solution.problem.left_out
    ]
    return pd.DataFrame(
        rows, columns=["given_as", *_ASKED, "best_fidelity", "needed_fidelity", "cause", *_TERMS]
    )


def saved_frame(solution: Solution) -> pd.DataFrame:
    """`demand_frame`, and below it any demands left out, with no figures and their cause in `left_out`."""
    served = demand_frame(solution)
    if not solution.problem.left_out:
        return served
    others = left_out_frame(solution)[[*_ASKED, *_TERMS, "cause"]].rename(columns={"cause": "left_out"})
    # As objects, whole numbers stay whole beside the gaps.
    return pd.concat([served.astype(object), others.astype(object)], ignore_index=True)


def _as_asked(problem: Problem, demand: Demand) -> tuple[object, ...]:
    """The cells of the columns `_ASKED`."""
    labels = (problem.network.node(end).label for end in (demand.source, demand.target))
    floor = math.nan if demand.min_fidelity is None else demand.min_fidelity
    measure = str(demand.measure or problem.measure)
    return demand.name, demand.source, demand.target, *labels, measure, demand.weight, floor


def _terms(demand: Demand) -> tuple[object, ...]:
    """The cells of the columns `_TERMS`."""
    return demand.min_utility or math.nan, demand.max_rate or math.nan, demand.route, demand.avoid or None
