"""A routing with its rates, and what was proved about it."""

from __future__ import annotations

import math
import os
from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import StrEnum
from functools import cached_property
from typing import TYPE_CHECKING, Any

from pyqroute.model import waiting
from pyqroute.model.answer import Detail, Progress
from pyqroute.model.cautions import waiting_warnings
from pyqroute.model.demand import Demand
from pyqroute.model.elements import NodeId
from pyqroute.model.evaluation import Evaluation, evaluate, exp_or_inf, fair_terms
from pyqroute.model.joining import joined_problem
from pyqroute.model.measures import fidelity
from pyqroute.model.memories import memories
from pyqroute.model.placing import Demands
from pyqroute.model.plan import Plan
from pyqroute.model.problem import Problem
from pyqroute.model.sensitivity import Prices, hardware_values, upgrade_values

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
    """The result of `solve`, `allocate` or `evaluate`. Sequences have one entry per demand, in order.

    Attributes:
        routes: Node ids from source to target.
        log_rates: ln of the pairs delivered per second.
        floor_prices: What the objective gains for each unit by which a demand's floor on z drops.
        log_utility: The weighted sum of ln U, recomputed from the routes and rates with the true measures.
        upper_bound: A proved bound on the best `objective_value`; infinite if the method proves none.
        target_gap: The gap, in nats, that `optimal` stands for.
        interrupted: Whether Ctrl-C ended the solve.
        shortest_path_log_utility: The `objective_value` of routes of least km with their best rates; None
            if they miss a `min_utility`.
        model_value: For `micp`, the program's own optimum under its estimator.
        samples: For the two randomised heuristics, the log utility of every sample.
        trace: The value and bound over time.
        details: Figures particular to the method, such as the size of the search tree.
        plan: The findings of the planning study that led here, if one did.
        from_target, queued_log_settings: What was chosen under the queued protocol, or else None.
            `origins` and `bright_states` give it in an operator's terms.
        utility_prices: What the objective gains for each unit of a demand's ln U; None for the weights.
        cap_prices: What it gains for each unit of a demand's ln `max_rate`; None for zeros.
        certificate: What `verify` proves the bound from, if one was asked for.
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
    from_target: tuple[bool, ...] | None = None
    queued_log_settings: tuple[tuple[float, ...], ...] | None = None
    utility_prices: tuple[float, ...] | None = None
    cap_prices: tuple[float, ...] | None = None
    certificate: dict[str, Any] | None = None

    @property
    def objective_value(self) -> float:
        """`log_utility`, or under the max-min objective the least ln(U / weight)."""
        return self.evaluation.objective_value if self.problem.objective == "max-min" else self.log_utility

    @property
    def gap(self) -> float:
        """The bound minus `objective_value`, in nats."""
        return self.upper_bound - self.objective_value

    @property
    def utilities(self) -> tuple[float, ...]:
        """U, the delivered rate times the measure: secret bits a second, for a key."""
        return tuple(map(exp_or_inf, self.evaluation.terms))

    @property
    def log_utilities(self) -> tuple[float, ...]:
        """ln of `utilities`, which never underflows."""
        return tuple(self.evaluation.terms)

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
        """The part of -z that comes from the settings of the route's links, which pay for their load."""
        return tuple(self.evaluation.load_noises)

    @cached_property
    def waiting_noises(self) -> tuple[float, ...]:
        """What waiting takes off z. The simultaneous protocol leaves it out, and there it is an estimate."""
        return tuple(waiting.waiting_noises(self.problem, self.evaluation))

    @cached_property
    def waiting_costs(self) -> tuple[float, ...]:
        """The estimated share of each utility that waiting would take; 0 under the queued protocol."""
        return tuple(waiting.waiting_costs(self.problem, self.evaluation, self.waiting_noises))

    @cached_property
    def latencies_s(self) -> tuple[float, ...]:
        """The mean time from a request until its pair; infinite across a link that is never idle."""
        return tuple(waiting.latencies_s(self.problem, self.evaluation))

    @cached_property
    def memories(self) -> tuple[float, ...]:
        """For each node, the memories that are enough 99% of the time; infinite where qubits pile up."""
        return tuple(memories(self.problem, self.evaluation))

    @cached_property
    def origins(self) -> tuple[NodeId, ...]:
        """The end at which each demand's requests start. Under the simultaneous protocol, its source."""
        pairs = zip(self.problem.demands, self.evaluation.from_target, strict=True)
        return tuple(demand.target if from_target else demand.source for demand, from_target in pairs)

    @cached_property
    def bright_states(self) -> tuple[tuple[float, ...], ...]:
        """The bright-state population 3σ / 4 to set, for each link of each route in the order of `routes`."""
        return tuple(tuple(0.75 * setting for setting in hops) for hops in self.evaluation.settings)

    @cached_property
    def log_settings(self) -> tuple[tuple[float, ...], ...]:
        """ln σ for each link of each route."""
        return self.queued_log_settings or tuple(
            tuple(math.log(setting) if setting else -math.inf for setting in hops)
            for hops in self.evaluation.settings
        )

    @property
    def failure(self) -> str | None:
        """A sentence, if a worker died or memory ran out, and this is the best that was found until then."""
        failure = self.details.get("failure")
        return str(failure) if failure else None

    @cached_property
    def prices(self) -> Prices:
        """The multipliers behind `hardware_values` and `upgrade_values`."""
        utility_prices = self.utility_prices or self.problem.weights
        if self.utility_prices is None and self.problem.objective == "max-min":
            terms = fair_terms(self.problem, self.evaluation.terms)
            worst = terms.index(min(terms))
            utility_prices = [float(index == worst) for index in range(len(terms))]
        return Prices(utility_prices, self.floor_prices, self.cap_prices or [0.0] * len(self.routes))

    @cached_property
    def hardware_values(self) -> dict[str, float]:
        """For each parameter, what the objective gains as it gets e times as good, to first order.

        The greatest comes first. "As good" counts the odds p / (1 - p) of a parameter that cannot pass 1.
        """
        return hardware_values(self.problem, self.evaluation, self.prices)

    @cached_property
    def hardware_gains(self) -> dict[str, float]:
        """For each parameter, the nats that 1% more merit really gains on these routes; the greatest first.

        The rates are solved again for each parameter, so the first use loads the engine.
        """
        from pyqroute.gains import hardware_gains

        return hardware_gains(self)

    @cached_property
    def warnings(self) -> tuple[str, ...]:
        """Sentences on what went wrong during the solve, and on where the model flatters this solution."""
        failures = [self.failure] if self.failure else []
        return (*failures, *waiting_warnings(self.problem, self.waiting_costs))

    @cached_property
    def upgrade_values(self) -> tuple[float, ...]:
        """For each link, what the objective gains for each unit of ln d at these routes."""
        return tuple(upgrade_values(self.problem, self.evaluation, self.prices))

    @cached_property
    def evaluation(self) -> Evaluation:
        """The links' loads and the demands' terms."""
        paths = self.problem.paths(self.routes)
        return evaluate(self.problem, paths, self.log_rates, self.from_target, self.queued_log_settings)

    def with_demands(self, new: Demands | Demand, keep: float = 0.99) -> Problem:
        """The problem of adding demands, while those of this solution keep their routes and their service.

        The best rates leave nothing to spare, so a newcomer on a link in use must take from someone.

        Args:
            keep: The share of its present utility that each demand is sure of, as its `min_utility`. One
                that it already has still holds. At 0 only the routes are kept, and at 1 the new demands
                are confined to idle links.
        """
        return joined_problem(self.problem, self.evaluation, new, keep, self.method != "evaluate")

    def __repr__(self) -> str:
        kind = "least log utility" if self.problem.objective == "max-min" else "log utility"
        return f"<Solution: {self.status}, {kind} {self.objective_value:.6f}, gap {self.gap:.2g}>"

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

    def hop_frame(self) -> pd.DataFrame:
        """One row per link of each route, with what an operator sets there."""
        from pyqroute.report.frames import hop_frame

        return hop_frame(self)

    def link_frame(self) -> pd.DataFrame:
        """One row per link."""
        from pyqroute.report.frames import link_frame

        return link_frame(self)

    def node_frame(self) -> pd.DataFrame:
        """One row per node."""
        from pyqroute.report.frames import node_frame

        return node_frame(self)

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

    def plot_utilities(self, ax: Axes | None = None) -> Axes:
        """Draws the demands' utilities in rising order, with each `min_utility` and the max-min level."""
        from pyqroute.report.charts.utilities import plot_utilities

        return plot_utilities(self, ax)

    def plot_progress(self, ax: Axes | None = None) -> Axes:
        """Draws the value and the bound over time."""
        from pyqroute.report.charts.progress import plot_progress

        return plot_progress(self, ax)

    def plot_repeaters(self, ax: Axes | None = None) -> Axes:
        """Draws the value of a `plan` against its number of repeaters."""
        from pyqroute.report.charts.repeaters import plot_repeaters

        return plot_repeaters(self, ax)

    def save(self, path: str | os.PathLike[str], *, pick: Pick = None, view: str | None = None) -> None:
        """Writes a .json, .csv, .xlsx, .geojson, .html, .png, .svg or .pdf file, atomically.

        The keywords are `plot`'s.
        """
        from pyqroute.report.save import save_solution

        save_solution(self, path, pick=pick, view=view)
