"""Small random problems, and their optima by trying every routing with rates from scipy.

Nothing here shares code with the engine: the measures are written out again from their definitions.
"""

import itertools
import math
from dataclasses import replace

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


def noisy_problem(seed, **options):
    """The same with hardware of its own at every link and node, less the demands that it cannot serve."""
    rng = np.random.default_rng(seed)
    while True:
        network, demands, measure = noisy_parts(rng.integers(2**62), **options)
        if any(serving_routes(network, demand, measure) for demand in demands):
            return qr.Problem.servable(network, demands, measure)


def noisy_parts(seed, **options):
    """A network, demands and a measure. Some nodes cannot swap, and some floors leave almost no room."""
    rng, ideal = np.random.default_rng(seed), random_problem(seed, planner=True, **options)
    dirt = rng.choice([0.002, 0.01, 0.04])

    def fidelity():
        return float(1 - min(rng.exponential(dirt), 0.5)) if rng.random() < 0.8 else 1.0

    nodes = [
        replace(
            node,
            swap_success=float(rng.choice([0, 0.01, 0.5, 0.5, 0.9, 1, 1])),
            swap_fidelity=fidelity(),
            coherence_time_s=float(rng.choice([0.05, 10, math.inf, math.inf])),
        )
        for node in ideal.network.nodes
    ]
    links = []
    for link in ideal.network.links:
        midpoint, waits = (bool(flag) for flag in rng.random(2) < 0.3)
        modes = int(rng.choice([1, 1, 20]))
        hardware = qr.Hardware(
            link_fidelity=fidelity(), modes=modes, midpoint=midpoint, wait_for_herald=waits
        )
        links.append(qr.Link.of_fibre(link.source, link.target, link.length_km, hardware))
    network, demands = qr.Network(nodes, links), list(ideal.demands)
    routes = serving_routes(network, replace(demands[0], min_fidelity=None), ideal.measure)
    if routes and rng.random() < 0.3:
        noise = fixed_terms(network, routes[rng.integers(len(routes))])[0] + rng.choice([-1e-7, 1e-7, 1e-4])
        demands[0] = replace(demands[0], min_fidelity=(1 + 3 * math.exp(-abs(noise))) / 4)
    return network, demands, ideal.measure


def noisy_problems(**options):
    return st.integers(0, 2**32).map(lambda seed: noisy_problem(seed, **options))


def problems(**options):
    return st.integers(0, 2**32).map(lambda seed: random_problem(seed, **options))


def fixed_terms(network, route):
    """N and C of a route, from the parameters of its links and nodes."""
    links = {frozenset((link.source, link.target)): link for link in network.links}
    noise = loss = 0.0
    for step in itertools.pairwise(route):
        link = links[frozenset(step)]
        wait_s = link.length_km / 200_000 * (1 if link.midpoint else 2)
        noise += sum(wait_s / network.node(end).coherence_time_s for end in step)
        noise -= math.log((4 * link.link_fidelity - 1) / 3)
    for node in map(network.node, route[1:-1]):
        noise -= math.log((4 * node.swap_fidelity - 1) / 3)
        loss += -math.log(node.swap_success) if node.swap_success else math.inf
    return noise, loss


def most_noise(demand, measure):
    return -math.log(max(LEAST_WERNER[demand.measure or measure], (4 * (demand.min_fidelity or 0) - 1) / 3))


def serving_routes(network, demand, measure):
    graph = nx.Graph([(link.source, link.target) for link in network.links])
    routes = nx.all_simple_paths(graph, demand.source, demand.target)
    terms = [(route, *fixed_terms(network, route)) for route in routes]
    return [route for route, noise, loss in terms if loss < math.inf and noise < most_noise(demand, measure)]


def every_routing(problem):
    return itertools.product(*(serving_routes(problem.network, d, problem.measure) for d in problem.demands))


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
    fixed, losses = np.array([fixed_terms(problem.network, route) for route in routes]).T
    rooms = -np.log([LEAST_WERNER[m] for m in problem.measures]) - fixed
    caps = np.minimum([most_noise(d, problem.measure) for d in problem.demands] - fixed, 0.9996 * rooms)
    spare = 2e-4 * rooms

    def noises(y):
        return on @ -np.log1p(-np.minimum(np.exp(y) @ loads, 0.999))

    def loss(y):
        werners = np.exp(-fixed - np.minimum(noises(y), caps + spare))
        qualities = [measure_of(m, u) for m, u in zip(problem.measures, werners, strict=True)]
        return (
            -(weights @ (y + np.log(qualities))) / weights.sum()
            + 10 * np.maximum(noises(y) - caps - spare, 0).sum()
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
    return weights @ (units - losses) - loss(y) * weights.sum()
