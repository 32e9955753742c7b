"""The optimum of a small problem, by trying every route and origin.

Nothing here shares code with the engines or the audit: routes come from networkx, the model is written out
again from the parameters of links, nodes and demands, and rates come from `tests.barrier`.
"""

import itertools
import math
from dataclasses import replace
from typing import NamedTuple

import networkx as nx
import numpy as np
from hypothesis import strategies as st

import pyqroute as qr
from tests import barrier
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


BUILT_IN = ("skf", "de", "negativity", "log-negativity", "rate")
_ZEROS = LEAST_WERNER | {"log-negativity": 1 / 3, "rate": 0.0}
_NO_TABLE = np.zeros((1, 7))


class Option(NamedTuple):
    """A route of a demand from one origin. `decays` are its ε, and `room` is left by the least noise."""

    route: tuple
    from_target: bool
    links: list[int]
    log_constants: list[float]
    decays: list[float]
    noise: float
    loss: float
    room: float


class Outcome(NamedTuple):
    """What the enumeration found.

    Attributes:
        value: The best value of the objective, or −inf if no routing meets every `min_utility`.
        log_share: The greatest least ln(U / min_utility), where that is below 1e-3. Otherwise it is above.
    """

    value: float
    log_share: float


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
    own, floor = demand.measure or measure, (4 * (demand.min_fidelity or 0) - 1) / 3
    zero = _ZEROS[own] if isinstance(own, str) else math.exp(own.zero)
    return -math.log(max(zero, floor))


def quietest_setting(decay):
    """The σ at which −ln(1 − σ) + ε/σ is least."""
    return 2 / (1 + math.sqrt(1 + 4 / decay)) if decay else 0.0


def option(network, demand, measure, route, from_target=False, protocol="simultaneous"):
    places = {frozenset((link.source, link.target)): j for j, link in enumerate(network.links)}
    links = [places[frozenset(step)] for step in itertools.pairwise(route)]
    log_constants = [network.links[j].log_rate_constant for j in links]
    noise, loss = fixed_terms(network, route)
    decays = [0.0] * len(links)
    if protocol == "queued":
        own = demand.measure or measure
        at_once = own == "skf" if isinstance(own, str) else own.measured_at_once
        rates = [1 / network.node(node).coherence_time_s for node in route]
        at_origin = 0.0 if at_once else rates[-1 if from_target else 0]
        for h in range(len(links) - 1) if from_target else range(1, len(links)):
            decays[h] = (rates[h + from_target] + at_origin) * math.exp(min(-log_constants[h], 600))
    least = sum(
        e / quietest_setting(e) - math.log1p(-quietest_setting(e)) if e < 1e6 else e for e in decays if e
    )
    room = most_noise(demand, measure) - noise - least
    return Option(tuple(route), from_target, links, log_constants, decays, noise, loss, room)


def allowed(demand, route):
    """Whether the route keeps to the demand's `route` and `avoid`. Node ids must not be pairs."""
    steps = {frozenset(step) for step in itertools.pairwise(route)}
    if any(frozenset(item) in steps if isinstance(item, tuple) else item in route for item in demand.avoid):
        return False
    return demand.route is None or tuple(demand.route) in (tuple(route), tuple(route)[::-1])


def options(network, demand, measure, protocol="simultaneous"):
    """Every route and origin that can serve the demand. Origins that make no difference count once."""
    graph, found = nx.Graph([(link.source, link.target) for link in network.links]), []
    for route in nx.all_simple_paths(graph, demand.source, demand.target):
        if allowed(demand, route):
            found.append(option(network, demand, measure, route, False, protocol))
            if protocol == "queued":
                back = option(network, demand, measure, route, True, protocol)
                found += [back] if back.decays != found[-1].decays else []
    return [each for each in found if each.loss < math.inf and each.room > 0]


def serving_routes(network, demand, measure, protocol="simultaneous"):
    return list(map(list, dict.fromkeys(each.route for each in options(network, demand, measure, protocol))))


