"""What a map is made of. Points are complex numbers, x + iy in printer's points, with y running down."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from pyqroute.report.style import INK

LEAST_TYPE = 7.0
"""No words of a scene are smaller."""

DASHES = (3.0, 3.0)
"""The lengths of a dash and of a gap, in widths of their line."""


class Line(NamedTuple):
    """A polyline with round joins."""

    points: Sequence[complex]
    colour: str
    width: float
    dashed: bool = False


class Dot(NamedTuple):
    """A disc, or a diamond."""

    centre: complex
    radius: float
    fill: str
    edge: str = "none"
    edge_width: float = 0.0
    diamond: bool = False


class Words(NamedTuple):
    """One line of printable text, centred vertically on `at`. A halo keeps it legible over lines."""

    at: complex
    text: str
    size: float
    colour: str = INK
    align: Literal["start", "middle", "end"] = "start"
    bold: bool = False
    halo: bool = False


@dataclass
class Group:
    """The shapes of one thing: its lines, with its dots above them and its words on top.

    Attributes:
        key: Which one of its layer's kind it is: the position of a demand, a fibre or a node.
        site: For a demand's number, the node whose name it stands beside.
    """

    key: int | None = None
    lines: list[Line] = field(default_factory=list)
    dots: list[Dot] = field(default_factory=list)
    words: list[Words] = field(default_factory=list)
    site: int | None = None


class Entry(NamedTuple):
    """One item of a caption or a key, in a box with this top left corner and this width + i height."""

    corner: complex
    size: complex
    groups: list[Group]


@dataclass
class Scene:
    """Named layers of groups, from the bottom up. Each layer has its own origin, `tops[name]` down.

    Attributes:
        loose_key: For a page, which lays out the key by itself, its entries. They are in no layer.
    """

    width: float
    height: float
    layers: dict[str, list[Group]]
    tops: dict[str, float]
    loose_key: Sequence[Entry] = ()
