"""Terms, objectives, measures and protocols, from a stated problem to a saved and checked solution."""

import math

import pytest

import pyqroute as qr
from pyqroute.audit.check import check_solution
from tests.cases import network_of
from tests.model.strategies import built_with

LINK = network_of([(0, 1, 0)])  # d = 150
LINKS = [(0, 1, 10), (1, 2, 20), (2, 3, 10), (3, 0, 30), (1, 3, 40), (2, 4, 5)]
RING = built_with(qr.Hardware(link_fidelity=0.998, swap_success=0.8, coherence_time_s=500), LINKS)
CONCURRENCE = qr.Measure("concurrence", lambda fidelity: 2 * fidelity - 1)

both_protocols = pytest.mark.parametrize("protocol", ["simultaneous", "queued"])
both_objectives = pytest.mark.parametrize("objective", ["log", "max-min"])


@both_protocols
@pytest.mark.parametrize(
    ("demand", "best"),
    [
        (qr.Demand(0, 1, "log-negativity"), 0.196570),
        (qr.Demand(0, 1, "rate", min_fidelity=0.85), 0.2),
        (qr.Demand(0, 1, CONCURRENCE), 1 / 6),
        (qr.Demand(0, 1, CONCURRENCE, max_rate=15), 0.1 * 0.85),
        (qr.Demand(0, 1, qr.Measure("capped", lambda fidelity: min(2 * fidelity - 1, 0.4))), 0.16),
        (qr.Demand(0, 1, qr.Measure("itself", lambda fidelity: fidelity), min_fidelity=0.7), 0.4 * 0.7),
    ],
)
def test_one_perfect_link_reaches_its_known_best(protocol, demand, best):
    solution = qr.solve(qr.Problem(LINK, [demand], protocol=protocol))
    assert solution.status == "optimal"
    assert solution.utilities[0] / 150 == pytest.approx(best, rel=1e-4)


@both_protocols
def test_two_contracts_on_one_link_are_met_up_to_half_its_best_each(protocol):
    def contracts(share):
        demands = [qr.Demand(0, 1, min_utility=150 / 24 / share, weight=weight) for weight in (1, 9)]
        return qr.Problem(LINK, demands, "negativity", protocol=protocol)

    assert qr.solve(contracts(1.01)).utilities[0] == pytest.approx(150 / 24 / 1.01)
    for run in (qr.solve, lambda problem: qr.allocate(problem, [[0, 1]] * 2)):
        with pytest.raises(qr.InfeasibleError, match="80%") as caught:
            run(contracts(0.8))
        assert (caught.value.share, caught.value.proved) == (pytest.approx(0.8), True)
        assert (len(caught.value.demands), caught.value.links) == (2, ((0, 1),))


@both_protocols
@both_objectives
def test_everything_at_once_is_kept_saved_checked_and_scored_again(tmp_path, protocol, objective):
    demands = [
        qr.Demand(0, 2, CONCURRENCE, avoid=[1]),
        qr.Demand(0, 4, min_utility=0.6),
        qr.Demand(1, 3, "log-negativity", route=[3, 2, 1], weight=2),
        qr.Demand(2, 4, "rate", min_fidelity=0.95, max_rate=1.5),
    ]
    problem = qr.Problem(RING, demands, protocol=protocol, objective=objective)
    solution = qr.solve(problem)
    assert solution.status == "optimal"
    assert (solution.routes[0], solution.routes[2]) == ((0, 3, 2), (1, 2, 3))
    assert solution.utilities[1] >= 0.6 * (1 - 1e-7)
    assert solution.rates[3] <= 1.5 * (1 + 1e-12)
    assert solution.objective_value <= qr.upper_bound(problem).value + 1e-9

    solution.save(file := tmp_path / "all.json")
    assert qr.load_solution(file) == solution
    assert check_solution(file) == []

    chosen = {"origins": solution.origins, "bright_states": solution.bright_states}
    scored = qr.evaluate(problem, solution.routes, solution.rates, **(chosen if protocol == "queued" else {}))
    assert scored.utilities == pytest.approx(solution.utilities)


@both_protocols
def test_what_max_min_leaves_over_is_still_used(protocol):
    network = network_of([(0, 1, 0), (1, 2, 50)])
    solution = qr.solve(
        qr.Problem(network, [(0, 1), (1, 2)], "negativity", protocol=protocol, objective="max-min")
    )
    assert solution.utilities == pytest.approx([150 / 12, 15 / 12])
    assert (solution.objective_value, solution.status) == (pytest.approx(math.log(15 / 12)), "optimal")


@both_protocols
def test_given_rates_get_the_settings_that_were_best_for_them(protocol):
    solution = qr.solve(qr.Problem(RING, [(0, 2), (0, 4), (1, 3)], protocol=protocol))
    scored = qr.evaluate(solution.problem, solution.routes, solution.rates)
    assert (scored.rates, scored.origins) == (pytest.approx(solution.rates), solution.origins)
    assert scored.log_utility == pytest.approx(solution.log_utility)


@both_protocols
@both_objectives
def test_the_more_the_present_demands_keep_the_less_a_newcomer_gets(protocol, objective):
    before = qr.solve(qr.Problem(RING, [(0, 2), (1, 4)], protocol=protocol, objective=objective))
    gets = math.inf
    for keep in (0, 0.9, 0.99):
        after = qr.solve(before.with_demands([(0, 4)], keep))
        assert after.routes[:2] == before.routes
        for old, new in zip(before.utilities, after.utilities, strict=False):
            assert new >= keep * old * (1 - 1e-7)
        assert 0 < after.utilities[2] < gets
        gets = after.utilities[2]


@both_protocols
def test_to_keep_everything_a_newcomer_must_stay_on_idle_links(protocol):
    before = qr.allocate(qr.Problem(RING, [(0, 2), (1, 4)], protocol=protocol), [[0, 1, 2], [1, 2, 4]])
    after = qr.solve(before.with_demands(qr.Demand(0, 1), keep=1))
    assert after.routes[2] == (0, 3, 1)
    assert after.utilities[:2] == pytest.approx(before.utilities, rel=2e-6)
    with pytest.raises(qr.InputError, match=r"cannot serve 0 – 4\. Give a keep below 1"):
        before.with_demands([(0, 4)], keep=1)


def test_a_demand_that_only_counts_pairs_has_room_to_spare_at_its_cap():
    before = qr.solve(qr.Problem(LINK, [qr.Demand(0, 1, "rate", min_fidelity=0.85, max_rate=10)]))
    after = qr.solve(before.with_demands([qr.Demand(0, 1, "negativity")], keep=1))
    assert after.rates == pytest.approx([10, 20], rel=1e-5)
