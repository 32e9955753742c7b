"""Plans from bare fibre."""

import math
from dataclasses import replace
from itertools import combinations
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import pyqroute as qr
from pyqroute.audit.check import check_solution
from pyqroute.model.plan import Failure, RepeaterStep
from pyqroute.study.plan.prices import Purse
from tests.cases import network_of
from tests.study.plan.bare_fibre import check_thoroughly, random_bare

LINE = network_of([("a", "b", 60), ("b", "c", 60), ("c", "d", 60), ("d", "e", 60)])
ACROSS = qr.Problem(LINE, [("a", "e")])


def sites_of(solution):
    return sorted(step.source for step in solution.plan.repeaters)


@settings(max_examples=8)
@given(st.integers(0, 10**6))
def test_the_plan_matches_enumeration(seed):
    check_thoroughly(random_bare(seed), seed)


def test_bare_fibre_is_one_link_and_the_best_two_sites_need_not_hold_the_best_one():
    line = network_of([(0, 1, 100), (1, 2, 50), (2, 3, 50), (3, 4, 100)])
    one, two = (qr.plan(qr.Problem(line, [(0, 4)]), count, bypass=True) for count in (1, 2))
    direct = qr.solve(qr.Problem(network_of([(0, 4, 300)]), [(0, 4)]))
    assert (sites_of(one), sites_of(two), two.routes) == ([2], [1, 3], ((0, 1, 3, 4),))
    assert two.plan.base_log_utility == pytest.approx(direct.log_utility)
    assert two.plan.best_by_count[1].log_utility == pytest.approx(one.log_utility)
    assert two.plan.repeaters[0].log_utility < one.log_utility - 1


def test_light_passes_an_end_until_it_gets_a_repeater():
    problem = qr.Problem(LINE, [("a", "e"), ("c", "d")])
    assert qr.plan(problem, 0, bypass=True).routes == (("a", "e"), ("c", "d"))
    assert qr.plan(problem, 1, bypass=True).routes == (("a", "c", "e"), ("c", "d"))


def test_the_result_is_that_of_its_stations_and_a_later_plan_builds_on_them():
    first = qr.plan(ACROSS, 1, bypass=True, bypass_loss_db=1)
    assert first.problem.network == LINE.with_stations(["c"], 1, demands=ACROSS.demands)
    later = qr.plan(first.problem, 2, bypass=True)
    same = qr.plan(ACROSS, 2, bypass=True, built=["c"], bypass_loss_db=1)
    assert (sites_of(later), later.plan) == (["b", "d"], same.plan)
    assert later.plan.base_log_utility == pytest.approx(first.log_utility)


def test_more_demands_served_beats_any_gain():
    """The poor memory at x cannot wait for a herald from y, unless m has a repeater."""
    network = network_of([("a", "b", 200), ("b", "c", 200), ("c", "y", 1), ("y", "m", 30), ("m", "x", 2)])
    nodes = [replace(node, coherence_time_s=0.001) if node.id == "x" else node for node in network.nodes]
    problem = qr.Problem(replace(network, nodes=nodes), [("a", "c"), ("x", "y")])
    solution = qr.plan(problem, 1, bypass=True)
    (step,) = solution.plan.repeaters
    assert (step.source, solution.plan.base_served, step.served, solution.plan.proved) == ("m", 1, None, True)
    assert solution.log_utility < qr.plan(problem, 1, bypass=True, sites=["b"]).log_utility
    assert "serve 2 of the 2 demands, against 1 without them" in str(solution)


def test_a_budget_buys_two_cheap_sites_rather_than_the_best_one(tmp_path):
    costs = {"b": 0.1, "c": 0.3, "d": 0.2}
    solution = qr.plan(ACROSS, bypass=True, costs=costs, budget=0.3, node_failures=True)
    assert (sites_of(solution), solution.plan.cost, solution.plan.proved) == (
        ["b", "d"],
        pytest.approx(0.3),
        True,
    )
    assert "no choice of repeaters at the given sites within the budget of 0.3 does better" in str(solution)
    assert sites_of(qr.plan(ACROSS, 1, bypass=True, costs=costs, budget=0.3)) == ["c"]
    solution.save(tmp_path / "a.json")
    assert (qr.load_solution(tmp_path / "a.json").plan, check_solution(tmp_path / "a.json")) == (
        solution.plan,
        [],
    )


@settings(max_examples=50)
@given(
    st.lists(st.tuples(st.integers(0, 5), st.floats(0, 9)), min_size=1, max_size=6),
    st.integers(1, 4),
    st.integers(0, 9),
)
def test_no_choice_within_a_purse_takes_in_more_than_its_best_buy(sites, most, money):
    costs, takings = np.array(sites, float).T
    choices = [list(each) for n in range(most + 1) for each in combinations(range(len(sites)), n)]
    best = max(takings[each].sum() for each in choices if costs[each].sum() <= money)
    assert Purse(costs, most, money).best_buy(takings) @ takings >= best - 1e-9


