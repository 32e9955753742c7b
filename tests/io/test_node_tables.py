"""Nodes in a table of their own, and coordinates in the links' own rows."""

import gzip

import pandas as pd
import pytest

import pyqroute as qr
from tests.io.samples import CSV, NODE_SHEET, PLACES, TRIANGLE, as_json, chord_km, lengths, notes, workbook

DIRECT = pytest.approx({pair: chord_km(*pair) for pair in TRIANGLE})
PAIRS = "Source,Target,Type,Weight\n1,2,Undirected,1.0\n2,3,Undirected,1.0\n3,1,Undirected,1.0\n"
RECORDS = [
    {"Id": i, "Label": name, "Latitude": north, "Longitude": east}
    for i, north, east, name, _ in NODE_SHEET[1:]
]
NODES = pd.DataFrame(RECORDS).to_csv(index=False)

FILES = {
    "CSV": NODES,
    "semicolons": "Our sites\n" + NODES.replace(",", ";").replace(".", ","),
    "other headings": NODES.replace("Id,Label,Latitude,Longitude", "No,Name,Lat (deg),Lng").replace(
        "No", "Node"
    ),
    "bearings": NODES.replace("47.37,8.54", "47.37° N,8.54E"),
    "gzip": gzip.compress(NODES.encode()),
    "a workbook": workbook(About=[["Ours"]], Sheet2=NODE_SHEET),
    "JSON": as_json(RECORDS),
}
OBJECTS = {
    "records": RECORDS,
    "a frame": pd.DataFrame(RECORDS),
    "a frame's index": pd.DataFrame(RECORDS).set_index("Id"),
    "a mapping": {record["Id"]: record for record in RECORDS},
}


@pytest.mark.parametrize("form", [*FILES, *OBJECTS])
def test_a_table_of_nodes_gives_lengths_to_links_that_have_none(load, write, form):
    assert lengths(load(PAIRS, nodes=write(FILES[form]) if form in FILES else OBJECTS[form])) == DIRECT


@pytest.mark.parametrize(
    "links",
    [
        "1 2\n2 3\n3 1\n",
        "City A,City B\nZürich,BERN\nBern,Genève\nGenève,1\n",
        ",1,2,3\n1,0,1,1\n2,1,0,1\n3,1,1,0\n",
        "1 2 {}\n2 3 {}\n3 1 {}\n",
        "graph { 1 -- 2 -- 3 -- 1 }",
        PAIRS.replace("1.0\n3", "2.0\n3"),
    ],
)
def test_links_of_any_layout_take_a_table_of_nodes(load, links):
    assert lengths(load(links, nodes=RECORDS)) == DIRECT


@pytest.mark.parametrize(("last", "count"), [("Total,,140.52,22.13", 3), ("Total,,46,22.13", 4)])
def test_a_row_of_totals_is_no_node_but_a_node_may_be_called_total(load, write, last, count):
    assert len(load(PAIRS, nodes=write(NODES + last)).nodes) == count


def test_a_first_pair_is_not_mistaken_for_a_header(load):
    nodes = {f"node{i}": {"lat": i, "lon": 5} for i in (1, 2, 3)}
    assert len(load("node1,node2\nnode2,node3\n", nodes=nodes).links) == 2


@pytest.mark.parametrize(
    ("links", "nodes"),
    [("edges.csv", "nodes.csv"), ("swiss [Edges].csv", "swiss [Nodes].csv"), ("ours.txt", "Nodes.CSV")],
)
def test_nodes_beside_links_that_need_them_are_read_unasked(tmp_path, links, nodes):
    (tmp_path / links).write_text(PAIRS)
    (tmp_path / nodes).write_text(NODES, encoding="utf-8")
    network = qr.load_network(tmp_path / links)
    assert lengths(network) == DIRECT
    assert f"Nodes are from {nodes!r}" in notes(network)


@pytest.mark.parametrize("heading", ["length_km", "Weight"])
@pytest.mark.parametrize("nodes", [NODES + "4,Chur,46.85,9.53\n", "id,lat,lon\nelsewhere,1,2\n"])
def test_nodes_beside_links_that_do_not_need_them_change_nothing(tmp_path, heading, nodes):
    (tmp_path / "edges.csv").write_text(CSV.replace("length_km", heading), encoding="utf-8")
    alone = qr.load_network(tmp_path / "edges.csv")
    (tmp_path / "nodes.csv").write_text(nodes, encoding="utf-8")
    network = qr.load_network(tmp_path / "edges.csv")
    assert (network.nodes, network.links) == (alone.nodes, alone.links)
    assert "'nodes.csv' beside it is unused" in notes(network)


def test_a_table_adds_hardware_to_the_nodes_of_any_network(write):
    table = write("name;Swap success;Coherence time\n;%;ms\nKoper;50;\nkranj;;2,5\n")
    plain, network = qr.load_network("ARNES"), qr.load_network("ARNES", nodes=table)
    changed = [node for node in network.nodes if node not in plain.nodes]
    assert sorted((n.name, n.swap_success, n.coherence_time_s) for n in changed) == [
        ("Koper", 0.5, float("inf")),
        ("Kranj", 1, 0.0025),
    ]
    assert all(node.latitude for node in changed)


