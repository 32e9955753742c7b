"""The errors that pyqroute raises on purpose."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from pyqroute.model.demand import Demand
    from pyqroute.model.elements import NodeId


class InputError(ValueError):
    """The input cannot be used. The message names the item and the remedy."""


class InfeasibleError(InputError):
    """No routing was found that gives every demand its `min_utility`.

    Attributes:
        share: The part of every `min_utility` that was reached at once, below 1.
        proved: Whether no routing can meet them all. If not, a longer search may still find one.
        demands: The demands that are in the way, the most telling first.
        links: The links that are in the way, each as the ids of its ends, the most telling first.
    """

    def __init__(
        self,
        message: str,
        share: float,
        proved: bool,
        demands: tuple[Demand, ...] = (),
        links: tuple[tuple[NodeId, NodeId], ...] = (),
    ) -> None:
        super().__init__(message)
        self.share = share
        self.proved = proved
        self.demands = demands
        self.links = links

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (str(self), self.share, self.proved, self.demands, self.links)


class EngineError(RuntimeError):
    """An engine could not start, failed, or gave an answer that did not survive checking."""
