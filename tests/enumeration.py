"""Small random problems, and their optima by trying every routing with rates from scipy.

Nothing here shares code with the engine: the measures are written out again from their definitions.
"""

import itertools
import math

import networkx as nx
import numpy as np
from hypothesis import strategies as st
from scipy.optimize import minimize
from scipy.special import xlogy

import pyqroute as qr
from tests.cases import network_of

LENGTHS_KM = (0.0, 0.0, 10.0, 10.0, 25.0, 25.0, 50.0, 300.0, 20_000.0)
LEAST_WERNER = {"skf": 0.779944271123, "de": 0.747613833446, "negativity": 1 / 3}


def random_problem(seed, planner=False, most_routings=40, most_nodes=6, most_demands=4):
    """A connected network with ties, 0 km and very long links, repeated demands and mixed measures."""
    rng = np.random.default_rng(seed)
    nodes = int(rng.integers(2, most_nodes + 1))
    pairs = {(int(rng.integers(v)), v) for v in range(1, nodes)}
    pairs |= {tuple(sorted(map(int, rng.choice(nodes, 2, replace=False)))) for _ in range(nodes)}
    odd = rng.choice([0.0, 0.3, 1.0])
    links = [
        (*pair, rng.choice(LENGTHS_KM) if rng.random() < odd else rng.uniform(0, 60))
        for pair in sorted(pairs)
    ]
    network, graph = network_of(links), nx.Graph(pairs)
    demands, routings, mixed = [], 1, rng.random() < 0.6
    for _ in range(rng.integers(2, most_demands + 1)):
        ends = tuple(map(int, rng.choice(nodes, 2, replace=False)))
        if demands and rng.random() < 0.25:
            ends = demands[-1].source, demands[-1].target
        routes = len(list(nx.all_simple_paths(graph, *ends)))
        if demands and routings * routes > most_routings:
            continue
        routings *= routes
        weight = float(np.exp(rng.uniform(-2, 2))) if planner and rng.random() < 0.7 else 1.0
        floor = (
            float(rng.choice([0.6, 0.9, 0.95, 0.95, 0.99, 0.9999]))
            if planner and rng.random() < 0.5
            else None
        )
        measure = str(rng.choice(list(LEAST_WERNER))) if mixed else None
        demands.append(qr.Demand(*ends, measure, weight, floor))
    return qr.Problem(network, demands, str(rng.choice(list(LEAST_WERNER))))


def problems(**options):
    return st.integers(0, 2**32).map(lambda seed: random_problem(seed, **options))


def every_routing(problem):
    graph = problem.network.to_networkx()
    return itertools.product(*(list(nx.all_simple_paths(graph, d.source, d.target)) for d in problem.demands))


def optimum(problem):
    return max(best_rates_value(problem, routes) for routes in every_routing(problem))


def measure_of(name, werner):
    if name == "negativity":
        return (3 * werner - 1) / 4
    if name == "skf":
        error = (1 - werner) / 2
        return 1 + 2 * (xlogy(error, error) + xlogy(1 - error, 1 - error)) / math.log(2)
    fidelity = (1 + 3 * werner) / 4
    return 1 + (xlogy(fidelity, fidelity) + xlogy(1 - fidelity, (1 - fidelity) / 3)) / math.log(2)


def best_rates_value(problem, routes):
    """The log utility of these routes at the rates that SLSQP finds."""
    log_d = {frozenset((link.source, link.target)): link.log_rate_constant for link in problem.network.links}
    hops = [{frozenset(step) for step in itertools.pairwise(route)} for route in routes]
    used = list(set().union(*hops))
    units = np.array([min(log_d[link] for link in route) for route in hops])
    on = np.array([[link in route for link in used] for route in hops])
    loads = on * np.exp(np.minimum(units[:, None] - np.array([log_d[link] for link in used]), 0))
    weights = np.array(problem.weights)
    least = [
        max(LEAST_WERNER[m] + 1e-4, (4 * (d.min_fidelity or 0) - 1) / 3)
        for m, d in zip(problem.measures, problem.demands, strict=True)
    ]
    caps = -np.log(least)

    def noises(y):
        return on @ -np.log1p(-np.minimum(np.exp(y) @ loads, 0.999))

    def loss(y):
        werners = np.exp(-np.minimum(noises(y), caps + 5e-5))
        qualities = [measure_of(m, u) for m, u in zip(problem.measures, werners, strict=True)]
        return (
            -(weights @ (y + np.log(qualities))) / weights.sum()
            + 10 * np.maximum(noises(y) - caps - 5e-5, 0).sum()
        )

    y = np.full(len(routes), math.log(0.2 * caps.min() / len(routes) / len(used)))
    for _ in range(2):
        floors = {"type": "ineq", "fun": lambda y: np.log(caps / noises(y))}
        y = minimize(
            loss,
            y,
            method="SLSQP",
            jac="3-point",
            bounds=[(-40, 0)] * len(y),
            constraints=floors,
            options={"ftol": 1e-13, "maxiter": 300},
        ).x
        y += min(0.0, np.log(caps / noises(y)).min())
    return weights @ units - loss(y) * weights.sum()
