"""What waiting would cost under the simultaneous protocol, against closed forms and sampled waits."""

import math

import numpy as np
import pytest

import pyqroute as qr
from tests.model.strategies import built_with


def chain(links, coherence_time_s, rate, demand=None, measure="skf"):
    network = built_with(
        qr.Hardware(1, coherence_time_s=coherence_time_s), [(a, a + 1, 0) for a in range(links)]
    )
    problem = qr.Problem(network, [demand or (0, links)], measure)
    return qr.evaluate(problem, [range(links + 1)], [rate])


@pytest.mark.parametrize("measure", ["skf", "negativity"])
@pytest.mark.parametrize("links", [2, 3, 4, 8])
@pytest.mark.parametrize("pairs_per_coherence_time", [10, 1000])
def test_the_estimate_follows_sampled_waits(measure, links, pairs_per_coherence_time):
    times = np.random.default_rng(0).exponential(size=(50_000, links))
    stored = np.abs(np.diff(times)).sum(axis=1)
    if measure != "skf":
        stored += 2 * times.max(axis=1) - times[:, 0] - times[:, -1]
    solution = chain(links, pairs_per_coherence_time / 2, 2, measure=measure)
    sampled = -math.log(np.exp(-stored / pairs_per_coherence_time).mean())
    assert solution.waiting_noises[0] == pytest.approx(sampled, rel=0.03)
    assert solution.latencies_s[0] == pytest.approx(times.max(axis=1).mean() / 2, rel=0.01)


@pytest.mark.parametrize(
    ("links", "coherence_time_s", "rate", "promised", "simulated"),
    [(2, 1, 22.06, 0.909, 0.857), (2, 0.1, 21.76, 0.907, 0.594), (3, 1, 13.69, 0.900, 0.763)],
)
def test_the_estimate_meets_simulated_chains_whose_ends_decay(
    links, coherence_time_s, rate, promised, simulated
):
    noise = chain(links, coherence_time_s, rate, measure="de").waiting_noises[0]
    assert 0.25 + (promised - 0.25) * math.exp(-noise) == pytest.approx(simulated, abs=0.008)


@pytest.mark.parametrize(("cost", "warned"), [(0.049, False), (0.051, True)])
def test_a_cost_above_a_twentieth_brings_a_warning_with_the_figure(cost, warned):
    werner = (1 - 30 / 1500) ** 2
    kept = ((1 - cost) * (3 * werner - 1) + 1) / 3 / werner  # this is x / (x + 2 / τ)
    solution = chain(2, 2 / 30 / (1 / kept - 1), 30, qr.Demand(0, 2, name="far"), "negativity")
    assert solution.waiting_costs == pytest.approx([cost])
    assert len(solution.warnings) == warned
    for words in ("5% for demand 1 ('far')", "--protocol queued", "simulate") if warned else ():
        assert words in solution.warnings[0]


def test_one_link_and_perfect_memories_cost_nothing():
    assert chain(1, 1e-3, 1).waiting_costs == chain(3, math.inf, 1).waiting_costs == (0,)


def test_a_demand_that_counts_pairs_is_warned_when_it_would_miss_its_floor():
    at_floor = chain(2, 1, 30).fidelities[0]
    for floor, warnings in ((at_floor, 1), (0.6, 0)):
        assert len(chain(2, 1, 30, qr.Demand(0, 2, "rate", min_fidelity=floor)).warnings) == warnings
