"""Random networks come back the same from every format."""

import math
import pkgutil
import tempfile
from itertools import combinations
from pathlib import Path

import networkx as nx
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import pyqroute as qr
from pyqroute.io import formats
from pyqroute.io.load import recognise
from scripts.benchmarks.writers import WRITERS
from tests.io.samples import chord_km

NAMES = ["Delft", "Zürich", "Київ", "東京", "R&D", "n_1", "007", "St.Gallen", "O'Hare", "<b>", "a-b", "Total"]
OF_LINKS = {
    "efficiency": st.floats(0.01, 1),
    "attempt_period_s": st.floats(1e-7, 1),
    "loss_db_per_km": st.floats(0, 1),
    "loss_db": st.floats(0, 60),
    "link_fidelity": st.floats(0.5, 1),
    "modes": st.integers(1, 1000),
    "midpoint": st.booleans(),
    "wait_for_herald": st.booleans(),
}
OF_NODES = {
    "swap_success": st.floats(0, 1),
    "swap_fidelity": st.floats(0.5, 1),
    "coherence_time_s": st.floats(1e-3, 10) | st.just(math.inf),
}
NO_LENGTHS = {"end coordinates", "two tables", "SNDlib text", "SNDlib XML", "Repetita"}
NO_HARDWARE = {"edge list", "matrix", "JSON triples", "SNDlib text", "SNDlib XML", "Repetita"}
NO_NODES = {"CSV", "Markdown", "end coordinates", "networkx edge list", "dict of dicts", "JSON records"}


@st.composite
def graphs(draw):
    """The nodes stand on a circle, so that no line passes through one."""
    names = draw(st.lists(st.sampled_from(NAMES), min_size=3, max_size=6, unique=True))
    pairs = draw(st.lists(st.sampled_from(list(combinations(names, 2))), min_size=2, unique=True))
    north, east = draw(st.integers(-60, 60)) + 0.3, draw(st.integers(-170, 170))
    graph = nx.Graph(pairs)
    for node, facts in graph.nodes(data=True):
        angle = 2 * math.pi * names.index(node) / len(names)
        facts.update(latitude=north + math.sin(angle), longitude=east + math.cos(angle))
        facts.update(draw(st.fixed_dictionaries({}, optional=OF_NODES)))
    for a, b, facts in graph.edges(data=True):
        facts["length_km"] = round(direct_km(graph, a, b) * draw(st.floats(1, 1.2)), draw(st.integers(0, 4)))
        facts.update(draw(st.fixed_dictionaries({}, optional=OF_LINKS)))
    return graph


def direct_km(graph, *ends):
    return chord_km(*((graph.nodes[end]["latitude"], graph.nodes[end]["longitude"]) for end in ends))


def log_rate_constant(km, own):
    """The manual's formula, written out again."""
    midpoint, period_s = own.get("midpoint", False), own.get("attempt_period_s", 1e-3)
    if own.get("wait_for_herald"):
        period_s = max(period_s, km / (200_000 if midpoint else 100_000))
    loss_db = own.get("loss_db", own.get("loss_db_per_km", 0.2) * km) / (2 if midpoint else 1)
    return math.log(1.5 * own.get("efficiency", 0.1) * own.get("modes", 1) / period_s * 10 ** (-loss_db / 10))


@pytest.mark.parametrize("name", WRITERS)
@settings(max_examples=12)
@given(graph=graphs())
def test_a_random_network_comes_back_from_each_format(name, graph):
    with tempfile.TemporaryDirectory() as folder:
        WRITERS[name](graph, Path(folder) / "file")
        network = qr.load_network(Path(folder) / "file")
    labels = {node.id: node.label for node in network.nodes}
    assert nx.utils.edges_equal([(labels[k.source], labels[k.target]) for k in network.links], graph.edges)
    assert sorted(labels.values()) == sorted(graph)
    for link in network.links:
        ends = labels[link.source], labels[link.target]
        km = direct_km(graph, *ends) if name in NO_LENGTHS else graph.edges[ends]["length_km"]
        own = {} if name in NO_HARDWARE else graph.edges[ends]
        expected = km, log_rate_constant(km, own), own.get("link_fidelity", 1), own.get("midpoint", False)
        found = link.length_km, link.log_rate_constant, link.link_fidelity, link.midpoint
        assert found == pytest.approx(expected, abs=1e-8)
    for node in network.nodes:
        own = {} if name in NO_HARDWARE | NO_NODES else graph.nodes[node.label]
        expected = [own.get(key, getattr(qr.Hardware(), key)) for key in OF_NODES]
        assert [getattr(node, key) for key in OF_NODES] == pytest.approx(expected)


@settings(max_examples=40)
@given(graph=graphs(), of_all=st.fixed_dictionaries({}, optional=OF_NODES), pool=st.booleans())
def test_to_networkx_gives_back_the_same_network(graph, of_all, pool):
    graph = nx.MultiGraph(graph)
    graph.add_edge(*next(iter(graph.edges()))[:2], length_km=99, link_fidelity=0.9)
    hardware = qr.Hardware(modes=3, **of_all)
    network = qr.load_network(graph, hardware=hardware, parallel="pool" if pool else "shortest")
    network = network.with_repeaters(120)
    again = qr.load_network(network.to_networkx())
    assert (again.nodes, again.repeater_hardware) == (network.nodes, network.repeater_hardware)
    first, second = (
        {
            frozenset((k.source, k.target)): (k.length_km, k.log_rate_constant, k.loss_db, k.hardware)
            for k in links
        }
        for links in (network.links, again.links)
    )
    assert first == second


def test_the_table_of_formats_names_every_module():
    assert {module.name for module in pkgutil.iter_modules(formats.__path__)} == set(recognise.FORMATS)
