"""Lengths and hardware that a file keeps in an inner object, or in SeQUeNCe's templates."""

import math

import networkx as nx
import pytest

import pyqroute as qr
from tests.io.samples import as_json, notes, sequence


def linked(**own):
    nodes = [
        {"id": 1, "lat": 50, "lon": 0, "memory": {"coherence_time_ms": 20}},
        {"id": 2, "lat": 50.02, "lon": 0},
    ]
    return qr.load_network({"nodes": nodes, "links": [{"source": 1, "target": 2, **own}]})


@pytest.mark.parametrize(
    "own",
    [
        {"fibre": {"Distance (km)": 4}},
        {"a": {"b": {"length_m": 4000}}},
        {"length": {"value": 4000, "unit": "m"}},
        {"physical": {"length": 4000, "unit": "m"}},
        {"weight": 3, "length": None, "survey": {"length": 4}},
        {"length": 4, "planned": {"length_km": 5}},
    ],
)
def test_a_nested_length_is_stated_unless_the_link_states_its_own(own):
    network = linked(**own)
    assert (network.total_km, network.node(1).coherence_time_s) == (4, 0.02)


@pytest.mark.parametrize(
    "source",
    [
        [{"source": "a", "target": "b", "fibre": {"length": 4}}],
        [("a", "b", {"fibre": {"length": 4}})],
        {"a": {"b": {"fibre": {"length": 4}}}, "b": {}},
        nx.Graph([("a", "b", {"fibre": {"length": 4}})]),
        "graph [ node [ id 1 ] node [ id 2 ] edge [ source 1 target 2 fibre [ length 4 ] ] ]",
    ],
)
def test_every_format_that_can_nest_gives_that_length(write, source):
    assert qr.load_network(write(source) if isinstance(source, str) else source).total_km == 4


def test_nested_lengths_in_doubt_are_refused_or_warned_of():
    with pytest.raises(qr.InputError, match="Link 1: 'built' and 'planned' give different values"):
        linked(planned={"length": 4}, built={"length": 5})
    assert "Warning: 'spans' gave no length" in notes(linked(spans=[{"length": 4}, {"length": 5}]))


def with_template(template, **top):
    data = sequence() | {"templates": {"ours": template}, **top}
    data["nodes"][0]["template"] = "ours"
    return data


@pytest.mark.parametrize(
    ("seconds", "formalism", "expected"),
    [(2, "ket_vector", 2), (2, "bell_diagonal", 1.5), (-1, "bell_diagonal", math.inf), (0, None, math.inf)],
)
def test_a_templates_coherence_time_is_turned_into_ours(load, seconds, formalism, expected):
    data = with_template({"MemoryArray": {"coherence_time": seconds}}, formalism=formalism)
    network = load(as_json(data), hardware=qr.Hardware(coherence_time_s=9))
    assert [node.coherence_time_s for node in network.nodes] == [expected, 9, 9]


def test_a_templates_other_figures_and_a_missing_template_are_named():
    data = with_template({"MemoryArray": {"efficiency": 0.5}, "BSM": {"detectors": [{"dark_count": 1}]}})
    data["nodes"][1]["template"] = "theirs"
    said = notes(qr.load_network(data))
    assert "no effect: 'MemoryArray.efficiency', 'BSM.detectors.dark_count'" in said
    assert "not in the file: 'theirs'" in said


def test_a_station_that_is_not_halfway_sets_no_midpoint():
    nodes = [{"name": name, "type": "BSMNode" if name == "m" else "QuantumRouter"} for name in "abm"]
    channels = [{"source": a, "destination": "m", "distance": metres} for a, metres in (("a", 1), ("b", 900))]
    network = qr.load_network({"nodes": nodes, "qchannels": channels})
    assert not network.links[0].midpoint
    assert "Warning: these BSM nodes are not halfway" in notes(network)
