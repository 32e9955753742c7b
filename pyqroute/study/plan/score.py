"""How plans are ranked: by meeting every `min_utility`, then by the demands served, then by the objective."""

import math
import sys
from typing import NamedTuple


class Score(NamedTuple):
    """What a plan reaches, or a bound on that. The greater is the better.

    Attributes:
        tier: How many demands it serves. Negative if it fails a `min_utility`: -1, less one for each demand
            that has such a term and is not served at all.
        value: The objective's value. In tier -1, ln of the part of every `min_utility` that was reached,
            which only steers the search.
    """

    tier: int
    value: float

    def closes(self, bound: "Score", gap: float) -> bool:
        """Whether `bound` proves that nothing beats this score by more than `gap`."""
        if bound.tier != self.tier:
            return bound.tier < self.tier
        return bound.value == -math.inf or bound.value - self.value <= gap

    def plus(self, nats: float) -> "Score":
        return Score(self.tier, self.value + nats)

    @property
    def log_utility(self) -> float:
        """The value as a plan reports it."""
        return self.value if self.tier > 0 else -math.inf


UNTRIED = Score(-sys.maxsize, -math.inf)
UNBOUNDED = Score(sys.maxsize, math.inf)

NO_PLAN = Score(0, -math.inf)
"""No demand is served. Only what beats this is a plan."""

FALLS_SHORT = Score(-1, 0.0)
"""A bound on every choice that fails a `min_utility`."""
