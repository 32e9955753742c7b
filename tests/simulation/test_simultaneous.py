"""Swapping as soon as possible, against closed forms and a plain loop over slots."""

import math
import random
import statistics

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import pyqroute as qr
from tests.simulation.chains import SLOT_S, assert_agrees, chain, line

WERNER = 0.999


def assert_delivers(simulation, slots, werner, precision=0.01):
    assert_agrees(simulation.rates, simulation.rate_errors, [1 / (slots * SLOT_S)], precision)
    assert_agrees(simulation.fidelities, simulation.fidelity_errors, [(1 + 3 * werner) / 4], precision)


@settings(max_examples=12)
@given(p=st.floats(0.002, 0.9), keeps=st.floats(0.7, 0.999), swap=st.floats(0.3, 1))
def test_two_links(p, keeps, swap):
    q = 1 - p
    simulation = qr.simulate(chain(2, p, keeps, swap_success=swap), 40_000)
    share = p * (1 + q * keeps) / ((2 - p) * (1 - q * keeps))
    assert_delivers(simulation, (3 - 2 * p) / (p * (2 - p) * swap), WERNER**2 * share)


@pytest.mark.parametrize("m", [0, 1, 3, 7, 29])
def test_two_links_with_a_cut_off(m):
    p, q, keeps, swap = 0.1, 0.9, 0.95, 0.8
    simulation = qr.simulate(chain(2, p, keeps, swap_success=swap), 30_000, cutoff_s=m * SLOT_S)
    both = 2 - p - 2 * q ** (m + 1)
    share = p * (1 + 2 * q * keeps * (1 - (q * keeps) ** m) / (1 - q * keeps)) / both
    assert_delivers(simulation, (both + 1 - p) / (p * both * swap), WERNER**2 * share)
    assert simulation.expired[0] > 0
    assert simulation.failed[0] / simulation.pairs[0] == pytest.approx((1 - swap) / swap, rel=0.06)


@pytest.mark.parametrize(("n", "share"), [(1, 1), (2, 0.673321), (3, 0.467974), (4, 0.326313), (8, 0.077307)])
def test_longer_chains(n, share):
    slots = sum((-1) ** (j + 1) * math.comb(n, j) / (1 - 0.9**j) for j in range(1, n + 1))
    simulation = qr.simulate(chain(n, 0.1, 0.95), 60_000)
    assert_delivers(simulation, slots, WERNER**n * share, 0.006)
    assert_agrees(simulation.latencies_s, simulation.latency_errors_s, [slots * SLOT_S], 0.006)
    assert simulation.waits_s[0] == pytest.approx([10 * SLOT_S] * n, rel=0.02)


@pytest.mark.parametrize(("m", "slots", "fidelity"), [(None, 299.498, 0.790907), (50, 449.987, 0.917650)])
def test_the_figures_of_li_coopmans_and_elkouss(m, slots, fidelity):
    """From the code of their "Efficient optimization of cut-offs in quantum repeater chains"."""
    solution = chain(2, 0.01, math.exp(-1 / 300), swap_success=0.5, werner=0.98)
    assert_delivers(qr.simulate(solution, cutoff_s=m and m * SLOT_S), slots, (4 * fidelity - 1) / 3, 0.005)


@pytest.mark.parametrize(("measure", "qubits"), [("skf", 1), ("negativity", 2)])
def test_the_ends_decay_unless_they_are_measured_at_once(measure, qubits):
    p, q, keeps = 0.1, 0.9, 0.99**qubits
    simulation = qr.simulate(chain(2, p, 0.99, ends_decay=True, measure=measure))
    share = p * (1 + q * keeps) / ((2 - p) * (1 - q * keeps))
    assert_delivers(simulation, (3 - 2 * p) / (p * (2 - p)), WERNER**2 * share)
    assert_agrees(simulation.waiting_noises, simulation.waiting_noise_errors, [-math.log(share)], 0.01)


