"""A network as its file states it. Each format's reader fills a draft, and one set of rules finishes it."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from pyqroute.io.numbers import Notation
from pyqroute.io.tables.table import Table
from pyqroute.model.demand import Demand
from pyqroute.model.elements import NodeId

TRAFFIC_NOTE = "The demands' values are classical traffic, and are unused."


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
        length_key: The attribute that holds the length, where its name does not say so.
        pixels: Whether the file declares its coordinates to be pixels.
        demand_table: A table of demands that came with the links.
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
    length_key: str | None = None
    pixels: bool = False
    demand_table: Table | None = None
    weight_is_length: bool = True
    notation: Notation = field(default_factory=Notation)
    remarks: list[str] = field(default_factory=list)
