"""What `solve` hands to an engine, and what it gets back before checking it."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple, TypeAlias

from pyqroute.model.problem import Path

Detail: TypeAlias = bool | int | float | str | None


class Progress(NamedTuple):
    """The best value and bound at one moment of a solve. Either is infinite until there is one."""

    seconds: float
    log_utility: float
    upper_bound: float


class Settings(NamedTuple):
    """The checked arguments of `solve` and `upper_bound`.

    Attributes:
        time_limit_s: May be infinite.
        threads: The most threads that an engine may keep busy; None for the usable cores.
        on_progress: Called now and then during a long solve.
    """

    engine: str = "embedded"
    time_limit_s: float = 60.0
    gap: float = 1e-4
    seed: int = 0
    samples: int = 100
    estimator: str = "envelope"
    julia_solver: str = "pajarito"
    start: Sequence[Path] | None = None
    threads: int | None = 1
    on_progress: Callable[[Progress], None] | None = None


@dataclass(frozen=True)
class Allocation:
    """A routing with its best rates under the true measures. Sequences have one entry for each demand.

    Attributes:
        log_rates: Of the delivered pairs.
        floor_prices: The log utility gained for each unit by which a demand's floor on z drops.
    """

    paths: Sequence[Path]
    log_rates: Sequence[float]
    floor_prices: Sequence[float]
    log_utility: float


@dataclass(slots=True)
class Answer:
    """An engine's best routing. The fields that `Solution` also has mean the same there.

    Attributes:
        upper_bound: Valid for the true optimum, or infinite.
        timed_out: Whether the time limit ended the method.
        compiling_s: The time that went on compiling, which does not count.
        shortest_path_log_utility: Left out unless the engine has it at hand.
    """

    allocation: Allocation
    upper_bound: float = math.inf
    shortest_path_log_utility: float | None = None
    details: Mapping[str, Detail] = field(default_factory=dict)
    interrupted: bool = False
    timed_out: bool = False
    model_value: float | None = None
    samples: Sequence[float] | None = None
    trace: Sequence[Progress] = ()
    compiling_s: float = 0.0


@dataclass(frozen=True)
class Bound:
    """A proved upper bound on the log utility of every routing.

    Attributes:
        value: Infinite if the method was stopped before it had proved anything.
        timed_out, interrupted: Whether the time limit or Ctrl-C left it looser than the method's best.
        details: Figures particular to the method.
    """

    value: float
    method: str
    seconds: float
    engine: str = "embedded"
    timed_out: bool = False
    interrupted: bool = False
    details: Mapping[str, Detail] = field(default_factory=dict)
