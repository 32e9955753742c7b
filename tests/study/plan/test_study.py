"""A study that is short of time, interrupted or misused."""

import math
from dataclasses import replace
from itertools import count, pairwise

import pytest

import pyqroute as qr
from pyqroute.audit.check import check_solution
from tests.cases import paper_problem


@pytest.fixture(scope="module")
def problem():
    return paper_problem("BREN-6-skf")


@pytest.fixture(scope="module")
def whole(problem):
    lines = []
    return qr.plan(problem, 2, failures=True, time_limit_s=None, progress=lines.append), lines


@pytest.fixture
def clock(monkeypatch):
    """A clock that moves one second each time that the study reads it."""
    monkeypatch.setattr("pyqroute.study.plan.effort.perf_counter", count().__next__)


def assert_consistent(solution, path):
    plan = solution.plan
    values = [plan.base_log_utility, *(step.log_utility for step in plan.repeaters)]
    assert [step.gain for step in plan.repeaters] == pytest.approx([b - a for a, b in pairwise(values)])
    assert values[-1] == solution.log_utility
    assert sum(node.repeater for node in solution.problem.network.nodes) == len(plan.repeaters)
    solution.save(path)
    assert check_solution(path) == []
    assert qr.load_solution(path).plan == plan


def assert_proofs_hold(solution, truth):
    """Whatever is claimed agrees with the study that had all the time, as far as they went alike."""
    assert solution.plan.upper_bound >= truth.log_utility - 1e-9
    assert not solution.plan.proved or solution.log_utility == pytest.approx(truth.log_utility, abs=1e-4)
    for step, true in zip(solution.plan.repeaters, truth.plan.repeaters, strict=False):
        if step.proved:
            assert (step.source, step.target, step.gain) == pytest.approx(
                (true.source, true.target, true.gain)
            )
        elif (step.source, step.target) != (true.source, true.target):
            return
    if solution.problem == truth.problem:
        assert solution.upper_bound >= truth.log_utility - 1e-9
        losses = {(cut.source, cut.target): cut.loss for cut in truth.plan.failures}
        for cut in solution.plan.failures:
            assert not cut.proved or cut.loss == pytest.approx(losses[cut.source, cut.target], abs=2e-4)


def test_a_whole_study_is_proved_repeatable_and_reports_each_stage(problem, whole, tmp_path):
    solution, lines = whole
    assert_consistent(solution, tmp_path / "plan.json")
    assert (solution.status, solution.plan.complete, solution.interrupted) == ("optimal", True, False)
    assert all(row.proved for row in (solution.plan, *solution.plan.repeaters, *solution.plan.failures))
    assert qr.plan(problem, 2, failures=True, time_limit_s=None).plan == solution.plan
    stages = list(dict.fromkeys(line.partition(":")[0] for line in lines))
    assert stages[1:] == [
        "Repeater 1 of 2",
        "Repeater 2 of 2",
        "Exchanging repeaters",
        "Bounding all plans",
        "Failures that may matter",
    ]


@pytest.mark.parametrize("seconds", [0, 8, 30, 100, 200, 400])
def test_with_less_time_less_is_claimed(problem, whole, clock, seconds, tmp_path):
    solution = qr.plan(problem, 2, failures=True, time_limit_s=seconds)
    assert_consistent(solution, tmp_path / "plan.json")
    assert_proofs_hold(solution, whole[0])
    plan = solution.plan
    assert plan.complete == ((len(plan.repeaters), len(plan.failures)) == (2, 11))
    assert seconds > 30 or not any(step.proved for step in plan.repeaters)


def test_ctrl_c_between_solves_keeps_what_was_found(problem, whole, tmp_path):
    truth, lines = whole
    found = []
    for moment in [1, 3, len(lines) // 2, len(lines) - 1]:
        calls = count()

        def press(_, calls=calls, moment=moment):
            if next(calls) == moment:
                raise KeyboardInterrupt

        solution = qr.plan(problem, 2, failures=True, time_limit_s=None, progress=press)
        assert (solution.interrupted, solution.plan.complete) == (True, False)
        assert_consistent(solution, tmp_path / "plan.json")
        assert_proofs_hold(solution, truth)
        found.append(([step.proved for step in solution.plan.repeaters], len(solution.plan.failures)))
    assert found[:2] == [([], 0), ([False], 0)]
    assert found[-1] == ([True, True], 11)


@pytest.mark.parametrize("arguments", [{"repeaters": 2}, {"failures": True}])
@pytest.mark.parametrize("moment", [1, 2])
def test_ctrl_c_inside_a_solve_ends_the_whole_study(problem, monkeypatch, arguments, moment):
    calls = []

    def solve(*given, **settings):
        calls.append(given)
        return replace(qr.solve(*given, **settings), interrupted=len(calls) == moment)

    monkeypatch.setattr("pyqroute.study.plan.effort.solve", solve)
    solution = qr.plan(problem, **arguments)
    assert (len(calls), solution.interrupted, solution.plan.complete) == (moment, True, False)


def test_a_luckier_search_does_not_pass_for_a_gain_or_hide_a_loss(monkeypatch, tmp_path):
    problem = paper_problem("ARNES-10-skf")
    poor = replace(qr.solve(problem, "shortest-path"), method="search", status=qr.Status.FEASIBLE)

    def solve(given, method, **settings):
        return poor if given is problem else qr.solve(given, "local-search", **settings)

    monkeypatch.setattr("pyqroute.study.plan.effort.solve", solve)
    placed, cut = qr.place_repeaters(problem, time_limit_s=None), qr.link_failures(problem, time_limit_s=None)
    for solution in (placed, cut):
        assert_consistent(solution, tmp_path / "plan.json")
        assert solution.plan.base_log_utility > poor.log_utility + 0.1
        assert not any(row.proved for row in solution.plan.repeaters + solution.plan.failures)
    repeater = placed.problem.network.nodes[-1].id
    without = qr.allocate(problem, [[node for node in route if node != repeater] for route in placed.routes])
    assert placed.plan.base_log_utility >= without.log_utility - 1e-7
    assert len(cut.plan.failures) == 20
    assert min(failure.loss for failure in cut.plan.failures if not failure.cut_off) > -1e-7


def test_a_gap_of_zero_ends(problem, whole):
    solution = qr.plan(problem, 2, failures=True, gap=0, time_limit_s=None)
    assert solution.log_utility == pytest.approx(whole[0].log_utility, abs=1e-4)
    assert solution.status != "time-limit"


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"repeaters": -1}, "number of repeaters is -1"),
        ({"repeaters": 1.5}, "number of repeaters is 1.5"),
        ({"repeaters": 10**6}, "limit of 100,000 nodes"),
        ({"time_limit_s": -1}, "time limit is -1"),
        ({"gap": math.nan}, "gap is nan"),
        ({"problem": "ARNES"}, "The problem is a str"),
    ],
)
def test_bad_arguments_are_refused_by_name(problem, arguments, words):
    with pytest.raises(qr.InputError, match=words):
        qr.plan(**{"problem": problem, **arguments})
