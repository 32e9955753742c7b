"""Seeded small problems, and their optimum by trying every routing."""

import itertools
import random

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


def simple_paths(problem):
    graph = nx.Graph(problem.network.link_ends)
    return [list(nx.all_simple_paths(graph, *ends)) for ends in problem.ends]


def enumerated_optimum(problem):
    allocator = Allocator(problem)
    return max(allocator.allocate(paths).log_utility for paths in itertools.product(*simple_paths(problem)))


def grid_problem(side, count):
    """Far too hard for the MICP to finish."""
    dice = random.Random(0)
    network = network_of([(a, b, dice.uniform(20, 60)) for a, b in nx.grid_2d_graph(side, side).edges])
    return qr.Problem(network, qr.random_demands(network, count))
