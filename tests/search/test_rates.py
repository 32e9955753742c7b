"""The best rates for given routes: against closed forms, the paper's values and a second optimiser."""

import math
from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import minimize_scalar

import pyqroute as qr
from tests.cases import PAPER_CASES, network_of, paper_problem
from tests.enumeration import best_rates_value, every_routing, noisy_problems, problems
from tests.search.trials import scale_of, small_cases

LINK, D = network_of([(0, 1, 50)]), 15.0


def on_one_link(demands, **options):
    """With negativity, demands that load the link by σ together get U = x (2 - 3σ) / 4."""
    return qr.allocate(qr.Problem(LINK, demands, "negativity", **options), [(0, 1)] * len(demands))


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


def test_demands_share_a_link_by_their_weights():
    solution = on_one_link([qr.Demand(0, 1, weight=weight) for weight in (1, 2, 5)])
    assert solution.rates == pytest.approx([D / 3 * share / 8 for share in (1, 2, 5)], rel=1e-7)


def test_a_floor_that_binds_sets_the_load():
    solution = on_one_link([qr.Demand(0, 1, min_fidelity=0.97), (0, 1)])
    assert solution.rates == pytest.approx([D * 0.04 / 2] * 2, rel=1e-6)


def test_a_cap_leaves_the_rest_of_the_link_to_others():
    solution = on_one_link([qr.Demand(0, 1, max_rate=0.1 * D), (0, 1)])
    assert solution.rates == pytest.approx([0.1 * D, D * (2 - 0.3) / 9], rel=1e-7)


def test_a_least_utility_that_binds_is_met_and_no_more():
    """The two utilities add up to d / 12 at most."""
    solution = on_one_link([qr.Demand(0, 1, min_utility=0.8 * D / 12), (0, 1)])
    assert solution.utilities == pytest.approx([0.8 * D / 12, 0.2 * D / 12], rel=1e-6)


def test_max_min_gives_utilities_in_proportion_to_the_weights():
    solution = on_one_link([qr.Demand(0, 1, weight=weight) for weight in (1, 3)], objective="max-min")
    assert solution.utilities == pytest.approx([D / 48, 3 * D / 48], rel=1e-6)


def test_queued_demands_with_no_decay_each_run_the_link_as_if_alone_and_share_its_time():
    floors = [qr.Demand(0, 1, min_fidelity=0.97), qr.Demand(0, 1, weight=3)]
    solution = on_one_link(floors, protocol="queued")
    assert solution.rates == pytest.approx([D * 0.04 / 4, D / 3 * 3 / 4], rel=1e-6)


def test_a_queued_demand_pays_for_the_wait_at_its_second_hop():
    """The first link is so fast that it adds no noise, and only the middle node decays."""
    nodes = [qr.Node(0), qr.Node(1, coherence_time_s=100.0), qr.Node(2)]
    network = qr.Network(nodes, [qr.Link(0, 1, 0, 30.0), qr.Link(1, 2, 0, math.log(D))])
    problem = qr.Problem(network, [(0, 2)], "negativity", protocol="queued")

    def greatest(function):
        options = {"xatol": 1e-12}
        return -minimize_scalar(lambda x: -function(x), bounds=(0, 1), method="bounded", options=options).fun

    def utility(setting, busy):
        werner = (1 - setting) * math.exp(-1 / (100.0 * D * setting * (1 - busy)))
        return D * setting * busy * (3 * werner - 1) / 4

    best = greatest(lambda setting: greatest(lambda busy: utility(setting, busy)))
    assert qr.allocate(problem, [(0, 1, 2)], origins=[0]).utilities == pytest.approx([best], rel=1e-7)


@settings(max_examples=50)
@given(small_cases(), st.randoms())
def test_rates_agree_with_a_second_optimiser_under_every_protocol_objective_and_term(case, random):
    problem = case[0]
    routes = random.choice(list(every_routing(problem)))
    try:
        value = qr.allocate(problem, routes).objective_value
    except qr.InfeasibleError:
        value = -math.inf
    assert value == pytest.approx(best_rates_value(problem, routes), abs=2e-6 * scale_of(problem))
