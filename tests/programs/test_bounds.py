import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import pyqroute as qr
from pyqroute.programs import highs
from tests.cases import PAPER_CASES, network_of, paper_problem
from tests.programs.small import enumerated_optimum, small_problem

BOUNDS = ("relaxation", "min-congestion", "min-congestion-relaxed")


@pytest.mark.parametrize("name", PAPER_CASES)
def test_the_papers_cases_match_their_reference_values(name, capfd):
    case, problem = PAPER_CASES[name], paper_problem(name)
    relaxation, optimistic, relaxed = (qr.upper_bound(problem, bound, time_limit_s=None) for bound in BOUNDS)
    assert relaxation.value == pytest.approx(case["relaxation_bound"], abs=5e-4)
    assert optimistic.value == pytest.approx(case["min_congestion_bound"], abs=5e-4)
    assert optimistic.details["congestion_lp"] == pytest.approx(case["congestion_lp"], abs=1e-6)
    assert optimistic.details["congestion"] == math.ceil(case["congestion_lp"])
    assert relaxed.value >= optimistic.value - 1e-4
    assert capfd.readouterr().out == ""


@pytest.mark.parametrize("bound", BOUNDS)
@pytest.mark.parametrize("km", [0, 80, 19_985])
def test_one_link_gives_the_closed_form(bound, km):
    network = network_of([("a", "b", km)])
    log_d = network.links[0].log_rate_constant
    free = qr.Problem(network, [qr.Demand("a", "b", weight=3)], "negativity")
    assert 0 <= qr.upper_bound(free, bound).value - 3 * (log_d - math.log(12)) < 1e-4
    # A fidelity of 0.925 is a Werner parameter of 0.9, which leaves a rate of d / 10.
    floored = qr.Problem(network, [qr.Demand("a", "b", min_fidelity=0.925)], "negativity")
    assert 0 <= qr.upper_bound(floored, bound).value - (log_d + math.log(0.1 * 1.7 / 4)) < 1e-4


@settings(max_examples=30)
@given(st.integers(0, 10**6), st.sampled_from([(0, 30), (0, 150), (0, 2000), (0, 20_000)]), st.booleans())
def test_no_bound_is_below_the_enumerated_optimum(seed, lengths, plain):
    problem = small_problem(seed, lengths, plain)
    optimum = enumerated_optimum(problem)
    for bound in BOUNDS:
        assert optimum <= qr.upper_bound(problem, bound).value < math.inf


@pytest.mark.parametrize("name", ["BREN-8-skf", "ARNES-8-negativity"])
def test_the_interior_point_route_of_large_programs_gives_the_same_values(name, monkeypatch):
    monkeypatch.setattr(highs, "_MOST_SIMPLEX_ROWS", 0)
    case, problem = PAPER_CASES[name], paper_problem(name)
    relaxation = qr.upper_bound(problem, "relaxation", time_limit_s=None)
    assert relaxation.value == pytest.approx(case["relaxation_bound"], abs=1e-3)
    heuristic = qr.solve(problem, "min-congestion", time_limit_s=None)
    assert heuristic.details["congestion_lp"] == pytest.approx(case["congestion_lp"], abs=1e-6)


def test_a_sloppy_solver_only_loosens_the_bound(monkeypatch):
    monkeypatch.setattr(highs, "_FEASIBILITY", 0.05)
    case = PAPER_CASES["UNIC-8-negativity"]
    value = qr.upper_bound(paper_problem(case["name"]), "relaxation").value
    assert case["relaxation_bound"] + 1e-3 < value < math.inf
