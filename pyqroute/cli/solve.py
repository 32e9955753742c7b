"""`pyqroute solve`."""

from typing import Annotated

from typer import Option

from pyqroute.cli import options
from pyqroute.cli.inputs import ProblemOptions
from pyqroute.cli.results import check_outs, deliver
from pyqroute.cli.showing import ShowOptions
from pyqroute.model.elements import NodeId
from pyqroute.model.errors import InputError
from pyqroute.model.problem import Problem
from pyqroute.solve import solve


def command(
    inputs: ProblemOptions,
    method: options.Method = None,
    engine: options.Engine = "embedded",
    time_limit: options.TimeLimit = 60,
    gap: options.Gap = 1e-4,
    samples: options.Samples = 100,
    estimator: options.Estimator = "envelope",
    julia_solver: options.JuliaSolver = "pajarito",
    threads: options.Threads = None,
    start: Annotated[
        str | None, Option(metavar="SOLUTION", help="Begin the search from the routes of a saved solution.")
    ] = None,
    outs: options.Outs = None,
    as_json: options.AsJson = False,
    *,
    showing: ShowOptions,
) -> None:
    """Find the best routes, rates and fidelities.

    With no demands given, the network's own are used. Ctrl-C prints and saves the best answer so far.
    """
    check_outs(outs or (), inputs.files)
    problem = showing.checked(inputs.load())
    solution = solve(
        problem,
        method,
        engine=engine,
        time_limit_s=time_limit,
        gap=gap,
        seed=inputs.seed,
        samples=samples,
        estimator=estimator,
        start=None if start is None else _saved_routes(start, problem),
        progress=True,
        julia_solver=julia_solver,
        threads=threads,
    )
    deliver(solution, outs or (), showing, as_json=as_json)


def _saved_routes(path: str, problem: Problem) -> tuple[tuple[NodeId, ...], ...]:
    from pyqroute.io.saved.solutions import load_solution

    routes = load_solution(path).routes
    try:
        problem.paths(routes)
    except InputError as error:
        raise InputError(
            f"--start {path!r} does not fit this problem; give a solution for the same network, spans "
            f"and demands. {error}"
        ) from None
    return routes
