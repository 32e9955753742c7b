"""The paper's 27 cases with their reference values, and small networks written by hand."""

import json
from pathlib import Path

import networkx as nx
import numpy as np

import pyqroute as qr

PAPER_CASES = {
    case["name"]: case for case in json.loads((Path(__file__).parent / "data/paper_cases.json").read_text())
}


def paper_problem(name):
    case = PAPER_CASES[name]
    return qr.Problem(qr.load_network(case["network"]), case["demands"], case["measure"])


def network_of(links, hardware=qr.Hardware()):
    """The network of (source, target, km) triples."""
    ids = dict.fromkeys(end for link in links for end in link[:2])
    return qr.Network([qr.Node(id) for id in ids], [qr.Link.of_fibre(*link, hardware) for link in links])


def grid_problem(side, demands, seed=0, spread_km=40, measure="skf"):
    rng = np.random.default_rng(seed)
    network = network_of(
        [(a, b, rng.uniform(10, 10 + spread_km)) for a, b in nx.grid_2d_graph(side, side).edges]
    )
    return qr.Problem(network, qr.random_demands(network, demands, seed), measure)
