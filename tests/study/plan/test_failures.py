import math
from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import pyqroute as qr
from tests.cases import network_of
from tests.study.plan.bare_fibre import assert_failure, check_failures_under_stations, random_bare
from tests.study.plan.exhaustive import optimum, quality, random_case, serving_routes


@settings(max_examples=20)
@given(st.integers(0, 10**6), st.booleans())
def test_each_cut_agrees_with_an_exhaustive_trial(seed, noisy):
    case = random_case(seed, noisy)
    fibres, demands = case.fibres, case.demands
    solution = qr.link_failures(case.problem(), gap=1e-6, time_limit_s=None)
    had = [
        demand.weight * math.log(rate * quality(demand.measure, (4 * fidelity - 1) / 3))
        for demand, rate, fidelity in zip(demands, solution.rates, solution.fidelities, strict=True)
    ]
    assert sorted((cut.source, cut.target) for cut in solution.plan.failures) == sorted(fibres)
    for cut in solution.plan.failures:
        rest = replace(
            case, fibres={ends: fibres[ends] for ends in fibres if ends != (cut.source, cut.target)}
        )
        kept = [i for i, demand in enumerate(demands) if serving_routes(rest, demand)]
        value = optimum(replace(rest, demands=[demands[i] for i in kept])) if kept else 0
        assert cut.proved
        assert sorted([*cut.cut_off, *kept]) == [0, 1]
        assert cut.log_utility == pytest.approx(value, abs=1e-5)
        assert cut.loss == pytest.approx(sum(had[i] for i in kept) - value, abs=1e-5)


def test_cuts_come_worst_first_and_one_that_frees_a_link_has_a_negative_loss():
    network = network_of([("a", "spare", 5), ("a", "b", 50), ("b", "c", 10)])
    both, one, idle = qr.link_failures(qr.Problem(network, [("a", "b"), ("a", "c")])).plan.failures
    assert (both.target, both.cut_off, both.log_utility, both.loss) == ("b", (0, 1), 0, 0)
    assert (one.target, one.cut_off) == ("c", (1,))
    assert one.loss < -0.5
    assert (idle.target, idle.cut_off, idle.loss, idle.proved) == ("spare", (), 0, True)


def test_a_demand_whose_only_detour_is_too_noisy_is_cut_off():
    network = network_of([("a", "b", 10), ("a", "c", 10), ("c", "b", 10)], qr.Hardware(link_fidelity=0.97))
    problem = qr.Problem(network, [("a", "b"), qr.Demand("a", "b", min_fidelity=0.95)])
    worst = qr.link_failures(problem).plan.failures[0]
    assert (worst.source, worst.target, worst.cut_off, worst.proved) == ("a", "b", (1,), True)


def test_loops_and_rings_of_repeaters_gain_and_cost_nothing():
    ends = [("a", "b"), ("a", 1), (1, 2), (2, "a"), (3, 4), (4, 5), (5, 3)]
    nodes = [qr.Node("a"), qr.Node("b"), *(qr.Node(number, repeater=True) for number in range(1, 6))]
    network = qr.Network(nodes, [qr.Link.of_fibre(*pair, 100) for pair in ends])
    plan = qr.plan(qr.Problem(network, [("a", "b")]), 1, failures=True).plan
    assert [(step.source, step.target, step.proved) for step in plan.repeaters] == [("a", "b", True)]
    assert [(cut.cut_off, cut.loss) for cut in plan.failures] == [((0,), 0), *[((), 0)] * 6]


def test_a_detour_over_links_of_any_length_is_found_and_proved():
    links = [("a", "b", 0), ("a", "c", 20_000), ("c", "b", 0), ("a", "d", 15_000), ("d", "b", 15_000)]
    worst = qr.link_failures(qr.Problem(network_of(links), [("a", "b")])).plan.failures[0]
    alone = qr.solve(qr.Problem(network_of(links[3:]), [("a", "b")]))
    assert (worst.source, worst.target, worst.proved) == ("a", "b", True)
    assert worst.log_utility == pytest.approx(alone.log_utility, abs=1e-4)


@settings(max_examples=4)
@given(st.integers(0, 10**6))
def test_stations_are_linked_anew_after_each_failure(seed):
    check_failures_under_stations(random_bare(seed))


def test_a_node_takes_its_links_and_its_own_demands_with_it():
    network = network_of([("a", "b", 10), ("b", "c", 10), ("a", "d", 60), ("d", "c", 60)])
    solution = qr.plan(qr.Problem(network, [("a", "c"), ("b", "c")]), node_failures=True)
    assert (solution.plan.failures, solution.plan.repeaters) == ((), ())
    assert [(each.name, each.cut_off) for each in solution.plan.node_failures] == [
        ("c", (0, 1)),
        ("b", (1,)),
        ("a", (0,)),
        ("d", ()),
    ]
    after = network.without_links([0, 1])
    assert_failure(solution, solution.plan.node_failures[1], after, solution.problem.demands)


def test_a_shared_risk_follows_its_links_when_repeaters_cut_them_anew():
    network = network_of([("a", "b", 200), ("a", "c", 150), ("c", "b", 150)]).with_spans([2, 1, 1])
    risks = {
        "bridge": [("b", "a"), ("a", "c")],
        "hut": ["a~b#1"],
        "span": [("a~b#1", "b")],
        "spare": [("c", "b")],
    }
    plan = qr.plan(qr.Problem(network, [("a", "b")]), 1, risks=risks).plan
    bridge, hut, span, spare = plan.group_failures
    assert (plan.repeaters[0].spans, bridge.name, bridge.cut_off, spare.loss) == (3, "bridge", (0,), 0)
    detour = qr.solve(qr.Problem(network.without_links([0]), [("a", "b")])).log_utility
    assert (hut.log_utility, span.log_utility) == pytest.approx((detour, detour))


@pytest.mark.parametrize(
    ("risks", "words"),
    [
        ([("a", "b")], "risks are a list"),
        ({}, "risks are empty"),
        ({"x": []}, "group 'x': It has no link"),
        ({"x": "a"}, "group 'x': It is 'a'"),
        ({"x": [("a", "c")]}, r"\('a', 'c'\) is no link"),
        ({"x": ["z"]}, "group 'x': Unknown node 'z'"),
    ],
)
def test_a_bad_risk_is_refused_by_name(risks, words):
    with pytest.raises(qr.InputError, match=words):
        qr.plan(qr.Problem(network_of([("a", "b", 1), ("b", "c", 1)]), [("a", "b")]), risks=risks)
