"""What networkx, Gephi, Graphviz, d3 and Repetita write, and lists in Python."""

import json

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import pyqroute as qr
from tests.io.samples import TRIANGLE, as_json, chord_km, lengths, node_link, notes

TRIPLES = [(*pair, km) for pair, km in TRIANGLE.items()]
FRAME = pd.DataFrame(TRIPLES, columns=["source", "target", "length_km"])
GRAPH = nx.from_pandas_edgelist(FRAME, edge_attr=True)
NAMES = list(GRAPH)

DOCUMENTS = {
    **{f"pandas, {form}": FRAME.to_json(orient=form) for form in ("columns", "split", "records", "table")},
    "JSON lines": FRAME.to_json(orient="records", lines=True),
    "rows under a header": as_json([list(FRAME), *TRIPLES]),
    "links alone": as_json({"name": "ours", "edges": TRIPLES}),
    "names alone as nodes": as_json({"nodes": NAMES, "edges": TRIPLES}),
    "a wrapper": as_json({"version": 2, "graph": node_link()}),
    "from and to": as_json(node_link()).replace("source", "from").replace("target", "to"),
    "whole nodes as ends": as_json(
        node_link()
        | {"links": [{"source": {"id": a}, "target": {"id": b}, "km": km} for a, b, km in TRIPLES]}
    ),
    "nested attributes": as_json(
        {
            "nodes": [{"key": name} for name in NAMES],
            "edges": [{"source": a, "target": b, "attributes": {"km": km}} for a, b, km in TRIPLES],
        }
    ),
    "Cytoscape.js": as_json(
        [{"data": {"id": name}} for name in NAMES]
        + [
            {"group": "edges", "data": {"id": a + b, "source": a, "target": b, "km": km}}
            for a, b, km in TRIPLES
        ]
    ),
}
OBJECTS = {
    "triples": lambda: TRIPLES,
    "a generator": lambda: iter(TRIPLES),
    "a view of edges": lambda: GRAPH.edges(data=True),
    "named tuples": lambda: list(FRAME.itertuples(index=False)),
    "records": lambda: FRAME.to_dict("records"),
    "columns": lambda: FRAME.to_dict("list"),
    "a map from pairs": lambda: TRIANGLE,
    "an array of rows": lambda: FRAME.to_numpy(),
}


@pytest.mark.parametrize("form", DOCUMENTS)
def test_json_gives_the_same_network_however_it_is_arranged(load, form):
    assert lengths(load(DOCUMENTS[form])) == TRIANGLE


@pytest.mark.parametrize("form", OBJECTS)
def test_python_data_gives_the_same_network_however_it_is_arranged(form):
    assert lengths(qr.load_network(OBJECTS[form]())) == TRIANGLE


def test_triples_keep_their_ids_and_take_a_unit():
    network = qr.load_network([("7", (0, 1), np.float32(500)), (np.int64(3), 7, 250)], length_unit="m")
    assert (network.ids, network.total_km) == (("7", (0, 1), 3), 0.75)


@pytest.mark.parametrize(
    ("source", "message"),
    [
        ([], "no links"),
        ([("a", "b")], "no lengths; give each as"),
        ([("a", "b", 5), ("b", "c", -1)], "Entry 2: The length of link 'b' – 'c' is -1"),
        ([("a", "b", 5), "bc"], "Entry 2 is 'bc'"),
        (np.zeros((2, 2, 2)), "Cannot read a ndarray"),
        (np.array([[0, 1, 10], [1, 2, 20], [0, 2, 25]]), "if the rows are links, give them as a list"),
    ],
)
def test_a_faulty_list_is_refused(source, message):
    with pytest.raises(qr.InputError, match=message):
        qr.load_network(source)


@pytest.mark.parametrize(
    ("ids", "warned"), [(["x", "y", "z"], False), ([10, 20, 30], False), ([1, 2, 3], True)]
)
def test_ends_that_are_not_all_ids_are_positions(ids, warned):
    data = node_link({(0, 1): 5, (1, 2): 7}) | {"nodes": [{"id": id} for id in ids]}
    network = qr.load_network(data)
    assert [(link.source, link.target) for link in network.links] == [tuple(ids[:2]), tuple(ids[1:])]
    assert "read as positions" in notes(network)
    assert ("Warning" in notes(network)) == warned


def test_in_d3_a_number_is_a_position_even_if_the_names_are_numbers():
    data = node_link({(0, 1): 5}) | {"nodes": [{"name": name} for name in "201"]}
    assert lengths(qr.load_network(data)) == {("0", "2"): 5}


WRITERS = {
    "edge list": lambda graph: "\n".join(nx.generate_edgelist(graph)),
    "GEXF": lambda graph: "\n".join(nx.generate_gexf(graph)),
    "adjacency": lambda graph: json.dumps(nx.adjacency_data(graph)),
    "Cytoscape": lambda graph: json.dumps(nx.cytoscape_data(graph)),
}


@pytest.mark.parametrize("name", WRITERS)
@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph, nx.MultiGraph, nx.MultiDiGraph])
def test_each_class_of_graph_pools_from_its_file_as_it_does_itself(load, name, kind):
    graph = kind()
    graph.add_weighted_edges_from([(0, 1, 70), (0, 1, 50), (1, 0, 60), (1, 2, 5), (2, 2, 1)], "length_km")
    assert load(WRITERS[name](graph), parallel="pool").links == qr.load_network(graph, parallel="pool").links


