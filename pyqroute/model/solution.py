"""A routing with its rates, and what was proved about it."""

from __future__ import annotations

import math
import os
from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import StrEnum
from functools import cached_property
from typing import TYPE_CHECKING

from pyqroute.model.answer import Detail, Progress
from pyqroute.model.cautions import coherence_warnings
from pyqroute.model.elements import NodeId
from pyqroute.model.evaluation import Evaluation, evaluate
from pyqroute.model.measures import fidelity
from pyqroute.model.plan import Plan
from pyqroute.model.problem import Problem
from pyqroute.model.sensitivity import hardware_values, upgrade_values

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes

    from pyqroute.model.picks import Pick


class Status(StrEnum):
    """Why a solve ended."""

    OPTIMAL = "optimal"
    """The proved gap is no larger than the one asked for."""
    TIME_LIMIT = "time-limit"
    """The time limit, or Ctrl-C, came first."""
    FEASIBLE = "feasible"
    """The method ended by itself without such a proof."""


@dataclass(frozen=True, repr=False)
class Solution:
    """The result of `solve` or `allocate`. Sequences have one entry per demand, in order.

    Attributes:
        routes: Node ids from source to target.
        log_rates: ln of the pairs delivered per second.
        floor_prices: The log utility gained for each unit by which a demand's floor on z drops.
        log_utility: Recomputed from the routes and rates with the true measures.
        upper_bound: A proved bound on the optimum; infinite if the method proves none.
        target_gap: The gap, in nats, that `optimal` stands for.
        interrupted: Whether Ctrl-C ended the solve.
        shortest_path_log_utility: What routes of least km reach with their best rates.
        model_value: For `micp`, the program's own optimum under its estimator.
        samples: For the two randomised heuristics, the log utility of every sample.
        trace: The value and bound over time.
        details: Figures particular to the method, such as the size of the search tree.
        plan: The findings of the planning study that led here, if one did.
    """

    problem: Problem
    routes: tuple[tuple[NodeId, ...], ...]
    log_rates: tuple[float, ...]
    floor_prices: tuple[float, ...]
    log_utility: float
    upper_bound: float
    status: Status
    method: str
    engine: str = "embedded"
    seconds: float = 0.0
    seed: int = 0
    target_gap: float = 1e-4
    interrupted: bool = False
    shortest_path_log_utility: float | None = None
    model_value: float | None = None
    samples: tuple[float, ...] | None = None
    trace: tuple[Progress, ...] = ()
    details: Mapping[str, Detail] = field(default_factory=dict)
    plan: Plan | None = None

    @property
    def gap(self) -> float:
        """The bound minus the value, in nats."""
        return self.upper_bound - self.log_utility

    @property
    def rates(self) -> tuple[float, ...]:
        """Pairs delivered per second. They underflow to 0 across very long links; `log_rates` never do."""
        return tuple(math.exp(log_rate) for log_rate in self.log_rates)

    @property
    def fidelities(self) -> tuple[float, ...]:
        """End-to-end fidelities."""
        return tuple(fidelity(z) for z in self.evaluation.log_werners)

    @property
    def swaps(self) -> tuple[int, ...]:
        """How many swaps each route has: one at every inner node."""
        return tuple(len(route) - 2 for route in self.routes)

    @property
    def link_rates(self) -> tuple[float, ...]:
        """Pairs per second that each link of a route makes for its demand, before any swap fails."""
        return tuple(math.exp(log_rate) for log_rate in self.log_link_rates)

    @property
    def log_link_rates(self) -> tuple[float, ...]:
        """ln of `link_rates`."""
        return tuple(self.evaluation.log_link_rates)

    @property
    def fixed_noises(self) -> tuple[float, ...]:
        """The part of -z = -ln(Werner parameter) that links, memories and swaps cause at any rate."""
        return tuple(self.evaluation.fixed_noises)

    @property
    def load_noises(self) -> tuple[float, ...]:
        """The rest of -z, which comes from the load on the route's links."""
        return tuple(self.evaluation.load_noises)

    @cached_property
    def hardware_values(self) -> dict[str, float]:
        """For each parameter, the log utility gained as it gets e times as good, to first order.

        The greatest comes first. "As good" counts the odds p / (1 - p) of a parameter that cannot pass 1.
        """
        return hardware_values(self.problem, self.evaluation, self.floor_prices)

    @cached_property
    def warnings(self) -> tuple[str, ...]:
        """Sentences on where the model flatters this solution."""
        return tuple(coherence_warnings(self.problem, self.evaluation))

    @cached_property
    def upgrade_values(self) -> tuple[float, ...]:
        """For each link, the log utility gained for each unit of ln d at these routes."""
        return tuple(upgrade_values(self.problem, self.evaluation, self.floor_prices))

    @cached_property
    def evaluation(self) -> Evaluation:
        """The links' loads and the demands' terms."""
        return evaluate(self.problem, self.problem.paths(self.routes), self.log_rates)

    def __repr__(self) -> str:
        return f"<Solution: {self.status}, log utility {self.log_utility:.6f}, gap {self.gap:.2g}>"

    # The methods below import late, so that the model stands without pandas, matplotlib or jinja2.

    def __str__(self) -> str:
        return self.to_text()

    def to_text(self, *, all_rows: bool = False, pick: Pick = None) -> str:
        """What `print` shows. Many demands are summed up, unless `all_rows`; `pick` adds some in full."""
        from pyqroute.report.text import solution_text

        return solution_text(self, all_rows=all_rows, pick=pick)

    def _repr_html_(self) -> str:
        from pyqroute.report.html import notebook_html

        return notebook_html(self)

    def to_frame(self) -> pd.DataFrame:
        """One row per demand."""
        from pyqroute.report.frames import demand_frame

        return demand_frame(self)

    def link_frame(self) -> pd.DataFrame:
        """One row per link."""
        from pyqroute.report.frames import link_frame

        return link_frame(self)

    def hardware_frame(self) -> pd.DataFrame:
        """One row per hardware parameter, the one most worth improving first."""
        from pyqroute.report.frames import hardware_frame

        return hardware_frame(self)

    def left_out_frame(self) -> pd.DataFrame:
        """One row per demand that was left out because it cannot be served."""
        from pyqroute.report.frames import left_out_frame

        return left_out_frame(self)

    def plot(self, ax: Axes | None = None, *, pick: Pick = None, view: str | None = None) -> Axes:
        """Draws the network with its routes and link loads.

        Args:
            pick: The demand to highlight, by its number from 1, its name or "SOURCE:TARGET"; or a list.
            view: "strands" for every route, or "load" for the links' loads. Many demands default to "load".
        """
        from pyqroute.report.map.paint import plot_map

        return plot_map(self, ax, pick=pick, view=view)

    def plot_tradeoff(self, ax: Axes | None = None, *, pick: Pick = None) -> Axes:
        """Draws each demand's rate against its fidelity."""
        from pyqroute.report.charts.tradeoff import plot_tradeoff

        return plot_tradeoff(self, ax, pick=pick)

    def plot_progress(self, ax: Axes | None = None) -> Axes:
        """Draws the value and the bound over time."""
        from pyqroute.report.charts.progress import plot_progress

        return plot_progress(self, ax)

    def save(self, path: str | os.PathLike[str], *, pick: Pick = None, view: str | None = None) -> None:
        """Writes a .json, .csv, .html, .png, .svg or .pdf file, atomically. The keywords are `plot`'s."""
        from pyqroute.report.save import save_solution

        save_solution(self, path, pick=pick, view=view)
