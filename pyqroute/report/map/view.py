"""What a map shows: a strand for each demand, or each link's load; and which demands stand out."""

from typing import NamedTuple

from pyqroute.model.checks import one_of
from pyqroute.model.picks import Pick, picked_demands
from pyqroute.report import style
from pyqroute.report.digest import Digest

VIEWS = ("strands", "load")


class View(NamedTuple):
    """The choices behind one map.

    Attributes:
        by_load: Whether the links show their loads, with strands for the picked demands alone.
        colours: The colour of each demand that stands out, by its position: the picked, or else all
            that have a strand.
    """

    by_load: bool
    colours: dict[int, str]

    @property
    def numbered(self) -> dict[int, str]:
        """The demands that bear their numbers and are listed in the key, with their colours."""
        return self.colours if len(self.colours) <= style.MOST_NUMBERED else {}


def known_view(name: object) -> str:
    """The view that `name` spells."""
    return one_of(name, VIEWS, "view")


def choose_view(digest: Digest, pick: Pick = None, view: str | None = None) -> View:
    """The view that a user asks for. With no `view` named, many demands are shown by load."""
    by_load = digest.many if view is None else known_view(view) == "load"
    picked = picked_demands(digest.solution.problem, pick)
    if by_load:
        return View(True, style.pick_colours(picked))
    return View(
        False, {demand: style.demand_colour(demand) for demand in picked or range(len(digest.routes))}
    )
