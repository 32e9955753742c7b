"""Tables and maps of a network of stations follow the real fibres."""

import json
from dataclasses import replace

import pytest
from matplotlib.figure import Figure

import pyqroute as qr
from pyqroute.model.plan import BestFound, Plan, RepeaterStep
from pyqroute.report import style
from pyqroute.report.digest import Digest
from pyqroute.report.map.scene import build_scene

PLACES = {"a": (50, 4), "hub": (50, 5), "b": (50, 6), "spur": (50.3, 5), "idle": (49.5, 6)}
FIBRES = [("a", "hub", 70), ("hub", "b", 70), ("hub", "spur", 5), ("b", "idle", 50)]


@pytest.fixture(scope="module")
def solution():
    """The only station lies off the way, so the route goes out to it and comes back."""
    nodes = [qr.Node(name, latitude=north, longitude=east) for name, (north, east) in PLACES.items()]
    fibre = qr.Network(nodes, [qr.Link.of_fibre(*each) for each in FIBRES])
    problem = qr.Problem(fibre.with_stations(["spur"], demands=[("a", "b"), ("hub", "b")]))
    return qr.evaluate(problem, [("a", "spur", "b"), ("hub", "b")], [0.1, 0.2])


def test_tables_tell_a_swap_from_a_site_that_is_passed(solution):
    text = solution.to_text(all_rows=True)
    assert "5 sites, 1 repeater, 4 fibres" in text
    assert "(hub) > spur > (hub)" in text
    assert list(solution.to_frame().route_names) == ["a > (hub) > spur > (hub) > b", "hub > b"]
    links = solution.link_frame().set_index(["source", "target"])
    assert (links.via["a", "spur"], links.demands["a", "spur"], links.demands["a", "b"]) == (("hub",), 1, 0)


def test_a_fibre_counts_the_links_in_use_and_adds_up_their_upgrade_values(solution):
    fibres = Digest(solution).fibres
    assert [(each.wavelengths, each.lanes, each.users) for each in fibres] == [
        (1, 1, (0,)),
        (2, 2, (0, 1)),
        (2, 2, (0,)),
        (0, 0, ()),
    ]
    over_spur = solution.link_frame().query("target == 'spur'").upgrade_value.sum()
    assert fibres[2].upgrade_value == pytest.approx(over_spur)


def test_a_route_is_drawn_out_to_its_station_and_back(solution):
    layers = build_scene(Digest(solution)).layers
    discs = {Digest(solution).names[group.key]: group.dots[0] for group in layers["nodes"]}
    assert [name for name, disc in discs.items() if disc.diamond] == ["spur"]
    assert {disc.fill for disc in discs.values() if not disc.diamond} == {style.END_ONLY}
    strand = layers["routes"][0].lines[0].points
    near = [
        name
        for point in strand
        for name, disc in discs.items()
        if abs(point - disc.centre) < 1.5 * disc.radius
    ]
    assert [name for name, before in zip(near, [None, *near], strict=False) if name != before] == [
        *("a", "hub", "spur", "hub", "b")
    ]


def test_geojson_and_the_page_follow_the_fibres(solution, tmp_path):
    solution.save(tmp_path / "a.geojson")
    solution.save(tmp_path / "a.html")
    features = json.loads((tmp_path / "a.geojson").read_text())["features"]
    route = next(each for each in features if each["properties"]["kind"] == "route")
    assert route["geometry"]["coordinates"] == [[4, 50], [5, 50], [5, 50.3], [5, 50], [6, 50]]
    assert "a → (hub) → spur → (hub) → b" in (tmp_path / "a.html").read_text(encoding="utf-8")


def test_the_chart_joins_only_values_that_count_the_same_demands(solution):
    steps = RepeaterStep("hub", "hub", 0, -9, -5, True), RepeaterStep("spur", "spur", 0, -7, 2, True)
    best = BestFound(0, -4, 1), BestFound(1, -8), BestFound(2, -7)
    plan = Plan(-4, steps, budget=2, upper_bound=-6, bypass=True, base_served=1, best_by_count=best)
    ax = replace(solution, plan=plan).plot_repeaters(Figure().add_subplot())
    built, other, bound = (list(line.get_ydata()) for line in ax.lines)
    assert (built, other, bound) == (pytest.approx([-4, float("nan"), -9, -7], nan_ok=True), [-8], [-6, -6])
    assert [text.get_text() for text in ax.texts] == ["1 served", "hub", "spur"]
    with pytest.raises(qr.InputError, match="has no plan"):
        solution.plot_repeaters()
