"""Each bound is valid at any multipliers, and tight at good ones."""

import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import pyqroute as qr
from pyqroute.search.bounds.levels.proof import routes_within
from pyqroute.search.graph.routes import unpacked
from tests.cases import PAPER_CASES, network_of, paper_problem
from tests.drawn import KINDS
from tests.enumeration import optimum
from tests.search.trials import SEEDS, Trial, crowded_case, scale_of, small_case, small_cases

SPREADS = st.sampled_from([0.0, 0.01, 0.1, 2.0])
SOME_PAPER_CASES = ["BREN-8-de", "UNIC-10-negativity", "ARNES-10-skf"]


def queued_problem(coherence_time_s, demands=4):
    network = qr.load_network("BREN")
    nodes = [qr.Node(node.id, coherence_time_s=coherence_time_s) for node in network.nodes]
    return qr.Problem(qr.Network(nodes, network.links), network.demands[:demands], "de", protocol="queued")


@pytest.mark.parametrize("kind", KINDS)
@settings(max_examples=60)
@given(st.integers(0, 59), SEEDS, SPREADS, st.sampled_from([0, 1, 4]))
def test_the_level_bound_holds_at_any_multipliers(kind, number, seed, spread, rounds):
    problem, best = small_case(kind, number)
    assert best - 1e-7 * scale_of(problem) <= Trial(problem, seed, spread).level_bound(rounds) < math.inf


@settings(max_examples=8)
@given(SEEDS, SPREADS)
def test_the_level_bound_holds_on_links_with_many_users(seed, spread):
    problem, best = crowded_case(seed)
    assert best - 1e-7 * scale_of(problem) <= Trial(problem, seed, spread).level_bound(4) < math.inf


@settings(max_examples=50)
@given(small_cases(), SEEDS, SPREADS, st.sampled_from([1e-3, 0.1, 1.0]))
def test_no_route_of_a_routing_above_the_cutoff_is_ruled_out(case, seed, spread, below):
    trial = Trial(case[0], seed, spread)
    level, routes = trial.level(3), unpacked(trial.options.routes)
    proof, _ = level.prove()
    cutoff = case[1] / trial.unit - below
    depth = (proof.bound - cutoff) * proof.weights.scale
    needed = {r for picks in trial.routings() if trial.value(picks) / trial.unit > cutoff for r in picks}
    assert len(needed) >= len(case[0].demands)
    for r in needed:
        i = int(trial.options.owners[r])
        listed, is_whole = routes_within(trial.graph, proof, i, 0, depth, 1000)
        assert is_whole
        assert routes[r] in unpacked(listed.routes)


@settings(max_examples=40)
@given(small_cases(), SEEDS, SPREADS)
def test_the_level_bound_does_not_hang_on_which_routes_are_pooled(case, seed, spread):
    trial = Trial(case[0], seed, spread)
    level = trial.level(1)
    on_the_graph = level.prove()[0].bound
    level.add(trial.options)
    assert level.prove()[0].bound == pytest.approx(on_the_graph, rel=1e-9, abs=1e-9)


@pytest.mark.parametrize("name", SOME_PAPER_CASES)
def test_the_level_bound_is_within_a_twentieth_of_a_nat_a_demand(name):
    problem, best = paper_problem(name), PAPER_CASES[name]["optimum"]
    bound = qr.upper_bound(problem, time_limit_s=None)
    assert bound.method == "crowding"
    assert best - 1e-6 <= bound.value <= best + 0.05 * len(problem.demands)


@pytest.mark.parametrize("coherence_time_s", [math.inf, 1e5])
def test_the_level_bound_is_within_an_eighth_of_a_nat_a_demand_under_the_queued_protocol(coherence_time_s):
    problem = queued_problem(coherence_time_s)
    best = optimum(problem)
    assert best - 1e-6 <= qr.upper_bound(problem, time_limit_s=None).value <= best + 4 / 8


