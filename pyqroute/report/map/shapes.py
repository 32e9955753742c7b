"""What a map is made of. Points are complex numbers, x + iy in printer's points, with y running down."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from pyqroute.report.style import INK


class Line(NamedTuple):
    """A polyline with round joins."""

    points: Sequence[complex]
    colour: str
    width: float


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
    """

    key: int | None = None
    lines: list[Line] = field(default_factory=list)
    dots: list[Dot] = field(default_factory=list)
    words: list[Words] = field(default_factory=list)


@dataclass
class Scene:
    """Named layers of groups, from the bottom up. Each layer has its own origin, `tops[name]` down."""

    width: float
    height: float
    layers: dict[str, list[Group]]
    tops: dict[str, float]
