"""The queued protocol's figures, against the formulas worked by hand and against plain enumeration."""

import math
from dataclasses import replace
from itertools import pairwise

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import minimize_scalar
from scipy.stats import nbinom

import pyqroute as qr
from pyqroute.model.problem import unservable_demands
from pyqroute.model.queueing import least_hop_noise
from tests.model.strategies import built_with, mixed_networks

TAUS = (2.0, 4.0, 5.0)
CHAIN = qr.Network(
    [qr.Node(id, coherence_time_s=tau, swap_success=0.5) for id, tau in enumerate(TAUS)],
    [qr.Link.of_fibre(0, 1, 0, rate_constant_hz=1000), qr.Link.of_fibre(1, 2, 0, rate_constant_hz=2000)],
)


def on_the_chain(origins=(0, 2), rates=(10, 5)):
    """Two demands end to end. Their links make 20 and 10 pairs a second, at σ = 0.1 and 0.05 throughout."""
    problem = qr.Problem(CHAIN, [qr.Demand(0, 2, "negativity"), qr.Demand(0, 2, "skf")], protocol="queued")
    states = [[0.075, 0.075], [0.0375, 0.0375]]
    return qr.evaluate(problem, [[0, 1, 2]] * 2, rates, origins=origins, bright_states=states)


def test_loads_waits_and_noise_follow_the_formulas():
    solution = on_the_chain()
    assert solution.evaluation.loads == pytest.approx([0.4, 0.2])
    assert solution.latencies_s == pytest.approx([1 / 60 + 1 / 160, 1 / 30 + 1 / 80])
    # The first waits at its second link with its origin's qubit. The key starts at the far end, and has none.
    assert solution.waiting_noises == pytest.approx([(1 / 4 + 1 / 2) / 160, (1 / 4) / 30])
    werner = 0.9**2 * math.exp(-0.75 / 160)
    assert solution.fidelities[0] == pytest.approx((1 + 3 * werner) / 4)
    assert solution.utilities[0] == pytest.approx(10 * (3 * werner - 1) / 4)
    assert (solution.origins, solution.warnings, solution.waiting_costs) == ((0, 2), (), (0, 0))


def test_the_other_origin_waits_at_the_other_link():
    assert on_the_chain(origins=(2, 0)).waiting_noises == pytest.approx([(1 / 4 + 1 / 5) / 60, (1 / 4) / 80])


def test_a_route_given_backwards_takes_its_bright_states_and_its_origin_along():
    problem = qr.Problem(CHAIN, [(0, 2)], protocol="queued")
    solution = qr.evaluate(problem, [[2, 1, 0]], [1], bright_states=[[0.02, 0.03]])
    assert (solution.routes, solution.origins) == (((0, 1, 2),), (2,))
    assert solution.bright_states[0] == pytest.approx([0.03, 0.02])


@pytest.mark.parametrize("busy", [0.3, 0.9, 0.99999])
@pytest.mark.parametrize("measure", ["skf", "negativity"])
def test_memories_are_a_quantile_of_independent_geometric_queues(busy, measure):
    network = built_with(qr.Hardware(), [(0, 1, 0), (1, 2, 0), (2, 3, 0)])
    problem = qr.Problem(network, [(0, 3)], measure, protocol="queued")
    solution = qr.evaluate(problem, [range(4)], [busy * 150 * 0.04], bright_states=[[0.03] * 3])
    one, two = (nbinom.ppf(0.99, queues, 1 - busy) for queues in (1, 2))
    expected = [1 + two * (measure != "skf"), 2 + one, 2 + one, 1]
    assert solution.memories == pytest.approx(expected, rel=2e-3)


def test_a_link_that_is_never_idle_has_unbounded_waits_and_bears_no_decay():
    def full(hardware):
        problem = qr.Problem(built_with(hardware, [(0, 1, 0), (1, 2, 0)]), [(0, 2)], protocol="queued")
        return qr.evaluate(problem, [[0, 1, 2]], [150 * 0.04], bright_states=[[0.03, 0.03]])

    solution = full(qr.Hardware())
    assert (solution.latencies_s, solution.memories) == ((math.inf,), (1, math.inf, 1))
    assert solution.fidelities[0] == pytest.approx((1 + 3 * 0.96**2) / 4)
    with pytest.raises(qr.InputError, match="lower the rates"):
        full(qr.Hardware(coherence_time_s=1e6))


