"""Two charts of a solution: rate against fidelity, and value and bound over time."""

import math
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullFormatter

from pyqroute.model.solution import Solution
from pyqroute.report import numerals, style
from pyqroute.report.labels import Room
from pyqroute.report.verdict import MEASURE_NAMES, headline

SIZE_INCHES = (6.4, 4.2)

_MARKERS = {"skf": "o", "de": "s", "negativity": "D"}
_LEAST_LOG_RATE = -200.0  # a logarithmic axis needs room below its lowest point, within a double's range
_LN10 = math.log(10)


def plot_tradeoff(solution: Solution, ax: Axes | None = None) -> Axes:
    """Draws each demand's rate against its fidelity, on `ax` or on a new pyplot figure.

    The faint curve through a point is where that demand could move if the others kept their rates.
    """
    ax = _prepared(ax, "Rate against fidelity")
    problem, fidelities = solution.problem, solution.fidelities
    as_logs = not all(abs(log_rate) < -_LEAST_LOG_RATE for log_rate in solution.log_rates)
    heights = [y / _LN10 if as_logs else math.exp(y) for y in solution.log_rates]
    few, heaviest = len(heights) <= style.MOST_NUMBERED, max(problem.weights)
    sizes = [(9.0 if few else 5.0) * max(math.sqrt(weight / heaviest), 0.45) for weight in problem.weights]
    for i, demand in enumerate(problem.demands):
        colour = style.demand_colour(i)
        ax.plot(fidelities[i], heights[i], _MARKERS[problem.measures[i]], gid=f"point-{i}", zorder=3)[0].set(
            color=colour, markersize=sizes[i], markeredgecolor=style.PAPER, markeredgewidth=0.7
        )
        if demand.min_fidelity is not None and demand.min_fidelity > 0.5:
            floor = [demand.min_fidelity, fidelities[i]], [heights[i]] * 2
            ax.plot(*floor, ":|", markevery=[0], color=colour, markersize=15, markeredgewidth=1.4, lw=0.9)
    ax.set_xlabel("end-to-end fidelity")
    ax.set_ylabel("log₁₀ of pairs per second" if as_logs else "pairs per second")
    _frame_tradeoff(ax, as_logs)
    # Across many decades of rate, the curves would be flat lines.
    curves = few and max(solution.log_rates) - min(solution.log_rates) < 4 * _LN10
    if curves:
        for i in range(len(heights)):
            curve, log_rates = _own_curve(solution, i)
            ys = log_rates / _LN10 if as_logs else np.exp(log_rates)
            ax.plot(curve, ys, color=style.demand_colour(i), alpha=0.3, lw=1, gid=f"curve-{i}", zorder=2)
    if few:
        _number_points(ax, list(zip(fidelities, heights, strict=True)), sizes)
    _legend(ax, _tradeoff_key(solution, curves))
    return ax


def plot_progress(solution: Solution, ax: Axes | None = None) -> Axes:
    """Draws the best value and the proved bound over time, on `ax` or on a new pyplot figure."""
    ax = _prepared(ax, "Value and bound")
    trace = np.array(solution.trace or [(solution.seconds, solution.log_utility, solution.upper_bound)])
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
    ax.set_xlabel(f"time ({headline(solution)})")
    ax.set_ylabel("log utility (nats)")
    _legend(ax, handles)
    return ax


def _prepared(ax: Axes | None, title: str) -> Axes:
    if ax is None:
        from matplotlib import pyplot

        ax = pyplot.figure(figsize=SIZE_INCHES, layout="constrained").add_subplot()
    ax.set_title(title, loc="left", size=12, weight="bold", color=style.INK)
    ax.spines[["top", "right"]].set_visible(False)
    ax.spines[["left", "bottom"]].set_color(style.FAINT)
    ax.tick_params(which="both", color=style.FAINT, labelcolor=style.MUTED, labelsize=8.5)
    for axis in (ax.xaxis, ax.yaxis):
        axis.label.set(color=style.MUTED, size=9)
    ax.grid(color=style.GRID, lw=0.7)
    ax.set_axisbelow(True)
    return ax


