"""A measure as data: what its table keeps of a function or of rows, and what is refused."""

import math
import pickle

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import minimize_scalar

import pyqroute as qr
from pyqroute.model.measures import MEASURE_NAMES, fidelity, resolved_measure
from pyqroute.model.worth.table import MeasureTable
from tests.cases import network_of

LINK = network_of([(0, 1, 0)])


def werner(fidelity):
    return (4 * fidelity - 1) / 3


def entropy(p):
    return -p * math.log2(p) - (1 - p) * math.log2(1 - p)  # raises at 0, as a user's would


def key(fidelity):
    return 1 - 2 * entropy((1 - werner(fidelity)) / 2)


def costly_key(fidelity):
    return 1 - 2.16 * entropy((1 - werner(fidelity)) / 2)


def device_independent_key(fidelity):
    u = werner(fidelity)
    return 1 - entropy((1 - u) / 2) - entropy((1 + math.sqrt(2 * u * u - 1)) / 2)


def teleportation(fidelity):
    return (1 + werner(fidelity)) / 2


def worths(table, t):
    """The table at these t, read as its docstring says."""
    piece = np.minimum(np.searchsorted(table.knots, t, "right"), len(table.knots) - 1) - 1
    return (table.coefficients[piece] * (t - table.knots[piece])[:, None] ** np.arange(6)).sum(axis=1)


def assert_has_the_shape(measure):
    knots, coefficients = measure.table
    for first in (knots[0], max(knots[0], knots[-1] - 3)):
        log_worths = np.log(worths(measure.table, np.linspace(first, knots[-1], 4000)[:-1]))
        assert np.diff(log_worths).max() < 1e-12
        assert np.diff(log_worths, 2).max() < 1e-11
    powers = np.arange(6)
    end_slopes = (coefficients * powers * np.diff(knots)[:, None] ** (powers - 1.0)).sum(axis=1)
    assert end_slopes[:-1] == pytest.approx(coefficients[1:, 1], abs=1e-7 * coefficients[0, 0])


@pytest.mark.parametrize(
    ("measure", "zero", "best"),
    [
        (resolved_measure("log-negativity"), 0.5, 0.196570),
        (qr.Measure("own", lambda fidelity: math.log2(2 * fidelity)), 0.5, 0.196570),
        (qr.Measure("costly", costly_key, measured_at_once=True), 0.8528, 0.038530),
        (qr.Measure("independent", device_independent_key), 0.8928, 0.028408),
    ],
    ids=str,
)
def test_the_known_zero_and_the_best_utility_of_one_perfect_link(measure, zero, best):
    assert fidelity(measure.zero) == pytest.approx(zero, abs=5e-5)
    found = minimize_scalar(lambda load: -load * measure(1 - 0.75 * load), bounds=(0, 1 - werner(zero)))
    assert -found.fun == pytest.approx(best, abs=5e-7)


@pytest.mark.parametrize("name", MEASURE_NAMES)
def test_a_built_in_table_follows_its_formula(name):
    measure = resolved_measure(name)
    t = np.linspace(*measure.table.knots[[0, -1]], 3000)[:-1]
    exact = [math.exp(measure.log_worth(-math.exp(each))) for each in t]
    assert worths(measure.table, t) == pytest.approx(exact, abs=1e-13, rel=0)
    assert_has_the_shape(measure)


@pytest.mark.parametrize("function", [key, lambda fidelity: max(0, key(fidelity))])
def test_a_smooth_function_is_kept_with_its_derivatives(function):
    own, exact = qr.Measure("key", function), resolved_measure("skf")
    assert own.zero == pytest.approx(exact.zero, abs=1e-12)
    for z in -np.geomspace(1e-3, 0.24, 50):
        assert own.log_worth(z) == pytest.approx(exact.log_worth(z), abs=1e-10)
        assert own.slope(z) == pytest.approx(exact.slope(z), rel=1e-7)
        assert own.curvature(z) == pytest.approx(exact.curvature(z), rel=1e-4, abs=1e-2)


ROWS = np.linspace(0.8, 1, 21)
AWKWARD = {
    "capped": (lambda fidelity: min(0.5, key(fidelity)), 1e-4),
    "two lines": (lambda fidelity: min(2 * fidelity - 1, fidelity - 0.1), 1e-4),
    "a step": (lambda fidelity: fidelity > 0.9001, 1e-9),
    "a double zero": (lambda fidelity: max(0, fidelity - 0.5) ** 2, 1e-10),
    "undefined below its zero": (lambda fidelity: math.sqrt(fidelity - 0.6001), 1e-7),
    "0 only at a quarter": (werner, 1e-10),
    "rounded": (lambda fidelity: round(key(fidelity), 4), 3e-4),
    "single precision": (lambda fidelity: np.float32(key(fidelity)), 2e-7),
    "interpolated": (lambda at: np.interp(at, ROWS, [*(max(0, key(row)) for row in ROWS[:-1]), 1]), 3e-3),
}


@pytest.mark.parametrize("name", AWKWARD)
def test_an_awkward_but_ordinary_function_needs_no_floor(name):
    function, error = AWKWARD[name]
    measure = qr.Measure(name, function)
    assert_has_the_shape(measure)
    for at in np.arange(0.26, 1, 0.01):
        if at > fidelity(measure.zero):
            assert measure(at) == pytest.approx(float(function(at)), abs=error)
    assert qr.Problem(LINK, [(0, 1)], measure).least_log_werners == (measure.zero,)


