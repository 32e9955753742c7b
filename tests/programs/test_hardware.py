"""The paper's programs under fixed noise, swap loss and nodes that cannot swap."""

import math
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import pyqroute as qr
from pyqroute.programs.estimators import clearance_for, estimate, landmarks, largest_error, lines
from pyqroute.programs.instance import link_instance
from tests.cases import network_of
from tests.programs.small import enumerated_optimum, noisy_problem, simple_paths

BOUNDS = ("relaxation", "min-congestion", "min-congestion-relaxed")
HEURISTICS = ("rounding", "min-congestion")
REAL = qr.Hardware(link_fidelity=0.995, swap_success=0.5, swap_fidelity=0.995)
SEEDS, LENGTHS = st.integers(0, 10**6), st.sampled_from([(0, 30), (0, 150)])


def with_swaps(network, **swaps):
    return replace(network, nodes=[replace(node, **swaps) for node in network.nodes])


@settings(max_examples=60)
@given(SEEDS)
def test_the_arcs_add_up_to_the_terms_of_every_serving_route(seed):
    problem = noisy_problem(seed)
    network, instance = problem.network, link_instance(problem)
    arcs = list(zip(instance.arc_demands, instance.arc_tails, instance.arc_heads, strict=True))
    assert np.isfinite(instance.arc_losses).all()
    for demand, paths in enumerate(simple_paths(problem)):
        for path in paths:
            own = [arcs.index((demand, *step)) for step in pairwise(path)]
            noise = instance.objective.least_noises[demand] + instance.arc_noises[own].sum()
            assert noise == pytest.approx(network.fixed_noise(path), abs=1e-10)
            assert instance.arc_losses[own].sum() == pytest.approx(network.swap_loss(path))
        widths = [
            min(network.links[j].log_rate_constant for j in network.links_along(path)) for path in paths
        ]
        assert instance.objective.log_units[demand] == max(widths)


@settings(max_examples=40)
@given(SEEDS, st.sampled_from([(0, 30), (0, 150), (0, 2000)]), st.sampled_from([1e-2, 1e-5, 1e-10]))
def test_no_bound_is_below_the_enumerated_optimum(seed, lengths, room):
    problem = noisy_problem(seed, lengths, [room])
    optimum = enumerated_optimum(problem)
    for bound in BOUNDS:
        assert optimum <= qr.upper_bound(problem, bound).value < math.inf


@settings(max_examples=40)
@given(SEEDS, LENGTHS)
def test_the_micp_brackets_the_optimum_that_the_search_proves(seed, lengths):
    problem = noisy_problem(seed, lengths)
    optimum, tolerance = enumerated_optimum(problem), 1e-4 * sum(problem.weights)
    assert qr.solve(problem, gap=1e-7).log_utility == pytest.approx(optimum, abs=1e-6)
    for estimator, sign in (("envelope", 1), ("underestimator", -1)):
        solution = qr.solve(problem, "micp", estimator=estimator)
        error = np.dot(problem.weights, [largest_error(measure, estimator) for measure in problem.measures])
        assert -tolerance <= sign * (solution.model_value - optimum) <= error + tolerance
        assert optimum - error - tolerance <= solution.log_utility <= optimum + 1e-8
        assert solution.upper_bound >= optimum


@settings(max_examples=30)
@given(SEEDS, LENGTHS, st.sampled_from(HEURISTICS), st.sampled_from([1e-2, 1e-5, 1e-10]))
def test_a_heuristic_always_gives_a_routing_and_never_beats_the_optimum(seed, lengths, method, room):
    problem = noisy_problem(seed, lengths, [room])
    solution, optimum = qr.solve(problem, method, samples=20), enumerated_optimum(problem)
    assert len(solution.samples) == 20
    assert -math.inf < min(solution.samples) <= solution.log_utility + 1e-6 <= optimum + 2e-6
    assert solution.upper_bound >= optimum


@settings(max_examples=15)
@given(SEEDS)
def test_the_approximation_error_brackets_the_value_of_given_routes(seed):
    problem = noisy_problem(seed)
    shortest, tolerance = qr.solve(problem, "shortest-path"), 1e-4 * sum(problem.weights)
    found = qr.approximation_error(problem, shortest.routes)
    assert found.underestimator - tolerance <= shortest.log_utility <= found.envelope + tolerance
    assert found.error <= 0.043 * sum(problem.weights)


