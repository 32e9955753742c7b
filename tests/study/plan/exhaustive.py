"""The optimum of a tiny network by trying every routing, from the model and with no code of pyqroute's."""

import math
import random
from dataclasses import dataclass, field, replace
from itertools import combinations, combinations_with_replacement, pairwise, product

import networkx as nx
import numpy as np
from scipy.optimize import minimize

import pyqroute as qr
from tests.cases import network_of

ZEROS = {"skf": 0.779944271123, "de": 0.747613833446, "negativity": 1 / 3}


@dataclass(frozen=True)
class Case:
    """`fibres` maps two nodes to the km of each span. `own` maps a node to parameters of its own."""

    fibres: dict
    demands: list
    hardware: qr.Hardware = field(default_factory=qr.Hardware)
    own: dict = field(default_factory=dict)

    def at(self, node):
        return replace(self.hardware, **self.own.get(node, {}))

    def with_repeater(self, source, target=None, km=None):
        if target is None or source == target:
            swaps = {"swap_success": self.hardware.swap_success, "swap_fidelity": self.hardware.swap_fidelity}
            return replace(self, own={**self.own, source: {**self.own[source], **swaps}})
        ends = (source, target) if (source, target) in self.fibres else (target, source)
        spans, length = self.fibres[ends], sum(self.fibres[ends])
        if km is None:
            marks = np.linspace(0, length, len(spans) + 2)
        else:
            marks = sorted([0, *np.cumsum(spans), km if source == ends[0] else length - km])
        return replace(self, fibres={**self.fibres, ends: tuple(np.diff(marks))})

    def problem(self):
        """The same case for pyqroute. Its fibres must be cut evenly."""
        network = network_of([(*ends, sum(spans)) for ends, spans in self.fibres.items()], self.hardware)
        names = "swap_success", "swap_fidelity", "coherence_time_s"
        nodes = [replace(node, **{n: getattr(self.at(node.id), n) for n in names}) for node in network.nodes]
        network = replace(network, nodes=nodes, repeater_hardware=self.hardware)
        return qr.Problem(network.with_spans([len(spans) for spans in self.fibres.values()]), self.demands)


def quality(measure, u):
    if measure == "skf":
        error = (1 - u) / 2
        return 1 + 2 * (error * math.log2(error) + (1 - error) * math.log2(1 - error))
    fidelity = (1 + 3 * u) / 4
    if measure == "de":
        return 1 + fidelity * math.log2(fidelity) + (1 - fidelity) * math.log2((1 - fidelity) / 3)
    return fidelity - 0.5


def werner_of(fidelity):
    return (4 * fidelity - 1) / 3


def wait_s(hardware, km):
    return km / (200_000 if hardware.midpoint else 100_000)


def rate_constant(hardware, km):
    period_s = max(1e-3, wait_s(hardware, km)) if hardware.wait_for_herald else 1e-3
    return 0.15 / period_s * 10 ** (-(0.01 if hardware.midpoint else 0.02) * km)


def fixed_terms(case, route):
    """A route's Werner parameter at no load, and the share of its pairs that is delivered."""
    kms, stops = [], [case.at(route[0])]
    for a, b in pairwise(route):
        spans = case.fibres.get((a, b)) or case.fibres[b, a][::-1]
        kms += spans
        stops += [case.hardware] * (len(spans) - 1) + [case.at(b)]
    werner = math.prod(werner_of(stop.swap_fidelity) for stop in stops[1:-1])
    for km, (a, b) in zip(kms, pairwise(stops), strict=True):
        decay = wait_s(case.hardware, km) * (1 / a.coherence_time_s + 1 / b.coherence_time_s)
        werner *= werner_of(case.hardware.link_fidelity) * math.exp(-decay)
    return werner, math.prod(stop.swap_success for stop in stops[1:-1])


def serving_routes(case, demand):
    graph = nx.Graph(list(case.fibres))
    graph.add_nodes_from((demand.source, demand.target))
    least = max(ZEROS[demand.measure], werner_of(demand.min_fidelity or 0))
    terms = [
        (route, *fixed_terms(case, route))
        for route in nx.all_simple_paths(graph, demand.source, demand.target)
    ]
    return [route for route, werner, share in terms if werner > least and share]


