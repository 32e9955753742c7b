import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from pyqroute.model.measures import MEASURES, log_quality, log_quality_slope
from pyqroute.programs.estimators import estimate, is_exact, landmarks, largest_error, lines

# u at the zero, inflection point, knee, slope at the knee, and the two estimators' largest errors.
TABLE = {
    "skf": (0.779944271123, -0.0389649875012, -0.0734523895804, 7.93446685967, 0.0164126, 0.0257444),
    "de": (0.747613833446, -0.0422450221924, -0.0800509140489, 6.58459628194, 0.0134865, 0.0211243),
    "negativity": (1 / 3, 0, 0, 1.5, 0, 0),
}


@pytest.mark.parametrize("measure", MEASURES)
def test_landmarks_and_errors_match_the_table(measure):
    zero, knee, inflection = landmarks(measure)
    found = math.exp(zero), inflection, knee, log_quality_slope(measure, knee)
    assert found == pytest.approx(TABLE[measure][:4], abs=1e-10)
    errors = largest_error(measure, "envelope"), largest_error(measure, "underestimator")
    assert errors == pytest.approx(TABLE[measure][4:], abs=1e-7)


@given(st.sampled_from(MEASURES), st.floats(0, 0.9999), st.sampled_from([1e-6, 1e-5, 1e-4]))
def test_lines_err_only_on_the_safe_side(measure, share, tolerance):
    z = share * landmarks(measure).zero
    chain = [
        lines(measure, "underestimator", tolerance).at(z),
        estimate(measure, "underestimator", z),
        log_quality(measure, z) + 1e-13,
        estimate(measure, "envelope", z) + 2e-13,
        lines(measure, "envelope", tolerance).at(z),
    ]
    assert chain == sorted(chain)


@pytest.mark.parametrize("estimator", ["envelope", "underestimator"])
@pytest.mark.parametrize("measure", MEASURES)
def test_lines_keep_their_tolerance_away_from_the_pole(measure, estimator):
    form = lines(measure, estimator, 1e-5)
    points = [z for z in np.linspace(0.99 * form.start, 0, 2000) if -z * log_quality_slope(measure, z) <= 4]
    errors = [abs(form.at(z) - estimate(measure, estimator, z)) for z in points]
    assert 5e-6 < max(errors) <= 1.02e-5


def test_exactness_needs_every_demand_at_or_below_its_knee():
    assert is_exact(["skf", "de", "negativity"], [-0.074, -0.081, -1e-9])
    assert not is_exact(["skf", "de"], [-0.074, -0.074])
