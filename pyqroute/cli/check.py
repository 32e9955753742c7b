"""`pyqroute check`."""

from typing import Annotated

from typer import Argument

from pyqroute.cli.status import Exit
from pyqroute.cli.streams import emit


def command(path: Annotated[str, Argument(metavar="SOLUTION", help="A solution saved as JSON.")]) -> None:
    """Recompute a saved solution's figures.

    The exit status is 1 if any is wrong. The proof of the upper bound is not repeated.
    """
    from pyqroute.audit.check import check_solution

    if faults := check_solution(path):
        emit("\n".join([f"{path} is wrong:", *(f"- {fault}" for fault in faults)]))
        raise SystemExit(Exit.FAILURE)
    emit(
        f"{path} is sound: its figures follow from its routes and rates. The bound's proof was not repeated."
    )
