"""The hardware of single links and nodes, and the merging of fibres whose hardware differs."""

import math

import networkx as nx
import pytest

import pyqroute as qr
from tests.io.samples import node_link, notes


def rate_hz(loss_db):
    return 150 * 10 ** (-loss_db / 10)


def werner(fidelity):
    return (4 * fidelity - 1) / 3


def fibres(*attributes, **of_nodes):
    graph = nx.MultiGraph([("a", "b", own) for own in attributes])
    graph.add_nodes_from("ab", **of_nodes)
    return graph


@pytest.mark.parametrize(
    ("heading", "cell", "loss_db"),
    [
        ("loss_db", "9.2", 9.2),
        ("Loss (dB)", "9.2 dB", 9.2),
        ("Total measured loss [dB]", "9.2", 9.2),
        ("Span loss @ 1550 nm (dB)", "9.2", 9.2),
        ("Attenuation (dB)", "9.2", 9.2),
        ("Dämpfung in dB", "9.2", 9.2),
        ("dB", "0", 0),
        ("attenuation (dB/km)", "0.35", 7),
        ("Loss (dB/km)", "0.35 dB/km", 7),
        ("alpha_db_km", "0.35", 7),
        ("loss per km", "0.35", 7),
        ("Attenuation (dB/m)", "0.00035", 7),
    ],
)
def test_a_loss_or_an_attenuation_is_used_under_any_clear_heading(load, heading, cell, loss_db):
    network = load(f"source,target,length_km,{heading}\na,b,20,{cell}\nb,c,20,\n")
    assert [link.rate_constant_hz for link in network.links] == pytest.approx([rate_hz(loss_db), rate_hz(4)])
    assert "Warning" not in notes(network)


@pytest.mark.parametrize(
    "heading",
    [
        "loss",
        "attenuation",
        "Connector loss (dB)",
        "Max attenuation (dB/km)",
        "transmittance",
        "fidelity",
        "link_fidelty",
        "swap_success",
    ],
)
def test_a_heading_in_doubt_has_no_effect_and_is_warned_of(load, heading):
    network = load(f"source,target,length_km,{heading}\na,b,20,0.9\n")
    assert network.links == load("a b 20").links
    assert f"Warning: these have no effect: {heading!r}" in notes(network)


def test_a_measured_loss_replaces_the_attenuation_and_is_enough_without_a_length():
    both = qr.load_network(fibres({"length_km": 20, "loss_db": 9, "loss_db_per_km": 1})).links[0]
    alone = qr.load_network(fibres({"loss_db": 9}))
    assert (both.length_km, both.rate_constant_hz) == (20, pytest.approx(rate_hz(9)))
    assert (alone.total_km, alone.links[0].rate_constant_hz) == pytest.approx((45, rate_hz(9)))
    assert "not stated" in notes(alone)


def test_every_parameter_of_a_link_can_be_a_column(load):
    network = load(
        "source;target;km;Link fidelity (%);Modes;Midpoint;Wait for herald;Attempt period (µs)\n"
        "a;b;100;99,5;8;yes;TRUE;10\nb;c;100;;;0;;\n",
        hardware=qr.Hardware(link_fidelity=0.9, midpoint=True),
    )
    first, second = network.links
    assert (first.link_fidelity, second.link_fidelity) == (0.995, 0.9)
    assert first.rate_constant_hz == pytest.approx(1.5 * 0.1 * 8 * 10**-1 / (100 / 200_000))
    assert second.rate_constant_hz == pytest.approx(rate_hz(20))


