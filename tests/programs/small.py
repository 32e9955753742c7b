"""Seeded small problems, and their optimum by trying every routing."""

import itertools
import math
import random
from dataclasses import replace

import networkx as nx

import pyqroute as qr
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
    allocator = Allocator(problem)
    return max(allocator.allocate(paths).log_utility for paths in itertools.product(*simple_paths(problem)))


def grid_problem(side, count):
    """Far too hard for the MICP to finish."""
    dice = random.Random(0)
    network = network_of([(a, b, dice.uniform(20, 60)) for a, b in nx.grid_2d_graph(side, side).edges])
    return qr.Problem(network, qr.random_demands(network, count))