def test_fibres_of_unlike_hardware_keep_the_bound_valid(monkeypatch):
    kinds = [
        qr.Hardware(midpoint=True),
        qr.Hardware(efficiency=0.8, link_fidelity=0.97),
        qr.Hardware(modes=30),
    ]
    ends = [(0, 1), (1, 2), (2, 3), (3, 4), (0, 5), (5, 4), (2, 5)]
    links = [
        qr.Link.of_fibre(*pair, 30 + 9 * n, kinds[n % 3], 9e3 if n == 4 else None)
        for n, pair in enumerate(ends)
    ]
    fibre, demands = qr.Network([qr.Node(n) for n in range(6)], links), [(0, 4), (1, 3)]
    choices = (each for n in range(3) for each in combinations(range(6), n))
    best = max(
        qr.solve(qr.Problem(fibre.with_stations(each, demands=demands))).log_utility for each in choices
    )
    monkeypatch.setattr("pyqroute.study.plan.placement.Placement._grow", lambda *_: None)
    monkeypatch.setattr("pyqroute.study.plan.placement.Placement._exchange", lambda *_: None)
    solution = qr.plan(qr.Problem(fibre, demands), 2, bypass=True, time_limit_s=None)
    assert (solution.log_utility, solution.plan.proved) == (pytest.approx(best, abs=1e-4), True)


def test_a_network_too_large_for_the_tables_is_still_planned(monkeypatch):
    monkeypatch.setattr("pyqroute.study.plan.bypass.MOST_SITES", 3)
    solution = qr.plan(ACROSS, 3, bypass=True)
    assert (sites_of(solution), solution.plan.proved) == (["b", "c", "d"], True)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"built": ["c"]}, r"built \(--built\) is for a plan from bare fibre"),
        ({"bypass_loss_db": 1}, r"bypass_loss_db \(--bypass-loss\) is for"),
        ({"bypass": True, "bypass_loss_db": -1}, "bypass loss"),
        ({"bypass": True, "built": "c"}, "built sites are a str"),
        ({"bypass": True, "built": ["z"]}, "Among the built sites: Unknown node 'z'"),
        ({"bypass": True, "sites": [("a", "b", 5)]}, "'a' – 'b' at 5 km lies on a link"),
        ({"bypass": True, "sites": ["b", "c"], "costs": {"b": 1}}, "'c' has no cost"),
        ({"bypass": True, "costs": {"b": -1}}, "cost of the site 'b'"),
        ({"bypass": True, "costs": {"b": 1, "B": 2}}, "'b' has two costs"),
        ({"costs": [1, 2]}, "costs are a list"),
        ({"costs": {("a", "b"): 0}}, "a cost above 0"),
        ({"budget": math.nan}, "The budget"),
        ({"least_cost": True}, "no demand has one"),
        ({"problem": qr.Problem(LINE.with_stations(["a", "e"]), [("a", "e")])}, "add bypass"),
    ],
)
def test_bad_arguments_are_refused_by_name(arguments, words):
    with pytest.raises(qr.InputError, match=words):
        qr.plan(**{"problem": ACROSS, **arguments})


def test_a_saved_plan_from_bare_fibre_opens_whole():
    path = Path(__file__).parents[2] / "data/solution_v3_stations.json"
    solution = qr.load_solution(path)
    plan, fibre = solution.plan, solution.problem.network.fibre
    assert (sites_of(solution), plan.cost, plan.cost_budget, plan.bypass) == (["b", "c"], 5, 5, True)
    assert (fibre.stations, fibre.bypass_loss_db, len(fibre.network.links)) == (("b", "c"), 0.5, 5)
    assert [(each.name, each.cut_off) for each in plan.group_failures] == [("river", (0,))]
    assert (len(plan.failures), len(plan.node_failures), check_solution(path)) == (5, 5, [])


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"cost_budget": 4}, "but the repeaters cost 5"),
        ({"repeaters": (RepeaterStep("e", "e", 0, -99, 0, False),)}, "no station"),
        ({"repeaters": (), "base_served": 0}, "ends with 0 demands served"),
        ({"node_failures": (Failure("b", (), 0, 0, True),)}, "node_failures[0].loss"),
    ],
)
def test_findings_that_contradict_the_solution_are_noticed(change, words, tmp_path):
    solution = qr.load_solution(Path(__file__).parents[2] / "data/solution_v3_stations.json")
    replace(solution, plan=replace(solution.plan, **change)).save(tmp_path / "a.json")
    assert words in " ".join(check_solution(tmp_path / "a.json"))
