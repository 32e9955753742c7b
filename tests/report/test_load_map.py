import cmath
from xml.etree import ElementTree

import matplotlib
import pytest
from hypothesis import given, settings
from matplotlib import pyplot
from matplotlib.figure import Figure

import pyqroute as qr
from pyqroute.report import style
from pyqroute.report.digest import Digest
from pyqroute.report.map.scene import build_scene
from pyqroute.report.map.view import choose_view
from tests.report.samples import grid_solution, kite_solution, solutions


def scene_of(solution, **choices):
    digest = Digest(solution)
    return build_scene(digest, choose_view(digest, **choices))


def texts(scene, layer):
    return [words.text for group in scene.layers[layer] for words in group.words]


def lightness(colour):
    red, green, blue = bytes.fromhex(colour[1:])
    return 0.299 * red + 0.587 * green + 0.114 * blue


def test_many_demands_get_bands_that_darken_with_load_and_widen_with_demands():
    scene, links = scene_of(grid_solution()), grid_solution().link_frame().query("demands > 0")
    assert not scene.layers["routes"]
    bands = {group.key: group.lines[0] for group in scene.layers["links"]}
    shades = [lightness(bands[link].colour) for link in links.sort_values("load").index]
    widths = [bands[link].width for link in links.sort_values("demands").index]
    assert (shades, widths) == (sorted(shades, reverse=True), sorted(widths))
    assert shades[0] > 2 * shades[-1]
    assert widths[-1] > 2 * widths[0]


def test_the_key_shows_the_highest_load_and_the_widest_band_as_drawn():
    scene, links = scene_of(grid_solution()), grid_solution().link_frame()
    assert {f"{links['load'].max():.2g}", str(links["demands"].max())} <= set(texts(scene, "key"))
    on_map, in_key = (
        [line for group in scene.layers[name] for line in group.lines] for name in ("links", "key")
    )
    assert max(line.width for line in on_map) in {line.width for line in in_key}
    assert on_map[-1].colour == in_key[35].colour == style.load_colour(1)


def test_a_picked_route_lies_on_top_and_passes_its_nodes():
    solution = grid_solution()
    scene = scene_of(solution, pick="A1:D4")
    (demand,) = {group.key for group in scene.layers["routes"]}
    assert solution.problem.demands[demand] == qr.Demand("A1", "D4")
    assert list(scene.layers).index("routes") > list(scene.layers).index("links")
    (strand,) = scene.layers["routes"][-1].lines
    discs = {solution.problem.network.ids[group.key]: group.dots[0] for group in scene.layers["nodes"]}
    passed = {
        id for id, disc in discs.items() if min(abs(p - disc.centre) for p in strand.points) < disc.radius
    }
    assert passed == set(solution.routes[demand])
    assert {id for id, disc in discs.items() if disc.fill == strand.colour} == {"A1", "D4"}
    assert texts(scene, "chips") == [str(demand + 1)] * 2
    assert "A1 – D4" in texts(scene, "key")


def test_among_strands_a_pick_fades_the_others():
    other, picked = scene_of(kite_solution(), pick=1).layers["routes"]
    assert (picked.key, picked.lines[0].colour) == (0, style.demand_colour(0))
    assert lightness(other.lines[0].colour) > 220


def test_a_pick_reaches_given_axes_and_saved_pictures(tmp_path):
    ax = grid_solution().plot(Figure().add_subplot(), pick=[120, 1])
    assert {"D3 – D4", "A1 – A2"} <= {text.get_text() for text in ax.texts}
    with matplotlib.rc_context({"svg.fonttype": "none"}):
        grid_solution().save(tmp_path / "out.svg", pick=120)
    assert "D3 – D4" in {text.text for text in ElementTree.parse(tmp_path / "out.svg").iterfind(".//{*}text")}


@pytest.mark.parametrize("choice", [{"pick": 3}, {"view": "heat"}])
def test_a_bad_choice_leaves_no_figure_and_no_file(tmp_path, choice):
    figures = pyplot.get_fignums()
    with pytest.raises(qr.InputError):
        kite_solution().plot(**choice)
    with pytest.raises(qr.InputError):
        kite_solution().save(tmp_path / "out.html", **choice)
    assert (pyplot.get_fignums(), list(tmp_path.iterdir())) == (figures, [])


@settings(max_examples=30)
@given(solutions())
def test_any_solution_can_be_drawn_by_load_with_all_its_demands_picked(solution):
    scene = scene_of(solution, view="load", pick=range(1, len(solution.routes) + 1))
    discs = {group.key: group.dots[0] for group in scene.layers["nodes"]}
    strands = {group.key: group.lines for group in scene.layers["routes"]}
    for demand, ends in enumerate(solution.problem.ends):
        for tip, end in zip(
            (strands[demand][0].points[0], strands[demand][-1].points[-1]), ends, strict=True
        ):
            assert abs(tip - discs[end].centre) < 1.2 * discs[end].radius
    lines = [line for groups in scene.layers.values() for group in groups for line in group.lines]
    assert all(cmath.isfinite(point) for line in lines for point in line.points)
