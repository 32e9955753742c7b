import cmath
from dataclasses import replace
from itertools import combinations, pairwise

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from matplotlib.figure import Figure

import pyqroute as qr
from pyqroute.model.plan import Plan, RepeaterStep
from pyqroute.report import style
from pyqroute.report.digest import Digest
from pyqroute.report.map.layout import lay_out
from pyqroute.report.map.paint import map_figure
from pyqroute.report.map.scene import build_scene
from pyqroute.report.map.view import choose_view
from tests.cases import network_of
from tests.report.samples import (
    germany_solution,
    kite,
    kite_solution,
    noisy_solution,
    placed,
    planned_solution,
    routed,
    solutions,
)


def scene_of(network, demands):
    return build_scene(Digest(routed(qr.Problem(network, demands))))


def places(scene, network):
    return {network.nodes[group.key].id: group.dots[0].centre for group in scene.layers["nodes"]}


def strands(scene):
    return [[line.points for line in group.lines] for group in scene.layers["routes"]]


def texts(scene, layer):
    return [words.text for group in scene.layers[layer] for words in group.words]


def cross(first, second):
    def parts(a, b, c, d):
        return ((c - a) / (b - a)).imag * ((d - a) / (b - a)).imag < 0

    return any(parts(*p, *q) and parts(*q, *p) for p in pairwise(first) for q in pairwise(second))


def test_north_is_up_and_distances_are_true_at_the_middle_latitude():
    network = placed(
        {"a": (59.5, 10), "north": (60.5, 10), "east": (59.5, 12)}, [("a", "north", 1), ("a", "east", 1)]
    )
    at = places(scene_of(network, [("north", "east")]), network)
    assert at["east"].real > at["a"].real
    assert (at["north"] - at["a"]) / (at["east"] - at["a"]) == pytest.approx(-1j, abs=1e-3)


def test_a_network_across_the_date_line_stays_in_one_piece():
    towns = {"Auckland": (-36.8, 174.8), "Suva": (-18.1, 178.4), "Apia": (-13.8, -171.8)}
    network = placed(towns, [("Auckland", "Suva", 2100), ("Suva", "Apia", 1150)]).with_repeaters(200)
    scene = scene_of(network, [("Auckland", "Apia")])
    at = places(scene, network)
    assert at["Auckland"].real < at["Suva"].real < at["Apia"].real
    assert len(strands(scene)[0]) == 1
    assert "180°" in texts(scene, "grid")


def test_a_ring_round_the_world_leaves_by_one_edge_and_returns_by_the_other():
    towns = {"a": (0, -120), "b": (30, -30), "c": (10, 40), "d": (-20, 120)}
    network = placed(towns, [(*pair, 100) for pair in ("ab", "bc", "cd", "da")])
    scene = scene_of(network, [("d", "a")])
    leaving, returning = strands(scene)[0]
    assert leaving[-1].real > scene.width - 10
    assert returning[0].real < 10


def test_routes_that_share_links_keep_their_distance_and_do_not_cross():
    west = {f"w{k}": (k - 1.5, 0) for k in range(4)}
    east = {f"e{k}": (k - 1.5, 9) for k in range(4)}
    links = [("p", "q", 1), ("r", "q", 1), *((w, "p", 1) for w in west), *(("r", e, 1) for e in east)]
    network = placed(west | east | {"p": (0, 3), "q": (0.5, 4.5), "r": (0, 6)}, links)
    scene = scene_of(network, [("w2", "e2"), ("e0", "w0"), ("w3", "e3"), ("e1", "w1")])
    lines = [pieces[0] for pieces in strands(scene)]
    assert not any(cross(*pair) for pair in combinations(lines, 2))
    at = places(scene, network)
    middle = (at["p"].real + at["q"].real) / 2
    heights = [
        np.interp(middle, *zip(*sorted((p.real, p.imag) for p in line), strict=True)) for line in lines
    ]
    assert np.diff(sorted(heights)).min() > scene.layers["routes"][0].lines[0].width
    assert len({group.lines[0].colour for group in scene.layers["routes"]}) == 4


def test_a_link_bends_round_a_node_in_its_way():
    network = placed({"a": (0, 0), "b": (0, 1), "c": (0, 2)}, [("a", "b", 9), ("b", "c", 9), ("a", "c", 9)])
    scene = scene_of(network, [("a", "c")])
    assert min(abs(point - places(scene, network)["b"]) for point in strands(scene)[0][0]) > 20
    assert max(abs(point.imag - places(scene, network)["b"].imag) for point in strands(scene)[0][0]) > 20


def test_a_busier_link_has_a_darker_border():
    scene = build_scene(Digest(kite_solution()))
    border = {group.key: int(group.lines[0].colour[1:3], 16) for group in scene.layers["links"]}
    assert border[3] < border[1] < border[2]


