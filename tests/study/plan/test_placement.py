import pytest

import pyqroute as qr
from tests.cases import network_of, paper_problem
from tests.study.plan.exhaustive import optimum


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


def test_repeaters_on_one_link_are_spaced_evenly_and_stop_when_they_no_longer_gain():
    problem = qr.Problem(network_of([("a", "b", 130)]), [("a", "b")])
    values = [optimum({("a", "b"): (130, spans)}, [qr.Demand("a", "b", "skf")]) for spans in range(1, 10)]
    spans = 1 + values.index(max(values))
    solution = qr.place_repeaters(problem, 20)
    assert [step.log_utility for step in solution.plan.repeaters] == pytest.approx(values[1:spans], abs=1e-5)
    assert [link.length_km for link in solution.problem.network.links] == pytest.approx([130 / spans] * spans)
    assert 3 < spans < 9
    assert solution.plan.complete


@pytest.mark.parametrize(("km", "demands"), [(40, [("a", "b")]), (200, [("a", "b"), ("site", "b")])])
def test_a_repeater_at_an_uneven_site_or_at_a_demands_end_stays_where_it_is(km, demands):
    nodes = [qr.Node("a"), qr.Node("site", repeater=True), qr.Node("b")]
    network = qr.Network(nodes, [qr.Link.of_fibre("a", "site", km), qr.Link.of_fibre("site", "b", 200)])
    solution = qr.place_repeaters(qr.Problem(network, demands))
    assert solution.routes[0] == ("a", "site", "site~b#1", "b")
