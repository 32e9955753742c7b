"""Cutting links into spans that repeaters join."""

import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

from pyqroute.model.checks import positive, whole
from pyqroute.model.elements import Link, Node, NodeId
from pyqroute.model.errors import InputError
from pyqroute.model.hardware import NODE_PARAMETERS, Hardware, parameters_of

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
    nodes: Sequence[Node], links: Sequence[Link], spans: Sequence[int], hardware: Hardware = Hardware()
) -> tuple[list[Node], list[Link]]:
    """The nodes, followed by new repeaters with `hardware`, and each link's spans in the links' order."""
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
        stops, span = (
            _add_repeaters(by_id, link, [n / count for n in range(1, count)], hardware),
            link.span(count),
        )
        new_links += [replace(span, source=a, target=b) for a, b in pairwise(stops)]
    return list(by_id.values()), new_links


def cut_at(
    nodes: Sequence[Node], link: Link, kms: Sequence[float], hardware: Hardware
) -> tuple[list[Node], list[Link]]:
    """The nodes, followed by new repeaters at these rising km from the link's source, and its spans."""
    by_id = {node.id: node for node in nodes}
    stops = _add_repeaters(by_id, link, [km / link.length_km for km in kms], hardware)
    marks = zip(stops, [0.0, *kms, link.length_km], strict=True)
    spans = [
        replace(link.stretch(end - start), source=a, target=b) for (a, start), (b, end) in pairwise(marks)
    ]
    return list(by_id.values()), spans


def _add_repeaters(
    by_id: dict[NodeId, Node], link: Link, shares: Sequence[float], hardware: Hardware
) -> list[NodeId]:
    """Adds a repeater at each of these shares of the link's length, and gives the stops from end to end."""
    stops = [link.source]
    for index, share in enumerate(shares, 1):
        name = f"{link.source}~{link.target}#{index}"
        while name in by_id:
            name += "'"
        by_id[name] = _repeater(name, by_id[link.source], by_id[link.target], index, share, hardware)
        stops.append(name)
    return [*stops, link.target]


def _repeater(identity: str, start: Node, end: Node, index: int, share: float, hardware: Hardware) -> Node:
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
    return Node(
        identity,
        name,
        latitude,
        longitude,
        position,
        repeater=True,
        **parameters_of(hardware, NODE_PARAMETERS),
    )
