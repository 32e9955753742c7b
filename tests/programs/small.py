"""Seeded small problems, and their optimum by trying every routing."""

import itertools
import math
import random
from contextlib import suppress
from dataclasses import replace
from functools import cache

import networkx as nx

import pyqroute as qr
from pyqroute.model.measures import log_werner
from pyqroute.search.allocator import Allocator
from tests.cases import network_of


def small_problem(seed, lengths=(0, 150), plain=False, weights=(0.5, 1, 3), floors=(None, 0.8, 0.95, 0.995)):
    """Three to six nodes and up to three demands; unless `plain`, with mixed measures, weights and floors."""
    dice = random.Random(seed)
    count = dice.randint(3, 6)
    pairs = {(dice.randrange(node), node) for node in range(1, count)}
    pairs |= {tuple(sorted(dice.sample(range(count), 2))) for _ in range(dice.randint(1, 4))}
    network = network_of([(a, b, dice.uniform(*lengths)) for a, b in sorted(pairs)])
    measures = ("skf", "de", "negativity")
    demands = []
    for _ in range(dice.randint(1, 3)):
        traits = () if plain else (dice.choice(measures), dice.choice(weights), dice.choice(floors))
        demands.append(qr.Demand(*dice.sample(range(count), 2), *traits))
    return qr.Problem(network, demands, dice.choice(measures))


def noisy_problem(seed, lengths=(0, 150), rooms=(1e-2, 1e-4)):
    """A small problem with hardware of its own at every link and node, less the demands that it cannot serve.

    Some nodes cannot swap, and some demands have a floor that leaves only one of `rooms` for their load.
    """
    dice = random.Random(seed)
    while True:
        ideal = small_problem(dice.random(), lengths, floors=(None, None, 0.8, 0.95))
        nodes = [
            replace(
                node,
                swap_success=dice.choice([0, 0.05, 0.5, 0.5, 0.9, 1]),
                swap_fidelity=dice.choice([0.95, 0.99, 1]),
                coherence_time_s=dice.choice([0.05, 1, math.inf]),
            )
            for node in ideal.network.nodes
        ]
        links = [
            replace(link, link_fidelity=dice.choice([0.9, 0.97, 0.995, 1])) for link in ideal.network.links
        ]
        try:
            problem = qr.Problem.servable(qr.Network(nodes, links), ideal.demands, ideal.measure)
        except qr.InputError:
            continue
        demands = list(problem.demands)
        if dice.random() < 0.4:
            werner = math.exp(-problem.network.fixed_noise(problem.quietest_paths[0]) - dice.choice(rooms))
            demands[0] = replace(demands[0], min_fidelity=(1 + 3 * werner) / 4)
        return qr.Problem(problem.network, demands, problem.measure)


def key_with_costly_correction(fidelity):
    error = 2 * (1 - fidelity) / 3
    return 1 + 2.16 * (error * math.log2(error) + (1 - error) * math.log2(1 - error))


@cache
def own_measures():
    """One with the paper's shape, one with no zero, and one from a table."""
    return (
        qr.Measure("costly key", key_with_costly_correction, measured_at_once=True),
        qr.Measure("power", lambda fidelity: math.exp(-2 * math.sqrt(-log_werner(max(fidelity, 0.26))))),
        qr.Measure.from_table("rows", [0.7, 0.8, 0.9, 0.97, 1.0], [0.0, 0.42, 0.7, 0.92, 1.0]),
    )


def with_any_measures(problem, seed):
    """`problem` with own measures and the further built-in ones, less any demand left unserved."""
    dice = random.Random(seed)
    demands = [
        replace(
            demand,
            measure=dice.choice([*own_measures(), "log-negativity", "rate"]),
            min_fidelity=demand.min_fidelity or dice.choice([0.4, 0.6]),
        )
        for demand in problem.demands
    ]
    try:
        return qr.Problem.servable(problem.network, demands)
    except qr.InputError:
        return problem


def with_terms(problem, seed, terms=("route", "avoid", "max_rate", "min_utility")):
    """`problem` with some of `terms` on each demand, near what some routing gives it, so that they bind."""
    dice = random.Random(seed)
    ids, choices = problem.network.ids, simple_paths(problem)
    routes = [[ids[node] for node in dice.choice(paths)] for paths in choices]
    plain = qr.allocate(problem, routes)
    demands = []
    for demand, route, rate, utility in zip(
        problem.demands, routes, plain.rates, plain.utilities, strict=True
    ):
        steps = [set(step) for step in itertools.pairwise(route)]
        links = [(ids[a], ids[b]) for a, b in problem.network.link_ends]
        spare = [node for node in ids if node not in route] + [
            ends for ends in links if set(ends) not in steps
        ]
        offers = {
            "route": route,
            "avoid": dice.sample(spare, min(2, len(spare))),
            "max_rate": rate * dice.choice([1e-9, 0.3, 0.9, 0.9, 3]),
            "min_utility": utility * dice.choice([0.5, 0.95, 1.05, 1.2]),
        }
        chosen = {term: offers[term] for term in terms if dice.random() < (0.25 if term == "route" else 0.5)}
        if chosen.get("max_rate", math.inf) < rate / 2:
            chosen.pop("min_utility", None)
        demands.append(replace(demand, **chosen))
    return problem.replace(demands=demands)


def simple_paths(problem):
    """For each demand, every route that can serve it."""
    graph = nx.Graph(problem.network.link_ends)
    return [
        [
            path
            for path in nx.all_simple_paths(graph, *ends)
            if not problem.path_fault(demand, path) and problem.can_serve(demand, path)
        ]
        for demand, ends in enumerate(problem.ends)
    ]


def enumerated_optimum(problem):
    """Minus infinity if no routing meets every `min_utility`."""
    allocator, best = Allocator(problem), -math.inf
    for paths in itertools.product(*simple_paths(problem)):
        with suppress(qr.InfeasibleError):
            best = max(best, allocator.allocate(paths).log_utility)
    return best


def grid_problem(side, count):
    """Far too hard for the MICP to finish."""
    dice = random.Random(0)
    network = network_of([(a, b, dice.uniform(20, 60)) for a, b in nx.grid_2d_graph(side, side).edges])
    return qr.Problem(network, qr.random_demands(network, count))
