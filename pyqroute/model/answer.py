"""What `solve` hands to an engine, and what it gets back before checking it."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple, TypeAlias

from pyqroute.model.problem import Path

Detail: TypeAlias = bool | int | float | str | None


class Progress(NamedTuple):
    """The best value and bound at one moment of a solve. Either is infinite until there is one.

    Under the max-min objective both are the objective's, and `log_utility` is the least ln(U / weight).
    """

    seconds: float
    log_utility: float
    upper_bound: float


class Settings(NamedTuple):
    """The checked arguments of `solve` and `upper_bound`.

    Attributes:
        time_limit_s: May be infinite.
        threads: The most threads that an engine may keep busy; None for the usable cores.
        on_progress: Called now and then during a long solve.
        start: None stands for a demand whose first route is left to the method.
        certify: Whether the answer must carry a certificate of its bound.
        parameters: The search's own, which it checks itself.
    """

    engine: str = "embedded"
    time_limit_s: float = 60.0
    gap: float = 1e-4
    seed: int = 0
    samples: int = 100
    estimator: str = "envelope"
    julia_solver: str = "pajarito"
    start: Sequence[Path | None] | None = None
    threads: int | None = 1
    on_progress: Callable[[Progress], None] | None = None
    certify: bool = False
    parameters: object | None = None


@dataclass(frozen=True)
class Allocation:
    """A routing with its best rates under the true measures. Sequences have one entry for each demand.

    Attributes:
        log_rates: Of the delivered pairs.
        floor_prices: What the objective gains for each unit by which a demand's floor on z drops.
        log_utility: The weighted sum, under either objective.
        from_target: Under the queued protocol, whether the origin is the target. Paths run from the source.
        log_settings: Under the queued protocol, ln σ for each link of the path.
        utility_prices: The whole factor of ln U in the Lagrangian: the weight, or under max-min the share,
            plus the multiplier of `min_utility`. None stands for the weights.
        cap_prices: The multiplier of ln `max_rate`. None stands for zeros.
    """

    paths: Sequence[Path]
    log_rates: Sequence[float]
    floor_prices: Sequence[float]
    log_utility: float
    from_target: Sequence[bool] | None = None
    log_settings: Sequence[Sequence[float]] | None = None
    utility_prices: Sequence[float] | None = None
    cap_prices: Sequence[float] | None = None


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
    certificate: dict[str, Any] | None = None


@dataclass(frozen=True)
class Bound:
    """A proved upper bound on the objective of every routing.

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
