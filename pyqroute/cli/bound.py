"""`pyqroute bound`."""

import json
import math
from dataclasses import asdict
from typing import Annotated

from typer import Option

from pyqroute.cli import options
from pyqroute.cli.inputs import ProblemOptions
from pyqroute.cli.status import Exit, exit_interrupted
from pyqroute.cli.streams import emit, emit_json, notice
from pyqroute.model.answer import Bound
from pyqroute.model.settings import BOUNDS
from pyqroute.solve import upper_bound


def command(
    inputs: ProblemOptions,
    method: Annotated[
        str | None,
        Option(metavar="NAME", help=f"{', '.join(BOUNDS)}. The default is crowding, or relaxation on Julia."),
    ] = None,
    engine: options.Engine = "embedded",
    time_limit: options.TimeLimit = 60,
    julia_solver: options.JuliaSolver = "pajarito",
    threads: options.Threads = None,
    as_json: options.AsJson = False,
) -> None:
    """Prove an upper bound on the log utility, or under max-min on the least one.

    At the time limit, and on Ctrl-C, it gives the best bound proved so far.
    """
    from pyqroute.report.status_line import status_line

    problem = inputs.load()
    if method is None:
        method = "relaxation" if engine.strip().lower() == "julia" else "crowding"
    with status_line() as tell:
        tell("proving a bound")
        bound = upper_bound(
            problem,
            method,
            engine=engine,
            time_limit_s=time_limit,
            julia_solver=julia_solver,
            threads=threads,
        )
    if as_json:
        value = bound.value if math.isfinite(bound.value) else None
        emit_json(json.dumps({**asdict(bound), "value": value}, indent=2, allow_nan=False))
    else:
        emit(_text(bound, problem.objective))
    if bound.interrupted:
        exit_interrupted("the bound is the best proved so far.")
    if failure := bound.details.get("failure"):
        notice(f"Error: {failure}")
        raise SystemExit(Exit.FAILURE)


def _text(bound: Bound, objective: str) -> str:
    from pyqroute.report.numerals import duration, nats_at_most

    proof = f"{bound.method} bound, {bound.engine} engine, {duration(bound.seconds)}"
    if not math.isfinite(bound.value):
        return f"No bound was proved ({proof}); allow more time, or try --method solo."
    figure = "least log utility" if objective == "max-min" else "log utility"
    claim = f"No routing has a {figure} above {nats_at_most(bound.value)} ({proof})."
    return f"{claim}\nThe time limit came first; more time may tighten it." if bound.timed_out else claim
