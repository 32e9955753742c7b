"""Fibre maps: GeoJSON, KML, the Open Fibre Data Standard, and lines as well-known text."""

import math
import re
from io import BytesIO
from itertools import pairwise
from zipfile import ZipFile

import pytest
from hypothesis import given
from hypothesis import strategies as st

import pyqroute as qr
from pyqroute.io.rules.nearby import Nearby
from pyqroute.io.values.globe import Place
from tests.io.samples import chord_km, lengths, notes

DEGREE_KM = 6371.0 * math.pi / 180


def at(east_km, north_km=0):
    """Near the equator, where the map is flat to a part in a million."""
    return [east_km / DEGREE_KM, north_km / DEGREE_KM]


def feature(kind, coordinates, **properties):
    return {
        "type": "Feature",
        "geometry": {"type": kind, "coordinates": coordinates},
        "properties": properties,
    }


def line(*corners, **properties):
    return feature("LineString", [at(*corner) for corner in corners], **properties)


def point(name, *place, **properties):
    return feature("Point", at(*place), name=name, **properties)


def read(*features, **options):
    return qr.load_network({"type": "FeatureCollection", "features": list(features)}, **options)


def near(expected):
    return pytest.approx(expected, rel=1e-4)


def test_a_stated_length_goes_before_the_line_and_the_line_before_the_great_circle():
    network = read(line((0, 0), (3, 4), (6, 0)), line((6, 0), (9, 0), length_m=3500, weight=7), detour=2)
    assert lengths(network) == near({("J1", "J2"): 10, ("J2", "J3"): 3.5})
    assert "within 100 m" in notes(network)


def test_ends_meet_within_the_distance_and_near_misses_are_warned_of():
    lines = line((0, 0), (5, 0)), line((5.09, 0), (9, 0)), line((9.3, 0), (12, 0))
    assert [len(read(*lines, join_within_m=m).nodes) for m in (0, 100, 301)] == [6, 5, 4]
    assert "Warning: some lines nearly meet: 'J3' is 300 m from 'J4'" in notes(read(*lines))


def test_an_end_joins_the_nearest_point_and_points_never_merge():
    sites = point("A", 0), point("B", 0.08), point("C", 5, swap_success=0.5), point("far", 0, 9)
    network = read(*sites, line((0, 0), (0.08, 0)), line((0.07, 0), (5.05, 0)))
    assert lengths(network) == near({("A", "B"): 0.08, ("B", "C"): 4.98})
    assert [node.swap_success for node in network.nodes] == [1, 1, 0.5, 1]


def test_fibre_drawn_in_small_steps_keeps_its_whole_length():
    steps = [line((0.03 * i, 0), (0.03 * (i + 1), 0)) for i in range(20)]
    network = read(*steps, line((0.3, 0.02), (0.3, 5)))
    assert network.total_km == near(0.6 + 4.98)
    assert len(set(network.components)) == 1


def test_a_small_ring_whose_ends_nearly_touch_is_closed():
    ring = line((0, 0), (0.15, 0)), line((0.151, 0), (0.15, 0.15)), line((0.15, 0.151), (0.001, 0))
    assert (len(read(*ring).nodes), len(read(*ring).links)) == (3, 3)


def test_a_line_is_cut_where_a_node_lies_on_it_but_not_where_another_crosses():
    trunk = line((0, 0), (10, 0), length_km=20, loss_db=10)
    network = read(point("Hut", 7, 0.05), trunk, line((2, 0), (2, 3)), line((5, -1), (5, 1)))
    assert lengths(network) == near(
        {("J1", "J2"): 4, ("Hut", "J2"): 10, ("Hut", "J3"): 6, ("J2", "J4"): 3, ("J5", "J6"): 2}
    )
    assert [link.loss_db for link in network.links[:3]] == near([2, 5, 3])


def test_a_long_line_across_a_crowded_map_is_cut_at_each_node_on_it():
    sites = [point(f"{x},{y}", x, y) for x in range(20) for y in range(20)]
    network = read(*sites, line((0, 0), (19, 19)))
    assert [(k.source, k.target) for k in network.links] == [
        (f"{i},{i}", f"{i + 1},{i + 1}") for i in range(19)
    ]


