"""Sources other than files, and the rules that all formats share."""

import math
import subprocess
import sys

import networkx as nx
import pandas as pd
import pytest

import pyqroute as qr
from pyqroute.io.load import catalogue
from tests.cases import PAPER_CASES
from tests.io.samples import CSV, PLACES, TRIANGLE, lengths, node_link, notes

LOCATED = {name: {"latitude": north, "longitude": east} for name, (north, east) in PLACES.items()}
DEGREE_KM = 6371.0 * math.pi / 180


def equator(*longitudes):
    return {id: {"latitude": 0, "longitude": east} for id, east in enumerate(longitudes)}


@pytest.mark.parametrize(
    ("name", "nodes", "links", "case"),
    [("bren", 10, 11, "BREN-8-skf"), ("UniC", 15, 17, "UNIC-10-skf"), ("ARNES", 17, 20, "ARNES-10-skf")],
)
def test_built_in_networks_come_with_the_papers_demands_and_credit(name, nodes, links, case):
    network = qr.load_network(name)
    assert (network.name, len(network.nodes), len(network.links)) == (name.upper(), nodes, links)
    assert [[demand.source, demand.target] for demand in network.demands] == PAPER_CASES[case]["demands"]
    assert "TopologyBench" in notes(network)
    assert "CC BY 4.0" in notes(network)


def test_a_built_in_network_loads_no_heavy_library():
    code = (
        "import sys, pyqroute; pyqroute.load_network('ARNES');"
        "print(*{'networkx', 'pandas', 'openpyxl', 'topohub', 'numpy'} & set(sys.modules))"
    )
    run = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True)
    assert run.stdout.strip() == ""


def test_the_catalogue_lists_names_that_load():
    assert [(entry.name, entry.demands) for entry in catalogue.builtin_entries()] == [
        ("BREN", 8),
        ("UNIC", 10),
        ("ARNES", 10),
    ]
    names = catalogue.topohub_names()
    for name in {name.partition("/")[0]: name for name in names if "backbone" not in name}.values():
        assert qr.load_network(name).links
    assert "topohub:gabriel/25/0" in names


def test_topohub_keeps_its_lengths_demands_and_geography():
    import topohub

    network, stated = qr.load_network("TopoHub:sndlib/Polska"), topohub.get("sndlib/polska")
    assert [link.length_km for link in network.links] == [edge["dist"] for edge in stated["edges"]]
    assert len(network.demands) == 66
    assert (network.node("Gdansk").latitude, network.node("Gdansk").longitude) == (54.2, 18.6)
    assert "Warning" not in notes(network)


def test_topohubs_planar_positions_are_not_geographic():
    assert all(n.latitude is None and n.position for n in qr.load_network("topohub:gabriel/5/0").nodes)
    assert "pixels" in notes(qr.load_network("topohub:sndlib/atlanta"))


@pytest.mark.parametrize(
    ("source", "message"),
    [
        ("ARNS", "did you mean 'ARNES'"),
        ("topohub:germany50", "did you mean 'topohub:sndlib/germany50'"),
        ("topohub:../__init__", "pyqroute networks"),
        ("nowhere/links.csv", "nowhere/links.csv: There is no such file"),
        ("", "no file or built-in network"),
        (".", "folder"),
        ("a\0.csv", "cannot be read"),
        (7, "Cannot read a"),
        (nx.Graph(), "no links"),
    ],
)
def test_unusable_sources_are_refused(source, message):
    with pytest.raises(qr.InputError, match=message):
        qr.load_network(source)


@pytest.mark.parametrize(
    ("option", "message"),
    [
        ({"length_unit": "yards"}, "km, m, mi"),
        ({"parallel": "sum"}, "shortest, pool"),
        ({"detour": 0.5}, "at least 1"),
        ({"detour": math.nan}, "detour"),
        ({"hardware": {"efficiency": 1}}, "Hardware"),
        ({"drop_unlocated": "no"}, "true or false"),
    ],
)
def test_unusable_options_are_refused(option, message):
    with pytest.raises(qr.InputError, match=message):
        qr.load_network("BREN", **option)


def test_a_network_passes_through_but_takes_no_options():
    network = qr.load_network("BREN")
    assert qr.load_network(network) is network
    with pytest.raises(qr.InputError, match="already has its lengths and hardware"):
        qr.load_network(network, hardware=qr.Hardware(efficiency=0.5))


