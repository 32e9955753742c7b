"""Utility-optimal entanglement routing for quantum networks.

Importing the package loads nothing else: each name's module is loaded on first use. So no solver, Julia
or plotting library starts unasked, and the command line can take charge of Ctrl-C at once.
"""

import sys
from importlib import import_module
from types import ModuleType

TYPE_CHECKING = False  # as in typing, which takes longer to import than all of this
if TYPE_CHECKING:
    from pyqroute.audit.check import Verification, verify
    from pyqroute.io.load.demands import load_demands
    from pyqroute.io.load.hardware import load_hardware
    from pyqroute.io.load.measures import load_measure
    from pyqroute.io.load.networks import load_network
    from pyqroute.io.load.repeater_sites import load_costs, load_sites
    from pyqroute.io.load.risk_groups import load_risks
    from pyqroute.io.saved.solutions import load_solution
    from pyqroute.model.all_pairs import all_pairs
    from pyqroute.model.answer import Bound, Progress
    from pyqroute.model.demand import Demand
    from pyqroute.model.elements import Link, Node
    from pyqroute.model.errors import EngineError, InfeasibleError, InputError
    from pyqroute.model.hardware import Hardware
    from pyqroute.model.measures import Measure
    from pyqroute.model.network import Network
    from pyqroute.model.plan import Site
    from pyqroute.model.problem import Problem
    from pyqroute.model.random_demands import random_demands
    from pyqroute.model.service import LeftOut
    from pyqroute.model.solution import Solution, Status
    from pyqroute.report.difference import difference
    from pyqroute.search.parameters import SearchParameters
    from pyqroute.simulation.result import Simulation
    from pyqroute.simulation.run import simulate
    from pyqroute.simulation.sequence.export import to_sequence
    from pyqroute.solve import allocate, evaluate, solve, upper_bound
    from pyqroute.study.approximation import Approximation, approximation_error
    from pyqroute.study.compare import compare
    from pyqroute.study.plan import link_failures, place_repeaters, plan
    from pyqroute.study.reproduce import reproduce
    from pyqroute.study.sweep import load_sweep, sweep
    from pyqroute.version import __version__

_MODULES = {
    "Verification": "audit.check",
    "verify": "audit.check",
    "load_demands": "io.load.demands",
    "load_hardware": "io.load.hardware",
    "load_measure": "io.load.measures",
    "load_network": "io.load.networks",
    "load_costs": "io.load.repeater_sites",
    "load_risks": "io.load.risk_groups",
    "load_sites": "io.load.repeater_sites",
    "load_solution": "io.saved.solutions",
    "all_pairs": "model.all_pairs",
    "Bound": "model.answer",
    "Progress": "model.answer",
    "Demand": "model.demand",
    "Link": "model.elements",
    "Node": "model.elements",
    "EngineError": "model.errors",
    "InfeasibleError": "model.errors",
    "InputError": "model.errors",
    "Hardware": "model.hardware",
    "Measure": "model.measures",
    "SearchParameters": "search.parameters",
    "Network": "model.network",
    "Site": "model.plan",
    "Problem": "model.problem",
    "random_demands": "model.random_demands",
    "LeftOut": "model.service",
    "Solution": "model.solution",
    "Status": "model.solution",
    "difference": "report.difference",
    "Simulation": "simulation.result",
    "simulate": "simulation.run",
    "to_sequence": "simulation.sequence.export",
    "allocate": "solve",
    "evaluate": "solve",
    "solve": "solve",
    "upper_bound": "solve",
    "Approximation": "study.approximation",
    "approximation_error": "study.approximation",
    "compare": "study.compare",
    "link_failures": "study.plan",
    "place_repeaters": "study.plan",
    "plan": "study.plan",
    "reproduce": "study.reproduce",
    "load_sweep": "study.sweep",
    "sweep": "study.sweep",
    "__version__": "version",
}

__all__ = [
    "Approximation",
    "Bound",
    "Demand",
    "EngineError",
    "Hardware",
    "InfeasibleError",
    "InputError",
    "LeftOut",
    "Link",
    "Measure",
    "Network",
    "Node",
    "Problem",
    "Progress",
    "SearchParameters",
    "Simulation",
    "Site",
    "Solution",
    "Status",
    "Verification",
    "__version__",
    "all_pairs",
    "allocate",
    "approximation_error",
    "compare",
    "difference",
    "evaluate",
    "link_failures",
    "load_costs",
    "load_demands",
    "load_hardware",
    "load_measure",
    "load_network",
    "load_risks",
    "load_sites",
    "load_solution",
    "load_sweep",
    "place_repeaters",
    "plan",
    "random_demands",
    "reproduce",
    "simulate",
    "solve",
    "sweep",
    "to_sequence",
    "upper_bound",
    "verify",
]


class _Package(ModuleType):
    def __getattr__(self, name: str) -> object:
        if name not in _MODULES:
            raise AttributeError(f"module 'pyqroute' has no attribute {name!r}")
        value = getattr(import_module(f"pyqroute.{_MODULES[name]}"), name)
        setattr(self, name, value)
        return value

    def __setattr__(self, name: str, value: object) -> None:
        # Importing the submodule `solve` binds it here, where it would hide the function of that name.
        if not (name in _MODULES and isinstance(value, ModuleType)):
            super().__setattr__(name, value)

    def __dir__(self) -> list[str]:
        return sorted({*vars(self), *__all__})


sys.modules[__name__].__class__ = _Package
