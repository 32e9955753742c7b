"""`pyqroute show`."""

from typing import Annotated

from typer import Argument

from pyqroute.cli import options
from pyqroute.cli.results import check_outs, save_all
from pyqroute.cli.showing import ShowOptions
from pyqroute.cli.status import Exit
from pyqroute.cli.streams import emit


def command(
    path: Annotated[str, Argument(metavar="SOLUTION", help="A solution saved as JSON.")],
    showing: ShowOptions,
    outs: options.Outs = None,
) -> None:
    """Print a saved solution, or save it in other formats, without solving again."""
    from pyqroute.io.saved.solutions import load_solution

    check_outs(outs or (), [path])
    solution = load_solution(path)
    showing.checked(solution.problem)
    saved = save_all(solution, outs or (), showing)
    emit(solution.to_text(all_rows=showing.all_rows, pick=showing.pick))
    if len(saved) < len(outs or ()):
        raise SystemExit(Exit.BAD_INPUT)