@settings(max_examples=100)
@given(small_cases(), SEEDS, SPREADS)
def test_the_square_root_bound_holds_at_any_prices(case, seed, spread):
    problem, best = case
    for bound in Trial(problem, seed, spread).square_root_bounds(8):
        assert best - 1e-7 * scale_of(problem) <= bound < math.inf


@pytest.mark.parametrize("name", SOME_PAPER_CASES)
def test_the_square_root_bound_is_within_half_a_nat_a_demand(name):
    problem = paper_problem(name)
    bound = min(Trial(problem).square_root_bounds(30))
    assert 0 < bound - PAPER_CASES[name]["optimum"] < 0.5 * len(problem.demands)


def test_the_square_root_bound_of_one_link_loses_only_the_curve_of_its_noise():
    problem = qr.Problem(network_of([(0, 1, 50)]), [qr.Demand(0, 1, "rate", min_fidelity=0.99)])
    most_noise = -math.log((4 * 0.99 - 1) / 3)
    assert Trial(problem).square_root_bounds(1) == [pytest.approx(math.log(15 * most_noise), abs=1e-3)]


@settings(max_examples=150)
@given(small_cases(), SEEDS, SPREADS, st.sampled_from([1, 3, 10, 30, 100]))
def test_the_tangent_bound_holds_wherever_the_solver_stops(case, seed, spread, evaluations):
    trial = Trial(case[0], seed, spread)
    reached = trial.unit * trial.routing.value
    assert trial.tangent_bound(trial.routing.routes, evaluations) >= reached - 1e-7 * scale_of(case[0])


@settings(max_examples=60)
@given(small_cases(), SEEDS)
def test_the_tangent_bound_meets_the_value_of_the_best_rates(case, seed):
    trial = Trial(case[0], seed, 0.1)
    reached = trial.unit * trial.routing.value
    assert trial.tangent_bound(trial.routing.routes, 5000) <= reached + 1e-5 * scale_of(case[0])


@settings(max_examples=120)
@given(
    small_cases("measures", "terms").filter(lambda case: case[0].protocol == "simultaneous"),
    SEEDS,
    SPREADS,
    st.sampled_from([1e-5, 0.05, 1.0, 50.0]),
)
def test_the_overlap_bound_holds_at_any_slopes_and_closes_any_gap(case, seed, spread, gap):
    problem, best = case
    bound, found, _ = Trial(problem, seed, spread).overlap_bound(gap * scale_of(problem))
    assert best - 1e-7 * scale_of(problem) <= bound <= found + (gap + 1e-7) * scale_of(problem)


@pytest.mark.parametrize("name", SOME_PAPER_CASES)
def test_the_overlap_bound_visits_under_a_hundredth_of_the_routings(name):
    trial = Trial(paper_problem(name))
    bound, _, nodes = trial.overlap_bound(1e-6)
    assert bound == pytest.approx(PAPER_CASES[name]["optimum"], abs=1e-5)
    assert nodes < 0.01 * np.bincount(trial.options.owners).prod(dtype=float) + 2 * len(trial.graph.demands)


@settings(max_examples=5)
@given(small_cases())
def test_no_public_bound_is_below_the_enumerated_optimum(case):
    problem, best = case
    for method in ("crowding", "solo"):
        for limit in (0, None):
            bound = qr.upper_bound(problem, method, time_limit_s=limit)
            assert best - 1e-7 * scale_of(problem) <= bound.value < math.inf


@pytest.mark.parametrize("name", PAPER_CASES)
def test_the_solo_bound_matches_the_reference(name):
    bound = qr.upper_bound(paper_problem(name), "solo")
    assert bound.value == pytest.approx(PAPER_CASES[name]["solo_bound"], abs=1e-5)
    assert (bound.method, bound.timed_out) == ("solo", False)


def test_the_solo_bound_of_one_link_has_a_closed_form():
    problem = qr.Problem(network_of([(0, 1, 50)]), [(0, 1), (1, 0)], "negativity")
    assert qr.upper_bound(problem, "solo").value == pytest.approx(2 * math.log(15 / 12), abs=1e-7)
