"""Which demands can be served, against a walk over every simple route."""

import math
from itertools import pairwise

import networkx as nx
import pytest
from hypothesis import given
from hypothesis import strategies as st

import pyqroute as qr
from pyqroute.model import quietest
from pyqroute.model.measures import MEASURES, resolved_measure
from pyqroute.model.problem import unservable_demands
from tests.model.strategies import built_with, mixed_networks

WERNER_ZEROS = {"skf": 0.779944271123, "de": 0.747613833446, "negativity": 1 / 3}
NOISY = built_with(
    qr.Hardware(link_fidelity=0.9), [("a", "b", 1), ("b", "c", 1), ("c", "d", 1), ("x", "y", 1)]
)


def werner(fidelity):
    return (4 * fidelity - 1) / 3


def best_werner(network, source, target):
    """The greatest Werner parameter at a vanishing rate, or None if there is no route."""
    graph = nx.Graph((link.source, link.target, {"link": link}) for link in network.links)
    graph.add_nodes_from(network.ids)

    def along(route):
        product = math.prod(werner(network.node(id).swap_fidelity) for id in route[1:-1])
        for ends in pairwise(route):
            link = graph.edges[ends]["link"]
            wait_s = link.length_km / (200_000 if link.midpoint else 100_000)
            product *= werner(link.link_fidelity)
            product *= math.prod(math.exp(-wait_s / network.node(id).coherence_time_s) for id in ends)
        return product

    routes = nx.all_simple_paths(graph, source, target)
    usable = (route for route in routes if all(network.node(id).swap_success for id in route[1:-1]))
    return max(map(along, usable), default=None)


def test_the_measures_zeros():
    assert {name: math.exp(resolved_measure(name).zero) for name in MEASURES} == pytest.approx(
        WERNER_ZEROS, abs=1e-12
    )


@given(mixed_networks(), st.sampled_from(list(WERNER_ZEROS)), st.none() | st.floats(0.8, 0.999))
def test_a_demand_is_left_out_exactly_when_no_route_serves_it(network, measure, floor):
    demands = [qr.Demand(pair.source, pair.target, min_fidelity=floor) for pair in qr.all_pairs(network)]
    needed = max(WERNER_ZEROS[measure], werner(floor or 0))
    best = [best_werner(network, demand.source, demand.target) for demand in demands]
    left_out = {entry.number - 1: entry for entry in unservable_demands(network, demands, measure)}
    for i, reached in enumerate(best):
        if reached is None:
            assert left_out[i].best_fidelity is None
        elif reached < needed - 1e-9:
            assert werner(left_out[i].best_fidelity) == pytest.approx(reached)
            assert werner(left_out[i].needed_fidelity) == pytest.approx(needed)
        elif reached > needed + 1e-9:
            assert i not in left_out
    if served := [i for i in range(len(demands)) if i not in left_out]:
        problem = qr.Problem.servable(network, demands, measure)
        assert problem == qr.Problem(network, [demands[i] for i in served], measure)
        assert list(problem.left_out) == list(left_out.values())
        for index, (i, path) in enumerate(zip(served, problem.quietest_paths, strict=True)):
            assert problem.path_fault(index, path) is None
            assert problem.can_serve(index, path)
            assert math.exp(-network.fixed_noise(path)) == pytest.approx(best[i])


def test_one_error_names_every_demand_with_its_cause():
    demands = [("a", "b"), ("a", "d"), ("a", "x"), qr.Demand("x", "y", min_fidelity=0.95, name="picky")]
    with pytest.raises(qr.InputError) as refusal:
        qr.Problem(NOISY, demands)
    head, noise, apart, floor, remedy = str(refusal.value).split("\n")
    assert "3 of the 4 demands" in head
    assert all(word in noise for word in ("Demand 2 ('a' – 'd')", "at most 0.7382", "skf", "0.8350"))
    assert all(word in apart for word in ("Demand 3", "not connected"))
    assert all(word in floor for word in ("Demand 4 ('picky')", "0.9000", "min_fidelity", "0.9500"))
    assert "--skip-unservable" in remedy


def test_skipping_is_refused_and_not_advised_if_nothing_would_be_left():
    with pytest.raises(qr.InputError, match="Demand 1") as refusal:
        qr.Problem.servable(NOISY, [("a", "d")])
    assert "--skip-unservable" not in str(refusal.value)


@pytest.mark.parametrize(("room", "served"), [(1e-11, True), (2e-12, True), (5e-13, False), (0, False)])
def test_a_demand_needs_a_margin(room, served):
    floor = (1 + 3 * werner(0.9) * math.exp(-room)) / 4
    assert (not unservable_demands(NOISY, [qr.Demand("a", "b", min_fidelity=floor)])) == served


def test_a_route_without_noise_serves_any_floor():
    network = built_with(qr.Hardware(swap_success=0.5), [("a", "b", 1), ("b", "c", 1)])
    assert unservable_demands(network, [qr.Demand("a", "c", min_fidelity=1 - 1e-15)]) == []


def test_a_route_may_end_at_an_end_only_node_but_not_pass_it():
    triangle = built_with(qr.Hardware(swap_success=0), [(0, 1, 1), (1, 2, 1), (0, 2, 50), (2, 3, 1)])
    problem = qr.Problem.servable(triangle, [(0, 2), (0, 3)])
    assert "swap_success is 0" in problem.left_out[0].cause
    assert not problem.can_serve(0, [0, 1, 2])
    with pytest.raises(qr.InputError, match="passes through 1, whose swap_success is 0"):
        problem.paths([[0, 1, 2]])


def test_a_given_route_with_too_much_noise_is_refused():
    triangle = built_with(qr.Hardware(link_fidelity=0.9), [(0, 1, 1), (1, 2, 1), (0, 2, 50)])
    with pytest.raises(qr.InputError, match=r"route of demand 1 .* at most 0\.8133.* less noise"):
        qr.allocate(qr.Problem(triangle, [(0, 2)]), [[0, 1, 2]])


@pytest.mark.parametrize(
    ("hardware", "searches"), [(qr.Hardware(), 0), (qr.Hardware(link_fidelity=0.999), 16)]
)
def test_there_is_one_search_for_each_source_and_none_on_ideal_hardware(monkeypatch, hardware, searches):
    calls, search = [], quietest._quietest_tree
    monkeypatch.setattr(quietest, "_quietest_tree", lambda *given: calls.append(1) or search(*given))
    network = qr.load_network("ARNES", hardware=hardware)
    assert len(qr.Problem(network, qr.all_pairs(network)).demands) == 136
    assert len(calls) == searches
