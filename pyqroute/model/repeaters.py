"""Cutting links into spans that repeaters join."""

import math
from collections.abc import Sequence
from itertools import pairwise

from pyqroute.model.checks import positive, whole
from pyqroute.model.elements import Link, Node
from pyqroute.model.errors import InputError
from pyqroute.model.hardware import NATS_PER_DB

MAX_NODES = 100_000
"""The most nodes that a network may have once repeaters are added."""


def spans_for(nodes: Sequence[Node], links: Sequence[Link], max_span_km: float) -> list[int]:
    """For each link, the fewest equal spans no longer than `max_span_km`."""
    span_km = positive(max_span_km, "The longest span (max_span_km, --max-span)")
    # The allowance keeps 2.1 km at three spans of 0.7 km, although the quotient rounds to just above 3.
    spans = [max(1, math.ceil(min(link.length_km / span_km * (1 - 1e-14), 1e18))) for link in links]
    if len(nodes) + sum(spans) - len(links) > max(MAX_NODES, len(nodes)):
        raise InputError(
            f"The longest span (max_span_km, --max-span) of {span_km:g} km would pass the limit of "
            f"{MAX_NODES:,} nodes; allow longer spans."
        )
    return spans


def cut_links(
    nodes: Sequence[Node], links: Sequence[Link], spans: Sequence[int]
) -> tuple[list[Node], list[Link]]:
    """The nodes, followed by the new repeaters, and each link's spans in the links' order."""
    if len(spans) != len(links):
        raise InputError(
            f"There are {len(spans)} span counts for {len(links)} links; give one for each link."
        )
    counts = [whole(count, "A link's number of spans", least=1) for count in spans]
    if len(nodes) + sum(counts) - len(links) > max(MAX_NODES, len(nodes)):
        raise InputError(f"These spans would pass the limit of {MAX_NODES:,} nodes; ask for fewer.")
    by_id = {node.id: node for node in nodes}
    new_links = []
    for link, count in zip(links, counts, strict=True):
        stops = [link.source]
        for index in range(1, count):
            name = f"{link.source}~{link.target}#{index}"
            while name in by_id:
                name += "'"
            by_id[name] = _repeater(name, by_id[link.source], by_id[link.target], index, count)
            stops.append(name)
        length_km = link.length_km / count
        # A span keeps the link's hardware, and wins back the loss of the fibre that it no longer crosses.
        log_d = link.log_rate_constant + NATS_PER_DB * link.loss_db_per_km * (link.length_km - length_km)
        for a, b in pairwise([*stops, link.target]):
            new_links.append(Link(a, b, length_km, log_d, link.loss_db_per_km))
    return list(by_id.values()), new_links


def _repeater(identity: str, start: Node, end: Node, index: int, count: int) -> Node:
    share = index / count
    latitude = longitude = position = None
    if not (
        start.latitude is None or start.longitude is None or end.latitude is None or end.longitude is None
    ):
        latitude = start.latitude + share * (end.latitude - start.latitude)
        eastward = math.remainder(end.longitude - start.longitude, 360)  # the short way round
        longitude = math.remainder(start.longitude + share * eastward, 360)
    if start.position and end.position:
        x, y = (a + share * (b - a) for a, b in zip(start.position, end.position, strict=True))
        position = (x, y)
    name = f"{start.label}~{end.label}#{index}" if start.name or end.name else None
    return Node(identity, name, latitude, longitude, position, repeater=True)
