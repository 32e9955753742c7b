"""The traps of each structured format."""

import networkx as nx
import pytest

import pyqroute as qr
from tests.io import samples
from tests.io.samples import (
    GML,
    GRAPHML,
    SNDLIB,
    SNDLIB_XML,
    TRIANGLE,
    as_json,
    chord_km,
    gnpy,
    lengths,
    node_link,
    notes,
)


@pytest.mark.parametrize("name", [name for name in samples.TEXTS if "sndlib" not in name])
def test_each_format_is_recognised_by_its_content(load, name):
    assert lengths(load(samples.TEXTS[name])) == TRIANGLE


def test_zoo_gml_keeps_equal_labels_apart_and_merges_repeated_edges(load):
    network = load("""Creator "a tool" graph [ label "Zoo [old]"  # a comment ]
        node [ id 0 label "None" Latitude 0 Longitude 0 ]
        node [ id 1 label "None" Latitude 0 Longitude 1.0 ]
        node [ id 2 label "R&D &quot;Lab&quot; #1" Latitude 0 Longitude 1 ]
        edge [ source 0 target 1 LinkSpeed "10" LinkSpeedRaw 1e10 id "e1" ]
        edge [ source 0 target 1 ] edge [ source 1 target 2 ] ]""")
    assert network.name == "Zoo [old]"
    assert [node.name for node in network.nodes] == ["None", "None", 'R&D "Lab" #1']
    assert [link.length_km for link in network.links] == pytest.approx([111.19493, 0])
    assert "Merged 1 parallel link" in notes(network)
    with pytest.raises(qr.InputError, match=r"ambiguous.*ids 0, 1"):
        qr.Problem(network, [("None", 2)])


@pytest.mark.parametrize("writer", [nx.write_gml, nx.write_graphml])
def test_files_written_by_networkx_are_read(tmp_path, writer):
    network = qr.load_network("ARNES", hardware=qr.Hardware(efficiency=0.3)).with_repeaters(60)
    writer(network.to_networkx(), tmp_path / "graph")
    again = qr.load_network(tmp_path / "graph")
    assert sorted(k.log_rate_constant for k in again.links) == sorted(
        k.log_rate_constant for k in network.links
    )
    assert [(n.latitude, n.repeater) for n in again.nodes] == [
        (n.latitude, n.repeater) for n in network.nodes
    ]


def test_a_label_that_is_another_nodes_id_is_warned_of(load):
    graph = nx.Graph([(1, 2, {"length": 5})])
    assert "is another node's id" in notes(load("\n".join(nx.generate_gml(graph))))


def test_a_gml_weight_does_not_displace_coordinates(load):
    network = load(GML.replace("length", "weight"))
    assert lengths(network) == pytest.approx({pair: chord_km(*pair) for pair in TRIANGLE})
    assert "Unused link data: 'weight'" in notes(network)


def test_graphml_resolves_keys_by_domain_and_applies_defaults(load):
    network = load("""<graphml><key id="k" for="node" attr.name="name"/>
        <key id="k" for="edge" attr.name="length_m"><default>700</default></key>
        <graph edgedefault="directed"><node id="a"><data key="k">Ada</data></node><node id="b"/><node id="c"/>
        <edge source="a" target="b"><data key="k">1500</data></edge><edge source="b" target="c"/>
        <edge source="c" target="b"/></graph></graphml>""")
    assert lengths(network) == {("Ada", "b"): 1.5, ("b", "c"): 0.7}
    assert "opposite direction" in notes(network)


@pytest.mark.parametrize("content", [SNDLIB, SNDLIB_XML.encode("latin-1")], ids=["native", "xml"])
def test_sndlib_lengths_come_from_coordinates_and_never_from_costs(load, content):
    network = load(content, parallel="pool")
    pairs = [("Bern", "Zürich"), ("Bern", "Genève")]
    assert lengths(network) == pytest.approx({pair: chord_km(*pair) for pair in pairs})
    assert network.links == load(content).links
    assert network.demands == (qr.Demand("Zürich", "Genève"), qr.Demand("Genève", "Zürich"))
    assert "2 demands between 1 distinct pair" in notes(network)


def test_node_link_ends_are_ids_and_not_positions(load):
    data = {
        "graph": {"demands": {"2": {"1": 384.0}}},
        "nodes": [{"id": 2, "name": "two"}, {"id": 1, "name": "one"}, {"id": 0, "name": "zero"}],
        "edges": [
            {"source": 0, "target": "1", "dist": 7, "weight": 3},
            {"source": 1, "target": 2, "dist": "8.5"},
        ],
    }
    network = load(as_json(data))
    assert lengths(network) == {("one", "zero"): 7, ("one", "two"): 8.5}
    assert network.demands == (qr.Demand(2, 1),)


def test_gnpy_adds_up_spans_and_takes_the_shorter_direction(load):
    metres = {"length": 500, "length_units": "m", "loss_coef": 0.25}
    data = gnpy(
        [("A", "Edfa", 40, "Fused", metres, "B"), ("B", 45, "A"), ("B", {"length": 9}, "C"), ("C", 3, "trx")]
    )
    data["elements"][0]["metadata"] = {"location": {"latitude": 2.0, "longitude": 3.0}}
    network = load(as_json(data))
    assert lengths(network) == {("A", "B"): 40.5, ("B", "C"): 9}
    assert network.nodes[0] == qr.Node("A", position=(3.0, 2.0))
    assert network.links[0].rate_constant_hz == pytest.approx(150 * 10 ** (-(40 * 0.2 + 0.5 * 0.25) / 10))
    assert "Left out 1 fibre" in notes(network)