def test_lines_with_named_ends_are_neither_joined_nor_cut_and_may_be_drawn_backwards():
    network = read(
        line((0, 0), (10, 0), **{"from": "b", "to": "a"}),
        line((10, 0), (10, 4), source="b", target="c"),
        line((5, 0), (10, 4), source="d", target="e"),
    )
    assert lengths(network) == near({("a", "b"): 10, ("b", "c"): 4, ("d", "e"): math.hypot(5, 4)})
    assert [network.node(end).longitude for end in "ab"] == near([0, at(10)[0]])


def test_named_ends_find_their_points_by_id_by_name_or_by_place():
    sites = point("Ash", 0, id=7), point("Birch", 5, id=8), point("Cedar", 9, id=9)
    links = line((0, 1), (5, 1), u="7", v="BIRCH"), line((5, 0), (9, 0), u=8, v="osm-123")
    assert lengths(read(*sites, *links)) == near({("Ash", "Birch"): 5, ("Birch", "Cedar"): 4})


def test_the_parts_of_a_feature_go_on_from_one_another_or_are_links_of_their_own():
    parts = [[at(0), at(2)], [at(5), at(2)], [at(0, 3), [*at(5, 3), 120.0]]]
    network = read(feature("MultiLineString", parts, km=20), feature("Polygon", [[at(0), at(1), at(1, 1)]]))
    assert lengths(network) == near({("J1", "J2"): 10, ("J3", "J4"): 10})
    assert "Left out 1 feature with no point or line: 2" in notes(network)


def test_lines_meet_across_the_date_line():
    lines = [[179, 10], [180, 10]], [[-180, 10], [-179, 10]]
    assert len(read(*(feature("LineString", each) for each in lines)).nodes) == 3


def test_points_may_come_in_a_file_of_their_own():
    sites = {"type": "FeatureCollection", "features": [point("A", 0), point("B", 5)]}
    assert lengths(read(line((0, 0), (5, 0)), nodes=sites)) == near({("A", "B"): 5})


def test_a_projected_map_needs_named_ends_and_stated_lengths():
    grid = [[155000, 463000], [160000, 463000]]
    assert read(feature("LineString", grid, source="a", target="b", length_m=5200)).total_km == 5.2
    for named in ({}, {"source": "a", "target": "b"}):
        with pytest.raises(qr.InputError, match="export the map in WGS 84"):
            read(feature("LineString", grid, **named))


@pytest.mark.parametrize(
    ("features", "message"),
    [
        ([line((0, 0), (5, 0), length=5000)], "like metres"),
        ([line((0, 0), (5, 0), length=0.045)], "like degrees or metres"),
        ([feature("LineString", [[0, 0], [1]])], r"Feature 1: .*position \[1\]"),
        ([point("A", 0)], "no links"),
        ([line((0, 0), (5, 0), rate_constant_hz=9), point("A", 2)], "for a whole line"),
        ([line((i / 1e4, 0), (5, i)) for i in range(700)], "lower join_within_m"),
    ],
)
def test_a_map_in_doubt_is_refused(features, message):
    with pytest.raises(qr.InputError, match=message):
        read(*features)


def ofds(name="Net", **span):
    sites = [{"id": i, "name": name + i, "location": point("", 4 * int(i))["geometry"]} for i in "12"]
    return {"name": name, "nodes": sites, "spans": [{"id": "s", "start": "1", "end": "2", **span}]}


BENT = line((4, 0), (4, 3), (8, 0))["geometry"]


@pytest.mark.parametrize(
    ("span", "km"),
    [
        ({"fibreLength": 9, "route": BENT}, 9),
        ({"route": BENT}, 8),
        ({}, 4),
        ({"route": BENT, "end": None}, 8),
    ],
)
def test_a_span_has_its_fibre_length_or_its_routes_or_the_great_circle(span, km):
    network = qr.load_network({"networks": [ofds(**span)]})
    assert (network.name, lengths(network)) == ("Net", near({("Net1", "Net2"): km}))


def test_several_networks_keep_their_nodes_apart_and_doubtful_spans_are_warned_of():
    network = qr.load_network({"networks": [ofds("A"), ofds("B", status="planned")]})
    assert network.ids == ("1/1", "1/2", "2/1", "2/2")
    assert "Warning: kept 1 span that may not be working fibre: Span 's' ('planned')" in notes(network)


@pytest.mark.parametrize(
    ("span", "message"),
    [({"end": "3"}, "Span 's': .*undeclared node '3'"), ({"fibreLength": 4100}, "metres")],
)
def test_a_span_in_doubt_is_refused(span, message):
    with pytest.raises(qr.InputError, match=message):
        qr.load_network(ofds(**span))


