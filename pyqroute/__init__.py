"""Utility-optimal entanglement routing for quantum networks.

Importing the package starts no solver, no Julia and no plotting library; each loads on first use.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from pyqroute.model.answer import Bound, Progress
from pyqroute.model.demand import Demand
from pyqroute.model.elements import Link, Node
from pyqroute.model.errors import EngineError, InputError
from pyqroute.model.hardware import Hardware
from pyqroute.model.network import Network
from pyqroute.model.problem import Problem
from pyqroute.model.random_demands import random_demands
from pyqroute.model.solution import Solution, Status
from pyqroute.solve import allocate, solve, upper_bound
from pyqroute.version import __version__

if TYPE_CHECKING:
    from pyqroute.io.demands import load_demands
    from pyqroute.io.networks import load_network
    from pyqroute.io.solutions import load_solution
    from pyqroute.study.approximation import Approximation, approximation_error
    from pyqroute.study.compare import compare
    from pyqroute.study.plan import link_failures, place_repeaters, plan
    from pyqroute.study.reproduce import reproduce
    from pyqroute.study.sweep import load_sweep, sweep

_LATE = {
    "load_demands": "io.demands",
    "load_network": "io.networks",
    "load_solution": "io.solutions",
    "Approximation": "study.approximation",
    "approximation_error": "study.approximation",
    "compare": "study.compare",
    "link_failures": "study.plan",
    "place_repeaters": "study.plan",
    "plan": "study.plan",
    "reproduce": "study.reproduce",
    "load_sweep": "study.sweep",
    "sweep": "study.sweep",
}

__all__ = [
    "Approximation",
    "Bound",
    "Demand",
    "EngineError",
    "Hardware",
    "InputError",
    "Link",
    "Network",
    "Node",
    "Problem",
    "Progress",
    "Solution",
    "Status",
    "__version__",
    "allocate",
    "approximation_error",
    "compare",
    "link_failures",
    "load_demands",
    "load_network",
    "load_solution",
    "load_sweep",
    "place_repeaters",
    "plan",
    "random_demands",
    "reproduce",
    "solve",
    "sweep",
    "upper_bound",
]

if not TYPE_CHECKING:

    def __getattr__(name: str) -> Any:
        if name not in _LATE:
            raise AttributeError(f"module 'pyqroute' has no attribute {name!r}")
        return getattr(import_module(f"pyqroute.{_LATE[name]}"), name)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