def test_a_nodes_own_parameters_go_before_the_graphs_and_those_before_the_hardware():
    nodes = {"a": {"Swap success": "0", "coherence_time_ms": 5}, "b": {"coherence_time_s": "inf"}}
    data = node_link({("a", "b"): 10, ("b", "c"): 10}, nodes=nodes, graph={"swap_success": 0.7})
    hardware = qr.Hardware(swap_success=0.5, swap_fidelity=0.99, coherence_time_s=2)
    network = qr.load_network(data, hardware=hardware).with_spans([2, 1])
    assert [(n.swap_success, n.swap_fidelity, n.coherence_time_s) for n in network.nodes] == [
        (0, 0.99, 0.005),
        (0.7, 0.99, math.inf),
        (0.7, 0.99, 2),
        (0.7, 0.99, 2),
    ]


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("link_fidelity", 1.01),
        ("link_fidelity", 0.2),
        ("link_fidelity", math.nan),
        ("modes", 0),
        ("modes", "2.5"),
        ("midpoint", "perhaps"),
        ("wait_for_herald", 2),
        ("loss_db", -1),
        ("loss_db", "inf"),
        ("loss_db", "0.3 dB/km"),
        ("loss_db_per_km", -0.2),
        ("swap_success", 1.5),
        ("swap_fidelity", "high"),
        ("coherence_time_s", 0),
    ],
)
def test_a_value_out_of_range_is_refused_with_its_name_and_owner(name, value):
    of_node = name.startswith(("swap", "coherence"))
    graph = fibres({"length_km": 5}, **{name: value}) if of_node else fibres({"length_km": 5, name: value})
    with pytest.raises(qr.InputError, match=f"{'Node .a.' if of_node else 'Link .a. – .b.'}: {name} is"):
        qr.load_network(graph)


@pytest.mark.parametrize(
    ("own", "message"),
    [
        ({"Loss 1310 (dB)": 9, "Loss 1550 (dB)": 6}, "different values of loss_db; keep one"),
        ({"Efficiency (%)": 0.4}, "write 0.4% or 40%"),
        ({"log_rate_constant": 1, "loss_db": 3}, "no part for loss_db"),
    ],
)
def test_parameters_that_leave_a_doubt_are_refused(own, message):
    with pytest.raises(qr.InputError, match=message):
        qr.load_network(fibres({"length_km": 5, **own}))


def test_a_rate_constant_with_its_rated_length_follows_an_edited_length():
    link = qr.load_network(fibres({"length_km": 50, "log_rate_constant": 0, "rated_length_km": 100})).links[0]
    assert link.rate_constant_hz == pytest.approx(10)


@pytest.mark.parametrize(
    ("short", "of_nodes", "said"),
    [
        ({"loss_db": 20}, {}, "1.5 pairs/s against 15 on the 50 km fibre"),
        ({"link_fidelity": 0.9}, {}, "a fidelity of 0.9 against 1 on the 50 km fibre"),
        ({}, {"coherence_time_s": 0.01}, "a fidelity of 0.942337 against 0.963422"),
    ],
)
def test_the_shortest_fibre_is_kept_with_a_warning_if_another_is_better(short, of_nodes, said):
    long = {"length_km": 50, "midpoint": bool(of_nodes)}
    network = qr.load_network(fibres(long, {"length_km": 40, **short}, **of_nodes))
    assert network.links == qr.load_network(fibres({"length_km": 40, **short})).links
    assert said in next(note for note in network.notes if note.startswith("Warning: a merged link"))


def test_nothing_is_warned_of_if_the_shortest_fibre_is_the_best():
    graph = fibres({"length_km": 50}, {"length_km": 40, "link_fidelity": 0.9}, {"length_km": 40})
    assert "Warning" not in notes(qr.load_network(graph))


def test_pooled_fibres_mix_their_pairs_in_proportion_to_their_rates():
    own = [{"length_km": 40, "link_fidelity": 0.9}, {"length_km": 60, "link_fidelity": 0.99, "modes": 4}]
    network = qr.load_network(fibres(*own, coherence_time_s=0.05), parallel="pool")
    rates = [rate_hz(8), 4 * rate_hz(12)]
    werners = [werner(0.9) * math.exp(-2 * 0.0004 / 0.05), werner(0.99) * math.exp(-2 * 0.0006 / 0.05)]
    assert network.links[0].rate_constant_hz == pytest.approx(sum(rates))
    mixture = (rates[0] * werners[0] + rates[1] * werners[1]) / sum(rates)
    assert math.exp(-network.link_noises[0]) == pytest.approx(mixture, rel=1e-12)
    assert "Warning: a merged link is lossier or noisier" in notes(network)
