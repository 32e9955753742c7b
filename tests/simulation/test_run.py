"""Budgets, stopping, and the checks of `simulate`'s arguments."""

import math
import signal
from dataclasses import replace

import pytest

import pyqroute as qr
from tests.simulation.chains import SLOT_S, assert_agrees, chain, line, queued

RATE = 0.1 * 1.9 / 2.8 / SLOT_S  # of two links with a chance of 0.1


@pytest.fixture(params=["simultaneous", "queued"])
def solution(request):
    if request.param == "simultaneous":
        return chain(2, 0.1)
    return queued(line([10] * 3, 4000), [(0, 1, 2)], [RATE], [(0.04, 0.04)])


def test_one_seed_gives_one_result(solution):
    first, again, other = (replace(qr.simulate(solution, 5000, seed=seed), seconds=0) for seed in (3, 3, 4))
    assert first == again
    assert first.rates != other.rates


def test_the_first_budget_to_run_out_ends_the_run(solution):
    assert qr.simulate(solution, 1e3, duration_s=1e6).pairs == (1000,)
    timed = qr.simulate(solution, duration_s=3000)
    assert (timed.durations_s, timed.ended_by) == (pytest.approx((3000,)), "budget")
    assert timed.pairs[0] == pytest.approx(3000 * RATE, rel=0.01)


def test_the_time_limit_keeps_what_was_seen(solution):
    simulation = qr.simulate(solution, math.inf, time_limit_s=0)
    assert (simulation.ended_by, simulation.interrupted) == ("time-limit", False)
    assert_agrees(simulation.rates, simulation.rate_errors, [RATE], 0.01)
    assert "The time limit ended the run." in " ".join(str(simulation).split())


def test_ctrl_c_keeps_what_was_seen(solution):
    seen = []

    def press_at_the_third(progress):
        seen.append(progress)
        if len(seen) == 3:
            signal.raise_signal(signal.SIGINT)

    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        simulation = qr.simulate(solution, 10**9, time_limit_s=None, progress=press_at_the_third)
    finally:
        signal.signal(signal.SIGINT, before)
    assert simulation.interrupted
    assert [progress.share for progress in seen] == [progress.pairs / 10**9 for progress in seen]
    assert (len(seen), seen[-1].pairs, seen[-1].events) == (3, simulation.pairs[0], simulation.events)
    assert_agrees(simulation.rates, simulation.rate_errors, [RATE], 0.01)


@pytest.mark.parametrize("budget", [{"pairs": 1}, {"pairs": 7}, {"duration_s": 1e-9}])
def test_a_tiny_budget_says_that_it_is_too_small(solution, budget):
    simulation = qr.simulate(solution, **budget)
    assert simulation.too_few == (0,)
    assert "Too few pairs" in str(simulation)
    assert "nan" not in str(simulation)


@pytest.mark.parametrize("length_km", [2000, 20_000])
def test_a_very_long_link_is_simulated_or_named(length_km):
    links = [qr.Link.of_fibre(0, 1, length_km), qr.Link.of_fibre(1, 2, 10)]
    problem = qr.Problem(qr.Network([qr.Node(node) for node in range(3)], links), [(0, 2), (1, 2)], "de")
    solution = qr.solve(problem)
    simulation = qr.simulate(solution)
    assert simulation.too_few == (() if solution.rates[0] else (0,))
    assert simulation.rates[1] == pytest.approx(solution.rates[1], rel=0.02)
    if solution.rates[0]:
        assert simulation.rates[0] / solution.rates[0] == pytest.approx(2 / 3, rel=0.02)
    assert "nan" not in str(simulation)


def test_a_rate_constant_beyond_the_attempt_period_is_honoured_and_named():
    solution = qr.evaluate(qr.Problem(line([math.inf] * 2, 1e6), [(0, 1)]), [(0, 1)], [5e4])
    simulation = qr.simulate(solution)
    assert_agrees(simulation.rates, simulation.rate_errors, [5e4], 0.01)
    assert "more than a pair an attempt on 0 - 1" in simulation.warnings[0]


def test_floors_that_waiting_breaks_are_named():
    demands = [
        qr.Demand(0, 2, min_fidelity=0.95),
        qr.Demand(0, 1, min_fidelity=0.95),
        qr.Demand(2, 0, min_utility=4),
    ]
    problem = qr.Problem(line([1] * 3, 1000), demands, "negativity", objective="max-min")
    simulation = qr.simulate(qr.evaluate(problem, [(0, 1, 2), (0, 1), (2, 1, 0)], [10, 10, 10]))
    assert simulation.warnings == (
        "The simulated fidelity is below the min_fidelity of demand 1 (0 - 2).",
        "The simulated utility is below the min_utility of demand 3 (2 - 0).",
    )
    assert simulation.objective_value == pytest.approx(math.log(min(simulation.utilities)))
    assert simulation.log_utility == pytest.approx(sum(map(math.log, simulation.utilities)))
    assert "Least ln(utility / weight)" in str(simulation)


def test_an_own_measure_values_the_pairs():
    measure = qr.Measure("excess", lambda fidelity: max(fidelity - 0.6, 0))
    simulation = qr.simulate(chain(2, 0.1, 0.99, werner=0.98, measure=measure), 5000)
    assert simulation.utilities[0] == pytest.approx(simulation.rates[0] * (simulation.fidelities[0] - 0.6))


@pytest.mark.parametrize(
    ("options", "named"),
    [
        *(({"pairs": pairs}, "number of pairs") for pairs in (0, 2.5, "many", math.nan, True)),
        *(({"memories": memories}, "number of memories") for memories in (0, -1, 1.5, "2")),
        *(({"cutoff_s": cutoff}, "cut-off") for cutoff in (-1, math.nan, "1 s")),
        ({"duration_s": 0}, "duration"),
        ({"seed": -1}, "seed"),
        ({"time_limit_s": -1}, "time limit"),
        ({"memories": [1, 2]}, "for 3 nodes|need the protocol 'queued'"),
        ({"memories": {7: 2}}, "Unknown node 7|need the protocol 'queued'"),
        ({"memories": {1: -2}}, "memories of node 1|need the protocol 'queued'"),
    ],
)
def test_bad_arguments_are_refused_by_name(solution, options, named):
    with pytest.raises(qr.InputError, match=named):
        qr.simulate(solution, **options)


def test_other_refusals():
    with pytest.raises(qr.InputError, match="grow without bound"):
        qr.simulate(chain(2, 0.1), memories=math.inf)
    with pytest.raises(qr.InputError, match="is a Problem; give the result of solve"):
        qr.simulate(chain(2, 0.1).problem)
