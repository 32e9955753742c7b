"""The optimum of a tiny network by trying every routing, written from the model with no code of pyqroute's.

A network here is a dictionary from two nodes to (km, spans).
"""

import math
import random
from itertools import combinations, pairwise, product

import networkx as nx
import numpy as np
from scipy.optimize import minimize

import pyqroute as qr
from tests.cases import network_of

ZEROS = {"skf": 0.779944271123, "de": 0.747613833446, "negativity": 1 / 3}


def quality(measure, u):
    if measure == "skf":
        error = (1 - u) / 2
        return 1 + 2 * (error * math.log2(error) + (1 - error) * math.log2(1 - error))
    fidelity = (1 + 3 * u) / 4
    if measure == "de":
        return 1 + fidelity * math.log2(fidelity) + (1 - fidelity) * math.log2((1 - fidelity) / 3)
    return fidelity - 0.5


def routing_value(fibres, demands, routes):
    """The best log utility of fixed routes."""
    steps = [{frozenset(step) for step in pairwise(route)} for route in routes]
    uses = np.array([[frozenset(ends) in route for ends in fibres] for route in steps], float)
    spans = np.array([count for _, count in fibres.values()])
    d = np.array([150 * 10 ** (-0.02 * km / count) for km, count in fibres.values()])
    floors = np.array([(4 * (demand.min_fidelity or 0) - 1) / 3 for demand in demands])
    least = np.maximum(floors, [ZEROS[demand.measure] + 1e-3 for demand in demands])

    def werners(y):
        return np.exp(uses @ (spans * np.log(np.maximum(1 - np.exp(y) @ uses / d, 1e-9))))

    def cost(y):
        terms = zip(demands, y, np.clip(werners(y), least - 5e-4, 1 - 1e-15), strict=True)
        return -sum(it.weight * (log_rate + math.log(quality(it.measure, u))) for it, log_rate, u in terms)

    start = np.log(0.01 / (uses @ (spans / d)))
    best = minimize(
        cost,
        start,
        method="SLSQP",
        bounds=[(y - 4, y + 4.5) for y in start],
        constraints={"type": "ineq", "fun": lambda y: werners(y) - least},
        options={"ftol": 1e-10},
    )
    assert min(werners(best.x) - least) > -1e-7
    return -best.fun


def optimum(fibres, demands):
    graph = nx.Graph(list(fibres))
    choices = [list(nx.all_simple_paths(graph, demand.source, demand.target)) for demand in demands]
    return max(routing_value(fibres, demands, routes) for routes in product(*choices))


def with_repeater(fibres, ends):
    km, spans = fibres[ends]
    return {**fibres, ends: (km, spans + 1)}


def random_case(seed):
    """A ring of four with a tail, some of it with repeaters, and two demands of any kind."""
    draw = random.Random(seed)
    fibres = {
        ends: (
            draw.choice([0, 31, 60, 60, draw.uniform(20, 200), draw.uniform(20, 200)]),
            draw.choice([1, 1, 2]),
        )
        for ends in [(0, 1), (1, 2), (2, 3), (0, 3), (3, 4)]
    }
    demands = [
        qr.Demand(*pair, draw.choice(list(ZEROS)), draw.choice([1, 1, 2.5]), draw.choice([None, None, 0.96]))
        for pair in draw.choices(list(combinations(range(5), 2)), k=2)
    ]
    return fibres, demands


def problem_of(fibres, demands):
    network = network_of([(*ends, km) for ends, (km, _) in fibres.items()])
    return qr.Problem(network.with_spans([spans for _, spans in fibres.values()]), demands)
