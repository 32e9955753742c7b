"""What a back end is asked, and what it answers. Values and bounds are in the instance's scaled units."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from pyqroute.model.answer import Detail
from pyqroute.programs.estimators import Floats

OUT_OF_MEMORY = "The program ran out of memory before it had finished; use the search, which needs far less."


@dataclass(frozen=True)
class Outcome:
    """How far a program got. A solver that gives up before it has a point raises `EngineError` instead.

    Attributes:
        value: The objective at the best point found, or None if there is none.
        bound: No point does better. The engine has allowed for its own tolerances. Infinite if unproved.
        flows: y at the best point, for each arc of a `LinkInstance`.
        details: Figures particular to the engine, which are passed on to the user.
            "failure" says that the solver was lost on the way.
    """

    value: float | None = None
    bound: float = math.inf
    flows: Floats | None = None
    timed_out: bool = False
    interrupted: bool = False
    build_seconds: float = 0.0
    solve_seconds: float = 0.0
    details: Mapping[str, Detail] = field(default_factory=dict)

    def failed(self, failure: str) -> "Outcome":
        """What had been found when the solver was lost, with a sentence that says how."""
        return replace(self, details={**self.details, "failure": failure})


class Request(NamedTuple):
    """How to run one program.

    Attributes:
        time_limit_s: Above 0, and maybe infinite. It covers building the program too.
        gap: Stop once bound - value is this small, in scaled units.
        on_update: An engine may call it, from the calling thread, with the outcome so far.
    """

    time_limit_s: float = math.inf
    gap: float = 1e-5
    seed: int = 0
    threads: int = 1
    julia_solver: str = "pajarito"
    on_update: Callable[[Outcome], None] | None = None
