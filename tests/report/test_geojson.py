import json
from dataclasses import replace
from itertools import pairwise

import pytest
from hypothesis import assume, given, settings

import pyqroute as qr
from pyqroute.report.geojson import solution_geojson
from pyqroute.report.save import check_output_path
from tests.report.samples import (
    AWKWARD_NAMES,
    awkward_solution,
    kite,
    noisy_solution,
    placed,
    routed,
    solutions,
)


def features(solution, kind):
    collection = json.loads(solution_geojson(solution), parse_constant=pytest.fail)
    return [feature for feature in collection["features"] if feature["properties"]["kind"] == kind]


def test_routes_links_nodes_and_demands_left_out_lie_at_longitude_then_latitude(tmp_path):
    solution = noisy_solution()
    route, (left_out,) = features(solution, "route")[0], features(solution, "left out")
    assert route["geometry"] == {"type": "LineString", "coordinates": [[4, 50], [4.6, 50.2], [5.4, 50.2]]}
    assert (route["properties"]["rate_hz"], route["properties"]["min_fidelity"]) == (solution.rates[0], None)
    assert left_out["geometry"]["coordinates"] == [[4.1, 50.4], [5.4, 50.2]]
    assert left_out["properties"]["cause"] == solution.problem.left_out[0].cause
    assert [link["properties"]["load"] for link in features(solution, "link")] == solution.evaluation.loads
    cedar = features(solution, "node")[2]
    assert (cedar["geometry"]["coordinates"], cedar["properties"]["demands_swapping"]) == ([4.6, 50.2], 1)
    solution.save(tmp_path / "out.geojson")
    assert json.loads((tmp_path / "out.geojson").read_text())["pyqroute"]["status"] == "optimal"


def test_a_line_across_the_date_line_is_cut_there():
    network = placed({1: (-20, 178), "b": (-10, 188)}, [(1, "b", 50)])
    (route,) = features(routed(qr.Problem(network, [(1, "b")])), "route")
    assert route["geometry"]["coordinates"] == [[[178, -20], [180, -18]], [[-180, -18], [-172, -10]]]
    assert route["properties"]["source"] == "1"


def test_names_come_back_unchanged_and_a_node_with_no_place_has_no_geometry():
    nodes = [
        replace(node, name=name) for node, name in zip(kite().nodes, AWKWARD_NAMES[1::-1] * 2, strict=True)
    ]
    nodes[2:] = [qr.Node("Cedar", AWKWARD_NAMES[5]), replace(nodes[3], name="München\ud800")]
    solution = routed(qr.Problem(replace(kite(), nodes=nodes), [("Ash", "Dale")]))
    assert [node["properties"]["name"] for node in features(solution, "node")] == [n.name for n in nodes]
    assert [link["geometry"] is None for link in features(solution, "link")] == [False, True, True, True]
    assert features(solution, "route")[0]["geometry"]["coordinates"] == [[4, 50], [5.4, 50.2]]


def test_a_network_with_no_places_is_refused_before_and_after_a_solve(tmp_path):
    solution, path = awkward_solution(), tmp_path / "out.geojson"
    with pytest.raises(qr.InputError, match=r"no node of .* has a latitude"):
        check_output_path(path, solution.problem.network)
    with pytest.raises(qr.InputError, match=r"save as \.xlsx"):
        solution.save(path)
    assert not path.exists()


@settings(max_examples=15)
@given(solutions())
def test_no_line_leaves_the_globe_or_goes_the_long_way_round(solution):
    shapes = [route["geometry"] for route in features(solution, "route") if route["geometry"]]
    assume(shapes)
    for shape in shapes:
        for part in [shape["coordinates"]] if shape["type"] == "LineString" else shape["coordinates"]:
            assert len(part) > 1
            assert all(abs(x) <= 180 and abs(y) <= 90 for x, y in part)
            assert all(abs(a[0] - b[0]) <= 180 for a, b in pairwise(part))
