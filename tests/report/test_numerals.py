import math
from decimal import Decimal

import pytest
from hypothesis import given
from hypothesis import strategies as st

from pyqroute.report import numerals


@given(st.floats(-1e6, 1e6) | st.floats(-12, 12))
def test_a_rate_is_shown_to_four_digits_from_any_logarithm(logarithm):
    assert float(Decimal(numerals.from_log(logarithm)).ln()) == pytest.approx(logarithm, abs=5.1e-4)


@pytest.mark.parametrize(
    ("rate", "shown"), [(1, "1.000"), (0.99999, "1.000"), (0.001234, "0.001234"), (9999.9, "1.000e+04")]
)
def test_rounding_carries_into_the_next_power_of_ten(rate, shown):
    assert numerals.from_log(math.log(rate)) == shown


@given(st.floats(-1e15, 1e15))
def test_claims_are_rounded_outwards(value):
    assert float(numerals.nats_at_least(value)) <= value <= float(numerals.nats_at_most(value))
    assert abs(value) <= float(numerals.at_most(abs(value))) <= 1.11 * abs(value) + 1e-300


@given(st.floats(1e-9, 5000))
def test_the_room_for_growth_is_never_understated(log_factor):
    shown = numerals.growth(log_factor, round_up=True)
    factor = 1 + Decimal(shown[:-1]) / 100 if shown.endswith("%") else Decimal(shown.split()[-1])
    assert log_factor * (1 - 1e-12) <= float(factor.ln()) <= 1.11 * log_factor


def test_a_fidelity_below_one_is_never_shown_as_one():
    assert numerals.fidelity_text(0.95) == "0.9500"
    assert numerals.fidelity_text(1 - 3e-7) == "0.9999997"


@pytest.mark.parametrize(
    ("value", "text"), [(0.03168, "0.0316"), (1, "1.00"), (9.999e-7, "9.99e-07"), (0.1, "0.100")]
)
def test_what_every_demand_is_sure_of_is_rounded_down(value, text):
    assert numerals.from_log_at_least(math.log(value)) == text
