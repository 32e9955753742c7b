"""The status in a table of a method that could not give every demand its `min_utility`."""

from pyqroute.model.errors import InfeasibleError

SHORTFALLS = INFEASIBLE, NONE_FOUND = "infeasible", "none-found"


def shortfall_status(error: InfeasibleError) -> str:
    """It is "infeasible" only where that is proved."""
    return INFEASIBLE if error.proved else NONE_FOUND
