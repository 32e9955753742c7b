"""Each link's hardware: the network's, overridden by the link's own attributes."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from pyqroute.io.drafts.draft import LinkRecord
from pyqroute.io.text.wording import listed, located, shown
from pyqroute.io.values.numbers import Notation
from pyqroute.io.values.parameters import OF_LINKS, stated_parameters
from pyqroute.io.values.stretches import Stretch, chains, in_series
from pyqroute.model.elements import Link, NodeId
from pyqroute.model.errors import InputError
from pyqroute.model.hardware import LINK_PARAMETERS, NATS_PER_DB, Hardware

_OUTRIGHT = ("rate_constant_hz", "log_rate_constant")
_IN_RATE_CONSTANT = ("efficiency", "attempt_period_s", "modes", "loss_db")


class Fibre(NamedTuple):
    """A link before merging, and whether its record ran one way."""

    link: Link
    one_way: bool


class Measured(NamedTuple):
    """A link's record, with its length and the hardware that it states."""

    record: LinkRecord
    km: float
    own: Mapping[str, Any]


def own_parameters(record: LinkRecord, notation: Notation) -> dict[str, Any]:
    """The hardware that a link states for itself."""
    try:
        own = stated_parameters(record.attributes, OF_LINKS, notation)
        _refuse_rivals(own, record.share)
    except InputError as error:
        raise InputError(f"Link {shown(record.source)} – {shown(record.target)}: {error}") from None
    if "loss_db" in own:
        own["loss_db"] *= record.share
    return own


def spliced(pieces: Sequence[Measured], joints: Collection[NodeId], hardware: Hardware) -> list[Measured]:
    """The links that `pieces` make once they run on through the `joints`."""
    whole = []
    for source, target, steps in chains(
        [(piece.record.source, piece.record.target) for piece in pieces], joints
    ):
        parts = [pieces[position] for position, _ in steps]
        if len(parts) == 1:
            whole += parts
            continue
        place = listed(dict.fromkeys(str(part.record.place) for part in parts), 4)
        with located(f"{place}, which meet at no point"):
            if outright := [name for name in _OUTRIGHT for part in parts if name in part.own]:
                raise InputError(f"{outright[0]} is for a whole link; draw it as one line, or give loss_db.")
            own = in_series([Stretch(part.km, part.own) for part in parts], hardware.loss_db_per_km)
        record = parts[0].record._replace(source=source, target=target, place=place)
        whole.append(Measured(record, sum(part.km for part in parts), own))
    return whole


def fibre_of(measured: Measured, hardware: Hardware) -> Fibre:
    """The link of a record, whose own parameters override `hardware`."""
    record, length_km, own = measured
    if own:
        hardware = replace(hardware, **{name: own[name] for name in LINK_PARAMETERS if name in own})
    link = Link.of_fibre(
        record.source, record.target, length_km, hardware, own.get("rate_constant_hz"), own.get("loss_db")
    )
    if "log_rate_constant" in own and "rate_constant_hz" not in own:
        # A graph from `Network.to_networkx` may have had its lengths or hardware edited since.
        if "modelled_log_rate_constant" in own:
            change = link.log_rate_constant - own["modelled_log_rate_constant"]
        else:
            shortened_km = own.get("rated_length_km", length_km) - length_km
            change = NATS_PER_DB * hardware.loss_db_per_km * shortened_km
        link = replace(link, log_rate_constant=own["log_rate_constant"] + change)
    return Fibre(link, record.one_way)


def _refuse_rivals(own: Mapping[str, Any], share: float) -> None:
    outright = [name for name in _OUTRIGHT if name in own]
    if outright and share != 1:
        raise InputError(
            f"{outright[0]} is for a whole line, which other nodes cut; draw each part by itself."
        )
    rivals = [name for name in _IN_RATE_CONSTANT if name in own]
    if outright == ["log_rate_constant"] and rivals and "modelled_log_rate_constant" not in own:
        raise InputError(f"log_rate_constant leaves no part for {rivals[0]}; remove one of them.")
