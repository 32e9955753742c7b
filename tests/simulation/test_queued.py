"""The queued protocol, against the model, closed forms of queues, and a plain loop over slots."""

import math
import random

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import pyqroute as qr
from tests.simulation.chains import SLOT_S, assert_agrees, line, queued

ROUTES = [(0, 1, 2, 3), (4, 3, 2), (1, 2), (3, 2, 1, 0)]


@settings(max_examples=8)
@given(seed=st.integers(0, 10**6), measure=st.sampled_from(["skf", "de", "negativity"]))
def test_crossing_demands_get_what_the_model_says(seed, measure):
    draw = random.Random(seed).uniform
    nodes = [
        qr.Node(node, coherence_time_s=draw(20, 200), swap_success=draw(0.7, 1), swap_fidelity=draw(0.995, 1))
        for node in range(5)
    ]
    hardware = qr.Hardware(efficiency=0.9, attempt_period_s=1e-4, link_fidelity=draw(0.995, 1), modes=2)
    network = qr.Network(nodes, [qr.Link.of_fibre(a, a + 1, draw(20, 25), hardware) for a in range(4)])
    shares = [[draw(0.015, 0.03) for _ in route[1:]] for route in ROUTES]
    solution = queued(network, ROUTES, [draw(8, 15) for _ in ROUTES], shares, measure)
    simulation = qr.simulate(solution, seed=seed)
    assert_agrees(simulation.rates, simulation.rate_errors, solution.rates, 0.02)
    assert_agrees(simulation.log_werners, simulation.log_werner_errors, solution.evaluation.log_werners, 0.01)
    assert_agrees(simulation.waiting_noises, simulation.waiting_noise_errors, solution.waiting_noises, 0.04)
    assert_agrees(simulation.latencies_s, simulation.latency_errors_s, solution.latencies_s, 0.04)
    for seen, promised in zip(simulation.waits_s, solution.evaluation.waits_s, strict=True):
        assert seen == pytest.approx(promised, rel=0.08)
    assert simulation.memories == pytest.approx(solution.memories, abs=1)
    assert simulation.warnings == ()


def test_the_solvers_own_rates_settings_and_origins_deliver_their_promise():
    network = qr.load_network("ARNES", hardware=qr.Hardware(coherence_time_s=300))
    solution = qr.solve(qr.Problem(network, protocol="queued"), "shortest-path")
    simulation = qr.simulate(solution, 500_000)
    assert {origin == route[0] for origin, route in zip(solution.origins, solution.routes, strict=True)} == {
        True,
        False,
    }
    assert_agrees(simulation.rates, simulation.rate_errors, solution.rates, 0.08)
    assert_agrees(simulation.log_werners, simulation.log_werner_errors, solution.evaluation.log_werners, 0.03)


def two_links(load, coherence_time_s=math.inf, measure="negativity"):
    """The second link gives a lone request 50 pairs a second, and the first 100."""
    network = line([coherence_time_s] * 3, 2000)
    return queued(network, [(0, 1, 2)], [50 * load], [(0.05, 0.025)], measure)


def test_a_lone_request_waits_a_geometric_number_of_attempts():
    keeps, p = math.exp(-2 * SLOT_S / 0.2), 0.05
    simulation = qr.simulate(two_links(1e-5, 0.2))
    werner = 0.95 * 0.975 * p * keeps / (1 - (1 - p) * keeps)
    assert_agrees(simulation.fidelities, simulation.fidelity_errors, [(1 + 3 * werner) / 4], 0.001)


def test_a_lone_request_expires_unless_an_attempt_succeeds_in_time():
    solution = two_links(1e-5)
    simulation = qr.simulate(solution, cutoff_s=10.5 * SLOT_S)
    assert_agrees(simulation.rates, simulation.rate_errors, [solution.rates[0] * (1 - 0.95**10)], 0.01)
    assert simulation.expired[0] / simulation.pairs[0] == pytest.approx(0.95**10 / (1 - 0.95**10), rel=0.02)


def test_a_cut_off_on_a_busy_link():
    """The plain loop gives each attempt to one waiting request, which differs by less than its own noise."""
    draw, waiting, delivered, slots, cutoff = random.Random(1), [], 0, 1_000_000, 300
    for now in range(slots):
        if waiting and draw.random() < 0.02:
            waiting.pop(draw.randrange(len(waiting)))
            delivered += 1
        if waiting and now - waiting[0] >= cutoff:
            waiting.pop(0)
        if draw.random() < 0.019:
            waiting.append(now)
    solution = queued(line([math.inf] * 3, 2000), [(0, 1, 2)], [19], [(0.05, 0.01)])
    simulation = qr.simulate(solution, cutoff_s=cutoff * SLOT_S)
    assert simulation.rates[0] == pytest.approx(delivered / (slots * SLOT_S), rel=0.025)
    assert simulation.rates[0] < 0.9 * solution.rates[0]


