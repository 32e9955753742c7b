import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

import pyqroute as qr
from tests.cases import network_of

LINE = network_of([("Lab", "Library", 10), ("Library", "Clinic", 20), ("Port", "Pier", 5)])


@pytest.mark.parametrize(
    ("build", "words"),
    [
        (lambda: qr.Problem(LINE, [("Lab", "Libary")]), ["'Libary'", "did you mean 'Library'"]),
        (lambda: qr.Problem(LINE, [("Lab", "Lab")]), ["Demand 1", "two different nodes"]),
        (lambda: qr.Problem(LINE, [("Lab", "Clinic"), ("Lab", "Port")]), ["Demand 2", "no route"]),
        (lambda: qr.Problem(LINE, [("Lab", "Clinic")], "key"), ["'key'", "skf, de, negativity"]),
        (lambda: qr.Problem(LINE, []), ["no demands"]),
        (lambda: qr.Problem(LINE, [("Lab",)]), ["Demand 1", "pair"]),
        (lambda: qr.Problem("ARNES"), ["load_network"]),
        (lambda: network_of([("a", "b", -1)]), ["length of link 'a' – 'b'", "not negative"]),
        (lambda: network_of([("a", "b", math.inf)]), ["length of link 'a' – 'b'", "finite"]),
        (lambda: network_of([("a", "b", 1), ("b", "a", 2)]), ["listed twice"]),
        (lambda: qr.random_demands(LINE, 5), ["5", "4"]),
        (lambda: qr.Hardware(efficiency=2), ["efficiency", "at most 1"]),
        (lambda: qr.Demand("a", "b", weight=0), ["weight", "above 0"]),
        (lambda: qr.Demand("a", "b", weight=math.inf), ["weight", "finite"]),
        (lambda: qr.Demand("a", "b", min_fidelity=1), ["min_fidelity", "below, 1"]),
        (lambda: qr.Problem(LINE, [("Lab", "Clinic"), qr.Demand("Port", "Pier", weight=1e12)]), ["weight"]),
        (lambda: LINE.with_repeaters(0), ["max_span_km", "above 0"]),
        (lambda: LINE.with_repeaters(1e-5), ["max_span_km", "100,000 nodes"]),
    ],
)
def test_bad_input_is_refused_by_name(build, words):
    with pytest.raises(qr.InputError) as refusal:
        build()
    assert [word for word in words if word not in str(refusal.value)] == []


def test_a_node_is_found_by_id_by_its_text_or_by_name():
    network = qr.Network([qr.Node(7, "Koper"), qr.Node("8", "Bled")], [qr.Link.of_fibre(7, "8", 1)])
    problem = qr.Problem(network, [("7", 8), ("koper", "Bled")])
    assert [(demand.source, demand.target) for demand in problem.demands] == [(7, "8")] * 2


def test_hardware_sets_the_rate_constant():
    assert qr.Link.of_fibre(0, 1, 50).rate_constant_hz == pytest.approx(15)
    hardware = qr.Hardware(efficiency=0.4, attempt_period_s=1e-4, loss_db_per_km=0.1)
    assert qr.Link.of_fibre(0, 1, 100, hardware).rate_constant_hz == pytest.approx(600)


@given(st.floats(0, 500), st.floats(1, 200))
def test_repeaters_cut_a_link_into_the_fewest_equal_spans(km, span_km):
    links = network_of([("a", "b", km)]).with_repeaters(span_km).links
    assert links[0].length_km <= span_km * (1 + 1e-12)
    assert len(links) == 1 or km / (len(links) - 1) > span_km
    assert sum(link.length_km for link in links) == pytest.approx(km)
    assert links[0].log_rate_constant == pytest.approx(qr.Hardware().log_rate_constant(km / len(links)))


@given(st.integers(0, 1000))
def test_random_demands_are_distinct_connected_and_never_end_at_a_repeater(seed):
    demands = qr.random_demands(LINE.with_repeaters(2), 4, seed)
    pairs = [{"Lab", "Library"}, {"Lab", "Clinic"}, {"Library", "Clinic"}, {"Port", "Pier"}]
    assert sorted(pairs.index({demand.source, demand.target}) for demand in demands) == [0, 1, 2, 3]
    assert list(qr.random_demands(LINE.with_repeaters(2), 2, seed)) == list(demands[:2])