def _legend(ax: Axes, handles: list[Line2D]) -> None:
    if handles:
        ax.legend(handles=handles, fontsize=8, labelcolor=style.MUTED, edgecolor="none", framealpha=0.85)


def _frame_tradeoff(ax: Axes, as_logs: bool) -> None:
    """Fixes the limits on the points, so that the curves through them do not stretch the axes."""
    (left, low), (right, high) = ax.dataLim.get_points()
    margin = 0.12 * max(right - left, 1 - right, 1e-9)
    ax.set_xlim(left - margin, min(right + margin, 1))
    ax.xaxis.set_major_locator(MaxNLocator(6, steps=[1, 2, 5, 10]))
    ax.ticklabel_format(useOffset=False)
    if as_logs:
        ax.set_ylim(low - 0.1 * max(high - low, 2), high + 0.1 * max(high - low, 2))
        return
    factor = max(high / low, 100) ** 0.1
    ax.set_yscale("log")
    ax.set_ylim(low / factor, high * factor)
    if high / low < 100:
        ax.yaxis.set_major_locator(LogLocator(subs=(1, 2, 5) if high / low > 3 else (1, 1.5, 2, 3, 5, 7)))
    ax.yaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
    ax.yaxis.set_minor_formatter(NullFormatter())


def _own_curve(solution: Solution, demand: int) -> tuple[np.ndarray, np.ndarray]:
    """The fidelities and log rates of a demand that alone goes from half its rate to twice it."""
    evaluation, links = solution.evaluation, solution.problem.network.links
    route, log_rate = evaluation.route_links[demand], solution.log_rates[demand]
    loads = np.array([evaluation.loads[link] for link in route])
    own = np.exp([log_rate - links[link].log_rate_constant for link in route])
    changes = np.linspace(-math.log(2), math.log(2), 25)
    werners = np.maximum(1 - loads - np.outer(np.expm1(changes), own), 0).prod(axis=1)
    return (1 + 3 * werners) / 4, log_rate + changes


def _number_points(ax: Axes, points: list[tuple[float, float]], sizes: list[float]) -> None:
    scale = 72 / ax.figure.dpi
    places = [complex(*xy) for xy in (ax.transData.transform(points) - ax.bbox.p0) * scale]
    room = Room(ax.bbox.width * scale, ax.bbox.height * scale)
    for place, size in zip(places, sizes, strict=True):
        room.add_box(place, size, size)
    for i, (place, size) in enumerate(zip(places, sizes, strict=True)):
        number = str(i + 1)
        centre = room.place([place], size / 2 + 2, style.text_width(number, 8, bold=True), 8, needed=True)
        offset = (centre or place) - place
        label = ax.annotate(number, points[i], (offset.real, offset.imag), textcoords="offset points")
        label.set(size=8, weight="bold", color=style.demand_colour(i), ha="center", va="center_baseline")
        label.set_gid(f"number-{i}")


def _tradeoff_key(solution: Solution, curves: bool) -> list[Line2D]:
    problem = solution.problem
    entries: list[tuple[str, str, Any]] = []
    if len(set(problem.measures)) > 1:
        entries += [
            (MEASURE_NAMES[name], mark, "none") for name, mark in _MARKERS.items() if name in problem.measures
        ]
    if len(set(problem.weights)) > 1:
        entries.append(("larger mark: more weight", "o", "none"))
    if any((demand.min_fidelity or 0) > 0.5 for demand in problem.demands):
        entries.append(("fidelity floor", "|", "none"))
    if curves:
        entries.append(("if only this demand's rate changed", "none", "-"))
    return [
        Line2D([], [], label=label, marker=marker, linestyle=line, color=style.MUTED, lw=0.8, markersize=6)
        for label, marker, line in entries
    ]
