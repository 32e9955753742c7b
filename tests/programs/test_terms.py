"""Any measure, and all that a demand may ask for, in the paper's programs; and what they refuse."""

import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import pyqroute as qr
from pyqroute.programs.stand_ins import StandIns
from tests.cases import network_of
from tests.programs.small import (
    enumerated_optimum,
    noisy_problem,
    small_problem,
    with_any_measures,
    with_terms,
)

METHODS = ("micp", "rounding", "min-congestion")
BOUNDS = ("relaxation", "min-congestion", "min-congestion-relaxed")
LINK = qr.Network([qr.Node(1), qr.Node(2)], [qr.Link.of_fibre(1, 2, 0, rate_constant_hz=60.0)])
"""With a negativity of (40 - x) / 80 at the rate x, so a utility of at most 5."""

seeds = st.integers(0, 10**6)
makers = st.sampled_from([small_problem, noisy_problem])


def assert_brackets(problem, **engine):
    """No bound is below the optimum, and the MICP is as near as its envelope allows. `solve` checks terms."""
    optimum = enumerated_optimum(problem)
    if optimum == -math.inf:
        with pytest.raises(qr.InfeasibleError):
            qr.solve(problem, "micp", **engine)
        return
    for name in BOUNDS:
        assert qr.upper_bound(problem, name, **engine).value >= optimum - 1e-9
    try:
        solution = qr.solve(problem, "micp", **engine)
    except qr.InfeasibleError as error:
        missed = error
    else:
        assert solution.log_utility - 1e-6 <= optimum <= solution.upper_bound + 1e-9
        if "min_utility" not in problem.terms_used:
            slack = StandIns(problem).largest_error() + 3e-4 * sum(problem.weights)
            assert solution.upper_bound - solution.log_utility <= slack
        return
    assert not missed.proved


@settings(max_examples=8)
@given(makers, seeds)
def test_any_measure_is_bracketed(make, seed):
    assert_brackets(with_any_measures(make(seed), seed))


@settings(max_examples=12)
@given(makers, seeds)
def test_any_terms_are_kept_and_bracketed(make, seed):
    assert_brackets(with_terms(make(seed), seed))


@pytest.mark.parametrize("cap", [10.0, 1e-30])
def test_a_cap_has_its_closed_form_in_every_program(cap):
    problem = qr.Problem(LINK, [qr.Demand(1, 2, "negativity", max_rate=cap)])
    expected = pytest.approx(math.log(cap * (40 - cap) / 80), abs=2e-4)
    assert [qr.upper_bound(problem, name).value for name in BOUNDS] == [expected] * 3
    assert qr.solve(problem, "micp").model_value == expected


def test_a_least_utility_has_its_closed_form():
    # At a negativity n the two share 40 - 80 n, and the first needs 3 / n. The best n is 1 / 4.
    problem = qr.Problem(LINK, [qr.Demand(1, 2, min_utility=3), (1, 2)], "negativity")
    solution = qr.solve(problem, "micp")
    assert (solution.status, solution.utilities) == ("optimal", pytest.approx([3, 2]))
    assert qr.upper_bound(problem, "min-congestion").value == pytest.approx(math.log(6), abs=2e-4)


@pytest.mark.parametrize("method", METHODS)
def test_least_utilities_out_of_reach_are_proved_so(method):
    problem = qr.Problem(LINK, [(1, 2), qr.Demand(1, 2, min_utility=10)], "negativity")
    with pytest.raises(qr.InfeasibleError, match=r"No routing can meet.*demand 2") as caught:
        qr.solve(problem, method)
    assert (caught.value.proved, caught.value.share) == (True, pytest.approx(0.5, abs=1e-3))


def test_without_time_nothing_is_proved_infeasible():
    with pytest.raises(qr.InfeasibleError, match="one may exist"):
        qr.solve(qr.Problem(LINK, [qr.Demand(1, 2, min_utility=10)]), "micp", time_limit_s=0)


def test_routes_that_only_the_envelope_finds_good_enough_give_way_to_the_underestimators():
    network = network_of([(1, 2, 10), (1, 3, 80), (3, 2, 80)])
    alone = qr.solve(qr.Problem(network, [qr.Demand(1, 2, max_rate=1)]))
    # The second demand's own least utility loads the shared link a little too much for the first.
    first = qr.Demand(1, 2, max_rate=1, min_utility=0.999 * alone.utilities[0])
    problem = qr.Problem(network, [first, qr.Demand(1, 2, min_utility=0.05)])
    solution = qr.solve(problem, "micp")
    assert (solution.routes, solution.details["routes_from"]) == (((1, 2), (1, 3, 2)), "underestimator")
    assert solution.upper_bound >= solution.log_utility


def test_a_heuristic_counts_the_draws_that_fall_short():
    ring = network_of([(0, 1, 10), (1, 2, 10), (2, 3, 80), (3, 0, 80)])
    solution = qr.solve(qr.Problem(ring, [qr.Demand(0, 2, min_utility=1)]), "min-congestion", samples=200)
    assert solution.routes == ((0, 1, 2),)
    assert solution.details["infeasible_samples"] == 200 - len(solution.samples) == pytest.approx(100, abs=30)


@pytest.mark.parametrize("engine", ["embedded", "julia"])
@pytest.mark.parametrize(("kind", "name"), [("protocol", "queued"), ("objective", "max-min")])
def test_what_the_programs_do_not_state_is_refused_before_any_engine_starts(engine, kind, name):
    problem = qr.Problem(LINK, [(1, 2)], **{kind: name})
    calls = [(qr.solve, method) for method in METHODS] + [(qr.upper_bound, bound) for bound in BOUNDS]
    for call, argument in [*calls, (qr.approximation_error, None), (qr.approximation_error, [[1, 2]])]:
        with pytest.raises(qr.InputError, match=f"cannot take the {kind} '{name}': they"):
            call(problem, argument, engine=engine)