def test_a_graph_from_to_networkx_gives_the_same_nodes_and_links():
    def facts(network):
        return {
            (frozenset((k.source, k.target)), k.length_km, k.log_rate_constant, k.loss_db_per_km)
            for k in network.links
        }

    far = qr.load_network(node_link({("a", "b"): 20_000, ("b", "c"): 0}))
    fitted = qr.load_network("ARNES", hardware=qr.Hardware(0.3, 2e-3, 0.17)).with_repeaters(40)
    for network in (far, fitted, qr.load_network("topohub:gabriel/10/0")):
        again = qr.load_network(network.to_networkx())
        assert (again.name, again.nodes, facts(again)) == (network.name, network.nodes, facts(network))


@pytest.mark.parametrize("hardware", [qr.Hardware(), qr.Hardware(0.3, 2e-3, 0.17)])
def test_a_length_edited_after_to_networkx_changes_the_rate(hardware):
    graph = qr.load_network(node_link({("a", "b"): 100}), hardware=hardware).to_networkx()
    graph.edges["a", "b"]["length_km"] = 50
    assert qr.load_network(graph).links[0].log_rate_constant == pytest.approx(hardware.log_rate_constant(50))


def test_a_grid_keeps_its_tuple_ids():
    graph = nx.grid_2d_graph(2, 3)
    nx.set_edge_attributes(graph, 5, "length_km")
    network = qr.load_network(graph)
    assert [node.id for node in network.nodes] == list(graph)
    assert network.total_km == 35


def test_a_frame_of_links_is_read_like_its_csv(write):
    assert lengths(qr.load_network(pd.read_csv(write(CSV)))) == TRIANGLE


@pytest.mark.parametrize("length", [-1, math.nan, math.inf, "far", True, [5], 10**400])
def test_a_bad_length_is_refused_with_its_link_even_where_coordinates_exist(length):
    with pytest.raises(qr.InputError, match=r"length of link 0 – 1 .* finite number"):
        qr.load_network(node_link({(0, 1): length}, nodes=equator(0, 1)))


def test_a_stated_length_wins_and_only_great_circles_take_the_detour():
    network = qr.load_network(node_link({(0, 1): 0, (1, 2): None}, nodes=equator(0, 179, -179)), detour=1.5)
    assert [link.length_km for link in network.links] == pytest.approx([0, 1.5 * 2 * DEGREE_KM])
    assert "1 link are great-circle" in notes(network)
    assert "detour factor of 1.5" in notes(network)


def test_a_length_from_the_point_0_0_is_warned_of():
    assert "unknown place" in notes(qr.load_network(node_link({(0, 1): None}, nodes=equator(0, 1))))
    assert "unknown place" not in notes(qr.load_network(node_link({(0, 1): 150}, nodes=equator(0, 1))))


@pytest.mark.parametrize(
    ("key", "options", "km"),
    [
        ("length", {}, 1500),
        ("Distance", {"length_unit": "metres"}, 1.5),
        ("dist", {"length_unit": "mi"}, 2414.016),
        ("length_m", {}, 1.5),
        ("Length (miles)", {}, 2414.016),
        ("fiberLengthKm", {"length_unit": "km"}, 1500),
        ("weight", {}, 1500),
    ],
)
def test_the_name_or_the_user_gives_the_unit(key, options, km):
    network = qr.load_network(node_link({(0, 1): 1500}, key), **options)
    assert network.total_km == pytest.approx(km)
    assert repr(key) in notes(network)


def test_a_unit_stated_for_the_graph_or_the_link_is_used():
    data = node_link({(0, 1): 1500, (1, 2): 7}, "length", graph={"length_unit": "m"})
    data["links"][1]["unit"] = "km"
    assert [link.length_km for link in qr.load_network(data).links] == [1.5, 7]


@pytest.mark.parametrize(
    ("data", "options", "message"),
    [
        (node_link(), {"length_unit": "m"}, "stated in km, but length_unit"),
        (node_link({(0, 1): "5 m"}), {}, "both in km and in m"),
        (node_link({(0, 1): 52_000}, "length"), {}, "longer than the equator"),
        (node_link({(0, 1): 12_000}, "length", equator(0, 0.1)), {}, "1079 times the distance"),
        (node_link({(0, 1): 1, (1, 2): 1.0}, "weight"), {}, "Every weight is 1"),
    ],
)
def test_a_unit_in_doubt_is_refused(data, options, message):
    with pytest.raises(qr.InputError, match=message):
        qr.load_network(data, **options)


