import math

import pytest

from pyqroute.study.approximation import approximation_error
from tests.cases import PAPER_CASES, paper_problem


@pytest.mark.parametrize("name", PAPER_CASES)
def test_the_optimal_routes_give_the_micps_optima(name):
    case = PAPER_CASES[name]
    found = approximation_error(paper_problem(name), case["routes"])
    assert found.envelope == pytest.approx(case["optimum_envelope"], abs=3e-5)
    assert found.underestimator == pytest.approx(case["optimum_underestimator"], abs=3e-5)
    assert found.exact == (case["measure"] == "negativity") == (found.error == 0)


def test_the_largest_error_is_a_fraction_of_0_00051_and_not_a_percentage():
    found = approximation_error(paper_problem("ARNES-10-skf"), PAPER_CASES["ARNES-10-skf"]["routes"])
    assert found.relative_error == pytest.approx(0.00051, abs=5e-6)


def test_the_two_micps_enclose_the_optimum():
    case = PAPER_CASES["BREN-4-skf"]
    found = approximation_error(paper_problem(case["name"]))
    assert found.solution.method == "micp"
    assert found.error == pytest.approx(case["optimum_envelope"] - case["optimum_underestimator"], abs=2e-4)


@pytest.mark.parametrize("routes", [None, PAPER_CASES["BREN-4-negativity"]["routes"]])
def test_without_time_there_is_no_figure(routes):
    found = approximation_error(paper_problem("BREN-4-negativity"), routes, time_limit_s=0)
    assert math.isnan(found.error)
    assert not found.exact
