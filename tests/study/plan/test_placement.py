import math
from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import pyqroute as qr
from pyqroute.study.plan.placement import Placement
from tests.cases import network_of, paper_problem
from tests.study.plan.exhaustive import Case, layouts, optimum, random_case, random_sites

REAL = qr.Hardware(link_fidelity=0.995, swap_success=0.5, swap_fidelity=0.995)


def assert_best_of_enumeration(case, count, sites=None):
    solution = qr.place_repeaters(case.problem(), count, sites=sites, gap=1e-6, time_limit_s=None)
    plan, known = solution.plan, {}
    best = max(optimum(each, known) for each in layouts(case, sites or list(case.fibres), count))
    assert (plan.proved, plan.complete, solution.status) == (True, True, "optimal")
    assert (solution.log_utility, plan.upper_bound) == pytest.approx((best, best), abs=1e-5)
    assert plan.base_log_utility == pytest.approx(optimum(case, known), abs=1e-5)
    for step in plan.repeaters:
        case = case.with_repeater(step.source, step.target, step.km)
        assert step.proved
        assert step.log_utility == pytest.approx(optimum(case, known), abs=1e-5)
    return solution


@pytest.mark.parametrize("noisy", [False, True])
@settings(max_examples=6)
@given(st.integers(0, 10**6), st.sampled_from([3, 2, 1]))
def test_the_placement_matches_enumeration(noisy, seed, count):
    assert_best_of_enumeration(random_case(seed, noisy), count)


@pytest.mark.parametrize("noisy", [False, True])
@settings(max_examples=5)
@given(st.integers(0, 10**6), st.sampled_from([3, 2]))
def test_the_placement_at_given_sites_matches_enumeration(noisy, seed, count):
    case = random_case(seed, noisy)
    assert_best_of_enumeration(case, count, random_sites(case, seed))


def test_two_repeaters_that_gain_only_together_are_found():
    case = Case({("a", "c"): (110,), ("a", "b"): (140,), ("b", "c"): (140,)}, [qr.Demand("a", "c", "skf")])
    solution = assert_best_of_enumeration(case, 2, [("a", "b"), ("b", "c")])
    assert [step.gain > 0.1 for step in solution.plan.repeaters] == [False, True]
    assert qr.place_repeaters(case.problem(), 1, sites=[("a", "b"), ("b", "c")]).plan.repeaters == ()


def test_an_exchange_undoes_a_greedy_first_choice(monkeypatch):
    # The middle is best for one repeater, and the thirds for two.
    problem = qr.Problem(network_of([("a", "b", 300)]), [("a", "b")])
    sites = [("a", "b", km) for km in (100, 150, 200)]
    monkeypatch.setattr("pyqroute.study.plan.tree.Tree.run", lambda *_: None)
    one, two = (qr.place_repeaters(problem, count, sites=sites).plan for count in (1, 2))
    assert [step.km for step in one.repeaters] == [150]
    assert sorted(step.km for step in two.repeaters) == [100, 200]
    assert (two.proved, two.upper_bound, two.repeaters[0].proved) == (False, math.inf, False)


@settings(max_examples=8)
@given(st.integers(0, 10**6), st.booleans())
def test_branch_and_bound_alone_finds_the_same_value(seed, noisy):
    problem = random_case(seed, noisy).problem()
    whole = qr.place_repeaters(problem, 3, time_limit_s=None)
    with pytest.MonkeyPatch.context() as patch:
        for stage in ("_grow", "_exchange", "_shake"):
            patch.setattr(Placement, stage, lambda *_: None)
        alone = qr.place_repeaters(problem, 3, time_limit_s=None)
    assert alone.plan.proved
    assert alone.log_utility == pytest.approx(whole.log_utility, abs=1e-4)


def test_a_node_that_cannot_swap_gets_a_repeater_only_if_it_is_a_site():
    fibres = {("a", "c"): (150,), ("a", "b"): (40,), ("b", "c"): (40,)}
    case = Case(fibres, [qr.Demand("a", "c", "skf")], REAL, {"b": {"swap_success": 0}})
    solution = assert_best_of_enumeration(case, 1, [("a", "c"), ("b",)])
    assert (solution.routes, solution.plan.repeaters[0].spans) == ((("a", "b", "c"),), 0)
    assert qr.place_repeaters(case.problem()).routes == (("a", "a~c#1", "c"),)


def test_a_repeater_pays_on_a_short_link_if_it_spares_poor_memories_their_wait():
    own = {end: {"coherence_time_s": 0.002} for end in "ab"}
    case = Case({("a", "b"): (20,)}, [qr.Demand("a", "b", "skf")], own=own)
    assert assert_best_of_enumeration(case, 3).plan.repeaters


def test_no_repeater_is_placed_that_would_leave_a_demand_unserved():
    demands = [qr.Demand("a", "b", "skf", 10), qr.Demand("a", "b", "skf", 1, 0.99)]
    assert assert_best_of_enumeration(Case({("a", "b"): (400,)}, demands, REAL), 2).plan.repeaters == ()


def test_demands_that_were_left_out_stay_listed():
    network = network_of([("a", "b", 200), ("c", "d", 10)])
    problem = qr.Problem.servable(network, [("a", "b"), ("a", "d")])
    solution = qr.plan(problem, 1, failures=True)
    assert len(solution.plan.repeaters) == 1
    assert solution.problem.left_out == problem.left_out != ()


