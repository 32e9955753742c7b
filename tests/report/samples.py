"""Solutions built without an engine, so that a test can state exactly what is to be shown."""

import math
import re
from collections import Counter
from dataclasses import replace
from functools import cache
from itertools import combinations, pairwise

import networkx as nx
from hypothesis import strategies as st

import pyqroute as qr
from pyqroute.model.evaluation import evaluate
from pyqroute.model.hardware import NODE_PARAMETERS, parameters_of
from pyqroute.model.plan import LinkFailure, Plan, RepeaterStep

AWKWARD_NAMES = ["<b>", "=1+1", r"$\x$", "[/red]", "</script>&amp;\"'", "\x1b[31mred\n", "_under"]
IDEAL = qr.Hardware()
FAINT_NOISE = qr.Hardware(link_fidelity=0.9999, swap_success=0.5, swap_fidelity=0.9999)
REAL = qr.Hardware(link_fidelity=0.99, swap_success=0.5, swap_fidelity=0.995)


def routed(problem, **fields):
    """Routes of least km, with rates low enough for every measure, as a Solution with these fields."""
    network = problem.network
    graph = network.to_networkx()
    routes = [tuple(nx.shortest_path(graph, d.source, d.target, "length_km")) for d in problem.demands]
    paths = problem.paths(routes)
    crossed = [[network.link_between[step] for step in pairwise(path)] for path in paths]
    crowd = Counter(link for links in crossed for link in links)
    share = 0.1 / max(map(len, crossed))
    log_rates = tuple(
        min(network.links[link].log_rate_constant + math.log(share / crowd[link]) for link in links)
        - network.swap_loss(path)
        for links, path in zip(crossed, paths, strict=True)
    )
    value = evaluate(problem, paths, log_rates).log_utility
    zeros = (0.0,) * len(routes)
    solution = qr.Solution(
        problem, tuple(routes), log_rates, zeros, value, value, qr.Status.OPTIMAL, "search"
    )
    return replace(solution, **fields)


def placed(places, links, hardware=IDEAL):
    """The network of {id: (latitude, longitude)} and (source, target, km) triples."""
    swapping = parameters_of(hardware, NODE_PARAMETERS)
    nodes = [qr.Node(id, None, *place, **swapping) for id, place in places.items()]
    return qr.Network(nodes, [qr.Link.of_fibre(*link, hardware) for link in links], name="sample")


def kite(hardware=IDEAL):
    """A triangle with a tail. Demands from Ash to Dale and from Birch to Dale share the tail."""
    places = {"Ash": (50.0, 4.0), "Birch": (50.4, 4.1), "Cedar": (50.2, 4.6), "Dale": (50.2, 5.4)}
    links = [("Ash", "Birch", 45), ("Ash", "Cedar", 48), ("Birch", "Cedar", 42), ("Cedar", "Dale", 57)]
    return placed(places, links, hardware)


def kite_solution(**fields):
    return routed(qr.Problem(kite(), [("Ash", "Dale"), ("Dale", "Birch")]), **fields)


def noisy_solution(hardware=REAL):
    """Two demands with one swap and none, between which a third has a floor that no route reaches."""
    demands = [
        ("Ash", "Dale"),
        qr.Demand("Birch", "Dale", min_fidelity=0.99, name="=strict"),
        ("Ash", "Birch"),
    ]
    return routed(qr.Problem.servable(kite(hardware), demands))


@cache
def grid_solution(side=4, hardware=IDEAL):
    """Every pair of a square grid whose links all differ in length: 120 demands at the usual side."""
    places = {f"{'ABCDEFGHIJK'[x]}{y + 1}": (50 + y / 4, 4 + x / 3) for x in range(side) for y in range(side)}
    names = list(places)
    edges = nx.convert_node_labels_to_integers(nx.grid_2d_graph(side, side)).edges
    links = [(names[a], names[b], 10 + 17 * math.sqrt(k) % 30) for k, (a, b) in enumerate(edges)]
    return routed(qr.Problem.servable(placed(places, links, hardware), list(combinations(names, 2))))