@pytest.mark.parametrize(
    ("measure", "memories", "room"),
    [("skf", 1, 1), ("skf", 4, 4), ("skf", {0: 0, 1: 3}, 3), ("de", {0: 2}, 2), ("de", [9, 5, 0], 5)],
)
def test_a_request_that_finds_no_memory_is_lost(measure, memories, room):
    """The second link is a queue with so much room, which is full as often as an M/M/1/K queue."""
    solution = two_links(0.8, measure=measure)
    simulation = qr.simulate(solution, memories=memories)
    full = 0.8**room * 0.2 / (1 - 0.8 ** (room + 1))
    assert_agrees(simulation.rates, simulation.rate_errors, [40 * (1 - full)], 0.01)
    assert simulation.turned_away[0] / simulation.pairs[0] == pytest.approx(full / (1 - full), rel=0.08)
    assert simulation.memories[1] == room + 2


def test_waits_on_a_link_that_is_always_busy_are_called_unbounded():
    solution = two_links(1)
    simulation = qr.simulate(solution)
    assert simulation.unbounded == (0,)
    assert simulation.latencies_s == (math.inf,)
    assert simulation.waits_s == ((pytest.approx(0.02, rel=0.05), math.inf),)
    assert simulation.memories == solution.memories == (math.inf, math.inf, 1)
    assert_agrees(simulation.rates, simulation.rate_errors, [50], 0.02)
    assert "Waits are unbounded for demand 1 (0 - 2)" in str(simulation)
    for limit in ({"memories": 10}, {"cutoff_s": 1}):
        bounded = qr.simulate(solution, **limit)
        assert (bounded.unbounded, bounded.warnings) == ((), ())
        assert bounded.latencies_s[0] < 1


def test_a_queue_that_is_still_filling_is_named():
    simulation = qr.simulate(two_links(0.9999), 20_000)
    assert (simulation.unsettled, simulation.unbounded) == ((0,), ())
    assert "had not settled for demand 1" in simulation.warnings[0]


def test_a_slow_demand_behind_a_nearly_full_link_is_named_too():
    solution = queued(line([math.inf] * 2, 2000), [(0, 1)] * 2, [99.7999, 0.2], [[0.05]] * 2)
    simulation = qr.simulate(solution)
    assert simulation.pairs[1] == pytest.approx(500, rel=0.2)
    assert simulation.latencies_s[1] < solution.latencies_s[1] / 100
    assert simulation.unsettled == (0, 1)


def test_a_rare_demand_is_named_unless_it_has_its_links_to_itself():
    routes, rates = [(0, 1), (0, 1, 2), (3, 4)], [50, 1e-6, 1e-6]
    simulation = qr.simulate(
        queued(line([math.inf] * 5, 2000), routes, rates, [[0.05], [0.05] * 2, [0.05]]), 100_000
    )
    assert simulation.too_few == (1,)
    assert (simulation.pairs[1], simulation.rates[1]) == (0, 0)
    assert simulation.rate_errors[1] > rates[1]
    assert all(map(math.isnan, (simulation.fidelities[1], simulation.utilities[1], simulation.log_utility)))
    assert_agrees(simulation.rates[2:], simulation.rate_errors[2:], [1e-6], 0.01)
    assert "to trust the figures of demand 2 (0 - 2)" in simulation.warnings[0]


def test_the_errors_are_as_large_as_the_scatter_between_seeds():
    solution = queued(line([3] * 3, 2000), [(0, 1, 2), (2, 1, 0)], [25, 15], [(0.05, 0.03), (0.03, 0.05)])
    runs = [qr.simulate(solution, 10_000, seed=seed) for seed in range(80)]
    for values, errors in [
        ("rates", "rate_errors"),
        ("fidelities", "fidelity_errors"),
        ("utilities", "utility_errors"),
        ("latencies_s", "latency_errors_s"),
        ("log_utility", "log_utility_error"),
    ]:
        scatter = np.std([getattr(run, values) for run in runs], axis=0, ddof=1)
        assert np.mean([getattr(run, errors) for run in runs], axis=0) == pytest.approx(scatter, rel=0.3), (
            values
        )
