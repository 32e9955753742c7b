"""What an engine must offer to run the paper's programs: a module with the functions of `Backend`.

Values and bounds are in the instance's scaled units, and the caller turns them into log utilities.
Both engines build each program from families of constraints under the names listed here.
"""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from importlib import import_module
from typing import NamedTuple, Protocol, cast

from pyqroute.model.answer import Detail
from pyqroute.programs.estimators import Floats
from pyqroute.programs.instance import CongestionInstance, LinkInstance

LINK_FAMILIES = (
    "add_route_conservation",  # y: one unit leaves the source, reaches the target, and is conserved between
    "add_single_path",  # y: at most 1 into each node, and at most 1 over both directions of a link
    "add_rate_conservation",  # x is conserved at every node but the demand's ends
    "add_rate_on_route",  # x ≤ d y
    "add_link_loads",  # σ = Σ x / d ≤ 1
    "add_route_loads",  # γ = y⁺ σ, by McCormick
    "add_log_werners",  # v ≤ ln(1 - γ), z = Σ v - Σ noise y
    "add_log_rates",  # t ≤ y ln(x / y) on each arc out of the source
    "add_swap_losses",  # C = Σ loss y, taken off the objective
    "add_fidelity_floors",  # z ≥ floor
    "add_estimator",  # f ≤ slope (z - least noise) + intercept
)
CONGESTION_LP_FAMILIES = (
    "add_route_conservation",
    "add_congestion",  # Σ y over all demands and both directions of a link ≤ c
)
CONGESTION_FAMILIES = (
    "add_sharers",  # Σ α = ⌈c⌉
    "add_shared_rates",  # η = α x by McCormick, S = Σ η
    "add_shared_loads",  # δ = S - η, ζ = α δ by McCormick, γ = x + ζ ≤ d_(1)
    "add_hop_werners",  # v ≤ ln(1 - γ / d_(1)), v ≤ ln(1 - x / d_(j)), z = Σ v
    "add_plain_log_rates",  # t ≤ ln x
    "add_fidelity_floors",
    "add_estimator",
)


@dataclass(frozen=True)
class Outcome:
    """How far a program got. Running out of time is an outcome; a failure is an `EngineError`.

    Attributes:
        value: The objective at the best point found, or None if there is none.
        bound: No point does better. The engine has allowed for its own tolerances. Infinite if unproved.
        flows: y at the best point, for each arc of a `LinkInstance`.
        details: Figures particular to the engine, which are passed on to the user.
    """

    value: float | None = None
    bound: float = math.inf
    flows: Floats | None = None
    timed_out: bool = False
    interrupted: bool = False
    build_seconds: float = 0.0
    solve_seconds: float = 0.0
    details: Mapping[str, Detail] = field(default_factory=dict)


class Request(NamedTuple):
    """How to run one program.

    Attributes:
        time_limit_s: Above 0, and maybe infinite. It covers building the program too.
        gap: Stop once bound - value is this small, in scaled units.
        on_update: An engine may call it, from the calling thread, with the outcome so far.
    """

    time_limit_s: float = math.inf
    gap: float = 1e-5
    seed: int = 0
    threads: int = 1
    julia_solver: str = "pajarito"
    on_update: Callable[[Outcome], None] | None = None


class Backend(Protocol):
    """Each function maximises. On Ctrl-C it returns what it has, or lets `KeyboardInterrupt` through."""

    def start(self, julia_solver: str, /) -> None:
        """Gets the engine ready, or raises `EngineError`. It is called first, before the clock starts."""

    def link_micp(self, instance: LinkInstance, request: Request, /) -> Outcome:
        """The link MICP under the instance's lines. Any constraint valid for integer y may be added."""

    def link_relaxation(self, instance: LinkInstance, request: Request, /) -> Outcome:
        """The link MICP with 0 ≤ y ≤ 1, no tighter than the paper states it."""

    def congestion_lp(self, instance: LinkInstance, request: Request, /) -> Outcome:
        """Maximises -c, so `value` is -c and c ≥ -`bound`. Of all optimal flows, gives one of least Σ y."""

    def congestion_micp(self, instance: CongestionInstance, request: Request, /) -> Outcome:
        """The min-congestion MICP."""

    def congestion_relaxation(self, instance: CongestionInstance, request: Request, /) -> Outcome:
        """The min-congestion MICP with 0 ≤ α ≤ 1, no tighter than the paper states it."""


def backend_of(engine: str) -> Backend:
    """The back end of "embedded" or "julia", loaded on first use."""
    module = "pyqroute.programs.julia.backend" if engine == "julia" else "pyqroute.programs.embedded"
    return cast(Backend, import_module(module))
