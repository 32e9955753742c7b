"""Each link's hardware: the network's, overridden by the link's own attributes."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any, NamedTuple

from pyqroute.io.drafts.draft import LinkRecord
from pyqroute.io.text.wording import shown
from pyqroute.io.values.numbers import Notation
from pyqroute.io.values.parameters import OF_LINKS, stated_parameters
from pyqroute.model.elements import Link
from pyqroute.model.errors import InputError
from pyqroute.model.hardware import LINK_PARAMETERS, NATS_PER_DB, Hardware

_OUTRIGHT = ("rate_constant_hz", "log_rate_constant")
_IN_RATE_CONSTANT = ("efficiency", "attempt_period_s", "modes", "loss_db")


class Fibre(NamedTuple):
    """A link before merging, and whether its record ran one way."""

    link: Link
    one_way: bool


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


def fibre_of(record: LinkRecord, length_km: float, hardware: Hardware, own: Mapping[str, Any]) -> Fibre:
    """The link of `record`, whose `own` parameters override `hardware`."""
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