@pytest.mark.parametrize(
    ("source", "nodes", "message"),
    [
        ([(1, 2), (2, 9)], NODES, "Entry 2: .*undeclared node 9"),
        (
            [(1, "Bern")],
            NODES.replace("Genève", "Bern"),
            "'Bern', which names several nodes; use one of 2, 3",
        ),
        ([(1, 2)], NODES.replace("Latitude", "y").replace("Longitude", "x"), "position on a drawing"),
        ([(1, 2)], "1,47,8\n2,46,7\n", "has no column of ids"),
        ([(1, 2)], NODES.replace("47.37", "47,37"), "Line 2: .*do not line up"),
        ("ARNES", "name,swap_success\nAtlantis,0.5\n", "a row for the undeclared node 'Atlantis'"),
        ("ARNES", "name,swap_success\nKoper,0.5\nKOPER,0.6\n", "two rows for 'Koper'"),
        ("ARNES", "name,swap_success\nKoper,50\n", "Node 'Koper': swap_success is 50"),
        ("ARNES", "name,swap_success\n,0.5\n", "Line 2: The node's id is empty"),
        ("ARNES", "name,repeater\nKoper,maybe\n", "repeater is 'maybe'; give true or false"),
        (qr.load_network("BREN"), NODES, "already has its lengths and hardware"),
    ],
)
def test_a_faulty_table_of_nodes_is_refused(write, source, nodes, message):
    with pytest.raises(qr.InputError, match=message):
        qr.load_network(source, nodes=write(nodes))


def rows(header, order):
    """A row for each link, from the names a and b and their coordinates."""
    return header + "".join("\n" + order.format(a=a, b=b, p=PLACES[a], q=PLACES[b]) for a, b in TRIANGLE)


@pytest.mark.parametrize(
    "content",
    [
        rows("from,to,to_lat,to_lon,from_lat,from_lon", "{a},{b},{q[0]},{q[1]},{p[0]},{p[1]}"),
        rows("u,v,lat1,lon1,lat2,lon2", "{a},{b},{p[0]},{p[1]},{q[0]},{q[1]}"),
        rows("Site A,Lat,Long,Site B,Lat,Long", "{a},{p[0]},{p[1]},{b},{q[0]},{q[1]}"),
        rows("Alice,Bob,Bob lat,Bob lng,Alice lat,Alice lng", "{a},{b},{q[0]},{q[1]},{p[0]},{p[1]}"),
        rows("src,dst,Latitude A (deg),Latitude Z (deg),Lon A,Lon Z", "{a},{b},{p[0]},{q[0]},{p[1]},{q[1]}"),
    ],
)
def test_a_links_row_may_hold_the_coordinates_of_its_ends(load, content):
    network = load(content)
    assert lengths(network) == DIRECT
    assert {node.id: (node.latitude, node.longitude) for node in network.nodes} == PLACES


def test_rows_of_coordinates_alone_name_their_nodes_by_them(load):
    network = load(rows("start_lat,start_lon,end_lat,end_lon", "{p[0]},{p[1]},{q[0]},{q[1]}"))
    assert network.ids == ("46.95N 7.45E", "47.37N 8.54E", "46.2N 6.14E")


def test_a_node_in_two_places_is_refused_unless_the_lengths_are_stated(load):
    content = "u,v,lat1,lon1,lat2,lon2,km\na,b,5,0,5,1,{}\nb,c,6,1,5,2,{}\n"
    with pytest.raises(qr.InputError, match="Line 2 and Line 3 put 'b' 111 km apart"):
        load(content.format("", ""))
    assert "Warning: the first place is used" in notes(load(content.format(120, 130)))


@pytest.mark.parametrize(
    ("nodes", "said"),
    [
        ("name,colour\na,red\nb,", "Unused node data: 'colour'"),
        ("name,T2\na,3\nb,", "'T2' of the nodes (if that is what it holds, call it coherence_time_s)"),
        ("id,name,city\na,A,Ash\nb,B,Bern", "Unused node data: 'city'"),
        ("name,swap_success\na,n/a\nb,0.5", "'n/a' under 'swap_success'"),
        ("name,lat,lon\na,,3\nb,4,5", "only one of the two at 'a'"),
        ("name,lat,lon\na,1,3\nb,4,5\n,6,7", "for want of an id: Line 4"),
        ("name,note,Note\na,x,y\nb,,", "only the first is used: 'Note'"),
        (as_json({"a": {"owner": "us"}, "b": {}}), "Unused node data: 'owner'"),
    ],
)
def test_nothing_in_a_table_of_nodes_vanishes_unsaid(write, nodes, said):
    assert said in notes(qr.load_network([("a", "b", 3)], nodes=write(nodes)))


@pytest.mark.parametrize(
    "nodes",
    [
        as_json({"name": ["a", "b"], "swap_success": [0.5, 1], "repeater": [True, False]}),
        as_json([["id", "swap_success", "repeater"], ["a", 0.5, "y"], ["b", None, "no"]]),
        "nodes:\n  a:\n    swap_success: 5e-1\n    accessPoint: false\n  b: {}\n",
    ],
)
def test_nodes_come_in_the_holders_that_links_and_demands_do(write, nodes):
    network = qr.load_network([("a", "b", 3)], nodes=write(nodes))
    assert [(node.swap_success, node.repeater) for node in network.nodes] == [(0.5, True), (1, False)]