@pytest.mark.parametrize("bound", BOUNDS)
@pytest.mark.parametrize("werner", [0.99, 0.6, 0.334])
def test_one_noisy_link_gives_the_closed_form(bound, werner):
    network = network_of([("a", "b", 50)], qr.Hardware(link_fidelity=(1 + 3 * werner) / 4))
    value = qr.upper_bound(qr.Problem(network, [("a", "b")], "negativity"), bound).value
    assert 0 <= value - math.log(15 * (3 * werner - 1) ** 2 / (48 * werner)) < 1e-4


@pytest.mark.parametrize("bound", BOUNDS)
def test_a_chain_loses_exactly_its_swaps(bound):
    ideal = network_of([(node, node + 1, 20) for node in range(4)])
    perfect, lossy = (
        qr.upper_bound(qr.Problem(network, [(0, 4)]), bound).value
        for network in (ideal, with_swaps(ideal, swap_success=0.4))
    )
    assert lossy - perfect == pytest.approx(3 * math.log(0.4), abs=1e-4)


@pytest.mark.parametrize("swaps", [{"swap_success": 0.1}, {"swap_success": 0}, {"swap_fidelity": 0.85}])
@pytest.mark.parametrize("method", ["micp", "rounding"])
def test_a_poor_swap_turns_the_route_to_the_long_link(method, swaps):
    ideal = network_of([("a", "c", 60), ("a", "b", 10), ("b", "c", 10)])
    assert qr.solve(qr.Problem(ideal, [("a", "c")]), method).routes == (("a", "b", "c"),)
    assert qr.solve(qr.Problem(with_swaps(ideal, **swaps), [("a", "c")]), method).routes == (("a", "c"),)


def test_the_rate_is_scaled_by_a_route_that_can_serve():
    # The wide route leaves no room at all for load, and the quiet one is 10^20 times narrower.
    network = with_swaps(network_of([("a", "c", 1000), ("a", "b", 0), ("b", "c", 0)]), swap_fidelity=0.5)
    problem = qr.Problem(network, [("a", "c")], "negativity")
    assert qr.solve(problem, "micp").model_value == pytest.approx(math.log(150e-20 / 12), abs=1e-4)


def test_samples_that_cannot_serve_are_counted_and_mended():
    # Two stages, each with a direct link and a detour. The floor allows one detour, but not both.
    links = [(0, 1, 10), (0, "p", 10), ("p", 1, 10), (1, 2, 10), (1, "q", 10), ("q", 2, 10)]
    network = network_of(links, qr.Hardware(link_fidelity=0.99))
    problem = qr.Problem(network, [qr.Demand(0, 2, min_fidelity=0.965)])
    solution = qr.solve(problem, "min-congestion", samples=400)
    assert solution.details["unservable_samples"] == pytest.approx(200, abs=40)
    assert (len(solution.samples), solution.routes) == (400, ((0, 1, 2),))
    (reason,) = qr.compare(problem, "min-congestion", [], samples=400)["reason"]
    assert f"{solution.details['unservable_samples']} of 400 samples" in reason


def test_a_demand_with_less_room_than_the_solver_resolves_is_refused():
    network = network_of([("a", "b", 10)], qr.Hardware(link_fidelity=0.99))
    problem = qr.Problem(network, [qr.Demand("a", "b", min_fidelity=0.99 - 1e-10)])
    with pytest.raises(qr.EngineError, match="Use the search"):
        qr.solve(problem, "micp")
    with pytest.raises(qr.EngineError, match="Use the search"):
        qr.approximation_error(problem, [("a", "b")])


def test_every_row_of_a_comparison_is_on_the_right_side_of_the_optimum():
    network = qr.load_network("BREN", hardware=REAL)
    table = qr.compare(qr.Problem(network, network.demands[:4]))
    best, value = table["log_utility"].max(), table.set_index(["kind", "method"])["log_utility"]
    assert value["method", "micp"] == pytest.approx(value["method", "search"], abs=1e-4)
    assert (table["upper_bound"] >= best).all()


@pytest.mark.parametrize("measure", ["skf", "de", "negativity"])
@pytest.mark.parametrize("room", [1e-1, 1e-3, 1e-6])
def test_lines_stay_fine_and_safe_in_the_room_that_fixed_noise_leaves(measure, room):
    zero = landmarks(measure).zero
    for estimator, sign in (("envelope", 1), ("underestimator", -1)):
        form = lines(measure, estimator, 1e-5, clearance_for(measure, -zero - room))
        for z in zero + np.geomspace(room / 1000, room, 40):
            assert -1e-6 <= sign * (form.at(z) - estimate(measure, estimator, z)) <= 2e-5
