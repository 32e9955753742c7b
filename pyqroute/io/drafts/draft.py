"""A network as its file states it. Each format's reader fills a draft, and one set of rules finishes it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from enum import Enum, auto
from typing import Any, NamedTuple, Self

from pyqroute.io.values.fields import OFDS_NETWORK, length_field
from pyqroute.io.values.globe import Place
from pyqroute.io.values.numbers import Notation, is_blank
from pyqroute.model.elements import NodeId

COSTS_NOTE = "The links' capacities and costs are not lengths, and are unused."

NO_LENGTHS_REMEDY = "Give each link a length_km or a loss_db, or coordinates in a table of nodes (--nodes)"


class Weights(Enum):
    """What a link's `weight` usually is in a format. It counts only where no link states a length."""

    LENGTHS = auto()
    """It is the length, unless the nodes' coordinates say otherwise."""
    ANYTHING = auto()
    """It is the length only if there are no coordinates."""
    COSTS = auto()
    """It is the length only if the user gives its unit."""


class NodeRecord(NamedTuple):
    """A node with its attributes under the names that the file uses."""

    id: NodeId
    attributes: Mapping[str, Any]
    notation: Notation = Notation()


class LinkRecord(NamedTuple):
    """A link with its attributes under the names that the file uses.

    Attributes:
        one_way: Whether a record in the opposite direction would be the same fibre.
        place: Where the file has it, such as "Line 7", if the format has such places.
        end_facts: The latitude and longitude of each end, where the link's own row gives them.
        line_km: The length along the line that a map draws for it.
        share: The part of the stated length and loss that is its own, where a line was cut.
    """

    source: NodeId
    target: NodeId
    attributes: Mapping[str, Any]
    one_way: bool = False
    place: str | None = None
    end_facts: Sequence[Mapping[str, Any]] = ()
    line_km: float | None = None
    share: float = 1.0


class LineRecord(NamedTuple):
    """A fibre on a map, drawn in any number of parts. An end that the map does not name is None."""

    source: NodeId | None
    target: NodeId | None
    parts: Sequence[Sequence[Place]]
    attributes: Mapping[str, Any]
    place: str
    one_way: bool = True


@dataclass
class Draft:
    """Everything that a reader found.

    Attributes:
        format: The format's name, for the notes.
        nodes: None if the format declares no nodes, so that the links bring them in.
        listed_nodes: False if `nodes` are mere labels, as along the edges of a matrix.
        lines: The fibres of a map, which the rules turn into links.
        joints: The nodes at which two links are only pieces of one.
        node_facts: What a table of nodes adds to the nodes that are declared.
        graph_facts: The attributes of the whole graph.
        length_unit: The unit of lengths whose own name gives none, where the file states one.
        length_key: The attribute that holds the length, where its name does not say so.
        guessed_key: An attribute that may hold the length, and counts as a weight does.
        no_lengths: The refusal, if the reader saw no lengths and nothing else comes to give any.
        pixels: Whether the file declares its coordinates to be pixels.
        demands: Those that came with the links: a sheet, or entries as in JSON.
        remarks: Titles and comments, which may hint at a unit.
    """

    format: str
    nodes: list[NodeRecord] | None
    links: list[LinkRecord]
    name: str | None = None
    notes: list[str] = field(default_factory=list)
    listed_nodes: bool = True
    lines: list[LineRecord] = field(default_factory=list)
    joints: frozenset[NodeId] = frozenset()
    node_facts: list[NodeRecord] = field(default_factory=list)
    graph_facts: Mapping[str, Any] = field(default_factory=dict)
    length_unit: str | None = None
    length_key: str | None = None
    guessed_key: str | None = None
    no_lengths: str | None = None
    pixels: bool = False
    demands: Any = None
    weights: Weights = Weights.LENGTHS
    notation: Notation = field(default_factory=Notation)
    remarks: list[str] = field(default_factory=list)

    def with_nodes(self, records: list[NodeRecord]) -> Self:
        """This draft with a table of nodes, which declares them if nothing else has."""
        if self.nodes:
            return replace(self, node_facts=self.node_facts + records, listed_nodes=True)
        return replace(self, nodes=records)

    @property
    def spans(self) -> list[LinkRecord | LineRecord]:
        """Its links and its lines."""
        return [*self.links, *self.lines]

    @property
    def is_open_fibre(self) -> bool:
        """Whether it is Open Fibre Data, in any of that standard's forms."""
        return any(OFDS_NETWORK in span.attributes for span in self.spans)

    @property
    def needs_nodes(self) -> bool:
        """Whether it says nothing of its nodes, and some link has nothing better than a weight or a loss."""
        return (self.nodes is None or not self.listed_nodes) and not all(map(self._has_length, self.links))

    def _has_length(self, link: LinkRecord) -> bool:
        return bool(link.end_facts) or any(
            key == self.length_key or ((length := length_field(key)) and not length.guess)
            for key, value in link.attributes.items()
            if not is_blank(value)
        )
