"""The value and the bound of a solve over time."""

import textwrap
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter, NullFormatter

from pyqroute.model.solution import Solution
from pyqroute.report import numerals, style
from pyqroute.report.charts.axes import add_legend, prepared
from pyqroute.report.verdict import headline, objective_name

_LABEL_WIDTH = 56


def plot_progress(solution: Solution, ax: Axes | None = None) -> Axes:
    """Draws the best value and the proved bound over time, on `ax` or on a new pyplot figure."""
    ax = prepared(ax, "Value and bound")
    trace = np.array(solution.trace or [(solution.seconds, solution.objective_value, solution.upper_bound)])
    seconds, values, bounds = np.where(np.isfinite(trace), trace, np.nan).T
    line: dict[str, Any] = {
        "drawstyle": "steps-post",
        "lw": 1.8,
        "marker": "o",
        "markersize": 5,
        "markevery": [-1],
    }
    handles = ax.plot(seconds, values, color=style.VALUE, label="best routing found", zorder=3, **line)
    if np.isfinite(bounds).any():
        handles += ax.plot(seconds, bounds, color=style.BOUND, label="proved upper bound", **line)
        ax.fill_between(seconds, values, bounds, step="post", color=style.BOUND, alpha=0.09, lw=0)
    baseline = solution.shortest_path_log_utility
    if baseline is not None and solution.method != "shortest-path":
        handles += ax.plot([], [], "--", color=style.MUTED, lw=1, label="shortest paths")
        low, high = np.nanmin(values), np.nanmax([*values, *bounds])
        if high - low < 0.01 or baseline >= low - 4 * (high - low):
            ax.axhline(baseline, linestyle="--", color=style.MUTED, lw=1, zorder=1)
        else:
            handles[-1].set(linestyle="none", label=f"shortest paths: {baseline:.3f}, below the chart")
    if seconds.min() > 0 and seconds.max() > 30 * seconds.min():
        ax.set_xscale("log")
    else:
        ax.set_xlim(0, 1.06 * seconds.max() or 1)
    ax.xaxis.set_major_formatter(FuncFormatter(lambda value, _: numerals.duration(value) if value else "0"))
    ax.xaxis.set_minor_formatter(NullFormatter())
    ax.ticklabel_format(axis="y", useOffset=False)
    ax.set_xlabel(textwrap.fill(f"time ({headline(solution)})", _LABEL_WIDTH))
    ax.set_ylabel(f"{objective_name(solution).lower()} (nats)")
    add_legend(ax, handles)
    return ax
