"""The paper's programs on Pajarito, Pavito, SCIP and HiGHS, with the search beside them."""

import argparse
import subprocess
import sys
from collections.abc import Iterator
from time import perf_counter
from typing import NamedTuple

import pandas as pd

import pyqroute as qr
from pyqroute.model.measures import MEASURES
from pyqroute.model.settings import JULIA_SOLVERS
from pyqroute.programs import embedded
from pyqroute.programs.instance import CongestionInstance, LinkInstance, congestion_instance, link_instance
from pyqroute.programs.julia import backend as julia
from pyqroute.programs.julia.session import NotReadyError, close_session, shared_session
from pyqroute.programs.outcome import Outcome, Request
from pyqroute.programs.run import least_congestion

GAP = 1e-4
EMBEDDED_SOLVERS = {
    "link_micp": "scip",
    "link_relaxation": "highs",
    "congestion_lp": "highs",
    "congestion_micp": "scip",
    "congestion_relaxation": "highs",
}
START_UPS = {
    "search": "from pyqroute.engines import ensure_compiled; ensure_compiled()",
    "scip and highs": "import pyqroute.programs.embedded",
}


class Row(NamedTuple):
    """One program on one solver. `ratio` is its build and solve time over the embedded solver's."""

    case: str
    program: str
    solver: str
    ending: str
    value: float | None = None
    bound: float | None = None
    build_s: float | None = None
    solve_s: float | None = None
    ratio: float | None = None


def main(argv: list[str]) -> None:
    parser = argparse.ArgumentParser(prog="scripts/benchmark languages", description=__doc__)
    parser.add_argument("cases", nargs="*", default=["BREN:4", "BREN:8", "UNIC:6"], metavar="NETWORK:DEMANDS")
    parser.add_argument("--measure", choices=MEASURES, default="skf")
    parser.add_argument("--time-limit", type=float, default=120.0, metavar="SECONDS", help="for each program")
    arguments = parser.parse_args(argv)
    try:
        problems = {case: _problem(case, arguments.measure) for case in arguments.cases}
    except qr.InputError as error:
        parser.error(str(error))
    qr.solve(next(iter(problems.values())), "shortest-path")  # compiles the kernels, if they are not cached

    print("Start-up in a new process, which no figure below includes:")
    for name, code in START_UPS.items():
        began = perf_counter()
        subprocess.run([sys.executable, "-c", code], check=True)
        print(f"  {name}: {perf_counter() - began:.2f} s")
    ready = [solver for solver in JULIA_SOLVERS if _start_julia(solver)]

    limit_s = arguments.time_limit
    rows = [row for case, problem in problems.items() for row in _rows(case, problem, ready, limit_s)]
    print("\nValues are log utilities, or for congestion_lp the congestion. The programs use the envelope.")
    print("ratio is the build and solve time over that of SCIP or HiGHS on the same program.\n")
    table = pd.DataFrame(rows).astype(dict.fromkeys(Row._field_defaults, float))
    print(table.to_string(index=False, na_rep="", float_format="{:.5f}".format))


def _problem(case: str, measure: str) -> qr.Problem:
    """A network with the first so many of its own demands."""
    name, _, count = case.rpartition(":")
    if not (name and count.isdecimal()):
        raise qr.InputError(f"The case is {case!r}; write it as NETWORK:DEMANDS, such as BREN:4.")
    network = qr.load_network(name)
    if int(count) > len(network.demands):
        raise qr.InputError(f"{name} comes with {len(network.demands)} demands; ask for no more.")
    return qr.Problem(network, network.demands[: int(count)], measure)


def _start_julia(solver: str) -> bool:
    close_session()
    try:
        julia.start(solver)
    except NotReadyError as error:
        print(f"  {solver}: not run ({error.reason}); run `pyqroute julia setup`")
        return False
    with shared_session() as session:
        phases = ", ".join(f"{phase} {seconds:.2f}" for phase, seconds in session.seconds.items())
        print(f"  {solver}: {sum(session.seconds.values()):.2f} s ({phases})")
    return True


def _rows(case: str, problem: qr.Problem, ready: list[str], time_limit_s: float) -> Iterator[Row]:
    """Every solver gets the same arrays, the same gap and one thread."""
    request = Request(time_limit_s, GAP / 3)
    routing = link_instance(problem, gap=GAP)
    optimistic = congestion_instance(problem, least_congestion(embedded.congestion_lp(routing, request)), GAP)
    for program, solver in EMBEDDED_SOLVERS.items():
        instance = optimistic if program in ("congestion_micp", "congestion_relaxation") else routing
        reference = getattr(embedded, program)(instance, request)
        yield _row(case, program, solver, instance, reference, reference)
        for other in JULIA_SOLVERS:
            if other in ready:
                outcome = getattr(julia, program)(instance, request._replace(julia_solver=other))
                yield _row(case, program, other, instance, outcome, reference)
            else:
                yield Row(case, program, other, "not run")
        if program == "link_micp":
            found = qr.solve(problem, gap=GAP, time_limit_s=time_limit_s, threads=1)
            figures = found.log_utility, found.upper_bound, None, found.seconds
            yield Row(
                case, "true optimum", "search", found.status, *figures, found.seconds / _seconds(reference)
            )


def _row(
    case: str,
    program: str,
    solver: str,
    instance: LinkInstance | CongestionInstance,
    outcome: Outcome,
    reference: Outcome,
) -> Row:
    if outcome.interrupted:
        raise KeyboardInterrupt

    def unscaled(scaled: float) -> float:
        return -scaled if program == "congestion_lp" else instance.objective.log_utility(scaled)

    return Row(
        case,
        program,
        solver,
        ending=_ending(outcome),
        value=None if outcome.value is None else unscaled(outcome.value),
        bound=unscaled(outcome.bound),
        build_s=outcome.build_seconds,
        solve_s=outcome.solve_seconds,
        ratio=_seconds(outcome) / _seconds(reference),
    )


def _ending(outcome: Outcome) -> str:
    if outcome.timed_out:
        return "time-limit"
    return "finished" if outcome.details.get("solver_status", "OPTIMAL") == "OPTIMAL" else "unfinished"


def _seconds(outcome: Outcome) -> float:
    """NaN for a solver that was stopped before it reported a time."""
    return outcome.build_seconds + outcome.solve_seconds or float("nan")
