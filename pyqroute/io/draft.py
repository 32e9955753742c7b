"""A network as its file states it. Each format's reader fills a draft, and one set of rules finishes it."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from pyqroute.io.numbers import Notation
from pyqroute.model.demand import Demand
from pyqroute.model.elements import NodeId


class NodeRecord(NamedTuple):
    """A node with its attributes under the names that the file uses."""

    id: NodeId
    attributes: Mapping[str, Any]


class LinkRecord(NamedTuple):
    """A link with its attributes under the names that the file uses.

    Attributes:
        one_way: Whether a record in the opposite direction would be the same fibre.
        place: Where the file has it, such as "Line 7", if the format has such places.
    """

    source: NodeId
    target: NodeId
    attributes: Mapping[str, Any]
    one_way: bool = False
    place: str | None = None


@dataclass
class Draft:
    """Everything that a reader found.

    Attributes:
        format: The format's name, for the notes.
        nodes: None if the format declares no nodes, so that the links bring them in.
        length_unit: The unit of lengths whose own name gives none, where the file states one.
        weight_is_length: Whether a link's `weight` goes before coordinates when no length is stated.
        remarks: Titles and comments, which may hint at a unit.
    """

    format: str
    nodes: list[NodeRecord] | None
    links: list[LinkRecord]
    name: str | None = None
    demands: list[Demand] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    length_unit: str | None = None
    weight_is_length: bool = True
    notation: Notation = field(default_factory=Notation)
    remarks: list[str] = field(default_factory=list)
