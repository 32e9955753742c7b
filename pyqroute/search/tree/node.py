"""A node of the tree, and what is known of the routings that agree with its decisions."""

import math
from dataclasses import dataclass, field
from typing import Any

from pyqroute.search.tree.decisions import Decision


@dataclass(eq=False)
class Node:
    """Its routings are those of its children, and those that its own proof has ruled out.

    Attributes:
        bound: On all its routings.
        ruled_out: A bound on those that are left to no child.
        evidence: What a certificate says of it, if one is wanted. See `certificate.py`.
    """

    decisions: tuple[Decision, ...] = ()
    bound: float = math.inf
    ruled_out: float = -math.inf
    children: list["Node"] = field(default_factory=list)
    evidence: dict[str, Any] = field(default_factory=dict)

    def split(self, demand: int, arc: int) -> list["Node"]:
        """Gives it two children: the first uses the arc, and the second does not."""
        self.children = [
            Node((*self.decisions, Decision(demand, arc, is_used)), self.bound) for is_used in (True, False)
        ]
        return self.children

    def family(self) -> list["Node"]:
        """Itself and all below it, parents first."""
        nodes = [self]
        for node in nodes:
            nodes += node.children
        return nodes
