"""Seeded small networks that mix everything a problem can hold, for the enumeration to judge."""

import itertools
import math
import random
from dataclasses import replace
from functools import cache
from typing import NamedTuple

import networkx as nx

import pyqroute as qr
from tests.enumeration import BUILT_IN, Enumeration, option, options

KINDS = {
    "measures": "own measures, floors, weights and noisy hardware",
    "queued": "the same under the queued protocol",
    "terms": "both protocols and both objectives, with min_utility, max_rate, route and avoid",
}
_ODD_KM = (0.0, 0.0, 10.0, 10.0, 25.0, 25.0, 50.0, 300.0, 2000.0, 20_000.0)


class Drawn(NamedTuple):
    """The parts of a problem. Some demands, or all, may be beyond serving."""

    network: qr.Network
    demands: list[qr.Demand]
    measure: str
    protocol: str
    objective: str

    def problem(self):
        return qr.Problem.servable(*self[:3], protocol=self.protocol, objective=self.objective)

    def options(self, demand):
        return options(self.network, demand, self.measure, self.protocol)


def _entropy(p):
    return -p * math.log2(p) - (1 - p) * math.log2(1 - p) if 0 < p < 1 else 0.0


def _costly_key(fidelity):
    return 1 - 2.16 * _entropy(2 * (1 - fidelity) / 3)


def _device_independent_key(fidelity):
    u = (4 * fidelity - 1) / 3
    return 1 - _entropy((1 - u) / 2) - _entropy((1 + math.sqrt(max(2 * u * u - 1, 0))) / 2)


@cache
def own_measures():
    """Two keys, a steep measure, a blunt one, one that levels off, and one from a table."""
    fidelities = [0.7 + 0.01 * step for step in range(31)]
    return (
        qr.Measure("costly key", _costly_key, measured_at_once=True),
        qr.Measure("device-independent key", _device_independent_key, measured_at_once=True),
        qr.Measure("steep", lambda fidelity: 50 * max(fidelity - 0.6, 0) ** 2),
        qr.Measure("blunt", lambda fidelity: math.tanh(12 * (fidelity - 0.8))),
        qr.Measure("level", lambda fidelity: 1 - (5 * (1 - fidelity)) ** 4),
        qr.Measure.from_table("listed", fidelities, [fidelity - 0.7 for fidelity in fidelities]),
    )


def _network(rng, protocol):
    count = rng.choice([2, 3, 4, 4, 5, 5, 6, 6, 7, 8])
    pairs = {(rng.randrange(node), node) for node in range(1, count)}
    pairs |= {tuple(sorted(rng.sample(range(count), 2))) for _ in range(count)}
    odd, dirt = rng.choice([0, 0, 0, 0.3, 1]), rng.choice([0, 0, 0.001, 0.004, 0.02])
    longest_km = rng.choice([15, 60, 60, 150])
    memory_s = rng.choice([math.inf, 1e7, 1e4, 1e3, 100, 10] if protocol == "queued" else [math.inf, 10, 0.1])

    def fidelity():
        return 1 - min(dirt * rng.expovariate(1), 0.5) if rng.random() < 0.8 else 1.0

    nodes = [
        qr.Node(
            node,
            swap_success=rng.choice([0, 0.01, 0.5, 0.5, 0.5, 0.9, 1, 1, 1, 1]) if dirt else 1,
            swap_fidelity=fidelity(),
            coherence_time_s=memory_s * rng.choice([0.1, 1, 1, 1, 10, math.inf]),
        )
        for node in range(count)
    ]
    links = []
    for pair in sorted(pairs):
        km = rng.choice(_ODD_KM) if rng.random() < odd else rng.uniform(0, longest_km)
        hardware = qr.Hardware(
            link_fidelity=fidelity(),
            modes=rng.choice([1, 1, 20]) if dirt else 1,
            midpoint=bool(dirt) and rng.random() < 0.3,
            wait_for_herald=bool(dirt) and rng.random() < 0.3,
        )
        links.append(qr.Link.of_fibre(*rng.sample(pair, 2), km, hardware))
    return qr.Network(nodes, links)


