"""The Julia engine's back end: each program is one call of `solve_text` in the worker."""

import math
from collections.abc import Sequence
from dataclasses import replace
from time import perf_counter

import numpy as np

from pyqroute.model.elements import Link, Node
from pyqroute.model.errors import EngineError, InputError
from pyqroute.model.measures import log_werner
from pyqroute.model.network import Network
from pyqroute.model.problem import Problem
from pyqroute.processes.child import ChildDiedError
from pyqroute.programs.instance import CongestionInstance, LinkInstance, congestion_instance, link_instance
from pyqroute.programs.julia.messages import outcome_of, request_text
from pyqroute.programs.julia.session import START_LIMIT_S, Session, last_words, shared_session
from pyqroute.programs.outcome import OUT_OF_MEMORY, Outcome, Request

PROGRAMS = ("link_micp", "link_relaxation", "congestion_lp", "congestion_micp", "congestion_relaxation")

MAX_FIDELITY_FLOOR = 0.9999
"""A higher floor forces rates so low that the solvers' tolerances could void a bound."""

# The solvers stop themselves at the time limit. Killing the worker costs a new start, so they get
# a little longer.
GRACE_S = 3.0
_GRACE_SHARE = 0.05


def start(julia_solver: str, /) -> None:
    """Starts Julia and gives the solver a first run, unless that is done."""
    with shared_session() as session:
        if julia_solver not in session.compiled:
            # The link MICP uses nearly all that the others do. If it fails, its own call will say so.
            compile_programs(session, julia_solver, ["link_micp"])


def link_micp(instance: LinkInstance, request: Request) -> Outcome:
    """The link MICP on Pajarito or Pavito."""
    return _solve("link_micp", instance, request)


def link_relaxation(instance: LinkInstance, request: Request) -> Outcome:
    """The link MICP's relaxation on Clarabel or Ipopt, with its bound from HiGHS."""
    return _solve("link_relaxation", instance, request)


def congestion_lp(instance: LinkInstance, request: Request) -> Outcome:
    """The min-congestion LP on HiGHS."""
    return _solve("congestion_lp", instance, request)


def congestion_micp(instance: CongestionInstance, request: Request) -> Outcome:
    """The min-congestion MICP on Pajarito or Pavito."""
    return _solve("congestion_micp", instance, request)


def congestion_relaxation(instance: CongestionInstance, request: Request) -> Outcome:
    """The min-congestion MICP's relaxation on Clarabel or Ipopt, with its bound from HiGHS."""
    return _solve("congestion_relaxation", instance, request)


def compile_programs(session: Session, julia_solver: str, programs: Sequence[str] = PROGRAMS) -> list[str]:
    """Runs each program on a triangle, so that no clock counts what precompiling has missed.

    Returns:
        The faults of those that fail.

    Raises:
        EngineError: If the worker is lost.
    """
    began = perf_counter()
    links = [Link.of_fibre(end, (end + 1) % 3, 10.0 * (end + 1)) for end in range(3)]
    problem = Problem(Network([Node(number) for number in range(3)], links), [(0, 1), (0, 2)])
    routing, congestion = link_instance(problem), congestion_instance(problem, 1)
    request = Request(time_limit_s=START_LIMIT_S, julia_solver=julia_solver)
    faults = []
    for program in programs:
        instance = congestion if program in ("congestion_micp", "congestion_relaxation") else routing
        try:
            outcome = _call(session, program, instance, request)
        except EngineError as error:
            faults.append(str(error))
            continue
        if outcome.interrupted:
            raise KeyboardInterrupt
        if not session.worker.alive:
            cause = outcome.details.get("solver_faults", "it did not answer")
            raise EngineError(f"Julia was lost in its first run of {program} with {julia_solver}: {cause}")
        if fault := outcome.details.get("solver_faults"):
            faults.append(f"Julia failed in {program} with {julia_solver}: {fault}")
    session.compiled.add(julia_solver)
    session.seconds["compile"] = session.seconds.get("compile", 0.0) + perf_counter() - began
    return faults


def _solve(program: str, instance: LinkInstance | CongestionInstance, request: Request) -> Outcome:
    floors = instance.objective.floors - instance.objective.least_noises
    too_high = np.flatnonzero(floors > log_werner(MAX_FIDELITY_FLOOR) + 1e-15)
    if len(too_high) and program != "congestion_lp":
        raise InputError(
            f"The fidelity floor of demand {too_high[0] + 1} is above {MAX_FIDELITY_FLOOR}, which is more "
            "than the Julia solvers resolve; lower it, or use the embedded search."
        )
    start(request.julia_solver)
    with shared_session() as session:
        outcome = _call(session, program, instance, request)
    details = {
        "julia_solver": request.julia_solver,
        "startup_seconds": sum(session.seconds.values()),
        **outcome.details,
    }
    return replace(outcome, details=details)


def _call(
    session: Session, program: str, instance: LinkInstance | CongestionInstance, request: Request
) -> Outcome:
    """Follows a program to its end. If the worker is lost on the way, its latest report stands."""
    worker, began, latest = session.worker, perf_counter(), Outcome()
    deadline = began + request.time_limit_s * (1 + _GRACE_SHARE) + GRACE_S
    where = f"Julia failed in {program} with {request.julia_solver}"

    def update() -> None:
        if request.on_update:
            request.on_update(latest)

    def cut_short(status: str, **more: str) -> Outcome:
        details = {**latest.details, "solver_status": status, **more}
        return replace(latest, solve_seconds=perf_counter() - began - latest.build_seconds, details=details)

    try:
        worker.send(request_text(program, instance, request))
        while "error" not in (fields := worker.receive(deadline - perf_counter(), update)):
            latest = outcome_of(fields, latest, has_arcs=isinstance(instance, LinkInstance))
            if fields["status"] != "RUNNING":
                return latest
            update()
    except ChildDiedError as death:
        lost = f"the worker process {death}"
        return cut_short("FAILED", solver_faults=lost + last_words(death.output)).failed(f"{where}: {lost}.")
    except TimeoutError:
        worker.kill()
        return replace(cut_short("KILLED"), timed_out=True)
    except KeyboardInterrupt:
        worker.kill()  # A call into Julia cannot be stopped from outside.
        return replace(cut_short("INTERRUPTED"), interrupted=True)
    except BaseException:
        worker.kill()
        raise
    fault = fields["error"]
    if fields.get("out_of_memory"):
        return cut_short("FAILED", solver_faults=fault).failed(OUT_OF_MEMORY)
    if latest.value is None and latest.bound == math.inf:
        raise EngineError(f"{where}: {fault}")
    headline = fault.partition("\n")[0].rstrip(".")
    return cut_short("FAILED", solver_faults=fault).failed(f"{where}: {headline}.")
