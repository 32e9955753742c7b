"""What the back end makes of a worker that hangs, dies or fails. No worker here ever solves anything."""

import json
import math
import os
import sys
from pathlib import Path

import pytest

import pyqroute as qr
from pyqroute.cli import main
from pyqroute.processes.child import Child
from pyqroute.programs.instance import link_instance
from pyqroute.programs.julia import backend, session
from pyqroute.programs.outcome import Request
from tests.cases import network_of

pytestmark = [
    pytest.mark.skipif(sys.platform == "win32", reason="uses POSIX signals"),
    pytest.mark.usefixtures("without_julia"),
]

NETWORK = network_of([(1, 2, 10)])
INSTANCE = link_instance(qr.Problem(NETWORK, [(1, 2)]))
RUNNING = {"status": "RUNNING", "timed_out": False, "faults": [], "build_seconds": 0.0, "solve_seconds": 0.0}
REPORTS = [
    RUNNING | {"value": math.nan, "bound": 9.0},
    RUNNING | {"value": -5.0, "bound": 9.0, "flows": [1.0]},
    RUNNING | {"value": -5.0, "bound": 3.0},
]


@pytest.fixture
def open_session(without_julia):
    """Makes the shared session one whose every program sends `reports` and then meets `mishap`."""

    def open_with(mishap, reports=()):
        environment = {**os.environ, "MISHAPS": json.dumps([reports, mishap])}
        worker = Child(Path(__file__).with_name("mishaps.py"), environment)
        session._current = session.Session(worker, {}, "", "", {}, {"pajarito"})
        return session._current

    yield open_with
    session.close_session()


def best_of(outcome):
    return outcome.value, outcome.bound, outcome.flows.tolist()


def test_a_silent_program_that_overruns_is_killed_and_claims_nothing(open_session, monkeypatch):
    monkeypatch.setattr(backend, "GRACE_S", 0.1)
    opened = open_session("hang")
    outcome = backend.link_micp(INSTANCE, Request(time_limit_s=0.1))
    assert (outcome.timed_out, outcome.value, outcome.bound, outcome.flows) == (True, None, math.inf, None)
    assert not opened.worker.alive


def test_an_overrun_keeps_the_last_report(open_session):
    opened, bounds = open_session("hang", REPORTS), []
    request = Request(time_limit_s=0.1, on_update=lambda outcome: bounds.append(outcome.bound))
    outcome = backend.link_micp(INSTANCE, request)
    assert (outcome.timed_out, outcome.details["solver_status"]) == (True, "KILLED")
    assert best_of(outcome) == (-5.0, 3.0, [1.0])
    assert 9.0 in bounds
    assert bounds.count(3.0) > 1  # the clock on the screen goes on while the solver is silent
    assert not opened.worker.alive


def test_ctrl_c_keeps_the_last_report_and_ends_the_worker(open_session):
    def press_ctrl_c(outcome):
        if outcome.bound == 3.0:
            raise KeyboardInterrupt

    opened = open_session("hang", REPORTS)
    outcome = backend.link_micp(INSTANCE, Request(on_update=press_ctrl_c))
    assert (outcome.interrupted, best_of(outcome)) == (True, (-5.0, 3.0, [1.0]))
    assert not opened.worker.alive


def test_an_error_in_the_callers_function_leaves_no_busy_worker(open_session):
    opened = open_session("hang", REPORTS)
    with pytest.raises(ZeroDivisionError):
        backend.link_micp(INSTANCE, Request(on_update=lambda _: 1 / 0))
    assert not opened.worker.alive


@pytest.mark.parametrize(("mishap", "fault"), [("die", "last words"), ("fail", "this cannot be done")])
def test_a_failure_keeps_the_last_report_and_says_so(open_session, mishap, fault):
    open_session(mishap, REPORTS)
    outcome = backend.link_micp(INSTANCE, Request())
    assert (outcome.timed_out, best_of(outcome)) == (False, (-5.0, 3.0, [1.0]))
    assert outcome.details["solver_status"] == "FAILED"
    assert fault in outcome.details["solver_faults"]
    assert outcome.details["failure"].startswith("Julia failed in link_micp with pajarito: ")


@pytest.mark.parametrize("reports", [[], REPORTS[:1]])
@pytest.mark.parametrize("method", ["micp", "rounding", "min-congestion"])
def test_a_killed_worker_leaves_a_saved_answer_that_says_so(open_session, method, reports, tmp_path):
    open_session("die", reports)
    qr.solve(qr.Problem(NETWORK, [(1, 2)]), method, engine="julia").save(tmp_path / "saved.json")
    saved = qr.load_solution(tmp_path / "saved.json")
    assert "the worker process was killed by SIGKILL" in saved.details["failure"]
    assert (saved.details["fallback"], saved.routes) == ("shortest-path", ((1, 2),))
    assert main(["check", str(tmp_path / "saved.json")]) == 0


def test_a_bound_that_loses_its_worker_says_so(open_session):
    problem = qr.Problem(NETWORK, [(1, 2)])
    open_session("die", REPORTS)
    assert "was killed" in qr.upper_bound(problem, "relaxation", engine="julia").details["failure"]
    open_session("die")
    with pytest.raises(qr.EngineError, match="link_relaxation with pajarito: the worker process was killed"):
        qr.upper_bound(problem, "relaxation", engine="julia")


def test_after_a_crash_the_next_call_starts_julia_again(open_session):
    open_session("die")
    assert "the worker process was killed" in backend.link_micp(INSTANCE, Request()).details["failure"]
    with pytest.raises(qr.EngineError, match="could not find Julia"):
        backend.link_micp(INSTANCE, Request())


def test_the_session_outlives_failed_programs(open_session):
    opened = open_session("fail")
    faults = backend.compile_programs(opened, "pavito")
    assert len(faults) == 5
    assert opened.compiled == {"pajarito", "pavito"}
    with pytest.raises(qr.EngineError, match="congestion_lp with pavito: this cannot be done"):
        backend.congestion_lp(INSTANCE, Request(julia_solver="pavito"))
    with session.shared_session() as current:
        assert current is opened


def test_a_floor_beyond_the_solvers_is_refused_by_name():
    demands = [qr.Demand(1, 2, min_fidelity=floor) for floor in (backend.MAX_FIDELITY_FLOOR, 0.99999)]
    with pytest.raises(qr.InputError, match=r"floor of demand 2 is above 0\.9999.*embedded search"):
        backend.link_relaxation(link_instance(qr.Problem(NETWORK, demands)), Request())
