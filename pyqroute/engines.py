"""The function behind each method and each bound."""

from collections.abc import Callable

from pyqroute.model.answer import Answer, Bound, Settings
from pyqroute.model.problem import Problem
from pyqroute.search import methods
from pyqroute.search.allocator import Allocator as Allocator
from pyqroute.search.warmup import ensure_compiled as ensure_compiled
from pyqroute.search.warmup import load_first_stage as load_first_stage

METHODS: dict[str, Callable[[Problem, Settings], Answer]] = {
    "search": methods.search,
    "local-search": methods.local_search,
    "shortest-path": methods.shortest_path,
}

BOUNDS: dict[str, Callable[[Problem, Settings], Bound]] = {
    "crowding": methods.crowding_bound,
    "solo": methods.solo_bound,
}


def method_named(name: str) -> Callable[[Problem, Settings], Answer]:
    """The paper's programs load only when asked for, since networkx would hold up every search's start."""
    if name in METHODS:
        return METHODS[name]
    from pyqroute.programs.methods import micp, min_congestion, rounding

    return {"micp": micp, "rounding": rounding, "min-congestion": min_congestion}[name]


def bound_named(name: str) -> Callable[[Problem, Settings], Bound]:
    """As `method_named`, for a bound."""
    if name in BOUNDS:
        return BOUNDS[name]
    from pyqroute.programs.bounds import min_congestion, min_congestion_relaxed, relaxation

    return {
        "relaxation": relaxation,
        "min-congestion": min_congestion,
        "min-congestion-relaxed": min_congestion_relaxed,
    }[name]
