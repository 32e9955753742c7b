"""Each link's hardware, and the merging of links that join the same two nodes."""

import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import zip_longest
from typing import NamedTuple

from pyqroute.io.draft import LinkRecord
from pyqroute.io.fields import HARDWARE_FIELDS, plain
from pyqroute.io.numbers import Notation, is_blank, number
from pyqroute.io.wording import counted, listed, located, shown
from pyqroute.model.checks import not_negative
from pyqroute.model.elements import Link, NodeId
from pyqroute.model.errors import InputError
from pyqroute.model.hardware import NATS_PER_DB, Hardware

_SETTINGS = ("efficiency", "attempt_period_s", "loss_db_per_km")


class Fibre(NamedTuple):
    """A link before merging, and whether its record ran one way."""

    link: Link
    one_way: bool


def fibre_of(record: LinkRecord, length_km: float, hardware: Hardware, notation: Notation) -> Fibre:
    """The link of `record`, whose own hardware attributes override `hardware`."""
    source, target = record.source, record.target
    stated = [
        (HARDWARE_FIELDS[plain(key)], value)
        for key, value in record.attributes.items()
        if plain(key) in HARDWARE_FIELDS and not is_blank(value)
    ]
    if not stated:
        return Fibre(Link.of_fibre(source, target, length_km, hardware), record.one_way)
    with located(f"Link {shown(source)} – {shown(target)}"):
        own = {name: number(value, name, notation) for name, value in stated}
        hardware = replace(hardware, **{name: own[name] for name in _SETTINGS if name in own})
        rated_km = not_negative(own.get("rated_length_km", length_km), "rated_length_km")
        rivals = [name for name in ("efficiency", "attempt_period_s") if name in own]
        if "log_rate_constant" in own and rivals and "rate_constant_hz" not in own:
            raise InputError(f"log_rate_constant leaves no part for {rivals[0]}; remove one of them.")
    if "log_rate_constant" in own and "rate_constant_hz" not in own:
        # A graph from `Network.to_networkx` may have had its lengths edited since.
        log_d = own["log_rate_constant"] - NATS_PER_DB * hardware.loss_db_per_km * (length_km - rated_km)
        link = Link(source, target, length_km, log_d, hardware.loss_db_per_km)
    else:
        link = Link.of_fibre(source, target, length_km, hardware, own.get("rate_constant_hz"))
    return Fibre(link, record.one_way)


def merge(fibres: Sequence[Fibre], parallel: str, notes: list[str]) -> list[Link]:
    """One link for each pair of nodes, in the order and direction first listed."""
    groups: dict[frozenset[NodeId], list[Fibre]] = {}
    for fibre in fibres:
        groups.setdefault(frozenset((fibre.link.source, fibre.link.target)), []).append(fibre)
    links, differing = [], []
    opposite = alongside = 0
    for group in groups.values():
        first = group[0].link
        if len(group) == 1:
            links.append(first)
            continue
        separate = _separate_fibres(group)
        opposite += len(group) - len(separate)
        alongside += len(separate) - 1
        best = min(separate, key=_shortest_then_best)
        log_d = _log_sum([link.log_rate_constant for link in separate]) if parallel == "pool" else None
        links.append(
            replace(
                best,
                source=first.source,
                target=first.target,
                log_rate_constant=best.log_rate_constant if log_d is None else log_d,
            )
        )
        longest = max(fibre.link.length_km for fibre in group)
        if not math.isclose(longest, best.length_km, rel_tol=1e-9):
            pair = f"{shown(first.source)} – {shown(first.target)}"
            differing.append(f"{pair} ({best.length_km:g} to {longest:g} km)")
    if opposite:
        notes.append(f"Merged {counted(opposite, 'link')} listed again in the opposite direction.")
    if alongside:
        rule = "adding up their rate constants" if parallel == "pool" else "keeping the shortest of each pair"
        notes.append(f"Merged {counted(alongside, 'parallel link')}, {rule}.")
    if differing:
        notes.append(f"Merged links differed in length, and the shortest is used: {listed(differing, 20)}.")
    return links


def _separate_fibres(group: Sequence[Fibre]) -> list[Link]:
    """The physical fibres between two nodes. An arc and its opposite are one, and are never pooled."""
    start = group[0].link.source
    arcs = sorted((link for link, one_way in group if one_way), key=_shortest_then_best)
    pairs = zip_longest(
        (arc for arc in arcs if arc.source == start), (arc for arc in arcs if arc.source != start)
    )
    paired = [min(filter(None, pair), key=_shortest_then_best) for pair in pairs]
    return paired + [link for link, one_way in group if not one_way]


def _shortest_then_best(link: Link) -> tuple[float, float]:
    return link.length_km, -link.log_rate_constant


def _log_sum(logs: Sequence[float]) -> float:
    top = max(logs)
    return top + math.log(sum(math.exp(log - top) for log in logs))
