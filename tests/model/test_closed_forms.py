"""Cases with real hardware whose optimum is known in closed form."""

import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import pyqroute as qr
from tests.model.strategies import built_with

MEASURES = st.sampled_from(["skf", "de", "negativity"])


@settings(max_examples=25)
@given(st.floats(0.34, 1), st.floats(0, 300))
def test_one_noisy_link_under_negativity(w, km):
    network = built_with(qr.Hardware(link_fidelity=(1 + 3 * w) / 4), [("a", "b", km)])
    solution = qr.solve(qr.Problem(network, [("a", "b")], "negativity"))
    d, load = 150 * 10 ** (-0.02 * km), (3 * w - 1) / (6 * w)
    assert solution.status == "optimal"
    assert solution.rates[0] / d == pytest.approx(load, rel=1e-5)
    assert solution.log_utility == pytest.approx(math.log(d * (3 * w - 1) ** 2 / (48 * w)), abs=1e-8)
    assert solution.fixed_noises[0] == pytest.approx(-math.log(w))
    assert solution.load_noises[0] == pytest.approx(-math.log(1 - load), rel=1e-5)


@settings(max_examples=25)
@given(st.integers(1, 12), st.floats(0.01, 1), MEASURES)
def test_failing_swaps_cost_a_chain_their_chance_and_leave_its_loads(spans, q, measure):
    def solved(hardware):
        network = built_with(hardware, [("a", "b", 240)]).with_spans([spans])
        return qr.solve(qr.Problem(network, [("a", "b")], measure))

    perfect, failing = solved(qr.Hardware()), solved(qr.Hardware(swap_success=q))
    assert failing.swaps == (spans - 1,)
    assert perfect.log_utility - failing.log_utility == pytest.approx((spans - 1) * math.log(1 / q), abs=1e-8)
    assert failing.link_rates == pytest.approx(perfect.rates, rel=1e-5)
    assert failing.rates[0] == pytest.approx(failing.link_rates[0] * q ** (spans - 1), rel=1e-9, abs=0)
    assert failing.fidelities == pytest.approx(perfect.fidelities)


def test_a_midpoint_station_with_perfect_detectors_gives_a_root_of_the_transmissivity():
    network = built_with(qr.Hardware(efficiency=1, midpoint=True), [("a", "b", 100)])
    solution = qr.solve(qr.Problem(network, [("a", "b")], "negativity"))
    assert math.exp(solution.log_utility) == pytest.approx(3 * math.sqrt(0.01) / 2e-3 / 12)