def every_routing(problem):
    return itertools.product(
        *(serving_routes(problem.network, d, problem.measure, problem.protocol) for d in problem.demands)
    )


def _measure_rows(measure):
    """A measure as the solver takes it: a code, and the table that an own measure is."""
    if isinstance(measure, str):
        return BUILT_IN.index(measure), _NO_TABLE
    return barrier.TABLE, np.column_stack([measure.table.knots[:-1], measure.table.coefficients])


def measure_of(measure, werner):
    code, table = _measure_rows(measure)
    return barrier.worth(code, table, 0, len(table), max(-math.log(werner), 1e-300))[0]


class Enumeration:
    """A problem's routings, and the best rates for any of them or for a part of its demands."""

    def __init__(self, problem):
        self.problem, self.queued = problem, problem.protocol == "queued"
        self.options = [
            options(problem.network, d, problem.measure, problem.protocol) for d in problem.demands
        ]
        codes, tables = zip(
            *(_measure_rows(d.measure or problem.measure) for d in problem.demands), strict=True
        )
        self.codes, self.table = np.array(codes), np.concatenate(tables)
        self.pieces = np.array(list(itertools.pairwise([0, *itertools.accumulate(map(len, tables))])))
        self.weights = np.array([demand.weight for demand in problem.demands])
        self.least = {i: math.log(d.min_utility) for i, d in enumerate(problem.demands) if d.min_utility}

    def _program(self, chosen):
        """The program of the demands and options in `chosen`, with no objective, and a point inside it."""
        hops, rows, settings, places = [], [], [], {}
        for place, (i, each) in enumerate(chosen.items()):
            demand, unit = self.problem.demands[i], min(each.log_constants)
            highest = min(math.log(demand.max_rate) + each.loss - unit, 0) if demand.max_rate else 0.0
            room = most_noise(demand, self.problem.measure) - each.noise
            rows.append((each.noise, room, unit - each.loss, highest - 70, highest))
            for j, log_constant, decay in zip(each.links, each.log_constants, each.decays, strict=True):
                hops.append((place, places.setdefault(j, len(places)), unit - log_constant, decay))
                spare = min(each.room, 0.1) / 4 / len(each.links)
                settings.append(math.log(quietest_setting(decay) or spare))
        demand, link, load, decay = map(np.array, zip(*hops, strict=True))
        picked, none = list(chosen), np.zeros(0)
        program = barrier.Program(
            *(self.queued, demand, link, load, decay, len(places)),
            *map(np.array, zip(*rows, strict=True)),
            *(self.codes[picked], self.pieces[picked], self.table),
            *(np.zeros(len(picked)), 0.0, np.zeros(0, np.int64), none, none),
        )
        low = math.log(min(0.1, *(each.room for each in chosen.values())) / 8 / len(hops))
        low += min(max(setting, -40) for setting in settings) if self.queued else 0.0
        rates = np.minimum(low, program.highest - 1)
        return program, np.array([*rates, *(settings if self.queued else ()), 0.0])

    @staticmethod
    def _maximise(program, point, rows, to_beat, enough=math.inf):
        if rows:
            demand, least, rises = map(np.array, zip(*rows, strict=True))
            program = program._replace(row_demand=demand, row_least=least, row_rises=rises)
        value, more = barrier.maximise(program, point, to_beat, enough)
        assert more < math.inf or value > enough, "the enumeration's solver did not converge"
        return value

    def log_share(self, chosen, to_beat=-math.inf):
        """The greatest least ln(U / min_utility), or else 1e-3 or more. Below `to_beat` it may be too low."""
        program, point = self._program(chosen)
        return self._meet(program, point, chosen, to_beat)

    def _meet(self, program, point, chosen, to_beat):
        rows = [(place, self.least[i], 1.0) for place, i in enumerate(chosen) if i in self.least]
        return self._maximise(program._replace(rise=1.0), point, rows, to_beat, 1e-3) if rows else math.inf

    def value(self, chosen, to_beat=-math.inf):
        """The objective over the demands in `chosen`. Below `to_beat` it may be too low."""
        program, point = self._program(chosen)
        if not self._meet(program, point, chosen, 0.0) > 0:
            return -math.inf
        rows = [(place, self.least[i], 0.0) for place, i in enumerate(chosen) if i in self.least]
        weights = self.weights[list(chosen)]
        if self.problem.objective == "max-min":
            rows += [(place, math.log(weight), 1.0) for place, weight in enumerate(weights)]
            return self._maximise(program._replace(rise=1.0), point, rows, to_beat)
        scale = weights.max()
        return scale * self._maximise(program._replace(weights=weights / scale), point, rows, to_beat / scale)

    def best(self, value_of, demands, add_up, enough=math.inf):
        """The greatest `value_of` a routing of these demands.

        More demands only harm those already there. So a part of a routing, with each other demand alone on
        the network, bounds all that complete it.
        """
        ranked = [
            sorted(((value_of({i: each}), each) for each in self.options[i]), key=lambda pair: -pair[0])
            for i in demands
        ]
        best = -math.inf

        def extend(chosen, value):
            nonlocal best
            depth = len(chosen)
            if depth == len(demands):
                best = max(best, value)
                return
            others = [alone[0][0] for alone in ranked[depth + 1 :]]
            for alone, each in ranked[depth]:
                if best >= enough or add_up([*([value] if chosen else []), alone, *others]) <= best:
                    return
                more = chosen | {demands[depth]: each}
                to_beat = best - sum(others) if add_up is sum else best
                extend(more, value_of(more, to_beat) if chosen else alone)

        extend({}, 0.0)
        return best

    def outcome(self):
        # A demand with no min_utility counts too: however low its rate, its floor holds the others back.
        needy_first = sorted(range(len(self.options)), key=lambda i: i not in self.least)
        log_share = self.best(self.log_share, needy_first, min, 1e-3) if self.least else math.inf
        if not log_share > 0:
            return Outcome(-math.inf, log_share)
        add_up = min if self.problem.objective == "max-min" else sum
        return Outcome(float(self.best(self.value, range(len(self.options)), add_up)), log_share)


