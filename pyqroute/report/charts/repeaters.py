"""The value of a plan against its number of repeaters."""

import math
from typing import Any

from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from pyqroute.model.errors import InputError
from pyqroute.model.plan import BestFound
from pyqroute.model.solution import Solution
from pyqroute.report import style
from pyqroute.report.charts.axes import add_legend, prepared
from pyqroute.report.digest import Digest
from pyqroute.report.plan_verdict import value_name
from pyqroute.report.safety import shortened

_MOST_NAMED = 14


def has_repeater_chart(solution: Solution) -> bool:
    """Whether there is a choice of repeaters to draw."""
    return solution.plan is not None and (
        bool(solution.plan.repeaters) or len(solution.plan.best_by_count) > 1
    )


def plot_repeaters(solution: Solution, ax: Axes | None = None) -> Axes:
    """Draws the plan as it is built, the best found with each number of repeaters, and the proved bound.

    Values that count different numbers of demands cannot be compared, so no line joins them.
    """
    plan = solution.plan
    if plan is None:
        raise InputError("This solution has no plan; draw the repeaters of one that plan returned.")
    ax = prepared(ax, "Utility against repeaters")
    stages = [BestFound(0, plan.base_log_utility, plan.base_served)]
    stages += [BestFound(n, step.log_utility, step.served) for n, step in enumerate(plan.repeaters, 1)]
    handles = ax.plot(
        *_broken(stages), "o-", color=style.PLACED, lw=1.8, ms=5, zorder=3, label="the plan, step by step"
    )
    others = [
        best
        for best in plan.best_by_count
        if best.repeaters >= len(stages) or _beats(best, stages[best.repeaters], solution.target_gap)
    ]
    if others:
        counts, values = [best.repeaters for best in others], [best.log_utility for best in others]
        label = "best other plan found with that many"
        handles += ax.plot(counts, values, "s", color=style.VALUE, fillstyle="none", ms=6, label=label)
    if math.isfinite(plan.upper_bound):
        label = "proved best" if plan.proved else "proved upper bound"
        handles.append(ax.axhline(plan.upper_bound, ls="--", color=style.BOUND, lw=1.1, label=label))
    _annotate(ax, solution, stages, others)
    last = max(point.repeaters for point in (*stages, *others))
    ax.set_xlim(-0.4, 1.1 * last + 0.4)
    ax.margins(y=0.12)
    ax.xaxis.set_major_locator(MaxNLocator(integer=True))
    ax.ticklabel_format(axis="y", useOffset=False)
    ax.set(xlabel="new repeaters", ylabel=f"{value_name(solution.problem)} (nats)")
    add_legend(ax, handles)
    return ax


def _beats(best: BestFound, stage: BestFound, gap: float) -> bool:
    return best.served != stage.served or best.log_utility > stage.log_utility + gap


def _broken(stages: list[BestFound]) -> tuple[list[float], list[float]]:
    counts: list[float] = []
    values: list[float] = []
    for stage, before in zip(stages, [stages[0], *stages], strict=False):
        apart = [math.nan] * (stage.served != before.served)
        counts += [*apart, stage.repeaters]
        values += [*apart, stage.log_utility if math.isfinite(stage.log_utility) else math.nan]
    return counts, values


def _annotate(ax: Axes, solution: Solution, stages: list[BestFound], others: list[BestFound]) -> None:
    """Names each step's site, and says where demands go unserved or a `min_utility` is not met."""
    assert solution.plan is not None
    steps, digest, served = solution.plan.repeaters, Digest(solution), stages[-1].served

    look: dict[str, Any] = {
        "textcoords": "offset points",
        "fontsize": 7,
        "color": style.MUTED,
        "parse_math": False,
    }
    for point in (*stages, *others):
        if math.isfinite(point.log_utility) and point.served != served:
            place = point.repeaters, point.log_utility
            ax.annotate(f"{point.served or 'all'} served", place, (0, 6), ha="center", **look)
    for step, stage in zip(steps if len(steps) <= _MOST_NAMED else (), stages[1:], strict=False):
        if math.isfinite(stage.log_utility):
            ends = (shortened(digest.name_of(end), 14) for end in dict.fromkeys((step.source, step.target)))
            place = stage.repeaters, stage.log_utility
            ax.annotate(" –\n".join(ends), place, (1, -4), va="top", rotation=-40, **look)
    if without := [stage.repeaters for stage in stages if not math.isfinite(stage.log_utility)]:
        ax.axvspan(-0.4, max(without) + 0.5, color=style.GRID, lw=0, zorder=0)
        text = (
            "no demand is served"
            if all(stages[n].served == 0 for n in without)
            else "a min_utility is not met"
        )
        across = ax.get_xaxis_transform()
        ax.text(
            max(without) / 2,
            0.5,
            text,
            transform=across,
            rotation=90,
            ha="center",
            va="center",
            fontsize=8,
            color=style.MUTED,
        )
