"""The single-click protocol's parameters, and the link constant that they give."""

import math
from dataclasses import dataclass

from pyqroute.model.checks import as_number, not_negative, positive
from pyqroute.model.errors import InputError

NATS_PER_DB = math.log(10) / 10


@dataclass(frozen=True)
class Hardware:
    """How a link makes entanglement. The defaults are the paper's.

    Attributes:
        efficiency: κ, the share of photons that survive everything but the fibre.
        attempt_period_s: T, the time between two attempts.
        loss_db_per_km: The fibre's attenuation.
    """

    efficiency: float = 0.1
    attempt_period_s: float = 1e-3
    loss_db_per_km: float = 0.2

    def __post_init__(self) -> None:
        efficiency = as_number(self.efficiency)
        if not 0 < efficiency <= 1:
            raise InputError(f"efficiency is {self.efficiency!r}; give a number above 0 and at most 1.")
        object.__setattr__(self, "efficiency", efficiency)
        object.__setattr__(self, "attempt_period_s", positive(self.attempt_period_s, "attempt_period_s"))
        object.__setattr__(self, "loss_db_per_km", not_negative(self.loss_db_per_km, "loss_db_per_km"))

    def log_rate_constant(self, length_km: float) -> float:
        """ln d, for d = 3 κ η / 2T in pairs per second. d itself underflows on the longest real links."""
        lossless = math.log(1.5 * self.efficiency) - math.log(self.attempt_period_s)
        return lossless - NATS_PER_DB * self.loss_db_per_km * length_km