def test_the_standards_geojson_and_csv_forms_load_too(tmp_path):
    start, end = ofds()["nodes"]
    assert lengths(read(line((4, 0), (4, 3), (8, 0), start=start, end=end))) == near({("Net1", "Net2"): 8})
    (tmp_path / "spans.csv").write_text(
        'id,spans/0/id,spans/0/start,spans/0/end,spans/0/route\nn,1,1,2,"LINESTRING (0 0, 0 1, 1 1)"\n'
    )
    (tmp_path / "nodes.csv").write_text(
        "id,nodes/0/id,nodes/0/name,nodes/0/location\nn,1,A,POINT (0 0)\nn,2,B,POINT (1 1)\n"
    )
    network = qr.load_network(tmp_path / "spans.csv", nodes=tmp_path / "nodes.csv")
    assert lengths(network) == near({("A", "B"): DEGREE_KM + chord_km((1, 0), (1, 1))})


PLACES = st.builds(Place, st.floats(-180, 180) | st.floats(0, 0.01), st.floats(-90, 90) | st.floats(0, 0.01))


@given(st.lists(PLACES, min_size=1, max_size=20), st.floats(0, 2) | st.floats(0, 20_000))
def test_the_index_of_places_finds_what_a_full_search_does(places, km):
    found = {position for _, position in Nearby(places).within(places[0], km)}
    chords = [2 * 6371 * math.sin(chord_km(places[0][::-1], other[::-1]) / 2 / 6371) for other in places]
    assert {i for i, chord in enumerate(chords) if chord < km - 1e-6} <= found
    assert found <= {i for i, chord in enumerate(chords) if chord <= km + 1e-6}


SITES = point("A", 0), point("B", 30)


def test_pieces_add_up_their_lengths_and_losses_under_the_users_attenuation():
    pieces = (
        line((0, 0), (10, 0), km=12, loss_db=3),
        line((30, 0), (20, 0)),
        line((10, 0), (20, 0), losscoef=0.4),
    )
    (link,) = read(*SITES, *pieces, hardware=qr.Hardware(loss_db_per_km=0.3)).links
    assert (link.length_km, link.loss_db) == near((32, 3 + 10 * 0.3 + 10 * 0.4))


@given(st.lists(st.integers(1, 29), unique=True, max_size=5), st.randoms(use_true_random=False))
def test_a_cable_has_the_same_rate_in_any_pieces_order_and_direction(cuts, random):
    pieces = [line(*random.sample([(a, 0), (b, 0)], 2)) for a, b in pairwise([0, *sorted(cuts), 30])]
    network = read(*SITES, *random.sample(pieces, len(pieces)))
    assert network.ids == ("A", "B")
    assert [link.rate_constant_hz for link in network.links] == near([150 * 10**-0.6])


def test_a_piece_that_is_drawn_twice_makes_no_fork():
    network = read(*SITES, line((0, 0), (10, 0)), line((10, 0), (0, 0)), line((10, 0), (30, 0)))
    assert lengths(network) == near({("A", "B"): 30})
    assert "Warning: 1 piece of cable drawn again" in notes(network)


def test_a_map_with_no_points_keeps_its_joints_until_it_is_told_to_merge_them():
    lines = line((0, 0), (10, 0)), line((10, 0), (20, 0)), line((20, 0), (30, 0))
    assert re.search("Warning: at 2 joints .* repeater.* merge_joints", notes(read(*lines)))
    assert lengths(read(*lines, merge_joints=True)) == near({("J1", "J4"): 30})
    assert "is unused" in notes(qr.load_network([("a", "b", 3)], merge_joints=True))


def test_a_ring_of_joints_alone_stays_as_it_is():
    ring = line((0, 0), (9, 0)), line((9, 0), (5, 5)), line((5, 5), (0, 0))
    assert len(read(*ring, merge_joints=True).links) == 3


def test_a_named_end_that_no_point_marks_is_warned_of():
    lines = line((0, 0), (10, 0), u="A", v="splice"), line((10, 0), (30, 0), u="splice", v="B")
    assert "Warning: two lines meet alone at 'splice'" in notes(read(*SITES, *lines))


@pytest.mark.parametrize(
    ("own", "message"), [({"modes": 2}, "different values of modes"), ({"rate_constant_hz": 9}, "whole link")]
)
def test_pieces_that_cannot_be_one_link_are_refused(own, message):
    with pytest.raises(qr.InputError, match=f"Feature 3, Feature 4.*{message}"):
        read(*SITES, line((0, 0), (10, 0), modes=3), line((10, 0), (30, 0), **own))