@cache
def germany_solution():
    """SNDlib's germany50 with its 662 demands, of which every twentieth has a floor that leaves it out."""
    network = qr.load_network("topohub:sndlib/germany50", hardware=qr.Hardware(link_fidelity=0.9999))
    demands = [replace(d, min_fidelity=None if k % 20 else 0.99995) for k, d in enumerate(network.demands)]
    return routed(qr.Problem.servable(network, demands))


def queued_solution(coherence_time_s=100.0, busy=0.5):
    """Two demands keep their shared tail `busy`, at settings of 0.02. The first starts at its target."""
    network = kite(qr.Hardware(coherence_time_s=coherence_time_s, efficiency=1))
    problem = qr.Problem(network, [("Ash", "Dale"), qr.Demand("Birch", "Dale", "de")], protocol="queued")
    rates = [busy / 2 * 0.02 * network.links[3].rate_constant_hz] * 2
    routes = [("Ash", "Cedar", "Dale"), ("Birch", "Cedar", "Dale")]
    states = [[0.03, 0.015], [0.03, 0.015]]
    return qr.evaluate(problem, routes, rates, origins=["Dale", "Birch"], bright_states=states)


def planned_solution(**changes):
    """Weights, a floor, mixed measures, two repeaters placed and two cuts tried."""
    demands = [
        qr.Demand("Ash", "Dale", weight=2.5, name="bank"),
        qr.Demand("Birch", "Cedar", measure="negativity", min_fidelity=0.9),
    ]
    solution = routed(qr.Problem(kite().with_spans([1, 2, 1, 2]), demands))
    value = solution.log_utility
    plan = Plan(
        base_log_utility=value - 3.75,
        repeaters=(
            RepeaterStep("Cedar", "Dale", 2, value - 1.25, 2.5, proved=True),
            RepeaterStep("Ash", "Cedar", 2, value, 1.25, proved=False),
        ),
        failures=(
            LinkFailure("Birch", "Cedar", (), value - 0.625, 0.625, proved=False),
            LinkFailure("Cedar", "Dale", (0,), -1.5, 0.0, proved=True),
        ),
    )
    return replace(solution, plan=replace(plan, **changes))


def awkward_solution():
    """A path whose nodes, demands and network all bear names that some format would act on."""
    nodes = [qr.Node(name) for name in AWKWARD_NAMES]
    links = [qr.Link.of_fibre(a, b, 10) for a, b in pairwise(AWKWARD_NAMES)]
    demands = [qr.Demand(a, b, name=a) for a, b in pairwise([*AWKWARD_NAMES, AWKWARD_NAMES[0]])]
    return routed(qr.Problem(qr.Network(nodes, links, name=r"<i>$\y$"), demands))


@st.composite
def solutions(draw, hardware=IDEAL):
    """Small networks with any mix of coordinates, repeaters, equal places and extreme lengths."""
    size = draw(st.integers(2, 8))
    places = st.tuples(st.sampled_from([-90, 0, 45, 45.001, 90]), st.sampled_from([-180, -170, 0, 10, 179]))
    nodes = []
    for id in range(size + draw(st.integers(0, 1))):
        place = draw(places | st.just((None, None)))
        nodes.append(qr.Node(id, draw(st.none() | st.text(max_size=4)), *place, repeater=draw(st.booleans())))
    pairs = st.tuples(st.integers(0, size - 1), st.integers(0, size - 1)).filter(lambda p: p[0] != p[1])
    ends = {(draw(st.integers(0, b - 1)), b) for b in range(1, size)}
    ends |= {tuple(sorted(pair)) for pair in draw(st.lists(pairs, max_size=4))}
    links = [
        qr.Link.of_fibre(*pair, draw(st.sampled_from([0, 1, 50, 20_000])), hardware) for pair in sorted(ends)
    ]
    nodes = [replace(node, **parameters_of(hardware, NODE_PARAMETERS)) for node in nodes]
    network = qr.Network(nodes, links).with_spans([draw(st.sampled_from([1, 1, 2, 5])) for _ in links])
    return routed(qr.Problem(network, draw(st.lists(pairs, min_size=1, max_size=4))))


def rows_under(text, title):
    """The cells of the printed table whose title starts so, less its headings, notes and blank cells."""
    (block,) = (block for block in text.split("\n\n") if block.startswith(title))
    return [re.split(" {2,}", line.strip()) for line in block.splitlines()[3:] if "  " in line]