def optimum(problem):
    """A value that can be reached, within about 1e-7 times the greatest weight of the best."""
    return Enumeration(problem).outcome().value


def best_rates_value(problem, routes):
    """The objective's best value on these routes, from any origins."""
    whole = Enumeration(problem)
    whole.options = [
        [each for each in listed if each.route == tuple(route)]
        for listed, route in zip(whole.options, routes, strict=True)
    ]
    return whole.outcome().value


def delivered(problem, routes, log_rates, origins=None, log_settings=None):
    """Each demand's z and ln U at these delivered rates, and the greatest load of a link."""
    queued, loads = problem.protocol == "queued", [0.0] * len(problem.network.links)
    chosen = [
        option(
            problem.network, d, problem.measure, route, queued and origins[i] == d.target, problem.protocol
        )
        for i, (d, route) in enumerate(zip(problem.demands, routes, strict=True))
    ]
    for i, each in enumerate(chosen):
        for h, j in enumerate(each.links):
            setting = log_settings[i][h] if queued else 0.0
            loads[j] += math.exp(log_rates[i] + each.loss - each.log_constants[h] - setting)
    log_werners, log_utilities = [], []
    for i, (demand, each) in enumerate(zip(problem.demands, chosen, strict=True)):
        z = -each.noise
        for h, j in enumerate(each.links):
            setting = math.exp(log_settings[i][h]) if queued else loads[j]
            z += math.log1p(-setting) - (each.decays[h] / setting / (1 - loads[j]) if each.decays[h] else 0)
        log_werners.append(z)
        log_utilities.append(
            log_rates[i] + math.log(measure_of(demand.measure or problem.measure, math.exp(z)))
        )
    return log_werners, log_utilities, max(loads)
