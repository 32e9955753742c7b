import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import pyqroute as qr
from pyqroute.model.measures import MEASURES, log_quality, log_quality_slope, resolved_measure
from pyqroute.model.settings import ESTIMATORS
from pyqroute.programs.estimators import estimate, landmarks, largest_error, lines
from pyqroute.programs.hulls import hull_lines
from pyqroute.programs.stand_ins import StandIns
from tests.cases import network_of
from tests.programs.small import own_measures

LINK = network_of([(1, 2, 10)])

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
    stand_ins = StandIns(qr.Problem(LINK, [qr.Demand(1, 2, measure) for measure in MEASURES]))
    assert stand_ins.is_exact([-0.074, -0.081, -1e-9])
    assert not stand_ins.is_exact([-0.074, -0.074, -1e-9])


def any_measures():
    return [*own_measures(), *map(resolved_measure, ("skf", "log-negativity", "rate"))]


@pytest.mark.parametrize("tolerance", [1e-6, 1e-4])
@pytest.mark.parametrize("number", range(6))
def test_hulls_err_only_on_the_safe_side(number, tolerance):
    measure = any_measures()[number]
    least = measure.least_log_werner(0.4)
    upper, lower = (hull_lines(measure, name, tolerance, 1e-4, least) for name in ESTIMATORS)
    shares = np.concatenate([np.geomspace(1e-12, 0.5, 300), 1 - np.geomspace(1e-9, 0.5, 700), [0.0]])
    assert all(upper.at(z) >= measure.log_worth(z) for z in least * shares)
    assert all(lower.at(z) <= measure.log_worth(z) for z in lower.start * shares)
    for form in (upper, lower):
        assert (np.diff(form.slopes) < 0).all()
        assert form.slopes[-1] >= 0


@pytest.mark.parametrize("estimator", ESTIMATORS)
@pytest.mark.parametrize("name", ["skf", "negativity", "log-negativity"])
def test_hulls_are_the_papers_estimators_where_it_has_them(name, estimator):
    measure = resolved_measure(name)
    form = hull_lines(measure, estimator, 1e-6, 1e-4, measure.zero)
    points = np.linspace(0.999 * measure.zero, 0, 500)
    assert [form.at(z) for z in points] == pytest.approx(
        [estimate(name, estimator, z) for z in points], abs=5e-6
    )


def test_a_hull_is_judged_as_the_papers_envelope_is():
    own = qr.Measure("copy", resolved_measure("skf"))
    stand_ins = StandIns(qr.Problem(LINK, [qr.Demand(1, 2, own, weight=2)]))
    assert stand_ins.largest_error() == pytest.approx(2 * TABLE["skf"][4], abs=1e-5)
    assert [stand_ins.is_exact([z]) for z in (-0.074, -0.07)] == [True, False]


def test_a_hull_that_only_ends_on_a_convex_measure_is_not_exact_there():
    problem = qr.Problem(LINK, [qr.Demand(1, 2, own_measures()[1], min_fidelity=0.8)])
    assert not StandIns(problem).is_exact(problem.least_log_werners)


def test_the_papers_estimators_refuse_a_measure_of_another_shape():
    with pytest.raises(qr.InputError, match="do not fit the measure 'rate'"):
        landmarks("rate")