@settings(max_examples=15)
@given(
    st.sampled_from(MEASURE_NAMES[:4]),
    st.integers(3, 60),
    st.sampled_from([0, 0.25, 0.5]),
    st.sampled_from([0.99, 1]),
    st.sampled_from([3, 4, 16]),
)
def test_a_table_of_a_known_measure_is_accepted_and_keeps_its_rows(name, rows, lowest, highest, digits):
    fidelities = np.linspace(lowest, highest, rows)
    given = [round(resolved_measure(name)(at), digits) for at in fidelities]
    measure = qr.Measure.from_table("rows", fidelities, given)
    assert measure.zero > -math.inf
    assert [measure(at) for at in fidelities] == pytest.approx(given, abs=1e-4 + 10.0**-digits)
    assert_has_the_shape(measure)


def test_two_rows_are_a_straight_line_in_any_order():
    measure = qr.Measure.from_table("line", [1, 0.5], [0.5, 0])
    assert measure == qr.Measure.from_table("line", [0.5, 1], [0, 0.5])
    assert [measure(at) for at in (0.4, 0.6, 0.9, 1)] == pytest.approx([0, 0.1, 0.4, 0.5], abs=1e-10)


def test_a_measure_that_fails_low_down_serves_above_a_floor():
    measure = qr.Measure("teleportation", teleportation)
    for floor in (None, 0.45):
        with pytest.raises(
            qr.InputError, match=r"Demand 1 .* levels off .* 0\.2500 and 0\.45.* min_fidelity"
        ):
            qr.Problem.servable(LINK, [qr.Demand(0, 1, min_fidelity=floor)], measure)
    problem = qr.Problem(LINK, [qr.Demand(0, 1, min_fidelity=0.5)], measure)
    assert problem.least_log_werners == pytest.approx([math.log(1 / 3)])
    assert measure(0.5) == pytest.approx(2 / 3, abs=1e-10)


@pytest.mark.parametrize(
    ("measure", "floor", "words"),
    [
        ("rate", 0.3, "whatever their fidelity"),
        (qr.Measure.from_table("short", [0.9, 1], [0.4, 1]), 0.9, "table ends there"),
        (qr.Measure("partial", lambda at: 1 + math.sqrt(at - 0.7)), 0.71, "raises ValueError"),
        (qr.Measure("twice", lambda at: (at - 0.8) * (at - 0.6)), 0.81, "above 0 again at 0.5"),
        (qr.Measure("either", lambda at: max(key(at), at / 2 - 0.25)), 0.88, "levels off .* 0.878"),
    ],
    ids=str,
)
def test_with_no_sound_way_to_a_zero_a_floor_is_needed(measure, floor, words):
    for too_low in (None, 0.25 + 1e-9):
        with pytest.raises(qr.InputError, match=words):
            qr.Problem(LINK, [qr.Demand(0, 1, min_fidelity=too_low)], measure)
    assert qr.Problem(LINK, [qr.Demand(0, 1, measure, min_fidelity=floor)]).measures == (measure,)


@pytest.mark.parametrize(
    ("build", "words"),
    [
        (lambda: qr.Measure("m", lambda at: 1 - at), "falls as the fidelity rises"),
        (
            lambda: qr.Measure("m", lambda at: key(at) * (1.001 - at)),
            r"between fidelities of 0\.92.. and 1\.0",
        ),
        (lambda: qr.Measure("m", lambda at: None), "gives None"),
        (lambda: qr.Measure("m", lambda at: -1), "gives -1"),
        (lambda: qr.Measure("m", lambda: 1), "raises TypeError"),
        (lambda: qr.Measure("m", 3), "give a function"),
        (lambda: qr.Measure("", key), "name of a measure"),
        (lambda: qr.Measure("m", key, "yes"), "True or False"),
        (lambda: qr.Measure.from_table("m", [0.5, 1], [0]), "2 fidelities and 1 worths"),
        (lambda: qr.Measure.from_table("m", [50, 100], [0, 1]), "fidelity 50 in row 1"),
        (lambda: qr.Measure.from_table("m", [0.5, 1], [0, math.nan]), "worth nan in row 2"),
        (lambda: qr.Measure.from_table("m", [0.5, 1, 1], [0, 1, 2]), "two worths"),
        (lambda: qr.Measure.from_table("m", [1], [1]), "fewer than two rows"),
        (lambda: qr.Measure.from_table("m", [0.5, 1], [0, 0]), "worth nothing"),
        (lambda: qr.Measure.from_table("m", [0.5, 1], [1, 0]), "worth 1 at a fidelity of 0.5, but nothing"),
        (lambda: qr.Measure.from_table("m", [0.5, 0.8, 1], [0, 2, 1]), "falls as the fidelity rises"),
        (lambda: qr.Problem(LINK, [(0, 1)], key), r"give Measure\(name, function\)"),
    ],
)
def test_what_is_no_measure_is_refused(build, words):
    with pytest.raises(qr.InputError, match=words):
        build()


def test_a_measure_is_its_table_and_travels_without_its_function():
    measure = qr.Measure("line", lambda at: at - 0.5)
    assert {pickle.loads(pickle.dumps(measure)), qr.Measure("line", lambda at: at - 0.5)} == {measure}
    assert measure != qr.Measure("line", lambda at: at - 0.6)
    assert measure != qr.Measure("line", lambda at: at - 0.5, measured_at_once=True)
    assert qr.Demand(0, 1, pickle.loads(pickle.dumps(resolved_measure("de")))).measure == "de"


@pytest.mark.parametrize("power", range(6))
def test_a_table_that_was_bent_is_not_restored(power):
    knots, coefficients = qr.Measure("key", key).table
    bent = coefficients.copy()
    bent[-20, power] += 0.01
    assert qr.Measure.restored("key", MeasureTable(knots, coefficients), None, False).zero < 0
    with pytest.raises(qr.InputError, match="shape"):
        qr.Measure.restored("key", MeasureTable(knots, bent), None, False)
