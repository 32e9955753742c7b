import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from pyqroute.model import measures
from tests.enumeration import LEAST_WERNER, measure_of


@pytest.mark.parametrize("measure", measures.MEASURES)
def test_a_measure_ends_at_its_known_zero(measure):
    z = math.log(LEAST_WERNER[measure])
    assert measures.log_quality(measure, z - 1e-9) == -math.inf
    assert -25 < measures.log_quality(measure, z + 1e-9) < -15


@given(st.sampled_from(measures.MEASURES), st.floats(-0.22, -0.005))
def test_values_and_derivatives_follow_the_definitions(measure, z):
    below, at, above = (math.log(measure_of(measure, math.exp(z + step))) for step in (-1e-5, 0, 1e-5))
    assert measures.log_quality(measure, z) == pytest.approx(at, abs=1e-12)
    assert measures.log_quality_slope(measure, z) == pytest.approx((above - below) / 2e-5, rel=1e-6)
    curvature = (above - 2 * at + below) / 1e-10
    assert measures.log_quality_curvature(measure, z) == pytest.approx(curvature, rel=1e-4, abs=1e-3)


@given(st.floats(0.26, 1))
def test_fidelity_and_log_werner_are_inverses(fidelity):
    assert measures.fidelity(measures.log_werner(fidelity)) == pytest.approx(fidelity, abs=1e-14)
