import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import pyqroute as qr
from tests.cases import PAPER_CASES, network_of, paper_problem
from tests.enumeration import noisy_problems, optimum, problems
from tests.search.trials import BOUNDS, Trial, crowded_problem

SEEDS = st.integers(0, 2**32)
ANY_PROBLEM = problems() | problems(planner=True) | noisy_problems()


@pytest.mark.parametrize("bound", BOUNDS)
@settings(max_examples=250)
@given(ANY_PROBLEM, SEEDS)
def test_each_bound_holds_for_any_multipliers_and_decisions(bound, problem, seed):
    assert Trial(problem, seed).margin(bound) >= -1e-9


@settings(max_examples=40)
@given(SEEDS)
def test_the_crowding_bound_holds_on_links_with_many_users(seed):
    assert Trial(crowded_problem(seed), seed).margin("crowding") >= -1e-9


@settings(max_examples=200)
@given(ANY_PROBLEM, SEEDS, st.sampled_from([1e-9, 0.05, 1.0]))
def test_the_search_over_listed_routes_finds_the_best_routing_under_any_decisions(problem, seed, gap):
    trial = Trial(problem, seed)
    bound, found = trial.enumerated(gap)
    assert trial.best - 1e-9 <= max(bound, found) <= found + gap + 1e-7


@settings(max_examples=15)
@given(problems(planner=True, most_routings=8) | noisy_problems(most_routings=8))
def test_no_public_bound_is_below_the_enumerated_optimum(problem):
    best = optimum(problem)
    for method in ("crowding", "solo"):
        for limit in (0, 60):
            assert qr.upper_bound(problem, method, time_limit_s=limit).value >= best - 1e-7


@pytest.mark.parametrize("name", PAPER_CASES)
def test_solo_bound_matches_the_reference(name):
    bound = qr.upper_bound(paper_problem(name), "solo")
    assert bound.value == pytest.approx(PAPER_CASES[name]["solo_bound"], abs=1e-5)
    assert (bound.method, bound.timed_out) == ("solo", False)


@pytest.mark.parametrize("name", ["BREN-8-de", "UNIC-10-negativity", "ARNES-10-skf"])
def test_the_crowding_bound_is_within_a_twentieth_of_a_nat_a_demand(name):
    problem, best = paper_problem(name), PAPER_CASES[name]["optimum"]
    bound = qr.upper_bound(problem)
    assert bound.method == "crowding"
    assert best - 1e-6 <= bound.value <= best + 0.05 * len(problem.demands)


def test_solo_bound_of_one_link_has_a_closed_form():
    problem = qr.Problem(network_of([(0, 1, 50)]), [(0, 1), (1, 0)], "negativity")
    assert qr.upper_bound(problem, "solo").value == pytest.approx(2 * math.log(15 / 12), abs=1e-7)