def _demand(rng, ends, style):
    weighted, strict, mixed = style
    measure = rng.choice([*BUILT_IN, *own_measures()]) if mixed else None
    floor = None
    if measure == "rate" or (strict and rng.random() < 0.5):
        floor = rng.choice([0.6, 0.9, 0.95, 0.95, 0.99, 0.99, 0.9999])
    weight = math.exp(rng.uniform(-2, 2)) if weighted and rng.random() < 0.7 else 1.0
    return qr.Demand(*ends, measure, weight, floor)


def _with_little_room(rng, drawn, demand):
    """A floor just above or just below what some route reaches as its rate vanishes."""
    free = replace(demand, measure="negativity", min_fidelity=None)
    if not (serving := drawn.options(free)):
        return demand
    noise = math.log(3) - rng.choice(serving).room + rng.choice([-1e-6, 1e-6, 1e-4])
    return replace(free, min_fidelity=(1 + 3 * math.exp(-abs(noise))) / 4)


def _with_limits(rng, drawn, demand):
    """Perhaps a route, places to avoid, and a cap near the rate that the demand would like."""
    graph = nx.Graph([(link.source, link.target) for link in drawn.network.links])
    route = rng.choice(sorted(nx.all_simple_paths(graph, demand.source, demand.target)))
    if rng.random() < 0.15:
        demand = replace(demand, route=route[:: rng.choice([1, -1])])
    if rng.random() < 0.25:
        kept = route if demand.route else [demand.source, demand.target]
        steps = {frozenset(step) for step in itertools.pairwise(route)} if demand.route else ()
        places = [node for node in sorted(graph) if node not in kept]
        places += [link for link in sorted(graph.edges) if frozenset(link) not in steps]
        demand = replace(demand, avoid=rng.sample(places, min(len(places), rng.randint(1, 2))))
    each = option(drawn.network, demand, drawn.measure, route)
    log_cap = min(each.log_constants) - each.loss - rng.uniform(1, 6)
    if rng.random() < 0.3 and log_cap > -600:
        demand = replace(demand, max_rate=math.exp(log_cap))
    return demand


def _with_least_utilities(rng, drawn):
    """Some demands ask for a part of what they would get alone: often little, and at times too much."""
    demands, greed = [], rng.choice([0.2, 0.5, 0.8, 1.05])
    for demand in drawn.demands:
        if rng.random() < 0.6 and drawn.options(demand):
            lone = drawn._replace(demands=[replace(demand, weight=1)], objective="log")
            alone = Enumeration(lone).outcome().value
            if alone > -600:
                least = math.exp(alone) * greed * rng.uniform(0.4, 1)
                demand = replace(demand, min_utility=float(f"{least:.4g}"))
        demands.append(demand)
    return drawn._replace(demands=demands)


def draw(kind, seed, most_routings=3000):
    """One of `KINDS`, with ties, 0 km and very long links, repeated demands and nodes that cannot swap."""
    rng = random.Random(f"{kind} {seed}")
    protocol = "queued" if kind == "queued" or (kind == "terms" and seed % 2) else "simultaneous"
    objective = "max-min" if kind == "terms" and seed % 4 >= 2 else "log"
    drawn = Drawn(_network(rng, protocol), [], rng.choice(BUILT_IN[:4]), protocol, objective)
    style, routings = [rng.random() < chance for chance in (0.5, 0.5, 0.7)], 1
    for _ in range(rng.randint(2, 6)):
        ends = rng.sample(range(len(drawn.network.nodes)), 2)
        if drawn.demands and rng.random() < 0.2:
            ends = drawn.demands[-1].source, drawn.demands[-1].target
        demand = _demand(rng, ends, style)
        if rng.random() < 0.04:
            demand = _with_little_room(rng, drawn, demand)
        if kind == "terms":
            demand = _with_limits(rng, drawn, demand)
        if routings * (count := max(len(drawn.options(demand)), 1)) <= most_routings or not drawn.demands:
            routings *= count
            drawn.demands.append(demand)
    return _with_least_utilities(rng, drawn) if kind == "terms" and rng.random() < 0.7 else drawn
