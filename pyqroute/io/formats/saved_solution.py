"""A saved solution, which holds its network and demands as they were solved."""

from dataclasses import replace

from pyqroute.io.drafts.records import keys_of
from pyqroute.model.network import Network


def recognises(data: object) -> bool:
    """An object with `format_version` and `problem`."""
    return {"formatversion", "problem"} <= keys_of(data).keys()


def read(data: object) -> Network:
    """The solution's network, with its demands."""
    from pyqroute.io.saved.fields import Field
    from pyqroute.io.saved.solutions import read_solution

    problem = read_solution(Field(data)).problem
    note = f"Taken with its demands from a saved solution, whose measure was {problem.measure}."
    return replace(problem.network, demands=problem.demands, notes=(*problem.network.notes, note))