def test_gnpy_counts_connectors_and_joints_but_not_padding(load):
    first = {"length": 10, "loss_coef": 0.3, "con_in": 0.5, "con_out": 0.25, "att_in": 9}
    second = {"length": 20, "loss_coef": 0.2, "lumped_losses": [{"position": 7, "loss": 2}]}
    data = gnpy([("A", first, "Fused", second, "B")])
    data["elements"][3]["params"] = {"loss": 1}
    assert load(as_json(data)).links[0].loss_db == pytest.approx(3 + 0.75 + 1 + 4 + 2)


def test_a_gnpy_loss_that_depends_on_the_frequency_is_warned_of(load):
    network = load(as_json(gnpy([("A", {"length": 10, "loss_coef": {"value": [0.3, 0.4]}}, "B")])))
    assert "Warning: a loss_coef that depends on the frequency is unused" in notes(network)


def test_wrapped_gnpy_has_numbers_as_text_and_prefixed_types(load):
    data = gnpy([("A", {"length": "20.0", "loss_coef": "0.2"}, "Edfa", "B")])
    for element in data["elements"]:
        element["type"] = f"gnpy-network-topology:{element['type']}"
    network = load(as_json({"gnpy-network-topology:topology": data}))
    assert lengths(network) == {("A", "B"): 20}
    assert "loss_coef" not in notes(network)


def channels(*triples, **more):
    kinds = {"a": "QuantumRouter", "b": "DQCNode", "c": "QKDNode", "m": "BSMNode"}
    listed = [
        {"source": a, "destination": b, "distance": metres, "attenuation": 3e-4} for a, b, metres in triples
    ]
    return as_json({"nodes": [{"name": n, "type": t} for n, t in kinds.items()], "qchannels": listed, **more})


def test_sequence_joins_half_channels_and_ignores_classical_ones(load):
    classical = [{"source": "a", "destination": "c", "distance": 1}]
    network = load(channels(("a", "m", 2000), ("b", "m", 3000), ("b", "c", 700), cchannels=classical))
    assert lengths(network) == {("a", "b"): 5, ("b", "c"): 0.7}
    assert len(network.nodes) == 3
    assert [link.loss_db_per_km for link in network.links] == [0.3, 0.3]


def rewired(data, start, end):
    uids = [element["uid"] for element in data["elements"]]
    data["connections"].append({"from_node": uids[start], "to_node": uids[end]})
    return as_json(data)


REFUSALS = {
    r"'Bern' \(id 1\)": GML.replace("length", "LinkSpeed").replace("Latitude 46.95", ""),
    "Line 5: .*undeclared node 9": GML.replace("target 1", "target 9"),
    "Two nodes have the id 0": GML.replace("id 1", "id 0"),
    "cut short": GML[:-3],
    "Line 6: .*exactly one 'source'": GML.replace("source 1", ""),
    r"length of link 0 – 1 is \[": GML.replace("length 120.5", "length 120.5 length 12"),
    "2 graph blocks": GML + GML,
    "not valid XML.*line 12": GRAPHML.replace("</graphml>", "</graph>"),
    "hyperedge": GRAPHML.replace("</graph>", "<hyperedge/></graph>"),
    "root 'html'": "<html><body>Not found</body></html>",
    "pixels": SNDLIB.replace("47.37", "247"),
    "coordinates are pixels": SNDLIB_XML.replace("geographical", "pixel"),
    "no geographic coordinates: 'Bern'": SNDLIB.replace("( 7.45 46.95 )", ""),
    "type 'solution'": SNDLIB.replace("type: network", "type: solution"),
    "type 'model'": '<model xmlns="http://sndlib.zib.de/model"/>',
    "Line 12: .*no row of LINKS": SNDLIB.replace("( Zürich Bern )", "( Zürich )"),
    "ends inside the section 'LINKS'": SNDLIB[: SNDLIB.index("  L3")],
    "Demand 1 ends at the undeclared node 'Basel'": SNDLIB.replace("D1 ( Zürich", "D1 ( Basel"),
    "not valid JSON at line 1": '{"nodes": [],}',
    "no known format, and has the keys 'type'": '{"type": "Topology"}',
    "'length_km' two different values": as_json(node_link()).replace("120.5", '120.5, "length_km": 12'),
    "Node 2 has no usable 'id'": '{"nodes": [{"id": 1}, {"name": "a"}], "links": []}',
    "different values of modes": as_json(
        gnpy([("A", {"length": 5, "modes": 2}, {"length": 5, "modes": 3}, "B")])
    ),
    "con_in is -1": as_json(gnpy([("A", {"length": 5, "con_in": -1}, "B")])),
    "no params.length": as_json(gnpy([("A", {}, "B")])),
    "Unknown length unit 'yd'": as_json(gnpy([("A", {"length": 5, "length_units": "yd"}, "B")])),
    "params.length is -5": as_json(gnpy([("A", 20, -5, "B")])),
    "unknown type 'cable'": as_json(gnpy([("A", "Cable", "B")])),
    "no Roadm": as_json(gnpy([("trx", 5, "trx")])),
    "more than one chain": rewired(gnpy([("A", 5, 6, "B")]), 3, 2),
    "BSM node 'm' has 1 quantum channel": channels(("a", "m", 5)),
    "BSM node 'm' has 3 quantum channels": channels(("a", "m", 5), ("b", "m", 5), ("c", "m", 5)),
    "'a' – 'm'.*distance is -5": channels(("a", "m", -5), ("b", "m", 50)),
}


@pytest.mark.parametrize("message", REFUSALS)
def test_a_faulty_file_is_refused_with_its_name_and_the_cause(load, message):
    with pytest.raises(qr.InputError, match=rf"file0\.dat: .*{message}"):
        load(REFUSALS[message])