def test_nodes_at_one_place_are_drawn_apart_and_the_key_says_so():
    network = placed({"a": (5, 5), "b": (5, 5), "c": (6, 7)}, [("a", "b", 0), ("b", "c", 9)])
    scene = scene_of(network, [("a", "c")])
    assert abs(places(scene, network)["a"] - places(scene, network)["b"]) > 25
    assert "Crowded nodes are drawn apart." in texts(scene, "key")
    assert "Crowded nodes are drawn apart." not in texts(build_scene(Digest(kite_solution())), "key")


def test_a_node_with_no_place_lies_among_its_neighbours():
    network = replace(kite(), nodes=[qr.Node("Cedar") if n.id == "Cedar" else n for n in kite().nodes])
    scene = scene_of(network, [("Ash", "Dale")])
    at = places(scene, network)
    assert at["Cedar"] == pytest.approx((at["Ash"] + at["Birch"] + at["Dale"]) / 3, abs=0.1)
    assert "Nodes with no place (1) are drawn among their neighbours." in texts(scene, "key")


def test_drawing_positions_are_used_where_there_is_no_geography():
    nodes = [qr.Node(id, position=xy) for id, xy in {"a": (0, 0), "b": (0, 900), "c": (900, 0)}.items()]
    network = qr.Network(nodes, [qr.Link.of_fibre("a", "b", 1), qr.Link.of_fibre("a", "c", 1)])
    scene = scene_of(network, [("b", "c")])
    at = places(scene, network)
    assert (at["b"] - at["a"]) / (at["c"] - at["a"]) == pytest.approx(-1j, abs=1e-3)
    assert not scene.layers["grid"]


@pytest.mark.parametrize(
    "graph",
    [nx.grid_2d_graph(5, 7), nx.cycle_graph(12), nx.disjoint_union(nx.wheel_graph(7), nx.path_graph(4))],
)
def test_the_layout_draws_simple_planar_networks_without_crossings(graph):
    graph = nx.convert_node_labels_to_integers(graph)
    points = lay_out(len(graph), [(a, b, 10) for a, b in graph.edges])
    assert min(abs(a - b) for a, b in combinations(points, 2)) > 0.5
    apart = [(e, f) for e, f in combinations(graph.edges, 2) if not set(e) & set(f)]
    assert not any(cross(points[list(e)], points[list(f)]) for e, f in apart)


def test_a_schematic_map_says_so():
    assert "Schematic: the places are not geographic." in texts(
        scene_of(network_of([(1, 2, 5)]), [(1, 2)]), "key"
    )


def test_long_chains_add_no_node_or_name_and_few_marks():
    scene = scene_of(kite().with_repeaters(0.05), [("Ash", "Dale")])
    assert sorted(texts(scene, "names")) == ["Ash", "Birch", "Cedar", "Dale"]
    assert len(scene.layers["nodes"]) == 4
    assert 20 < sum(len(group.dots) for group in scene.layers["repeaters"]) < 100


def test_a_repeater_with_a_place_of_its_own_is_drawn_there():
    nodes = [qr.Node("a", None, 0, 0), qr.Node("r", None, 1, 1, repeater=True), qr.Node("b", None, 0, 2)]
    network = qr.Network(nodes, [qr.Link.of_fibre("a", "r", 30), qr.Link.of_fibre("r", "b", 70)])
    scene = scene_of(network, [("a", "b")])
    at, (mark,) = places(scene, network), scene.layers["repeaters"][0].dots
    assert (mark.centre - at["a"]) / (at["b"] - at["a"]) == pytest.approx(0.5 - 0.5j, abs=1e-3)


def test_a_plan_is_marked_on_its_links_with_heuristic_figures_flagged():
    scene = build_scene(Digest(planned_solution()))
    badges = {(group.key, group.words[0].text) for group in scene.layers["badges"]}
    assert {(3, "◆ +2.50"), (1, "◆ ≈ +1.25"), (3, "✕ 1 cut off"), (2, "✕ ≈ −0.62"), (3, "▲ 1.08")} <= badges
    key = " ".join(texts(scene, "key"))
    assert all(part in key for part in ("weight 2.5", "≥ 0.9", "heuristic if marked ≈"))


def test_the_drawn_names_overlap_neither_each_other_nor_the_edge():
    figure = map_figure(routed(qr.Problem(qr.load_network("ARNES"))))
    figure.draw_without_rendering()
    names = {node.label for node in qr.load_network("ARNES").nodes}
    boxes = [text.get_window_extent() for text in figure.axes[0].texts if text.get_text() in names]
    assert len(boxes) == len(names)
    assert not any(a.overlaps(b) for a, b in combinations(boxes, 2))
    assert all(figure.bbox.contains(*corner) for box in boxes for corner in box.corners())


