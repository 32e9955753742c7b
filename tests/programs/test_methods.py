import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import pyqroute as qr
from pyqroute.programs import embedded, scip
from pyqroute.programs.estimators import largest_error
from pyqroute.programs.instance import link_instance
from pyqroute.programs.outcome import Request
from pyqroute.search.allocator import Allocator
from tests.cases import PAPER_CASES, network_of, paper_problem
from tests.programs.small import enumerated_optimum, grid_problem, small_problem

HEURISTICS = ("rounding", "min-congestion")
QUICK = ("BREN-4-skf", "BREN-4-de", "BREN-6-negativity", "UNIC-6-skf", "ARNES-6-de")
RING = network_of([(node, (node + 1) % 4, 10 + node) for node in range(4)])


@pytest.mark.parametrize("estimator", ["envelope", "underestimator"])
@pytest.mark.parametrize("name", QUICK)
def test_the_micp_matches_the_reference_values(name, estimator, capfd):
    case = PAPER_CASES[name]
    solution = qr.solve(paper_problem(name), "micp", estimator=estimator, time_limit_s=None)
    assert solution.model_value == pytest.approx(case[f"optimum_{estimator}"], abs=2e-4)
    assert solution.log_utility == pytest.approx(case["optimum"], abs=2e-4)
    assert capfd.readouterr().out == ""
    if estimator == "underestimator":
        assert (solution.upper_bound, solution.status) == (math.inf, "feasible")
    else:
        assert solution.upper_bound >= case["optimum_envelope"] - 1e-7
        assert solution.details["exact"] == (case["measure"] == "negativity")
        assert solution.details["exact"] <= (solution.status == "optimal")


@settings(max_examples=40)
@given(st.integers(0, 10**6), st.sampled_from([(0, 30), (0, 150), (0, 2000), (0, 20_000)]), st.booleans())
def test_the_micp_brackets_the_enumerated_optimum(seed, lengths, plain):
    problem = small_problem(seed, lengths, plain)
    optimum, tolerance = enumerated_optimum(problem), 1e-4 * sum(problem.weights)
    for estimator, sign in (("envelope", 1), ("underestimator", -1)):
        solution = qr.solve(problem, "micp", estimator=estimator)
        pairs = zip(problem.weights, problem.measures, strict=True)
        error = sum(weight * largest_error(measure, estimator) for weight, measure in pairs)
        assert -tolerance <= sign * (solution.model_value - optimum) <= error + tolerance
        assert optimum - error - tolerance <= solution.log_utility <= optimum + 1e-9
        assert solution.upper_bound >= optimum


def test_weights_and_floors_steer_the_micp():
    # Two demands of one pair, with a good route and a poor one between them.
    network = network_of([("a", "b", 10), ("a", "c", 15), ("c", "b", 15)])
    for first, second in ((1, 9), (9, 1)):
        demands = [qr.Demand("a", "b", weight=first), qr.Demand("a", "b", weight=second)]
        routes = qr.solve(qr.Problem(network, demands), "micp").routes
        assert [len(route) for route in routes] == ([3, 2] if first == 1 else [2, 3])
    strict = qr.Problem(network, [qr.Demand("a", "b", min_fidelity=0.999), ("a", "b")], "negativity")
    solution = qr.solve(strict, "micp")
    assert solution.fidelities[0] == pytest.approx(0.999)
    assert solution.model_value == pytest.approx(enumerated_optimum(strict), abs=1e-4)


def test_a_problem_beyond_the_solvers_resolution_is_refused():
    # The floor allows a load of 1e-12 on the only good link, far below what a solver can tell from 0.
    network = network_of([("a", "b", 0), ("a", "c", 5000), ("c", "b", 0)])
    demands = [qr.Demand("a", "b", min_fidelity=1 - 1e-12), qr.Demand("a", "b")]
    with pytest.raises(qr.EngineError, match="Use the search"):
        qr.solve(qr.Problem(network, demands), "micp")


def test_scip_gets_a_second_try_without_presolving(monkeypatch):
    optimise = scip._optimise

    def fussy(model, *rest):
        if model.getParam("presolving/maxrounds"):
            raise qr.EngineError("numerical troubles")
        return optimise(model, *rest)

    monkeypatch.setattr(scip, "_optimise", fussy)
    solution = qr.solve(paper_problem("BREN-4-skf"), "micp")
    assert solution.model_value == pytest.approx(PAPER_CASES["BREN-4-skf"]["optimum_envelope"], abs=2e-4)


def test_a_micp_too_large_to_build_is_refused():
    with pytest.raises(qr.EngineError, match=r"would have [\d,]+ binary variables"):
        qr.solve(grid_problem(15, 70), "micp")


@settings(max_examples=30)
@given(st.integers(0, 10**6), st.sampled_from([(0, 150), (0, 20_000)]), st.sampled_from(HEURISTICS))
def test_no_sample_beats_the_enumerated_optimum(seed, lengths, method):
    problem = small_problem(seed, lengths)
    solution, optimum = qr.solve(problem, method, samples=20), enumerated_optimum(problem)
    assert len(solution.samples) == 20
    assert max(solution.samples) == pytest.approx(solution.log_utility, rel=1e-9)
    assert solution.log_utility <= optimum + 1e-9 * (1 + abs(optimum))
    assert solution.upper_bound >= optimum
    assert solution.details["mean_log_utility"] == pytest.approx(sum(solution.samples) / 20)


@pytest.mark.parametrize("method", HEURISTICS)
def test_a_seed_fixes_the_samples(method):
    problem = paper_problem("BREN-6-skf")
    first, again, longer, other = (
        qr.solve(problem, method, seed=seed, samples=count).samples
        for seed, count in ((1, 50), (1, 50), (1, 300), (2, 50))
    )
    assert first == again == longer[:50] != other


def test_a_repeated_routing_is_solved_once(monkeypatch):
    solved, allocate = [], Allocator.allocate
    monkeypatch.setattr(Allocator, "allocate", lambda *call: solved.append(call[1]) or allocate(*call))
    solution = qr.solve(qr.Problem(RING, [(0, 2)]), "min-congestion", samples=2000)
    assert len(solved) == len(set(solution.samples)) == 2
    assert solution.samples.count(solution.samples[0]) == pytest.approx(1000, abs=90)


def test_the_congestion_lp_lets_no_demand_wander():
    # The bridge carries both demands anyway, so any route through the complete graph would do.
    network = network_of([(a, b, 10) for b in range(5) for a in range(b)] + [(4, "far", 10)])
    outcome = embedded.congestion_lp(link_instance(qr.Problem(network, [(0, "far"), ("far", 1)])), Request())
    assert -outcome.value == pytest.approx(2)  # both directions count
    assert outcome.flows.sum() == pytest.approx(4)