def test_the_user_can_settle_a_doubtful_unit():
    assert qr.load_network(node_link({(0, 1): 52_000}, "length"), length_unit="km").total_km == 52_000


def test_weight_never_fills_in_for_a_length_that_other_links_have():
    data = node_link({(0, 1): 5, (1, 2): None})
    data["links"][1]["weight"] = 9
    with pytest.raises(qr.InputError, match="1 link with no stated length, such as 1 – 2"):
        qr.load_network(data)


def test_a_length_under_an_unknown_name_is_warned_of():
    network = qr.load_network(node_link({(0, 1): 300}, "span_length", equator(0, 1)))
    assert "Warning: 'span_length' gave no length" in notes(network)


def test_a_drawing_position_gives_no_length():
    with pytest.raises(qr.InputError, match="drawing"):
        qr.load_network(node_link({(0, 1): None}, nodes={0: {"pos": [8, 47]}, 1: {"pos": [7, 46]}}))


def test_unlocated_nodes_are_named_or_dropped_on_request():
    links = {("Bern", "Zürich"): None, ("Bern", "x"): None, ("Bern", "y"): 9, ("y", "Zürich"): None}
    nodes = LOCATED | {"x": {"name": "Outside", "latitude": 4}}
    data = node_link(links, nodes=nodes, demands=[["x", "Bern"], ["y", "Bern"]])
    with pytest.raises(qr.InputError, match=r"'Outside' \(id 'x'\), 'y'.*--drop-unlocated"):
        qr.load_network(data)
    network = qr.load_network(data, drop_unlocated=True)
    assert set(lengths(network)) == {("Bern", "Zürich"), ("Bern", "y")}
    assert [node.id for node in network.nodes] == ["Bern", "Zürich", "y"]
    assert network.demands == (qr.Demand("y", "Bern"),)
    for said in ("2 links of unknown length", "1 node with no coordinates: 'Outside'", "Dropped 1 demand"):
        assert said in notes(network)


def test_loops_go_while_isolated_nodes_and_other_parts_stay():
    data = node_link({(0, 1): 5, (1, 1): None, (2, 3): 0})
    data["nodes"].append({"id": 4})
    network = qr.load_network(data)
    assert (len(network.nodes), len(network.links)) == (5, 2)
    assert "Dropped 1 self-loop" in notes(network)
    assert "3 parts" in notes(network)


@pytest.mark.parametrize(
    ("kind", "arcs", "fibres"),
    [
        (nx.MultiGraph, [(0, 1, 60), (1, 0, 50)], [50, 60]),
        (nx.DiGraph, [(0, 1, 60), (1, 0, 50)], [50]),
        (nx.MultiDiGraph, [(0, 1, 70), (0, 1, 50), (1, 0, 50), (1, 0, 60)], [50, 60]),
    ],
)
def test_parallel_fibres_pool_but_opposite_arcs_do_not(kind, arcs, fibres):
    graph = kind()
    graph.add_weighted_edges_from(arcs, weight="length_km")
    rates = [150 * 10 ** (-0.02 * km) for km in fibres]
    shortest, pooled = qr.load_network(graph), qr.load_network(graph, parallel="pool")
    assert [(k.length_km, k.rate_constant_hz) for k in shortest.links] == [(50, pytest.approx(rates[0]))]
    assert [(k.length_km, k.rate_constant_hz) for k in pooled.links] == [(50, pytest.approx(sum(rates)))]
    assert "0 – 1 (50 to" in notes(shortest)


def test_a_links_own_hardware_overrides_the_networks(load):
    network = load(
        "source,target,length_km,Efficiency,attempt_period_s,loss_db_per_km,rate_constant_hz\n"
        "a,b,50,,,,\nb,c,50,40%,,,\nc,d,50,,1e-4,0.4,\nd,e,50,0.9,,,77\n",
        hardware=qr.Hardware(efficiency=0.2),
    )
    assert [link.rate_constant_hz for link in network.links] == pytest.approx([30, 60, 30, 77])
    assert [link.loss_db_per_km for link in network.links] == [0.2, 0.2, 0.4, 0.2]


@pytest.mark.parametrize(
    ("column", "value"), [("efficiency", 10), ("attempt_period_s", "1 ms"), ("rate_constant_hz", 0)]
)
def test_bad_hardware_is_refused_with_its_line(load, column, value):
    with pytest.raises(qr.InputError, match=rf"Line 2: .*{column}"):
        load(f"source,target,length_km,{column}\na,b,5,{value}\n")
