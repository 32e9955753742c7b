"""The options that choose what is shown of a solution."""

from dataclasses import dataclass
from typing import Annotated

from typer import Option

from pyqroute.model.picks import picked_demands
from pyqroute.model.problem import Problem


@dataclass(frozen=True)
class ShowOptions:
    """Which rows to print, and what the map shows."""

    all_rows: Annotated[
        bool, Option("--all-rows", help="Print every demand and every link in use, however many.")
    ] = False
    pick: Annotated[
        list[str] | None,
        Option(
            metavar="DEMAND",
            help="Print this demand's route and highlight it on the map: its number, its name or "
            "SOURCE:TARGET. May be repeated.",
        ),
    ] = None
    view: Annotated[
        str | None,
        Option(metavar="NAME", help="What the map shows: strands or load. Many demands default to load."),
    ] = None

    def checked(self, problem: Problem) -> Problem:
        """`problem`, once the options are known to fit it, so that a slip does not cost a long solve."""
        picked_demands(problem, self.pick)
        if self.view is not None:
            from pyqroute.report.map.view import known_view

            known_view(self.view)
        return problem
