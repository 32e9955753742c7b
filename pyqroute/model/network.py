"""An immutable fibre network."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import pairwise
from typing import TYPE_CHECKING, TypeAlias

from pyqroute.model.attributes import link_attributes, node_attributes
from pyqroute.model.checks import nearest
from pyqroute.model.demand import Demand
from pyqroute.model.elements import Link, Node, NodeId, node_id
from pyqroute.model.errors import InputError
from pyqroute.model.hardware import NODE_PARAMETERS, Hardware, parameters_of, unusual_parameters
from pyqroute.model.measures import log_werner
from pyqroute.model.repeaters import cut_links, spans_for

if TYPE_CHECKING:
    import networkx as nx

    from pyqroute.model.placing import Demands
    from pyqroute.model.stations import BareFibre

Path: TypeAlias = Sequence[int]
"""A route as the positions of its nodes in `Network.nodes`, from source to target."""

MAX_LINK_NOISE = 1000.0
"""Where a link's fixed noise is cut off to keep it finite. No measure survives even 1.1."""


@dataclass(frozen=True, repr=False)
class Network:
    """Nodes and the links between them, with no self-loop and no parallel link.

    `load_network` builds one from a file or a graph. Engines refer to nodes and links by their
    positions in `nodes` and `links`.

    Attributes:
        demands: The demands that came with the network, if any.
        notes: What was assumed, merged or dropped when it was read.
        repeater_hardware: What new repeaters get. Only its parameters of nodes are kept.
        fibre: In a network that `with_stations` made, the sites and fibres under it.
        link_ends: The positions of each link's two nodes.
        link_between: The position of the link between two node positions, in either order.
    """

    nodes: Sequence[Node]
    links: Sequence[Link]
    name: str = "network"
    demands: Sequence[Demand] = ()
    notes: Sequence[str] = ()
    repeater_hardware: Hardware = Hardware()
    fibre: BareFibre | None = None
    link_ends: tuple[tuple[int, int], ...] = field(init=False, compare=False)
    link_between: dict[tuple[int, int], int] = field(init=False, compare=False)
    _positions: dict[NodeId, int] = field(init=False, compare=False)

    def __post_init__(self) -> None:
        for sequence in ("nodes", "links", "demands", "notes"):
            object.__setattr__(self, sequence, tuple(getattr(self, sequence)))
        if not isinstance(self.repeater_hardware, Hardware):
            kind = type(self.repeater_hardware).__name__
            raise InputError(f"The repeater_hardware is a {kind}; give a Hardware(...).")
        of_nodes = Hardware(**parameters_of(self.repeater_hardware, NODE_PARAMETERS))
        object.__setattr__(self, "repeater_hardware", of_nodes)
        positions: dict[NodeId, int] = {}
        for position, node in enumerate(self.nodes):
            if positions.setdefault(node.id, position) != position:
                raise InputError(f"Two nodes have the id {node.id!r}; give each node its own id.")
        between: dict[tuple[int, int], int] = {}
        ends = []
        for position, link in enumerate(self.links):
            a, b = positions.get(link.source), positions.get(link.target)
            if a is None or b is None:
                fault = f"ends at the undeclared node {link.source if a is None else link.target!r}; add it"
            elif a == b:
                fault = "is a self-loop; remove it"
            elif (a, b) in between:
                fault = "is listed twice; keep one, or let load_network merge them"
            else:
                between[a, b] = between[b, a] = position
                ends.append((a, b))
                continue
            raise InputError(f"Link {link.source!r} – {link.target!r} {fault}.")
        object.__setattr__(self, "_positions", positions)
        object.__setattr__(self, "link_between", between)
        object.__setattr__(self, "link_ends", tuple(ends))

    def __repr__(self) -> str:
        return (
            f"<Network {self.name!r}: {len(self.nodes)} nodes, {len(self.links)} links, {self.total_km:g} km>"
        )

    @property
    def ids(self) -> tuple[NodeId, ...]:
        """The id of each node."""
        return tuple(self._positions)

    @property
    def total_km(self) -> float:
        """The length of all links together."""
        return sum(link.length_km for link in self.links)

    @property
    def ground(self) -> Network:
        """The network of the real sites and fibres: that under the stations, or else this one."""
        return self if self.fibre is None else self.fibre.network

    @property
    def wavelengths(self) -> tuple[int, ...]:
        """For each link of `ground`, how many of this network's run over it, each on its own wavelength."""
        return (1,) * len(self.links) if self.fibre is None else self.fibre.wavelengths(self.links)

    @cached_property
    def link_noises(self) -> tuple[float, ...]:
        """What each link takes off z at any rate: its own noise, and its two memories' while they wait."""
        noises = []
        for link, (a, b) in zip(self.links, self.link_ends, strict=True):
            wait_s = link.herald_wait_s
            waiting = wait_s / self.nodes[a].coherence_time_s + wait_s / self.nodes[b].coherence_time_s
            noises.append(min(waiting - log_werner(link.link_fidelity), MAX_LINK_NOISE))
        return tuple(noises)

    @cached_property
    def swap_noises(self) -> tuple[float, ...]:
        """What a swap at each node takes off z."""
        return tuple(abs(log_werner(node.swap_fidelity)) for node in self.nodes)

    @cached_property
    def swap_losses(self) -> tuple[float, ...]:
        """What a swap at each node takes off the log rate; infinite where a route may only end."""
        return tuple(
            abs(math.log(node.swap_success)) if node.swap_success else math.inf for node in self.nodes
        )

    @cached_property
    def is_ideal(self) -> bool:
        """Whether there is no fixed noise and no swap loss anywhere, as in the paper."""
        return not (any(self.link_noises) or any(self.swap_noises) or any(self.swap_losses))

    def links_along(self, path: Path) -> list[int]:
        """The positions of a route's links, in the order crossed."""
        return [self.link_between[step] for step in pairwise(path)]

    def fixed_noise(self, path: Path) -> float:
        """N, what a route's links and swaps take off z at any rate."""
        if self.is_ideal:
            return 0.0
        of_links = [self.link_noises[j] for j in self.links_along(path)]
        return math.fsum(of_links + [self.swap_noises[node] for node in path[1:-1]])

    def swap_loss(self, path: Path) -> float:
        """C, what a route's swaps take off the log rate."""
        return 0.0 if self.is_ideal else math.fsum(self.swap_losses[node] for node in path[1:-1])

    def has(self, identity: NodeId) -> bool:
        """Whether a node has exactly this id."""
        return identity in self._positions

    def position(self, key: object) -> int:
        """Where in `nodes` the node with this id or unique name stands. An id wins, and 7 matches "7"."""
        wanted = node_id(key)
        if wanted in self._positions:
            return self._positions[wanted]
        text = str(wanted).strip()
        by_id, by_name, by_any_case = self._spellings
        found = by_id.get(text) or by_name.get(text) or by_any_case.get(text.casefold())
        if not found:
            guess = nearest(text, [*by_name, *by_id])
            hint = f"did you mean {guess!r}?" if guess else f"use an id or a name such as {self._examples()}."
            raise InputError(f"Unknown node {wanted!r} in {self.name!r}; {hint}")
        if len(found) > 1:
            ids = ", ".join(repr(self.nodes[position].id) for position in found)
            raise InputError(f"The name {wanted!r} is ambiguous in {self.name!r}; use one of the ids {ids}.")
        return found[0]

    def node(self, key: object) -> Node:
        """The node with this id or unique name."""
        return self.nodes[self.position(key)]

    @cached_property
    def components(self) -> tuple[int, ...]:
        """For each node, the position of the first node that it is connected to."""
        leader = list(range(len(self.nodes)))

        def find(node: int) -> int:
            while leader[node] != node:
                leader[node] = leader[leader[node]]
                node = leader[node]
            return node

        for a, b in self.link_ends:
            first, second = sorted((find(a), find(b)))
            leader[second] = first
        return tuple(find(node) for node in range(len(leader)))

    def with_repeaters(self, max_span_km: float) -> Network:
        """This network with each link cut into the fewest equal spans no longer than `max_span_km`."""
        return self.with_spans(spans_for(self.nodes, self.links, max_span_km))

    def with_spans(self, spans: Sequence[int]) -> Network:
        """This network with link j cut into `spans[j]` equal spans, joined by repeaters."""
        if self.fibre is not None:
            raise InputError(
                "The links between stations share their fibres, so they cannot be cut into spans; "
                "add the repeaters first, and name them among the stations."
            )
        nodes, links = cut_links(self.nodes, self.links, spans, self.repeater_hardware)
        return replace(self, nodes=nodes, links=links)

    def with_stations(
        self, stations: Iterable[NodeId], bypass_loss_db: float = 0.0, *, demands: Demands | None = None
    ) -> Network:
        """The network whose nodes are these stations. Light passes every other site of the fibre.

        Two stations are linked over the fibres of least loss that pass no other station. Lengths and losses
        add up, and `Link.via` names the sites passed. Links that share a fibre do not disturb one another.

        Args:
            bypass_loss_db: The loss at each site that light passes.
            demands: They become the result's own, with `route` and `avoid` carried over from the fibre.
                An end that is no station is added as a node that cannot swap, and that light may pass.
                By default, the result keeps those of this network's own demands that run between stations.
        """
        from pyqroute.model.station_demands import network_of_stations

        return network_of_stations(self, stations, bypass_loss_db, demands)

    def without_links(self, positions: Iterable[int]) -> Network:
        """This network less the links at these positions. All nodes stay."""
        dropped = set(positions)
        return replace(self, links=[link for j, link in enumerate(self.links) if j not in dropped])

    def to_networkx(self) -> nx.Graph[NodeId]:
        """A new graph that `load_network` turns back into the same nodes, links and hardware."""
        import networkx as nx

        shared = unusual_parameters(self.repeater_hardware)
        graph: nx.Graph[NodeId] = nx.Graph(name=self.name, **shared)
        graph.add_nodes_from((node.id, node_attributes(node, shared)) for node in self.nodes)
        graph.add_edges_from((link.source, link.target, link_attributes(link)) for link in self.links)
        return graph

    @cached_property
    def _spellings(self) -> tuple[dict[str, list[int]], ...]:
        """Node positions by the text of the id, by name, and by either in any letter case."""
        by_id, by_name, by_any_case = tables = tuple(defaultdict[str, list[int]](list) for _ in range(3))
        for position, node in enumerate(self.nodes):
            by_id[str(node.id).strip()].append(position)
            if node.name:
                by_name[node.name.strip()].append(position)
            for text in {str(node.id).strip().casefold(), node.label.strip().casefold()}:
                by_any_case[text].append(position)
        return tables

    def _examples(self) -> str:
        return ", ".join(repr(node.name or node.id) for node in self.nodes[:3])


def require_network(network: object) -> None:
    """Refuses anything but a `Network`, such as the graph that it should have been read from."""
    if not isinstance(network, Network):
        raise InputError(f"The network is a {type(network).__name__}; pass it through load_network first.")
