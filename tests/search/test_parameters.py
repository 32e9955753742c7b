"""No switch or tuning value bears on whether an answer is right, and a bad one is refused by name."""

import math
from dataclasses import fields, replace

import pytest

import pyqroute as qr
from tests.cases import PAPER_CASES, paper_problem
from tests.search.trials import TREE_ALONE, scale_of, small_case

SWITCHES = [field.name for field in fields(qr.SearchParameters) if field.type is bool]
COUNTS = [field.name for field in fields(qr.SearchParameters) if field.type is int]
NUMBERS = [field.name for field in fields(qr.SearchParameters) if field.type is float]


def cases():
    yield paper_problem("BREN-4-skf"), PAPER_CASES["BREN-4-skf"]["optimum"]
    yield from (small_case("terms", seed) for seed in (1, 2))  # queued, and max-min


@pytest.mark.parametrize("off", [*([switch] for switch in SWITCHES), SWITCHES], ids="+".join)
def test_with_a_part_switched_off_answers_are_still_right(off):
    parameters = replace(TREE_ALONE, **dict.fromkeys(off, False))
    for problem, best in cases():
        solution, error = (
            qr.solve(problem, parameters=parameters, time_limit_s=None),
            1e-6 * scale_of(problem),
        )
        assert solution.objective_value - error <= best <= solution.upper_bound + error < math.inf
        assert solution.status == "optimal" or not parameters.branching
        assert "crowding_nodes" not in solution.details or parameters.branching


@pytest.mark.parametrize("name", COUNTS)
def test_a_count_of_one_still_gives_a_right_answer(name):
    best = PAPER_CASES["BREN-4-de"]["optimum"]
    solution = qr.solve(paper_problem("BREN-4-de"), parameters=replace(TREE_ALONE, **{name: 1}), gap=0.01)
    assert solution.log_utility - 1e-6 <= best <= solution.upper_bound + 1e-6 < math.inf


@pytest.mark.parametrize(
    ("name", "value"),
    [
        *((name, value) for name in SWITCHES[:1] for value in (0, None, "no")),
        *((name, value) for name in COUNTS[:1] for value in (0, -1, 1.5, True, "3")),
        *((name, value) for name in NUMBERS[:1] for value in (0, -0.1, math.inf, True, None)),
        ("first_step", math.log(2)),
        ("cooling", 1.0),
    ],
)
def test_a_bad_value_is_refused_by_name(name, value):
    with pytest.raises(qr.InputError, match=f"{name} is {value!r}; give"):
        qr.SearchParameters(**{name: value})


def test_every_field_is_checked():
    for field in fields(qr.SearchParameters):
        with pytest.raises(qr.InputError, match=field.name):
            qr.SearchParameters(**{field.name: math.nan})


@pytest.mark.parametrize("method", ["search", "local-search"])
def test_parameters_of_another_type_are_refused(method):
    with pytest.raises(qr.InputError, match="are a dict; give a SearchParameters"):
        qr.solve(paper_problem("BREN-4-skf"), method, parameters={"fees": False})
