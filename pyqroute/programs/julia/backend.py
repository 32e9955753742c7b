"""The Julia engine's back end: each program is one call of `solve_arrays` in the worker."""

import sys
from dataclasses import replace
from time import perf_counter

import numpy as np

from pyqroute.model.elements import Link, Node
from pyqroute.model.errors import EngineError, InputError
from pyqroute.model.measures import log_werner
from pyqroute.model.network import Network
from pyqroute.model.problem import Problem
from pyqroute.programs.backend import Outcome, Request
from pyqroute.programs.instance import CongestionInstance, LinkInstance, congestion_instance, link_instance
from pyqroute.programs.julia.arrays import RETURNED_FIELDS, arguments_of, outcome_of
from pyqroute.programs.julia.session import START_LIMIT_S, Session, shared_session

MAX_FIDELITY_FLOOR = 0.9999
"""A higher floor forces rates so low that the solvers' tolerances could void a bound."""

# The solvers stop themselves at the time limit, and keep their incumbent. Killing the worker loses
# that and costs a new start, so they get a little longer.
GRACE_S = 3.0
_GRACE_SHARE = 0.05


def start(julia_solver: str, /) -> None:
    """Starts Julia and compiles the solver's programs, unless that is done."""
    with shared_session() as session:
        if julia_solver not in session.compiled:
            print(f"Compiling the Julia programs for {julia_solver}, once in this process.", file=sys.stderr)
            # A program that fails here must not block the others. Its own call will report the fault.
            compile_programs(session, julia_solver)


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


def compile_programs(session: Session, julia_solver: str) -> list[str]:
    """Runs each program on a triangle, so that Julia compiles it. Returns the faults of those that fail.

    Raises:
        EngineError: If the worker is lost.
    """
    began = perf_counter()
    links = [Link.of_fibre(end, (end + 1) % 3, 10.0 * (end + 1)) for end in range(3)]
    problem = Problem(Network([Node(number) for number in range(3)], links), [(0, 1), (0, 2)])
    routing, congestion = link_instance(problem), congestion_instance(problem, 1)
    instances: dict[str, LinkInstance | CongestionInstance] = {
        "link_micp": routing,
        "link_relaxation": routing,
        "congestion_lp": routing,
        "congestion_micp": congestion,
        "congestion_relaxation": congestion,
    }
    request = Request(time_limit_s=START_LIMIT_S, julia_solver=julia_solver)
    faults = []
    for program, instance in instances.items():
        try:
            if _call(session, program, instance, request).timed_out:
                raise EngineError(f"Julia did not compile {program} within {START_LIMIT_S:g} s.")
        except EngineError as error:
            if not session.worker.alive:
                raise
            faults.append(str(error))
    session.compiled.add(julia_solver)
    session.startup_seconds += perf_counter() - began
    return faults


def _solve(program: str, instance: LinkInstance | CongestionInstance, request: Request) -> Outcome:
    too_high = np.flatnonzero(instance.objective.floors > log_werner(MAX_FIDELITY_FLOOR))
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
        "startup_seconds": session.startup_seconds,
        **outcome.details,
    }
    return replace(outcome, details=details)


def _call(
    session: Session, program: str, instance: LinkInstance | CongestionInstance, request: Request
) -> Outcome:
    arguments = arguments_of(program, instance, request)
    deadline_s = request.time_limit_s * (1 + _GRACE_SHARE) + GRACE_S
    began = perf_counter()
    try:
        fields = session.worker.call("solve_arrays", arguments, RETURNED_FIELDS, deadline_s)
    except TimeoutError:
        return Outcome(
            timed_out=True, solve_seconds=perf_counter() - began, details={"solver_status": "KILLED"}
        )
    except EngineError as error:
        raise EngineError(f"Julia failed in {program} with {request.julia_solver}: {error}") from None
    return outcome_of(fields, instance)