def routing_value(case, routes):
    """The best log utility of fixed routes."""
    demands, spans = case.demands, [(ends, km) for ends, kms in case.fibres.items() for km in kms]
    steps = [{frozenset(step) for step in pairwise(route)} for route in routes]
    uses = np.array([[frozenset(ends) in route for ends, _ in spans] for route in steps], float)
    d = np.array([rate_constant(case.hardware, km) for _, km in spans])
    clean, shares = np.array([fixed_terms(case, route) for route in routes]).T
    zeros = np.array([ZEROS[demand.measure] for demand in demands])
    floors = [werner_of(demand.min_fidelity or 0) for demand in demands]
    rooms = np.log(clean / np.maximum(floors, zeros + 2e-3 * (clean - zeros)))

    def noises(y):
        return uses @ -np.log1p(-np.minimum(np.exp(y) @ uses / d, 0.999))

    def cost(y):
        terms = zip(
            demands, y + np.log(shares), clean * np.exp(-np.minimum(noises(y), 1.0005 * rooms)), strict=True
        )
        return -sum(it.weight * (log_rate + math.log(quality(it.measure, u))) for it, log_rate, u in terms)

    start = np.log(0.2 * rooms.min() / (uses @ (1 / d)))
    best = minimize(
        cost,
        start,
        method="SLSQP",
        bounds=[(y - 6, y + 10) for y in start],
        constraints={"type": "ineq", "fun": lambda y: np.log(rooms / noises(y))},
        options={"ftol": 1e-10},
    )
    assert min(np.log(rooms / noises(best.x))) > -1e-6
    return -best.fun


def optimum(case, known=None):
    """Minus infinity if a demand cannot be served. `known` keeps values from one layout to the next."""
    known, best = {} if known is None else known, -math.inf
    for routes in product(*(serving_routes(case, demand) for demand in case.demands)):
        crossed = [
            case.fibres.get(step) or case.fibres[step[::-1]] for route in routes for step in pairwise(route)
        ]
        key = repr((routes, crossed, case.own))
        if key not in known:
            known[key] = routing_value(case, routes)
        best = max(best, known[key])
    return best


def layouts(case, sites, most, costs=None, budget=0):
    """The case under every choice of up to `most` repeaters. Only a whole link can take more than one."""
    for count in range(most + 1):
        for chosen in combinations_with_replacement(sites, count):
            affordable = costs is None or sum(costs[site] for site in chosen) <= budget
            if affordable and all(len(a) == 2 or a != b for a, b in pairwise(chosen)):
                changed = case
                for site in chosen:
                    changed = changed.with_repeater(*site)
                yield changed


def random_case(seed, noisy=False):
    """A ring of four with a tail, some of it with repeaters, and two servable demands of any kind."""
    draw = random.Random(seed)
    while True:
        fibres = {}
        for ends in [(0, 1), (1, 2), (2, 3), (0, 3), (3, 4)]:
            km = draw.choice([0, 31, 60, 60, draw.uniform(20, 200), draw.uniform(20, 200)])
            fibres[ends] = draw.choice([(km,), (km,), (km / 2, km / 2)])
        demands = [
            qr.Demand(
                *pair, draw.choice(list(ZEROS)), draw.choice([1, 1, 2.5]), draw.choice([None, None, 0.96])
            )
            for pair in draw.choices(list(combinations(range(5), 2)), k=2)
        ]
        case = Case(fibres, demands, *(_random_hardware(draw) if noisy else ()))
        if all(serving_routes(case, demand) for demand in demands):
            return case


def _random_hardware(draw):
    hardware = qr.Hardware(
        link_fidelity=draw.choice([0.98, 0.995, 1]),
        midpoint=draw.random() < 0.2,
        wait_for_herald=draw.random() < 0.3,
        swap_success=draw.choice([0.3, 0.5, 0.9, 1]),
        swap_fidelity=draw.choice([0.985, 0.997, 1]),
        coherence_time_s=draw.choice([0.1, 1, math.inf]),
    )
    quirks = [{"swap_success": 0}, {"swap_success": 0.2, "swap_fidelity": 0.99}, {"coherence_time_s": 0.02}]
    return hardware, {node: draw.choice(quirks) for node in draw.sample(range(5), 2)}


def random_sites(case, seed):
    """Some whole links, some spots measured from either end, and the nodes that cannot swap."""
    draw, sites = random.Random(seed), [(node,) for node in case.own if not case.at(node).swap_success]
    for ends, spans in draw.sample(sorted(case.fibres.items()), 3):
        if draw.random() < 0.3 or not sum(spans):
            sites.append(ends)
        else:
            sites += [(*draw.sample(ends, 2), draw.uniform(0.05, 0.95) * sum(spans)) for _ in range(2)]
    return sites