def best_hop_noise(epsilon):
    def noise(logit):
        return np.logaddexp(0, logit) + epsilon * (1 + math.exp(-logit))

    return minimize_scalar(noise, bounds=(-40, 40), method="bounded", options={"xatol": 1e-9}).fun


@pytest.mark.parametrize("epsilon", [1e-20, 1e-4, 1, 900])
def test_an_idle_link_adds_the_noise_of_its_best_setting(epsilon):
    assert least_hop_noise(3 * epsilon, math.log(3)) == pytest.approx(best_hop_noise(epsilon), rel=1e-9)


def least_noise_by_enumeration(network, demand, measure):
    graph = nx.restricted_view(
        network.to_networkx(),
        [entry for entry in demand.avoid if not isinstance(entry, tuple)],
        [entry for entry in demand.avoid if isinstance(entry, tuple)],
    )
    decays = [1 / node.coherence_time_s for node in network.nodes]
    noises = [math.inf]
    for route in nx.all_simple_paths(graph, demand.source, demand.target):
        for path in (route, route[::-1]) if network.swap_loss(route) < math.inf else ():
            noises.append(network.fixed_noise(path))
            for a, b in pairwise(path[1:]):
                decay = decays[a] + (measure != "skf") * decays[path[0]]
                link = network.links[network.link_between[a, b]]
                noises[-1] += decay and best_hop_noise(decay / link.rate_constant_hz)
    return min(noises)


@settings(max_examples=60)
@given(mixed_networks(), st.sampled_from(["skf", "negativity"]), st.data())
def test_who_can_be_served_agrees_with_all_routes_and_origins(network, measure, data):
    avoidable = [*network.ids[2:], *((link.source, link.target) for link in network.links)]
    demand = qr.Demand(0, 1, avoid=data.draw(st.lists(st.sampled_from(avoidable), max_size=2)))
    noise = least_noise_by_enumeration(network, demand, measure)
    left_out = unservable_demands(network, [demand], measure, protocol="queued")
    assert bool(left_out) == (math.exp(-noise) <= {"skf": 0.779944271123, "negativity": 1 / 3}[measure])
    if left_out:
        assert (left_out[0].best_fidelity or 0.25) == pytest.approx((1 + 3 * math.exp(-noise)) / 4)
    else:
        problem = qr.Problem(network, [demand], measure, protocol="queued")
        quietest = problem.least_noise(0, problem.quietest_paths[0], problem.quietest_from_target[0])
        assert quietest == pytest.approx(noise)


def test_a_demand_may_be_served_from_one_end_only():
    network = replace(CHAIN, links=[qr.Link.of_fibre(0, 1, 0), qr.Link.of_fibre(1, 2, 0, rate_constant_hz=5)])
    problem = qr.Problem(network, [(0, 2)], protocol="queued")
    assert [problem.can_serve(0, [0, 1, 2], origin) for origin in (False, True, None)] == [False, True, True]
    with pytest.raises(qr.InputError, match="give its other end"):
        qr.allocate(problem, [[0, 1, 2]], origins=[0])
    with pytest.raises(qr.InputError, match="with the waits of the queued protocol"):
        problem.replace(demands=[qr.Demand(0, 2, min_fidelity=0.99)])


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"origins": (1, 2)}, "one of the demand's two ends"),
        ({"origins": (0,)}, "1 origins for 2 demands"),
        ({"rates": (10, 50)}, "more of the link 0 – 1"),
        ({"rates": (10, 0)}, "rate of demand 2"),
    ],
)
def test_figures_that_cannot_be_run_are_refused(change, words):
    with pytest.raises(qr.InputError, match=words):
        on_the_chain(**change)
