"""What a simulation saw."""

from __future__ import annotations

import os
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Literal, NamedTuple

from pyqroute.model.solution import Solution
from pyqroute.simulation.limits import Limits

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

    from pyqroute.model.picks import Pick

ENOUGH_PAIRS = 200
"""With fewer, batches are too small for their errors to be trusted."""


class SimulationProgress(NamedTuple):
    """Where a run stands. `share` is how much of its pairs or duration is done, from 0 to 1."""

    seconds: float
    share: float
    pairs: int
    events: int


@dataclass(frozen=True, repr=False)
class Simulation:
    """The result of `simulate`. Sequences have one entry per demand, in order, unless they say otherwise.

    Errors are standard errors. A figure is NaN where no pair gave anything to go by.

    Attributes:
        pairs: How many were delivered.
        durations_s: The simulated time. Demands that cannot affect each other have clocks of their own.
        rates: Pairs delivered per second.
        fidelities: The mean fidelity of the delivered pairs.
        utilities: The rate times the demand's measure at that fidelity.
        log_werners: The mean of ln(Werner parameter), which is what the protocol "queued" promises.
        waiting_noises: What waiting takes off `log_werners`; under "simultaneous", off ln(mean Werner).
        latencies_s: The mean time from the first attempt for a pair, or from its request, to its delivery.
        waits_s: For each link of `solution.routes`, the mean time that it took to give the demand a pair.
        failed, expired, turned_away: How often a pair was lost to a swap, the cut-off and a lack of memory.
        memories: Under "queued", for each node, how many were enough 99% of the time, as in `Solution`.
        too_few: The positions of the demands that saw too few pairs for their errors to be trusted.
        unbounded: Of those that cross a link that is always busy. Their latency is infinite.
        unsettled: Of those whose waits were still drifting when the run ended.
        hurried_links: The positions of the links whose attempt period had to be shortened.
        objective_value: As in `Solution`, from `utilities`.
        ended_by: "budget", if all the pairs or the whole duration were simulated.
        seconds: How long the run took, without compiling.
    """

    solution: Solution
    limits: Limits
    seed: int
    pairs: tuple[int, ...]
    durations_s: tuple[float, ...]
    rates: tuple[float, ...]
    rate_errors: tuple[float, ...]
    fidelities: tuple[float, ...]
    fidelity_errors: tuple[float, ...]
    utilities: tuple[float, ...]
    utility_errors: tuple[float, ...]
    log_werners: tuple[float, ...]
    log_werner_errors: tuple[float, ...]
    waiting_noises: tuple[float, ...]
    waiting_noise_errors: tuple[float, ...]
    latencies_s: tuple[float, ...]
    latency_errors_s: tuple[float, ...]
    waits_s: tuple[tuple[float, ...], ...]
    failed: tuple[int, ...]
    expired: tuple[int, ...]
    turned_away: tuple[int, ...]
    memories: tuple[float, ...] | None
    too_few: tuple[int, ...]
    unbounded: tuple[int, ...]
    unsettled: tuple[int, ...]
    hurried_links: tuple[int, ...]
    log_utility: float
    log_utility_error: float
    objective_value: float
    objective_error: float
    ended_by: Literal["budget", "time-limit", "interrupt"]
    events: int
    seconds: float

    @property
    def interrupted(self) -> bool:
        """Whether Ctrl-C, or a signal to end, cut the run short."""
        return self.ended_by == "interrupt"

    def __repr__(self) -> str:
        return (
            f"<Simulation: {sum(self.pairs):,} pairs, log utility {self.log_utility:.3f}, "
            f"promised {self.solution.log_utility:.3f}>"
        )

    # The methods below import late, so that a simulation waits for neither pandas nor matplotlib.

    @cached_property
    def warnings(self) -> tuple[str, ...]:
        """Sentences on the figures that cannot be trusted, and on floors that were missed."""
        from pyqroute.report.simulation_warnings import simulation_warnings

        return tuple(simulation_warnings(self, ENOUGH_PAIRS))

    def __str__(self) -> str:
        return self.to_text()

    def _repr_pretty_(self, printer: object, _cycle: bool) -> None:
        printer.text(str(self))  # type: ignore[attr-defined]

    def to_text(self, *, all_rows: bool = False, pick: Pick = None) -> str:
        """What `print` shows. Of many demands, only those that fall shortest, unless `all_rows` or picked."""
        from pyqroute.report.simulation_text import simulation_text

        return simulation_text(self, all_rows=all_rows, pick=pick)

    def to_frame(self) -> pd.DataFrame:
        """One row per demand, with promised beside simulated figures."""
        import pandas as pd

        from pyqroute.report.simulation_files import demand_columns

        return pd.DataFrame(demand_columns(self))

    def plot(self) -> Figure:
        """Draws promised beside simulated rates, fidelities and utilities, on a new pyplot figure."""
        from matplotlib import pyplot

        from pyqroute.report.simulation_chart import draw_simulation

        return draw_simulation(self, pyplot.figure())

    def save(self, path: str | os.PathLike[str]) -> None:
        """Writes a .json, .csv, .png, .svg or .pdf file, atomically."""
        from pyqroute.report.simulation_files import save_simulation

        save_simulation(self, path)