@pytest.mark.parametrize("memories", [2, 5])
def test_more_memories_keep_the_links_busier(memories):
    """One link's lead over the other is a random walk, which is as often at each of its 2m + 1 values."""
    simulation = qr.simulate(chain(2, 1e-4), 200_000, memories=memories)
    assert_delivers(simulation, 1e4 * (2 * memories + 1) / (2 * memories), WERNER**2, 0.003)


def slot_by_slot(links, p, keeps, memories, cutoff, slots):
    """The Werner parameters of the pairs delivered. A chain is [first link, last link, its pairs' births]."""
    draw, chains, delivered = random.Random(1).random, [], []
    for now in range(slots):
        free = [j for j in range(links) if sum(first <= j <= last for first, last, _ in chains) < memories]
        for j in (j for j in free if draw() < p):
            new = [j, j, [now]]
            if left := min((c for c in chains if c[1] == j - 1), key=lambda c: c[2][-1], default=None):
                chains.remove(left)
                new = [left[0], j, left[2] + new[2]]
            if right := min((c for c in chains if c[0] == j + 1), key=lambda c: c[2][0], default=None):
                chains.remove(right)
                new = [new[0], right[1], new[2] + right[2]]
            if len(births := new[2]) == links:
                delivered.append(keeps ** sum(abs(births[k] - births[k + 1]) for k in range(links - 1)))
            else:
                chains.append(new)
        chains = [c for c in chains if now - min(c[2]) < cutoff]
    return delivered


def test_memories_and_a_cut_off_together_on_four_links():
    slots = 60_000
    plain = slot_by_slot(4, 0.2, 0.95, memories=3, cutoff=12, slots=slots)
    simulation = qr.simulate(chain(4, 0.2, 0.95), memories=3, cutoff_s=12 * SLOT_S)
    assert simulation.rates[0] == pytest.approx(len(plain) / (slots * SLOT_S), rel=0.025)
    assert math.exp(-simulation.waiting_noises[0]) == pytest.approx(statistics.fmean(plain), rel=0.02)


def test_demands_share_a_link_by_their_rates_however_unlike_those_are():
    problem = qr.Problem(line([math.inf] * 3, 1000), [(0, 2), (0, 1)], "negativity")
    solution = qr.evaluate(problem, [(0, 1, 2), (0, 1)], [1e-5, 50])
    simulation = qr.simulate(solution)
    assert_agrees(simulation.rates, simulation.rate_errors, [1e-5 / 1.5, 50], 0.01)
    assert simulation.fidelities == pytest.approx(solution.fidelities, abs=1e-12)
    assert (simulation.pairs, simulation.too_few) == ((50_000, 50_000), ())


@pytest.mark.parametrize("herald", [{"midpoint": True}, {"wait_for_herald": True}, {"modes": 7}])
def test_one_link_delivers_its_promise_on_any_hardware(herald):
    hardware = qr.Hardware(attempt_period_s=1e-4, link_fidelity=0.98, coherence_time_s=0.1, **herald)
    nodes = [qr.Node(name, coherence_time_s=0.1) for name in "ab"]
    network = qr.Network(nodes, [qr.Link.of_fibre("a", "b", 30, hardware)])
    solution = qr.evaluate(qr.Problem(network, [("a", "b")]), [("a", "b")], [2])
    simulation = qr.simulate(solution)
    assert simulation.fidelities == pytest.approx(solution.fidelities, abs=1e-12)
    assert_agrees(simulation.utilities, simulation.utility_errors, solution.utilities, 0.01)


def test_links_with_unlike_slots_meet_at_their_common_multiples():
    """With a cut-off of 0, both must succeed at once, which they can every 6 ms."""
    nodes = [qr.Node(node) for node in range(3)]
    links = [
        qr.Link.of_fibre(a, a + 1, 0, qr.Hardware(attempt_period_s=(2 + a) / 1000), 2000) for a in (0, 1)
    ]
    solution = qr.evaluate(qr.Problem(qr.Network(nodes, links), [(0, 2)]), [(0, 1, 2)], [100])
    simulation = qr.simulate(solution, 10_000, cutoff_s=0)
    assert_agrees(simulation.rates, simulation.rate_errors, [0.2 * 0.3 / 0.006], 0.02)