def two_networks(form, folder):
    """Both number their nodes 1 and 2. The second is out of use, and no node 2 is an access point."""
    spans = {"A": {"fibreLength": 5}, "B": {"fibreLength": 7, "status": "decommissioned"}}
    spans["B"]["transmissionMedium"] = ["microwave"]
    networks = [ofds(name, **span) | {"id": name} for name, span in spans.items()]
    for network in networks:
        network["nodes"][1]["accessPoint"] = False
    if form == "JSON":
        return {"networks": networks}
    if form == "GeoJSON":
        ends = {n["id"]: dict(zip(("start", "end"), n["nodes"], strict=True)) for n in networks}
        return [line((4, 0), (8, 0), network={"id": name}, **ends[name], **spans[name]) for name in spans]
    (folder / "nodes.csv").write_text(
        "id,nodes/0/id,nodes/0/name,nodes/0/accessPoint\nA,1,A1,\nA,2,A2,False\nB,1,B1,True\nB,2,B2,FALSE\n"
    )
    (folder / "spans.csv").write_text(
        "id,spans/0/start,spans/0/end,spans/0/fibreLength,spans/0/status,spans/0/transmissionMedium\n"
        "A,1,2,5,operational,fibre\nB,1,2,7,decommissioned,microwave\n"
    )
    return folder / "spans.csv"


@pytest.mark.parametrize("form", ["JSON", "GeoJSON", "CSV"])
def test_each_form_of_open_fibre_data_has_the_same_safeguards(tmp_path, form):
    network = qr.load_network(two_networks(form, tmp_path))
    assert lengths(network) == {("A1", "A2"): 5, ("B1", "B2"): 7}
    assert [node.label for node in network.nodes if node.repeater] == ["A2", "B2"]
    assert re.search("Warning: kept 1 span .*decommissioned.*microwave", notes(network))


KML = """<kml:kml xmlns:kml="http://www.opengis.net/kml/2.2"><Folder>
<Placemark id="7"><name><![CDATA[A & Co]]></name><Point><coordinates> 0, 0 </coordinates></Point>
  <ExtendedData><SchemaData><SimpleData name="swap_success">0.5</SimpleData></SchemaData></ExtendedData>
</Placemark>
<Placemark><name>B</name><Point><coordinates>2,0,120</coordinates></Point></Placemark>
<Placemark><name>Cable</name><MultiGeometry><Point><coordinates>1,0</coordinates></Point>
  <LineString><coordinates>
    0,0,5
    2, 0, 5
  </coordinates></LineString></MultiGeometry></Placemark>
<Placemark><Polygon><LinearRing><coordinates>0,0 1,1 2,0</coordinates></LinearRing></Polygon></Placemark>
<NetworkLink/></Folder></kml:kml>"""


def zipped(**members):
    content = BytesIO()
    with ZipFile(content, "w") as package:
        for name, text in members.items():
            package.writestr(name, text)
    return content.getvalue()


@pytest.mark.parametrize("packed", [False, True])
def test_kml_gives_sites_and_lines_but_not_labels_or_areas(load, packed):
    network = load(zipped(**{"files/a.png": "", "Map.KML": KML, "__MACOSX/._Map.KML": ""}) if packed else KML)
    assert lengths(network) == near({("A & Co", "B"): 2 * DEGREE_KM})
    assert [node.swap_success for node in network.nodes] == [0.5, 1]
    assert re.search("Left out 1 feature.* Warning: its links to other KML files", notes(network))


def test_kml_may_be_the_table_of_nodes_and_a_kmz_holds_one_map(load, write):
    assert load("A & Co,B\n", nodes=write(KML)).total_km == near(2 * DEGREE_KM)
    with pytest.raises(qr.InputError, match="holds 2 KML files"):
        load(zipped(**{"a.kml": KML, "b.kml": KML}))


def test_a_solution_saved_as_a_map_gives_its_fibres_and_not_its_routes(tmp_path):
    network = read(*SITES, point("C", 12), line((0, 0), (30, 0)))
    qr.evaluate(qr.Problem(network, [("A", "B")]), [["A", "C", "B"]], [1]).save(tmp_path / "map.geojson")
    assert lengths(qr.load_network(tmp_path / "map.geojson")) == near({("A", "C"): 12, ("B", "C"): 18})
