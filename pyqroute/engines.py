"""The function behind each method and each bound."""

from collections.abc import Callable

from pyqroute.model.answer import Answer, Bound, Settings
from pyqroute.model.problem import Problem
from pyqroute.programs import bounds as paper_bounds
from pyqroute.programs import methods as paper_methods
from pyqroute.search import methods
from pyqroute.search.allocator import Allocator as Allocator
from pyqroute.search.warmup import load_first_stage as load_first_stage

METHODS: dict[str, Callable[[Problem, Settings], Answer]] = {
    "search": methods.search,
    "local-search": methods.local_search,
    "shortest-path": methods.shortest_path,
    "micp": paper_methods.micp,
    "rounding": paper_methods.rounding,
    "min-congestion": paper_methods.min_congestion,
}

BOUNDS: dict[str, Callable[[Problem, Settings], Bound]] = {
    "crowding": methods.crowding_bound,
    "solo": methods.solo_bound,
    "relaxation": paper_bounds.relaxation,
    "min-congestion": paper_bounds.min_congestion,
    "min-congestion-relaxed": paper_bounds.min_congestion_relaxed,
}
