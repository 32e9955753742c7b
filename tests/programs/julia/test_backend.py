"""What the back end makes of a worker that hangs, dies or fails. No worker here ever solves anything."""

import math
import os
import sys
from pathlib import Path

import pytest

import pyqroute as qr
from pyqroute.programs.backend import Request
from pyqroute.programs.instance import link_instance
from pyqroute.programs.julia import backend, session
from pyqroute.programs.julia.worker import Worker
from tests.cases import network_of

pytestmark = [
    pytest.mark.skipif(sys.platform == "win32", reason="uses POSIX signals"),
    pytest.mark.usefixtures("without_julia"),
]

CHORES = Path(__file__).with_name("chores.py")
NETWORK = network_of([(1, 2, 10)])
INSTANCE = link_instance(qr.Problem(NETWORK, [(1, 2)]))


@pytest.fixture
def open_session(without_julia):
    """Makes the shared session one whose every program does `chore` instead."""

    def open_with(chore):
        worker = Worker(CHORES, {**os.environ, "CHORES_INSTEAD": chore})
        worker.wait_until_ready(120)
        session._current = session.Session(worker, {}, 0.0, {"pajarito"})
        return session._current

    yield open_with
    session.close_session()


def test_a_program_that_overruns_is_killed_and_claims_nothing(open_session, monkeypatch):
    monkeypatch.setattr(backend, "GRACE_S", 0.1)
    opened = open_session("block")
    outcome = backend.link_micp(INSTANCE, Request(time_limit_s=0.1))
    assert (outcome.timed_out, outcome.value, outcome.bound, outcome.flows) == (True, None, math.inf, None)
    assert not opened.worker.alive


def test_after_a_crash_the_next_call_starts_julia_again(open_session):
    open_session("crash")
    with pytest.raises(
        qr.EngineError, match="Julia failed in link_micp with pajarito: the worker process died"
    ):
        backend.link_micp(INSTANCE, Request())
    with pytest.raises(qr.EngineError, match="could not find Julia"):
        backend.link_micp(INSTANCE, Request())


def test_the_session_outlives_failed_programs(open_session):
    opened = open_session("fail")
    faults = backend.compile_programs(opened, "pavito")
    assert len(faults) == 5
    assert opened.compiled == {"pajarito", "pavito"}
    with pytest.raises(qr.EngineError, match="congestion_lp with pavito: this chore cannot be done"):
        backend.congestion_lp(INSTANCE, Request(julia_solver="pavito"))
    with session.shared_session() as current:
        assert current is opened


def test_a_floor_beyond_the_solvers_is_refused_by_name():
    demands = [qr.Demand(1, 2, min_fidelity=floor) for floor in (backend.MAX_FIDELITY_FLOOR, 0.99999)]
    with pytest.raises(qr.InputError, match=r"floor of demand 2 is above 0\.9999.*embedded search"):
        backend.link_relaxation(link_instance(qr.Problem(NETWORK, demands)), Request())
