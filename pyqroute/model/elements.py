"""The parts of a network: nodes and links."""

import math
from dataclasses import dataclass, field, replace
from numbers import Integral
from typing import Any, Self, TypeAlias

from pyqroute.model.checks import as_number, not_negative, positive
from pyqroute.model.errors import InputError
from pyqroute.model.hardware import (
    LINK_PARAMETERS,
    NATS_PER_DB,
    NODE_PARAMETERS,
    Hardware,
    check_parameters,
    herald_wait_s,
    parameters_of,
)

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
        swap_success, swap_fidelity, coherence_time_s: As in `Hardware`.
    """

    id: NodeId
    name: str | None = None
    latitude: float | None = None
    longitude: float | None = None
    position: tuple[float, float] | None = None
    repeater: bool = False
    swap_success: float = Hardware.swap_success
    swap_fidelity: float = Hardware.swap_fidelity
    coherence_time_s: float = Hardware.coherence_time_s

    def __post_init__(self) -> None:
        check_parameters(self, NODE_PARAMETERS, f"node {self.id!r}")

    @property
    def label(self) -> str:
        """The name, or the id where there is none."""
        return self.name or str(self.id)


@dataclass(frozen=True)
class Link:
    """An undirected link. `Link.of_fibre` builds one from its length and hardware.

    Attributes:
        log_rate_constant: ln d, with all effects included. At load σ the link makes d σ pairs per second.
        loss_db_per_km: The attenuation that repeaters on this link would win back.
        loss_db: The measured loss, if there is one. It takes the place of length × attenuation.
        link_fidelity, midpoint, wait_for_herald: As in `Hardware`.
        efficiency, attempt_period_s, modes: As in `Hardware`. They record what went into d.
        via: In a network of stations, the sites that its light passes, from source to target.
    """

    source: NodeId
    target: NodeId
    length_km: float
    log_rate_constant: float
    loss_db_per_km: float = Hardware.loss_db_per_km
    loss_db: float | None = None
    link_fidelity: float = Hardware.link_fidelity
    midpoint: bool = Hardware.midpoint
    wait_for_herald: bool = Hardware.wait_for_herald
    efficiency: float = field(default=Hardware.efficiency, compare=False)
    attempt_period_s: float = field(default=Hardware.attempt_period_s, compare=False)
    modes: int = field(default=Hardware.modes, compare=False)
    via: tuple[NodeId, ...] = ()

    def __post_init__(self) -> None:
        link = _describe(self.source, self.target)
        object.__setattr__(self, "length_km", not_negative(self.length_km, f"The length of {link}"))
        object.__setattr__(self, "loss_db", _measured_loss(self.loss_db, link))
        check_parameters(self, LINK_PARAMETERS, link)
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
        loss_db: float | None = None,
    ) -> Self:
        """The link over `length_km` of fibre. `rate_constant_hz` gives d outright."""
        link = _describe(source, target)
        length_km = not_negative(length_km, f"The length of {link}")
        if rate_constant_hz is None:
            log_rate_constant = hardware.log_rate_constant(length_km, _measured_loss(loss_db, link))
        else:
            log_rate_constant = math.log(positive(rate_constant_hz, f"The rate_constant_hz of {link}"))
        parameters = parameters_of(hardware, LINK_PARAMETERS)
        return cls(source, target, length_km, log_rate_constant, loss_db=loss_db, **parameters)

    @property
    def rate_constant_hz(self) -> float:
        """d, which underflows to 0 on very long links."""
        return math.exp(self.log_rate_constant)

    @property
    def hardware(self) -> Hardware:
        """The link's own parameters. Those of nodes are at their defaults."""
        return Hardware(**parameters_of(self, LINK_PARAMETERS))

    @property
    def herald_wait_s(self) -> float:
        """How long the memories at both ends hold a qubit before its herald is back."""
        return herald_wait_s(self.length_km, self.midpoint)

    @property
    def course(self) -> tuple[NodeId, ...]:
        """Its two ends, with the sites that it passes between them."""
        return (self.source, *self.via, self.target)

    @property
    def total_loss_db(self) -> float:
        """The measured loss, or else length × attenuation."""
        return self.loss_db_per_km * self.length_km if self.loss_db is None else self.loss_db

    @property
    def fibre_loss(self) -> float:
        """What the fibre takes off ln d."""
        return NATS_PER_DB * self.total_loss_db / (2 if self.midpoint else 1)

    @property
    def log_rate_surplus(self) -> float:
        """By how much ln d exceeds what its parameters give, as it may if d was given outright."""
        return self.log_rate_constant - self.hardware.log_rate_constant(self.length_km, self.loss_db)

    def span(self, count: int) -> Self:
        """One of `count` equal spans of this link, under the same two ends."""
        loss_db = None if self.loss_db is None else self.loss_db / count
        return self._resized(self.length_km / count, loss_db)

    def joined(self, count: int) -> Self:
        """The link that this is one of `count` equal spans of, under the same two ends."""
        loss_db = None if self.loss_db is None else self.loss_db * count
        return self._resized(self.length_km * count, loss_db)

    def stretch(self, length_km: float) -> Self:
        """A part of this link, under the same two ends. A measured loss is shared by length."""
        loss_db = None if self.loss_db is None else self.loss_db * length_km / self.length_km
        return self._resized(length_km, loss_db)

    def _resized(self, length_km: float, loss_db: float | None) -> Self:
        """The same hardware on another stretch. d changes by a factor, so one given outright counts too."""
        if self.loss_db is None or loss_db is None:
            won = NATS_PER_DB * self.loss_db_per_km * (self.length_km - length_km)
        else:
            won = NATS_PER_DB * (self.loss_db - loss_db)
        if self.midpoint:
            won /= 2
        if self.wait_for_herald:
            won += math.log(max(self.attempt_period_s, self.herald_wait_s))
            won -= math.log(max(self.attempt_period_s, herald_wait_s(length_km, self.midpoint)))
        return replace(
            self, length_km=length_km, loss_db=loss_db, log_rate_constant=self.log_rate_constant + won
        )


def _measured_loss(loss_db: object, link: str) -> float | None:
    return None if loss_db is None else not_negative(loss_db, f"The loss_db of {link}")


def _describe(source: NodeId, target: NodeId) -> str:
    return f"link {source!r} – {target!r}"
