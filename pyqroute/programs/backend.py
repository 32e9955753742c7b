"""What an engine must offer to run the paper's programs: a module with the functions of `Backend`.

Values and bounds are in the instance's scaled units, and the caller turns them into log utilities.
Both engines build each program from families of constraints under the names listed here.
"""

from typing import Protocol

from pyqroute.programs.instance import CongestionInstance, LinkInstance
from pyqroute.programs.outcome import Outcome, Request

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
    "add_max_rates",  # Σ t - C ≤ ln max_rate
    "add_min_utilities",  # Σ t - C + f ≥ ln min_utility, or the objective pays for the shortfall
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
    "add_max_rates",
    "add_min_utilities",
)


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
    """The back end of "embedded" or "julia". Each is loaded on first use, as neither needs the other."""
    if engine == "julia":
        from pyqroute.programs.julia import backend

        return backend
    from pyqroute.programs import embedded

    return embedded