def test_five_hundred_nodes_and_two_hundred_demands_are_all_drawn():
    network = qr.load_network("topohub:gabriel/500/0")
    digest = Digest(routed(qr.Problem(network, qr.random_demands(network, 200))))
    scene = build_scene(digest, choose_view(digest, view="strands"))
    points = np.array(list(places(scene, network).values()))
    assert np.sort(np.abs(points[:, None] - points))[:, 1].min() > 15
    assert len({group.lines[0].colour for group in scene.layers["routes"]}) == 200
    assert len(texts(scene, "names")) > 300
    assert not scene.layers["chips"]


def test_a_map_fills_the_axes_it_is_given_and_leaves_the_figure_alone():
    figure = Figure(figsize=(8, 3))
    left, right = figure.subplots(1, 2)
    assert planned_solution().plot(right) is right
    figure.draw_without_rendering()
    assert (tuple(figure.get_size_inches()), left.has_data()) == ((8, 3), False)
    assert right.bbox.size == pytest.approx(left.bbox.size, rel=0.02)


@pytest.mark.parametrize("inches", [(1.5, 1.2), (3.4, 2.6), (6.4, 4.8)])
@pytest.mark.parametrize("solution", [planned_solution, germany_solution])
def test_no_type_on_small_axes_is_below_six_points_or_outside_them(solution, inches):
    figure = Figure(figsize=inches)
    ax = solution().plot(figure.add_axes((0, 0, 1, 1)))
    figure.draw_without_rendering()
    assert ax.bbox.size == pytest.approx(figure.bbox.size, rel=0.02)
    assert min(text.get_size() for text in ax.texts) >= 6 - 1e-9
    assert {text.get_text() for text in ax.texts} & {n.label for n in solution().problem.network.nodes}
    page = figure.bbox.padded(3)
    assert all(page.contains(*corner) for text in ax.texts for corner in text.get_window_extent().corners())


def test_a_demand_left_out_has_a_dashed_arc_and_fills_its_share_of_a_ring_at_each_end():
    solution = noisy_solution()
    scene = build_scene(Digest(solution))
    at, ((arc,),) = places(scene, solution.problem.network), (g.lines for g in scene.layers["left-out"])
    assert (arc.dashed, arc.points[0], arc.points[-1]) == (True, at["Birch"], pytest.approx(at["Dale"]))
    birch, dale = (group.lines[-1].points for group in scene.layers["rings"])
    assert (birch[0] + birch[-1], dale[0] + dale[-1]) == pytest.approx((2 * at["Birch"], 2 * at["Dale"]))
    assert "demand left out" in texts(scene, "key")
    crowded = build_scene(Digest(germany_solution()))
    assert not crowded.layers["left-out"]
    assert crowded.layers["rings"]


def test_a_font_is_found_for_letters_that_the_usual_one_lacks():
    assert style.font_families(["Kočevje", "Αθήνα"]) == [style.FONT]
    assert len(style.font_families(["⌖"])) == 2  # matplotlib's own STIX fonts have it


@settings(max_examples=40)
@given(solutions())
def test_any_route_runs_from_its_source_to_its_target_and_all_is_finite(solution):
    digest = Digest(solution)
    scene = build_scene(digest)
    discs = {group.key: group.dots[0] for group in scene.layers["nodes"]}
    for pieces, ends in zip(strands(scene), solution.problem.ends, strict=True):
        for tip, end in zip((pieces[0][0], pieces[-1][-1]), ends, strict=True):
            assert abs(tip - discs[end].centre) < 1.2 * discs[end].radius
    for group in (group for groups in scene.layers.values() for group in groups):
        points = [*(p for line in group.lines for p in line.points), *(dot.centre for dot in group.dots)]
        assert all(map(cmath.isfinite, [*points, *(words.at for words in group.words)]))
    assert all(
        0 < disc.centre.real < scene.width and 0 < disc.centre.imag < scene.height for disc in discs.values()
    )


def test_nodes_that_cannot_swap_and_repeaters_placed_at_nodes_are_marked():
    nodes = [replace(node, swap_success=float(node.id == "Cedar")) for node in kite().nodes]
    plan = Plan(-9.0, (RepeaterStep("Cedar", "Cedar", 0, -8.0, 1.0, proved=True),))
    scene = build_scene(
        Digest(routed(qr.Problem(replace(kite(), nodes=nodes), [("Ash", "Dale")]), plan=plan))
    )
    discs = [group.dots[0] for group in scene.layers["nodes"]]
    assert [disc.fill == style.END_ONLY for disc in discs] == [True, True, False, True]
    assert [disc.edge == style.PLACED for disc in discs] == [False, False, True, False]
    assert "node that cannot swap" in texts(scene, "key")
    assert "node that cannot swap" not in texts(build_scene(Digest(kite_solution())), "key")
