"""The parts of a network: nodes and links."""

import math
from dataclasses import dataclass
from numbers import Integral
from typing import Any, Self, TypeAlias

from pyqroute.model.checks import as_number, not_negative, positive
from pyqroute.model.errors import InputError
from pyqroute.model.hardware import Hardware

NodeId: TypeAlias = int | str | tuple[Any, ...]
"""An integer, a string, or a tuple of ids as in networkx's grids."""

MAX_LOG_RATE_CONSTANT = 1e6
"""The largest |ln d|: 21 million km of standard fibre. Beyond it a double cannot resolve a gap of 1e-9."""


def node_id(value: object) -> NodeId:
    """`value` as an id that JSON can hold. 7.0 becomes 7, a list a tuple, and any other kind its text."""
    if type(value) is int or type(value) is str:
        return value
    if isinstance(value, tuple | list):
        return tuple(node_id(part) for part in value)
    if isinstance(value, Integral) and not isinstance(value, bool):
        return int(value)
    if isinstance(value, float) and value.is_integer():
        return int(value)
    return str(value)


@dataclass(frozen=True)
class Node:
    """A site. It is known by its id; the name serves display and look-up.

    Attributes:
        latitude, longitude: In degrees, where known.
        position: A place on a drawing, for nodes that have no geographic one. It never gives a length.
        repeater: Whether the node only swaps, so that random demands never end at it.
    """

    id: NodeId
    name: str | None = None
    latitude: float | None = None
    longitude: float | None = None
    position: tuple[float, float] | None = None
    repeater: bool = False

    @property
    def label(self) -> str:
        """The name, or the id where there is none."""
        return self.name or str(self.id)


@dataclass(frozen=True)
class Link:
    """An undirected link. `Link.of_fibre` builds one from its length and hardware.

    Attributes:
        log_rate_constant: ln d. At Werner parameter w the link makes d (1 - w) pairs per second.
        loss_db_per_km: The attenuation that repeaters on this link would win back.
    """

    source: NodeId
    target: NodeId
    length_km: float
    log_rate_constant: float
    loss_db_per_km: float = Hardware.loss_db_per_km

    def __post_init__(self) -> None:
        link = _describe(self.source, self.target)
        object.__setattr__(self, "length_km", not_negative(self.length_km, f"The length of {link}"))
        object.__setattr__(self, "loss_db_per_km", not_negative(self.loss_db_per_km, f"The loss of {link}"))
        log_rate_constant = as_number(self.log_rate_constant)
        if not abs(log_rate_constant) <= MAX_LOG_RATE_CONSTANT:
            raise InputError(
                f"The rate constant of {link} ({self.length_km:g} km) is exp({self.log_rate_constant!r}), "
                f"beyond the limit of exp(±{MAX_LOG_RATE_CONSTANT:g}); check the length's unit and the loss."
            )
        object.__setattr__(self, "log_rate_constant", log_rate_constant)

    @classmethod
    def of_fibre(
        cls,
        source: NodeId,
        target: NodeId,
        length_km: float,
        hardware: Hardware = Hardware(),
        rate_constant_hz: float | None = None,
    ) -> Self:
        """The link over `length_km` of fibre. `rate_constant_hz` gives d outright."""
        link = _describe(source, target)
        length_km = not_negative(length_km, f"The length of {link}")
        if rate_constant_hz is None:
            log_rate_constant = hardware.log_rate_constant(length_km)
        else:
            log_rate_constant = math.log(positive(rate_constant_hz, f"The rate_constant_hz of {link}"))
        return cls(source, target, length_km, log_rate_constant, hardware.loss_db_per_km)

    @property
    def rate_constant_hz(self) -> float:
        """d, which underflows to 0 on very long links."""
        return math.exp(self.log_rate_constant)


def _describe(source: NodeId, target: NodeId) -> str:
    return f"link {source!r} – {target!r}"