@pytest.mark.parametrize("name", ["edge list", "adjacency", "Cytoscape"])
def test_a_grid_keeps_its_tuples_through_a_file(load, name):
    graph = nx.grid_2d_graph(2, 2)
    nx.set_edge_attributes(graph, 5, "length_km")
    assert set(load(WRITERS[name](graph)).ids) == set(graph)


def test_an_edge_list_may_hold_numpys_numbers_and_anything_else(load):
    data = (
        "{'length_km': np.float64(5.5), 'midpoint': np.True_, 'laid': datetime.date(2020, 1, 2), 'n': '#}'}"
    )
    link = load(f"# made by us\nNew York;Boston;{data}\n").links[0]
    assert (link.source, link.length_km, link.midpoint) == ("New York", 5.5, True)


GEXF = """<gexf xmlns="http://gexf.net/1.3" xmlns:viz="http://gexf.net/1.3/viz">
<graph defaultedgetype="directed">
<attributes class="node"><attribute id="0" title="lat"/><attribute id="1" title="lng"><default>7</default>
</attribute></attributes><nodes>
<node id="0" label="A"><attvalues><attvalue for="0" value="46"/></attvalues><viz:position x="3" y="4"/></node>
<node id="1" label="B"><attvalues><attvalue for="0" value="47"/></attvalues></node></nodes>
<edges><edge source="0" target="1" weight="120" type="undirected"/></edges></graph></gexf>"""


def test_gexf_applies_defaults_and_puts_coordinates_before_weights(load):
    network = load(GEXF)
    assert lengths(network) == pytest.approx({("A", "B"): chord_km((46, 7), (47, 7))})
    assert network.nodes[0].position == (3, 4)


def test_dot_follows_graphvizs_grammar(load):
    network = load(r"""/* ours */ DiGraph "Lab net" {
        rankdir = LR; edge [length_km=5, len=2]  // a default
        a [label="Ada\nLab", pos="1,2!"]; a:port:n -> b -> "c " + "\"d\"" [length_km=1e1]
        subgraph cluster { edge [length_km=7]; node [swap_success=.5]; e -> {f g} }
    # a line for the preprocessor
        <<b>h</b>> -> -1, 2.5
    }""")
    assert lengths(network) == {
        ("Ada Lab", "b"): 10,
        ("b", 'c "d"'): 10,
        ("e", "f"): 7,
        ("e", "g"): 7,
        ("-1", "<b>h</b>"): 5,
        ("2.5", "<b>h</b>"): 5,
    }
    assert (network.name, network.nodes[0].position) == ("Lab net", (1, 2))
    assert [node.id for node in network.nodes if node.swap_success == 0.5] == list("efg")


@pytest.mark.parametrize(
    ("attributes", "km", "warned"),
    [
        ('label="500 m", len=3', 0.5, False),
        ("label=28", 28, True),
        ("len=3", 3, True),
        ("weight=4, len=3", 4, True),
    ],
)
def test_dot_takes_a_drawings_figures_for_lengths_only_with_a_unit_or_a_warning(load, attributes, km, warned):
    network = load(f"graph {{ a -- b [{attributes}] }}")
    assert (network.total_km, "Warning" in notes(network)) == (km, warned)


def test_a_strict_graph_has_one_edge_between_two_nodes(load):
    assert load("strict graph { a -- b [km=5]; b -- a [km=9] }").total_km == 9


def repetita(delays, place="8 47"):
    edges = "".join(f"e{i} {i} {i + 1} {10 + i} 100000 {delay}\n" for i, delay in enumerate(delays))
    return (
        f"NODES 3\nlabel x y\na 7 46\nb 7 47\nc {place}\n\nEDGES 2\nlabel src dest weight bw delay\n{edges}"
    )


def test_repetitas_coordinates_count_if_its_delays_bear_them_out_and_its_weights_only_on_request(load):
    assert load(repetita([556, 380])).total_km == pytest.approx(
        111.195 + chord_km((47, 7), (47, 8)), abs=1e-3
    )
    assert load(repetita([1, 1]), length_unit="km").total_km == 21


REFUSALS = {
    "Each weight is a routing metric, which is no length": repetita([1, 1]),
    "no stated length": repetita([556, 380], "0.0 0.0"),
    "ends inside the section EDGES": repetita([5]),
    "Line 10: src and dest must be positions": repetita([5, 5]).replace("1 2 11", "1 3 11"),
    "Line 1: 'New York Boston' is not two nodes": "New York Boston {'km': 5}",
    "Line 2: .* cannot be read": "a b {'km': 5}\nb c {'km': 5",
    "is \"open\\('x'\\)\"; give a finite number": "a b {'km': open('x')}",
    "Line 2: it is not valid DOT, with '}' in place of a name": "graph {\n a -- }",
    "Line 1: it is not valid DOT at '\"b": 'graph { a -- "b }',
    "keep exactly one graph": "graph { a -- b [km=5] } graph { }",
    "gives 'lat' several values": GEXF.replace('"47"/>', '"47"/><attvalue for="0" value="48"/>'),
    "3 nodes but 1 lists": as_json(nx.adjacency_data(GRAPH) | {"adjacency": [[]]}),
    "no stated length.*'value'": as_json(node_link(key="value")),
    "convert it to GeoJSON": '<gpx xmlns="http://www.opengis.net/gpx/2.2"/>',
}


@pytest.mark.parametrize("message", REFUSALS)
def test_a_faulty_file_is_refused_with_the_cause(load, message):
    with pytest.raises(qr.InputError, match=message):
        load(REFUSALS[message])
