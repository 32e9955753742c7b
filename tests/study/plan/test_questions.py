"""Every part of a study under both protocols and objectives, with demands' terms and own measures."""

import math
from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import pyqroute as qr
from pyqroute.audit.check import check_solution
from tests.cases import network_of
from tests.study.plan.along_links import check_along_links
from tests.study.plan.bare_fibre import check_failures_under_stations, check_thoroughly, random_bare

LINE = network_of([("a", "b", 60), ("b", "c", 60), ("c", "d", 60), ("d", "e", 60)])
RING = network_of([("a", "b", 20), ("a", "c", 60), ("c", "b", 60)])

each_protocol = pytest.mark.parametrize("protocol", ["simultaneous", "queued"])
each_objective = pytest.mark.parametrize("objective", ["log", "max-min"])


def utility_with(stations):
    return qr.solve(qr.Problem(LINE.with_stations(stations, demands=[("a", "e")]))).utilities[0]


def assert_saved_whole(solution, path):
    solution.save(path)
    assert (qr.load_solution(path).plan, check_solution(path)) == (solution.plan, [])


@each_protocol
@each_objective
@settings(max_examples=2)
@given(st.integers(1, 10**6))
def test_every_part_matches_enumeration(protocol, objective, seed):
    case = random_bare(seed, protocol, objective, terms=True)
    check_thoroughly(case, seed)
    check_failures_under_stations(case)
    check_along_links(seed, protocol, objective)


def test_the_least_cost_meets_the_min_utility_and_no_more(tmp_path):
    problem = qr.Problem(LINE, [qr.Demand("a", "e", min_utility=0.99 * utility_with(["c"]))])
    for costs, sites in [({"b": 1, "c": 5, "d": 2}, "bd"), ({"b": 3, "c": 4, "d": 2}, "c")]:
        solution = qr.plan(problem, bypass=True, costs=costs, least_cost=True)
        plan = solution.plan
        assert sorted(step.source for step in plan.repeaters) == list(sites)
        assert (plan.least_cost_proved, plan.proved, plan.base_log_utility) == (True, True, -math.inf)
        assert "Proved: no cheaper choice of repeaters at the given sites meets" in str(solution)
        assert_saved_whole(solution, tmp_path / "a.json")


def test_the_least_number_of_repeaters_on_a_link():
    network = network_of([("a", "e", 240)])
    needed = 0.99 * qr.solve(qr.Problem(network.with_spans([3]), [("a", "e")])).utilities[0]
    plan = qr.plan(qr.Problem(network, [qr.Demand("a", "e", min_utility=needed)]), least_cost=True).plan
    assert (plan.cost, plan.least_cost_proved, plan.budget) == (2, True, None)


def test_a_min_utility_out_of_reach_says_how_near_and_whether_that_is_proved():
    problem = qr.Problem(LINE, [qr.Demand("a", "e", min_utility=4 * utility_with(["c"]))])
    with pytest.raises(qr.InfeasibleError, match="No plan within the limits meets") as caught:
        qr.plan(problem, 1, bypass=True)
    assert (caught.value.proved, caught.value.share) == (True, pytest.approx(0.25, rel=1e-3))
    with pytest.raises(qr.InfeasibleError, match="in the time, but one may exist") as caught:
        qr.plan(problem, 3, bypass=True, time_limit_s=0)
    assert not caught.value.proved


def test_a_failure_says_what_part_of_the_min_utility_is_left(tmp_path):
    detour = qr.solve(qr.Problem(RING.without_links([0]), [("a", "b")]))
    demand = qr.Demand("a", "b", min_utility=2 * detour.utilities[0])
    solution = qr.link_failures(qr.Problem(RING, [demand]))
    worst, *idle = solution.plan.failures
    assert (worst.share, worst.log_utility) == pytest.approx((0.5, detour.log_utility), rel=1e-3)
    assert (worst.proved, worst.cut_off, [cut.share for cut in idle]) == (True, (), [None, None])
    assert "min_utility" in str(solution).partition("Link failures")[2]
    assert_saved_whole(solution, tmp_path / "a.json")


def test_a_demand_held_to_a_route_is_cut_off_with_it():
    problem = qr.Problem(
        RING, [qr.Demand("a", "b", route=["a", "b"]), qr.Demand("a", "b", avoid=[("c", "b")])]
    )
    assert qr.link_failures(problem).plan.failures[0].cut_off == (0, 1)


def test_max_min_helps_the_worst_served_and_the_log_objective_the_many(tmp_path):
    network = network_of([("a", "b", 60), ("b", "c", 60), ("x", "y", 90), ("y", "z", 90)])
    problem = qr.Problem(network, [("a", "c"), ("a", "c"), ("x", "z")])
    many, fair = (qr.plan(problem.replace(objective=each), bypass=True) for each in ("log", "max-min"))
    assert [each.plan.repeaters[0].source for each in (many, fair)] == ["b", "y"]
    assert fair.plan.repeaters[0].log_utility == fair.objective_value != fair.log_utility
    assert_saved_whole(fair, tmp_path / "a.json")


def test_memories_that_decay_in_a_queue_call_for_fewer_repeaters():
    nodes = [replace(node, coherence_time_s=20) for node in LINE.nodes]
    bare = qr.Problem(replace(LINE, nodes=nodes).with_stations([], demands=[("a", "e")]))
    hopeful, queued = (qr.plan(each, 3, bypass=True).plan for each in (bare, bare.replace(protocol="queued")))
    assert (len(hopeful.repeaters), len(queued.repeaters) < 3, queued.proved) == (3, True, True)
