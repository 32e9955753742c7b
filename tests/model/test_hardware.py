"""The parameters of links and nodes, against the formulas of docs/model.md written out by hand."""

import math
from dataclasses import astuple

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import pyqroute as qr
from pyqroute.model.hardware import LINK_PARAMETERS, NODE_PARAMETERS
from tests.model.strategies import HARDWARE, built_with, mixed_networks

OUT_OF_RANGE = {
    "efficiency": [0, 1.01],
    "attempt_period_s": [0, math.inf],
    "loss_db_per_km": [-0.1, math.inf],
    "link_fidelity": [0.25, 1.001, 99],
    "modes": [0, 1.5, math.inf, True],
    "midpoint": [1, "false"],
    "wait_for_herald": [0.5],
    "swap_success": [-0.1, 50],
    "swap_fidelity": [0.2, 2],
    "coherence_time_s": [0, -math.inf],
}
LENGTHS = st.floats(0, 800)
LOSSES = st.none() | st.floats(0, 100)


@pytest.mark.parametrize("name", OUT_OF_RANGE)
def test_a_value_out_of_range_is_refused_by_name(name):
    assert set(OUT_OF_RANGE) == {*LINK_PARAMETERS, *NODE_PARAMETERS}
    for value in [*OUT_OF_RANGE[name], math.nan, "0.5", None]:
        with pytest.raises(qr.InputError, match=f"^{name} is .*; give "):
            qr.Hardware(**{name: value})
        with pytest.raises(qr.InputError, match=f"{name} of (node|link) 'a'"):
            qr.Node("a", **{name: value}) if name in NODE_PARAMETERS else qr.Link(
                "a", "b", 1, 0, **{name: value}
            )


def test_a_negative_measured_loss_is_refused():
    with pytest.raises(qr.InputError, match="loss_db of link 'a' – 'b' is -3"):
        qr.Link.of_fibre("a", "b", 1, loss_db=-3)


def test_numpy_values_become_plain_ones():
    hardware = qr.Hardware(modes=np.float64(4), midpoint=np.True_, swap_success=np.float32(0.5))
    assert repr(hardware) == repr(qr.Hardware(modes=4, midpoint=True, swap_success=0.5))


@given(HARDWARE, LENGTHS, LOSSES)
def test_the_rate_constant_follows_the_formula(hardware, km, loss_db):
    eta = 10 ** (-(hardware.loss_db_per_km * km if loss_db is None else loss_db) / 10)
    wait_s = km / 200_000 if hardware.midpoint else km / 100_000
    period_s = max(hardware.attempt_period_s, wait_s * hardware.wait_for_herald)
    d = 1.5 * hardware.efficiency * hardware.modes * (math.sqrt(eta) if hardware.midpoint else eta) / period_s
    link = qr.Link.of_fibre(0, 1, km, hardware, loss_db=loss_db)
    assert link.log_rate_constant == pytest.approx(math.log(d), abs=1e-11)
    assert qr.Link.of_fibre(0, 1, km, hardware, 7.0, loss_db).rate_constant_hz == pytest.approx(7)


def test_the_network_sums_up_noise_and_loss():
    nodes = [
        qr.Node("a", coherence_time_s=0.5, swap_success=0),
        qr.Node("b", coherence_time_s=0.1, swap_success=0.25, swap_fidelity=0.97),
        qr.Node("c"),
    ]
    links = [
        qr.Link.of_fibre("a", "b", 100, qr.Hardware(link_fidelity=0.985)),
        qr.Link.of_fibre("b", "c", 100, qr.Hardware(midpoint=True)),
    ]
    network = qr.Network(nodes, links)
    assert network.link_noises == pytest.approx([-math.log(0.98) + 0.002 + 0.01, 0.005])
    assert network.swap_noises == pytest.approx([0, -math.log(0.96), 0])
    assert network.swap_losses == pytest.approx([math.inf, math.log(4), 0])
    assert network.fixed_noise([0, 1, 2]) == pytest.approx(-math.log(0.98 * 0.96) + 0.017)
    assert network.swap_loss([0, 1, 2]) == pytest.approx(math.log(4))
    assert not network.is_ideal
    assert built_with(qr.Hardware(modes=3, midpoint=True, wait_for_herald=True), [("a", "b", 9)]).is_ideal


def test_a_vanishing_coherence_time_leaves_the_noise_finite():
    network = built_with(qr.Hardware(coherence_time_s=5e-324), [("a", "b", 10), ("b", "c", 0)])
    assert network.link_noises[1] == 0 < network.link_noises[0] < math.inf


@given(HARDWARE, LENGTHS, LOSSES, st.integers(1, 9))
def test_spans_are_the_links_that_their_stretch_of_fibre_would_be(hardware, km, loss_db, count):
    link = qr.Link.of_fibre("a", "b", km, hardware, loss_db=loss_db)
    network = qr.Network([qr.Node("a"), qr.Node("b")], [link], repeater_hardware=hardware).with_spans([count])
    fresh = qr.Link.of_fibre("a", "b", km / count, hardware, loss_db=loss_db and loss_db / count)
    assert len(network.links) == count
    for span in network.links:
        assert span.log_rate_constant == pytest.approx(fresh.log_rate_constant, abs=1e-11)
        assert (span.hardware, span.loss_db) == (fresh.hardware, pytest.approx(fresh.loss_db))
    assert network.links[0].joined(count).log_rate_constant == pytest.approx(
        link.log_rate_constant, abs=1e-11
    )
    for repeater in network.nodes[2:]:
        assert all(getattr(repeater, name) == getattr(hardware, name) for name in NODE_PARAMETERS)


@given(mixed_networks(), st.floats(30, 300))
def test_a_graph_carries_all_hardware_there_and_back(network, span_km):
    network = network.with_repeaters(span_km)
    again = qr.load_network(network.to_networkx())
    assert (again.nodes, again.repeater_hardware) == (network.nodes, network.repeater_hardware)

    def by_ends(links):
        return {frozenset((link.source, link.target)): astuple(link)[2:] for link in links}

    assert by_ends(again.links) == by_ends(network.links)


def test_an_edit_of_the_graph_moves_a_measured_rate_constant():
    link = qr.Link.of_fibre("a", "b", 50, rate_constant_hz=7)
    graph = qr.Network([qr.Node("a"), qr.Node("b")], [link]).to_networkx()
    graph.edges["a", "b"].update(length_km=100, modes=3)
    assert qr.load_network(graph).links[0].rate_constant_hz == pytest.approx(7 * 3 / 10)