@pytest.mark.parametrize("name", ["BREN-8-negativity", "UNIC-6-de", "ARNES-10-skf"])
def test_the_first_repeater_on_the_papers_networks_is_the_best_of_every_link(name):
    problem = paper_problem(name)
    links = [(link.source, link.target, link.length_km) for link in problem.network.links]
    trials = {}
    for a, b, km in links:
        halved = [link for link in links if link[:2] != (a, b)] + [(a, "new", km / 2), ("new", b, km / 2)]
        trial = qr.solve(qr.Problem(network_of(halved), problem.demands, problem.measure), time_limit_s=None)
        assert trial.status == "optimal"
        trials[a, b] = trial.log_utility
    (step,) = qr.plan(problem, time_limit_s=None).plan.repeaters
    assert step.proved
    assert (step.source, step.target) == max(trials, key=trials.get)
    assert step.log_utility == pytest.approx(max(trials.values()), abs=1e-4)


def test_the_best_place_may_be_a_link_that_no_route_used():
    problem = qr.Problem(network_of([("a", "b", 100), ("b", "c", 100), ("a", "c", 150)]), [("a", "c")])
    assert qr.solve(problem).routes == (("a", "b", "c"),)
    solution = qr.place_repeaters(problem, 1)
    assert solution.routes == (("a", "a~c#1", "c"),)
    assert solution.plan.repeaters[0].proved


@pytest.mark.parametrize("hardware", [qr.Hardware(), REAL])
def test_repeaters_on_one_link_are_spaced_evenly_and_stop_when_they_no_longer_gain(hardware):
    case = Case({("a", "b"): (230,)}, [qr.Demand("a", "b", "skf")], hardware)
    problem, values = case.problem(), list(map(optimum, layouts(case, [("a", "b")], 12)))
    spans = 1 + values.index(max(values))
    solution = qr.place_repeaters(problem, 20)
    assert [step.log_utility for step in solution.plan.repeaters] == pytest.approx(values[1:spans], abs=1e-5)
    assert [link.length_km for link in solution.problem.network.links] == pytest.approx([230 / spans] * spans)
    assert 2 < spans < 12
    assert solution.plan.proved


@pytest.mark.parametrize(("km", "demands"), [(40, [("a", "b")]), (200, [("a", "b"), ("site", "b")])])
def test_a_repeater_at_an_uneven_site_or_at_a_demands_end_stays_where_it_is(km, demands):
    nodes = [qr.Node("a"), qr.Node("site", repeater=True), qr.Node("b")]
    network = qr.Network(nodes, [qr.Link.of_fibre("a", "site", km), qr.Link.of_fibre("site", "b", 200)])
    solution = qr.place_repeaters(qr.Problem(network, demands))
    assert solution.routes[0] == ("a", "site", "site~b#1", "b")


@pytest.mark.parametrize("swap_success", [0, 0.5], ids=["for new repeaters too", "for the nodes alone"])
def test_sites_win_back_the_demands_that_were_left_out(swap_success):
    line = network_of([("a", "b", 20), ("b", "c", 20), ("c", "d", 20)])
    nodes = [replace(node, swap_success=0) for node in line.nodes]
    network = replace(line, nodes=nodes, repeater_hardware=qr.Hardware(swap_success=swap_success))
    problem = qr.Problem.servable(network, [("a", "d"), ("a", "b"), ("a", "c")])
    one, two = (qr.plan(problem, count, sites=["b", "c"]) for count in (1, 2))
    assert ([entry.number for entry in one.problem.left_out], two.problem.left_out) == ([1], ())
    assert [(step.source, step.served, step.proved) for step in two.plan.repeaters] == [
        ("b", 2, True),
        ("c", None, True),
    ]
    assert (two.plan.base_served, two.plan.proved, two.routes[0]) == (1, True, ("a", "b", "c", "d"))
    assert two.problem.network.node("b").swap_success == (swap_success or 1)
    assert any("default of 1" in note for note in two.problem.network.notes) == (not swap_success)


def test_the_routing_of_the_chosen_repeaters_is_proved_even_if_no_other_stage_did_so(monkeypatch):
    def only_price(contest, *_, **__):
        for trial in contest._rivals:
            contest._visit(trial)

    monkeypatch.setattr("pyqroute.study.plan.contest.Contest.run", only_price)
    monkeypatch.setattr("pyqroute.study.plan.tree.Tree.run", lambda *_: None)
    solution = qr.plan(paper_problem("BREN-6-skf"), 1, time_limit_s=None)
    assert (len(solution.plan.repeaters), solution.plan.proved, solution.status) == (1, False, "optimal")
    assert solution.log_utility == pytest.approx(qr.solve(solution.problem).log_utility, abs=1e-4)


@settings(max_examples=4)
@given(st.integers(0, 10**6), st.randoms(use_true_random=False))
def test_a_budget_for_links_and_spots_matches_enumeration(seed, dice):
    case, known = random_case(seed, noisy=True), {}
    costs = {site: dice.choice([2, 3, 5]) for site in random_sites(case, seed)}
    solution = qr.plan(case.problem(), costs=costs, budget=6, gap=1e-6, time_limit_s=None)
    best = max(optimum(each, known) for each in layouts(case, list(costs), 3, costs, 6))
    assert (solution.log_utility, solution.plan.proved) == (pytest.approx(best, abs=1e-5), True)
    assert solution.plan.cost <= 6


def test_a_spot_costs_what_its_link_does_unless_it_has_a_cost_from_either_end():
    problem = qr.Problem(network_of([("a", "b", 300)]), [("a", "b")])
    sites, costs = [("a", "b", 100), ("a", "b", 200)], {("b", "a"): 7, ("b", "a", 100): 2}
    steps = qr.plan(problem, 2, sites=sites, costs=costs).plan.repeaters
    assert {step.km: step.cost for step in steps} == {100: 7, 200: 2}
