import math
from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import brentq

import pyqroute as qr
from pyqroute.model.measures import MEASURES, log_quality, log_quality_curvature, log_quality_slope
from pyqroute.search.rates.quality import CONCAVITY, KNEE_SLOPES, KNEES, conjugate, line_above
from tests.cases import PAPER_CASES, network_of, paper_problem
from tests.enumeration import LEAST_WERNER, best_rates_value, every_routing, noisy_problems, problems


@pytest.mark.parametrize("km", [0, 50, 20_000])
def test_one_link_with_negativity_is_worth_a_twelfth_of_its_rate_constant(km):
    network = network_of([("a", "b", km)])
    solution = qr.allocate(qr.Problem(network, [("a", "b")], "negativity"), [["a", "b"]])
    log_d = math.log(150) - 0.02 * km * math.log(10)
    assert solution.log_utility == pytest.approx(log_d - math.log(12), abs=1e-10)
    assert solution.log_rates[0] == pytest.approx(log_d - math.log(3), abs=1e-7)


@pytest.mark.parametrize("name", PAPER_CASES)
def test_rates_of_the_reference_routes_match(name):
    case = PAPER_CASES[name]
    solution = qr.allocate(paper_problem(name), case["routes"])
    assert solution.log_utility == pytest.approx(case["optimum"], abs=1e-6)
    assert solution.log_rates == pytest.approx(case["log_rates"], abs=1e-4)
    assert (solution.status, solution.upper_bound) == ("feasible", math.inf)


@settings(max_examples=60)
@given(problems(planner=True) | noisy_problems(), st.randoms())
def test_rates_of_any_routing_agree_with_a_second_optimiser(problem, random):
    routes = random.choice(list(every_routing(problem)))
    assert qr.allocate(problem, routes).log_utility == pytest.approx(
        best_rates_value(problem, routes), abs=1e-6
    )


@settings(max_examples=40)
@given(problems(planner=True))
def test_upgrade_values_match_finite_differences_and_add_up_to_the_weight(problem):
    solution, network, step = qr.solve(problem), problem.network, 1e-4

    def value(j, change):
        links = list(network.links)
        links[j] = replace(links[j], log_rate_constant=links[j].log_rate_constant + change)
        changed = qr.Problem(replace(network, links=links), problem.demands, problem.measure)
        return qr.allocate(changed, solution.routes).log_utility

    assert sum(solution.upgrade_values) == pytest.approx(sum(problem.weights), rel=1e-6)
    for j, upgrade_value in enumerate(solution.upgrade_values):
        # Where two floors bind alike the value has a kink, and its slope is one between the two sides'.
        rise, fall = (value(j, step) - value(j, 0)) / step, (value(j, 0) - value(j, -step)) / step
        assert rise - 1e-5 <= upgrade_value <= fall + 1e-5


@pytest.mark.parametrize("weight", [1e-8, 1e-3, 1e3, 1e8])
@pytest.mark.parametrize("floor", [None, 0.9, 1 - 1e-9])
def test_far_apart_weights_and_tight_floors_are_proved(weight, floor):
    network = qr.load_network("BREN")
    demands = list(network.demands[:5])
    demands[0] = replace(demands[0], weight=weight, measure="negativity")
    demands[1] = replace(demands[1], min_fidelity=floor)
    solution = qr.solve(qr.Problem(network, demands), gap=1e-6 * max(weight, 1))
    assert solution.status == "optimal"
    assert solution.fidelities[1] >= (floor or 0)
    assert sum(solution.upgrade_values) == pytest.approx(4 + weight, rel=1e-4)


def noises(measure):
    return np.geomspace(1e-12, -math.log(LEAST_WERNER[measure]) - 1e-9, 3000)


@pytest.mark.parametrize("measure", MEASURES)
def test_each_measure_is_concave_in_the_power_of_noise_that_the_bounds_assume(measure):
    ratios = [
        e * log_quality_curvature(measure, -e) / log_quality_slope(measure, -e) for e in noises(measure)
    ]
    assert max(ratios) < 1 - CONCAVITY


@pytest.mark.parametrize("code", [0, 1])
def test_the_knees_that_the_bounds_assume_lie_on_the_safe_side(code):
    measure = MEASURES[code]
    knee = brentq(lambda e: log_quality(measure, -e) + e * log_quality_slope(measure, -e), 0.05, 0.1)
    slope = log_quality_slope(measure, -knee)
    assert slope - 1e-5 < KNEE_SLOPES[code] < slope
    assert knee < KNEES[code] < knee + 1e-6


@pytest.mark.parametrize("code", [0, 1, 2])
def test_each_line_lies_above_its_measure_and_touches_it_beyond_the_knee(code):
    measure, grid = MEASURES[code], np.array(noises(MEASURES[code]))
    qualities = np.array([log_quality(measure, -e) for e in grid.tolist()])
    for noise in grid[::37].tolist():
        height, slope = line_above(code, noise)
        assert (height - slope * grid >= qualities - 1e-11).all()
        if noise > 0.081:
            assert height - slope * noise == pytest.approx(log_quality(measure, -noise), abs=1e-9)


@given(
    st.sampled_from([0, 1, 2]),
    st.floats(0.1, 300),
    st.sampled_from([1e-6, 0.02, 0.05, 0.1, math.inf]),
    st.sampled_from([0, 0.1, 0.9]),
)
@settings(max_examples=80)
def test_the_conjugate_is_a_tight_bound(code, slope, cap, fixed_share):
    measure = MEASURES[code]
    most = min(cap, noises(measure)[-1])
    demand = SimpleNamespace(measure=code, noise_cap=cap, noise_limit=most, least_noise=fixed_share * most)
    best = max(
        log_quality(measure, -e) + slope * e for e in np.linspace(demand.least_noise, most, 4000).tolist()
    )
    assert best - 1e-12 <= conjugate(demand, slope)[0] <= best + 2e-3
