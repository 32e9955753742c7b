"""What a demand may ask for, and how a problem states it."""

import math
import pickle

import pytest

import pyqroute as qr
from pyqroute.model.answer import Allocation
from pyqroute.model.shortfall import infeasible_error
from tests.cases import network_of

RING = network_of([("a", "b", 10), ("b", "c", 10), ("c", "d", 10), ("d", "a", 30)])


def test_terms_are_placed_on_the_network():
    demands = [
        qr.Demand("a", "c", route=["C", "D", "A"], max_rate=2),
        qr.Demand("a", "c", avoid="B", min_utility=0.5),
        qr.Demand("a", "b", avoid=[["B", "a"]], min_utility=0, max_rate=math.inf),
    ]
    problem = qr.Problem(RING, demands)
    assert [demand.route for demand in problem.demands] == [("a", "d", "c"), None, None]
    assert problem.avoided_links == (set(), {0, 1}, {0})
    assert problem.quietest_paths == ((0, 3, 2), (0, 3, 2), (0, 3, 2, 1))
    assert problem.log_min_utilities == (-math.inf, math.log(0.5), -math.inf)
    assert problem.log_max_rates == (math.log(2), math.inf, math.inf)
    assert problem.terms_used == {"route", "avoid", "min_utility", "max_rate"}
    assert qr.Problem(RING, problem.demands) == problem


def test_a_pair_that_is_a_nodes_id_means_that_node():
    grid = network_of([((0, 0), (0, 1), 1), ((0, 1), (1, 1), 1), ((0, 0), (1, 0), 2), ((1, 0), (1, 1), 2)])
    demands = [qr.Demand((0, 0), (1, 1), avoid=avoid) for avoid in ([(0, 1)], [((0, 0), (0, 1))])]
    assert qr.Problem(grid, demands).avoided_links == ({0, 1}, {0})


@pytest.mark.parametrize(
    ("terms", "words"),
    [
        ({"min_utility": -1}, "min_utility of demand"),
        ({"max_rate": 0}, "max_rate of demand"),
        ({"route": "abc"}, "list of nodes"),
        ({"route": []}, "does not run between"),
        ({"route": ["a", "c"]}, "no link"),
        ({"route": ["a", "b", "c"], "avoid": ["b"]}, "passes through 'b', which the demand avoids"),
        ({"route": ["a", "b", "c"], "avoid": [("c", "b")]}, "uses the link 'c' – 'b'"),
        ({"avoid": ["c"]}, "its own end"),
        ({"avoid": ["x"]}, "Unknown node 'x'"),
        ({"avoid": [("b", "d")]}, "does not have"),
        ({"avoid": ["b", "d"]}, "something that it must avoid"),
    ],
)
def test_a_term_that_makes_no_sense_is_refused(terms, words):
    with pytest.raises(qr.InputError, match=words):
        qr.Problem(RING, [qr.Demand("a", "c", **terms)])


def test_a_noisy_route_that_is_given_is_left_out_though_another_would_serve():
    noisy = network_of([(0, 1, 1), (1, 2, 1), (0, 2, 1)], qr.Hardware(link_fidelity=0.9))
    problem = qr.Problem.servable(noisy, [(0, 2), qr.Demand(0, 2, route=[0, 1, 2])], objective="max-min")
    assert "0.8133 on its route" in str(problem.left_out[0])
    changed = problem.replace(objective="log")
    assert (changed.objective, changed.left_out) == ("log", problem.left_out)
    assert problem.replace(protocol="queued").objective == "max-min"


@pytest.mark.parametrize(
    ("terms", "words"),
    [
        ({"max_rate": 0.9}, "passes its max_rate"),
        ({"min_utility": 1}, "misses its min_utility"),
        ({"min_fidelity": 0.999}, "misses its fidelity floor"),
        ({"avoid": ["b"]}, "which the demand avoids"),
        ({"route": ["a", "d", "c"]}, "not the route that the demand is given"),
    ],
)
def test_given_rates_must_keep_every_term(terms, words):
    with pytest.raises(qr.InputError, match=words):
        qr.evaluate(qr.Problem(RING, [qr.Demand("a", "c", **terms)]), [["a", "b", "c"]], [1])


def test_max_min_counts_the_least_utility_for_its_weight():
    demands = [qr.Demand("a", "b", weight=8), qr.Demand("b", "c")]
    problem = qr.Problem(RING, demands, "negativity", objective="max-min")
    solution = qr.evaluate(problem, [["a", "b"], ["b", "c"]], [4, 1])
    d = RING.links[0].rate_constant_hz
    utilities = [rate * (0.5 - 0.75 * rate / d) for rate in (4, 1)]
    assert solution.utilities == pytest.approx(utilities)
    assert solution.objective_value == pytest.approx(math.log(utilities[0] / 8))
    assert solution.log_utility == pytest.approx(8 * math.log(utilities[0]) + math.log(utilities[1]))
    assert [value > 0 for value in solution.upgrade_values] == [True, False, False, False]


@pytest.mark.parametrize(
    ("bound", "routes_given", "words"),
    [
        (math.log(0.5), False, "No routing can meet .* the most that all can have at once is 50% of it"),
        (math.log(0.7), True, "No rates on these routes .* 50% of each, and none can give more than 70%"),
        (0.1, False, "one may exist.* search for longer"),
    ],
)
def test_a_shortfall_says_how_near_it_came_and_whether_that_is_proved(bound, routes_given, words):
    d = RING.links[0].rate_constant_hz
    demands = [qr.Demand("c", "d", min_utility=0.1), qr.Demand("a", "b", min_utility=d / 6)]
    problem = qr.Problem(RING, demands, "negativity")
    allocation = Allocation([[2, 3], [0, 1]], [math.log(d / 3)] * 2, [0, 0], 0, utility_prices=[0, 1])
    error = pickle.loads(
        pickle.dumps(infeasible_error(problem, allocation, bound, routes_given=routes_given))
    )
    assert (error.share, error.proved) == (pytest.approx(0.5), bound < 0)
    assert (error.demands, error.links) == ((demands[1],), (("a", "b"),))
    with pytest.raises(qr.InputError, match=f"{words}"):
        raise error
