"""Each demand's utility, from the least up, against what it was promised."""

import math

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.ticker import FuncFormatter, MaxNLocator

from pyqroute.model.solution import Solution
from pyqroute.report import numerals, style
from pyqroute.report.charts.axes import add_legend, prepared
from pyqroute.report.digest import MOST_LISTED, utility_unit

_LN10 = math.log(10)
_MOST_TICKS = 16


def plot_utilities(solution: Solution, ax: Axes | None = None) -> Axes:
    """Draws the utilities in rising order, with each `min_utility` and the level of a max-min objective.

    The axis is laid out in logarithms, since a utility may be too small for a double.
    """
    problem = solution.problem
    fair = problem.objective == "max-min"
    shift = np.log(problem.weights) if fair else np.zeros(len(problem.demands))
    heights = (np.array(solution.log_utilities) - shift) / _LN10
    floors = (np.array(problem.log_min_utilities) - shift) / _LN10
    order = np.argsort(heights.round(7), kind="stable")
    ax, ranks, key = prepared(ax, "Utility of each demand"), np.arange(1, len(order) + 1), list[Line2D]()
    few = len(order) <= MOST_LISTED
    if few:
        for rank, i in enumerate(order.tolist(), start=1):
            ax.plot(rank, heights[i], "o", color=style.demand_colour(i), gid=f"point-{i}", zorder=3)
    else:
        ax.plot(ranks, heights[order], color=style.VALUE, lw=2, zorder=3)
    if (held := np.isfinite(floors[order])).any():
        key += ax.plot(ranks[held], floors[order][held], "_", color=style.INK, label="min_utility")
        key[-1].set(markersize=14 if few else 4, markeredgewidth=1.4 if few else 0.8)
    if fair:
        label = f"the least, {numerals.from_log_at_least(solution.objective_value)}"
        key.append(
            ax.axhline(solution.objective_value / _LN10, ls="--", lw=1, color=style.MUTED, label=label)
        )
        if math.isfinite(solution.gap) and solution.gap > solution.target_gap:
            label = "proved bound on the least"
            key.append(ax.axhline(solution.upper_bound / _LN10, lw=1, color=style.BOUND, label=label))
    _frame(ax, order.tolist())
    ax.set_ylabel(utility_unit(problem) + " / weight" * bool(shift.any()))
    add_legend(ax, key)
    return ax


def _frame(ax: Axes, order: list[int]) -> None:
    if len(order) <= _MOST_TICKS:
        ax.set_xticks(range(1, len(order) + 1), [str(i + 1) for i in order])
        ax.set_xlabel("demand")
    else:
        ax.xaxis.set_major_locator(MaxNLocator(6, integer=True))
        ax.set_xlabel("demands, from the worst served")
    low, high = ax.get_ylim()
    room = max(0.7 - (high - low), 0) / 2
    ax.set_ylim(low := low - room, high := high + room)
    if high - low < 2.5:
        decades = range(math.floor(low), math.ceil(high))
        ticks = [decade + math.log10(step) for decade in decades for step in (1, 2, 5)]
        ax.set_yticks([tick for tick in ticks if low <= tick <= high])
    else:
        ax.yaxis.set_major_locator(MaxNLocator(7, integer=True))
    ax.yaxis.set_major_formatter(FuncFormatter(lambda height, _: numerals.from_log(height * _LN10, 1)))
