"""The parameters of links and nodes, their ranges, and the link constant that they give."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

from pyqroute.model.checks import as_number, not_negative, positive
from pyqroute.model.errors import InputError

NATS_PER_DB = math.log(10) / 10

LIGHT_KM_PER_S = 200_000.0
"""The speed of light in fibre."""

LINK_PARAMETERS = (
    "efficiency",
    "attempt_period_s",
    "loss_db_per_km",
    "link_fidelity",
    "modes",
    "midpoint",
    "wait_for_herald",
)
"""The fields of `Hardware` that a `Link` has too."""

NODE_PARAMETERS = ("swap_success", "swap_fidelity", "coherence_time_s")
"""The fields of `Hardware` that a `Node` has too."""

PARAMETERS = (*LINK_PARAMETERS, *NODE_PARAMETERS)


@dataclass(frozen=True)
class Hardware:
    """How links make entanglement and nodes swap it. The defaults are the paper's.

    Attributes:
        efficiency: κ, the share of photons that survive everything but the fibre.
        attempt_period_s: T, the time between two attempts.
        loss_db_per_km: The fibre's attenuation.
        link_fidelity: A link's fidelity as its rate goes to 0.
        modes: How many attempts a link makes side by side.
        midpoint: Whether the heralding station stands halfway, so that photons cross half the fibre.
        wait_for_herald: Whether an attempt lasts at least until its herald is back.
        swap_success: The chance that a swap works. At 0 a node can only be the end of a route.
        swap_fidelity: The fidelity that a swap makes from two perfect pairs.
        coherence_time_s: A stored qubit depolarises as exp(-t / coherence_time_s).
    """

    efficiency: float = 0.1
    attempt_period_s: float = 1e-3
    loss_db_per_km: float = 0.2
    link_fidelity: float = 1.0
    modes: int = 1
    midpoint: bool = False
    wait_for_herald: bool = False
    swap_success: float = 1.0
    swap_fidelity: float = 1.0
    coherence_time_s: float = math.inf

    def __post_init__(self) -> None:
        check_parameters(self, PARAMETERS)

    def log_rate_constant(self, length_km: float, loss_db: float | None = None) -> float:
        """ln d, for d = 3 κ η modes / 2T in pairs per second. d itself underflows on the longest real links.

        Args:
            loss_db: The measured loss, in place of length × attenuation.
        """
        period_s = self.attempt_period_s
        if self.wait_for_herald:
            period_s = max(period_s, herald_wait_s(length_km, self.midpoint))
        lossless = math.log(1.5 * self.efficiency) - math.log(period_s) + math.log(self.modes)
        loss = NATS_PER_DB * self.loss_db_per_km * length_km if loss_db is None else NATS_PER_DB * loss_db
        return lossless - (loss / 2 if self.midpoint else loss)


def herald_wait_s(length_km: float, midpoint: bool) -> float:
    """How long a photon takes to reach the heralding station, and the herald to come back."""
    return (1 if midpoint else 2) * (length_km / LIGHT_KM_PER_S)


def checked_parameter(name: str, value: object, item: str | None = None) -> Any:
    """`value` in the type of the parameter `name`. An error calls it `item`, or else by that name."""
    return _CHECKS[name](value, item or name)


def check_parameters(owner: object, names: Iterable[str], of: str = "") -> None:
    """Checks these fields of a frozen dataclass under construction, and gives each its proper type."""
    for name in names:
        value = getattr(owner, name)
        if value is not getattr(Hardware, name):
            item = f"The {name} of {of}" if of else name
            object.__setattr__(owner, name, checked_parameter(name, value, item))


def parameters_of(owner: object, names: Iterable[str] = PARAMETERS) -> dict[str, Any]:
    """These parameters of a `Hardware`, a `Link` or a `Node`, by name."""
    return {name: getattr(owner, name) for name in names}


def unusual_parameters(owner: object, names: Iterable[str] = PARAMETERS) -> dict[str, Any]:
    """Those of `parameters_of` that differ from the paper's."""
    return {name: getattr(owner, name) for name in names if getattr(owner, name) != getattr(Hardware, name)}


def _ranged(accepts: Callable[[float], bool], remedy: str) -> Callable[[object, str], float]:
    def check(value: object, item: str) -> float:
        number = as_number(value)
        if not accepts(number):
            raise InputError(f"{item} is {value!r}; give {remedy}.")
        return number

    return check


def _count(value: object, item: str) -> int:
    number = as_number(value)
    if not (number >= 1 and number.is_integer()):
        raise InputError(f"{item} is {value!r}; give a whole number of at least 1.")
    return int(number)


def _switch(value: object, item: str) -> bool:
    # numpy's booleans are no bool, but turn into one.
    plain = value.item() if hasattr(value, "item") and getattr(value, "ndim", None) == 0 else value
    if not isinstance(plain, bool):
        raise InputError(f"{item} is {value!r}; give true or false.")
    return plain


_fidelity = _ranged(lambda number: 0.25 < number <= 1, "a number above 0.25 and at most 1")

_CHECKS: dict[str, Callable[[object, str], float | int | bool]] = {
    "efficiency": _ranged(lambda number: 0 < number <= 1, "a number above 0 and at most 1"),
    "attempt_period_s": positive,
    "loss_db_per_km": not_negative,
    "link_fidelity": _fidelity,
    "modes": _count,
    "midpoint": _switch,
    "wait_for_herald": _switch,
    "swap_success": _ranged(lambda number: 0 <= number <= 1, "a number from 0 to 1"),
    "swap_fidelity": _fidelity,
    "coherence_time_s": _ranged(lambda number: number > 0, "a number of seconds above 0, or inf"),
}
