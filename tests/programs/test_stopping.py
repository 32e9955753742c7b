"""Time limits and Ctrl-C. The long waits only tell seconds from the hours that these cases would take."""

import math
import signal
import threading

import numpy as np
import pytest

import pyqroute as qr
from pyqroute.programs import embedded, scip
from pyqroute.programs.outcome import Outcome, Request
from pyqroute.programs.watch import THREAD_NAME, watched
from tests.cases import PAPER_CASES, network_of, paper_problem
from tests.programs.small import grid_problem

METHODS = ("micp", "rounding", "min-congestion")
BOUNDS = ("relaxation", "min-congestion", "min-congestion-relaxed")


def press_ctrl_c(_progress):
    signal.raise_signal(signal.SIGINT)


def solvers_have_ended():
    solvers = [thread for thread in threading.enumerate() if thread.name == THREAD_NAME]
    for thread in solvers:
        thread.join(120)
    return not any(thread.is_alive() for thread in solvers)


@pytest.mark.parametrize("method", METHODS)
def test_without_time_a_method_gives_the_shortest_paths_and_says_so(method):
    solution = qr.solve(paper_problem("ARNES-10-skf"), method, time_limit_s=0)
    assert (solution.status, solution.upper_bound, solution.model_value) == ("time-limit", math.inf, None)
    assert solution.details["fallback"] == "shortest-path"
    assert "these are the shortest paths" in " ".join(str(solution).split())
    assert solution.log_utility == pytest.approx(PAPER_CASES["ARNES-10-skf"]["shortest_path"])


@pytest.mark.parametrize("name", BOUNDS)
def test_without_time_nothing_is_proved(name):
    bound = qr.upper_bound(paper_problem("BREN-4-skf"), name, time_limit_s=0)
    assert (bound.value, bound.timed_out) == (math.inf, True)


@pytest.mark.parametrize("method", ["micp", "rounding"])
def test_the_time_limit_ends_a_hard_case(method):
    solution = qr.solve(grid_problem(8, 60), method, time_limit_s=0.7)
    assert (solution.status, solution.interrupted, solution.model_value) == ("time-limit", False, None)
    assert solvers_have_ended()


def test_a_stopped_micp_keeps_its_routing_and_a_valid_bound():
    def stop_once_routed(progress):
        if progress.log_utility > PAPER_CASES["ARNES-10-skf"]["shortest_path"]:
            press_ctrl_c(progress)

    solution = qr.solve(paper_problem("ARNES-10-skf"), "micp", time_limit_s=None, progress=stop_once_routed)
    assert (solution.status, solution.interrupted, solution.model_value) == ("time-limit", True, None)
    assert "fallback" not in solution.details
    assert PAPER_CASES["ARNES-10-skf"]["optimum"] < solution.upper_bound < math.inf


@pytest.mark.parametrize("method", METHODS)
def test_ctrl_c_ends_a_method_that_has_no_time_limit(method, capfd):
    pressed = []

    def press_once(progress):
        if not pressed:
            pressed.append(progress)
            press_ctrl_c(progress)

    solution = qr.solve(grid_problem(8, 60), method, time_limit_s=None, samples=10**9, progress=press_once)
    assert (solution.status, solution.interrupted) == ("time-limit", True)
    assert solvers_have_ended()
    assert capfd.readouterr().out == ""


def test_sampling_stops_at_the_time_limit():
    solution = qr.solve(paper_problem("BREN-6-skf"), "min-congestion", samples=10**30, time_limit_s=0.5)
    assert solution.status == "time-limit"


def test_ctrl_c_in_the_congestion_lp_ends_the_bound(monkeypatch):
    monkeypatch.setattr(embedded, "congestion_lp", lambda *_: press_ctrl_c(None))
    bound = qr.upper_bound(paper_problem("BREN-4-skf"), "min-congestion")
    assert (bound.value, bound.interrupted) == (math.inf, True)


def test_a_solver_that_will_not_stop_is_left_with_its_last_report():
    reported, release = threading.Event(), threading.Event()

    def stubborn(watch):
        watch.latest = Outcome(bound=7.0)
        reported.set()
        release.wait(120)
        return Outcome(bound=6.0)

    outcome = watched(stubborn, Request(time_limit_s=0.2, on_update=lambda _: reported.wait(120)))
    release.set()
    assert outcome == Outcome(bound=7.0, timed_out=True)


@pytest.mark.parametrize("method", METHODS)
def test_a_solver_that_runs_out_of_memory_leaves_an_answer_that_says_so(method, monkeypatch):
    def greedy(_program, _flows, _request, watch):
        watch.latest = Outcome(bound=7.0)
        np.empty(2**60, dtype=np.int8)

    monkeypatch.setattr(embedded, "solve_on_scip", greedy)
    monkeypatch.setattr(embedded, "solve_on_highs", greedy)
    solution = qr.solve(paper_problem("BREN-4-skf"), method)
    assert "ran out of memory" in solution.details["failure"]
    assert solution.log_utility == pytest.approx(PAPER_CASES["BREN-4-skf"]["shortest_path"])
    assert math.isfinite(solution.upper_bound) == (method != "min-congestion")


@pytest.mark.parametrize("method", METHODS)
def test_a_method_that_is_cut_short_gives_no_less_than_the_shortest_paths(method, monkeypatch):
    problem = qr.Problem(network_of([(1, 2, 10), (1, 3, 200), (3, 2, 200)]), [(1, 2)])

    def the_long_way(instance, _request):
        return Outcome(value=-50.0, flows=(instance.use_links[instance.arc_uses] > 0) * 1.0, timed_out=True)

    for program in ("link_micp", "link_relaxation", "congestion_lp"):
        monkeypatch.setattr(embedded, program, the_long_way)
    solution = qr.solve(problem, method)
    assert (solution.routes, solution.details["fallback"]) == (((1, 2),), "shortest-path")


def test_a_solver_that_fails_late_keeps_its_point():
    def failing(watch):
        watch.latest = Outcome(value=1.0, bound=7.0)
        raise qr.EngineError("out of order")

    assert watched(failing, Request()) == Outcome(1.0, 7.0, details={"failure": "out of order"})


def test_scips_refusal_to_tidy_up_does_not_hide_a_lack_of_memory(monkeypatch):
    class Exhausted(scip.Model):
        def optimizeNogil(self):
            raise MemoryError("SCIP: insufficient memory error!")

        def freeProb(self):
            raise Exception("SCIP: method cannot be called at this time in solution process!")

    monkeypatch.setattr(scip, "Model", Exhausted)
    assert "ran out of memory" in qr.solve(paper_problem("BREN-4-skf"), "micp").failure


def test_a_solvers_failure_reaches_the_caller():
    def failing(_watch):
        raise qr.EngineError("out of order")

    with pytest.raises(qr.EngineError, match="out of order"):
        watched(failing, Request())
