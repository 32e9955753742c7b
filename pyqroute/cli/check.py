"""`pyqroute check`."""

import math
from typing import TYPE_CHECKING, Annotated, NoReturn

from typer import Argument

from pyqroute.cli.status import Exit, exit_interrupted
from pyqroute.cli.streams import emit
from pyqroute.model.errors import EngineError, InputError

if TYPE_CHECKING:
    from pyqroute.model.solution import Solution

_MOMENT_S = 2.0


def command(path: Annotated[str, Argument(metavar="SOLUTION", help="A solution saved as JSON.")]) -> None:
    """Recompute a saved solution's figures, and prove its bound again from its certificate.

    With no certificate the bound is unchecked, but a short search tries to refute it. The exit status is 1
    if anything is wrong.
    """
    from pyqroute.audit.check import verify

    found = verify(path)
    if found.faults or found.solution is None:
        _fail(path, found.faults)
    solution, value = found.solution, found.objective_value
    name = "max-min value" if solution.problem.objective == "max-min" else "log utility"
    if solution.certificate is not None:
        gap = max(found.upper_bound - value, 0.0)
        bound = f"{found.upper_bound:.6f}, proved again from its certificate. The gap is {gap:.2g} nats."
    elif solution.upper_bound == math.inf:
        bound = "none is claimed, so only the value is established."
    else:
        bound = (
            f"unchecked, so only the value is established. {_try_to_refute(path, solution)} "
            "Solve with --certify for a proof that can be checked."
        )
    emit(f"{path} is sound.\nValue: its routes and rates give the {name} {value:.6f}.\nBound: {bound}")


def _try_to_refute(path: str, solution: "Solution") -> str:
    """Fails if a moment's search passes the claimed bound, and otherwise says what it saw."""
    from pyqroute.audit.figures import SOLVER_SLACK, objective_size
    from pyqroute.solve import solve

    bound = solution.upper_bound
    try:
        rival = solve(solution.problem, time_limit_s=_MOMENT_S, start=solution.routes)
    except (InputError, EngineError) as error:
        return f"No search could be run against the claimed {bound:.6f}: {error}"
    if rival.objective_value > bound + SOLVER_SLACK * objective_size(solution):
        claim = f"status is {solution.status} with an upper_bound of {bound!r}"
        _fail(
            path, [f"{claim}, but a moment's search found a routing that reaches {rival.objective_value!r}."]
        )
    if rival.interrupted:
        exit_interrupted("the figures are sound, and the bound is unchecked.")
    return f"A moment's search found nothing above the claimed {bound:.6f}."


def _fail(path: str, faults: list[str]) -> NoReturn:
    emit("\n".join([f"{path} is wrong:", *(f"- {fault}" for fault in faults)]))
    raise SystemExit(Exit.FAILURE)
