"""Solutions whose chances and decay are known exactly, and a test of agreement within errors."""

import math
from itertools import pairwise

import pytest

import pyqroute as qr

SLOT_S = 1e-3


def line(coherence_times_s, rate_constant_hz, swap_success=1.0, **hardware):
    """Nodes 0, 1, ... joined by links of no length, so that no herald is waited for."""
    nodes = [
        qr.Node(node, coherence_time_s=time, swap_success=swap_success)
        for node, time in enumerate(coherence_times_s)
    ]
    links = [
        qr.Link.of_fibre(a, b, 0, qr.Hardware(**hardware), rate_constant_hz)
        for a, b in pairwise(range(len(nodes)))
    ]
    return qr.Network(nodes, links)


def chain(
    links, chance, keeps=1.0, *, swap_success=1.0, werner=0.999, ends_decay=False, measure="negativity"
):
    """Under "simultaneous". A waiting qubit keeps the share `keeps` of its Werner parameter a slot."""
    time_s = -SLOT_S / math.log(keeps) if keeps < 1 else math.inf
    end = time_s if ends_decay else math.inf
    network = line([end, *[time_s] * (links - 1), end], chance / SLOT_S / (1 - werner), swap_success)
    rate = chance / SLOT_S * swap_success ** (links - 1)
    return qr.evaluate(qr.Problem(network, [(0, links)], measure), [range(links + 1)], [rate])


def queued(network, routes, rates, settings, measure="negativity"):
    """Each route is run from its first node, at these σ. A falling route's demand is stated the other way."""
    problem = qr.Problem(
        network, [sorted((route[0], route[-1])) for route in routes], measure, protocol="queued"
    )
    steps = [1 if route[0] < route[-1] else -1 for route in routes]
    return qr.evaluate(
        problem,
        [route[::step] for route, step in zip(routes, steps, strict=True)],
        rates,
        origins=[route[0] for route in routes],
        bright_states=[
            [0.75 * each for each in hops[::step]] for hops, step in zip(settings, steps, strict=True)
        ],
    )


def assert_agrees(values, errors, expected, precision):
    """Within four errors, which must be small enough, as a share of the value, for that to mean something."""
    for value, error, wanted in zip(values, errors, expected, strict=True):
        assert value == pytest.approx(wanted, abs=4 * error + 1e-12)
        assert error <= precision * abs(wanted) + 1e-12
