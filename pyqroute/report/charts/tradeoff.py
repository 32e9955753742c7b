"""Each demand's rate against its fidelity."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullFormatter

from pyqroute.model.picks import Pick, picked_demands
from pyqroute.model.solution import Solution
from pyqroute.report import style
from pyqroute.report.charts.axes import add_legend, prepared
from pyqroute.report.charts.cloud import draw_cloud, mark_sizes, markers
from pyqroute.report.digest import MOST_LISTED
from pyqroute.report.labels import Room
from pyqroute.report.safety import plot_text
from pyqroute.report.verdict import measure_title

_LEAST_LOG_RATE = -200.0  # a logarithmic axis needs room below its lowest point, within a double's range
_LN10 = math.log(10)


def plot_tradeoff(solution: Solution, ax: Axes | None = None, *, pick: Pick = None) -> Axes:
    """Draws each demand's rate against its fidelity, on `ax` or on a new pyplot figure.

    The faint curve through a point is where that demand could move if the others kept their rates.
    Many demands make a cloud that is coloured by hops, and only the picked ones stand out of it.
    """
    problem = solution.problem
    picked = picked_demands(problem, pick)
    ax = prepared(ax, "Rate against fidelity")
    points, as_logs = tradeoff_points(solution), _as_logs(solution)
    if many := len(points) > MOST_LISTED:
        colours, key = style.pick_colours(picked), draw_cloud(ax, solution, points)
        sizes = [8.0] * len(points)
    else:
        colours, key = {i: style.demand_colour(i) for i in picked or range(len(points))}, []
        sizes = mark_sizes(problem.weights, 9.0 if len(points) <= style.MOST_NUMBERED else 5.0)
    faded = {} if many else {i: style.faded(style.demand_colour(i)) for i in range(len(points))}
    shapes = markers(problem)
    for i, colour in (faded | colours).items():
        (fidelity, height), floor = points[i], problem.demands[i].min_fidelity or 0
        (mark,) = ax.plot(
            fidelity, height, shapes[problem.resolved_measures[i]], gid=f"point-{i}", color=colour
        )
        mark.set(markersize=sizes[i], markeredgecolor=style.PAPER, markeredgewidth=0.7)
        mark.set_zorder(4 if i in colours else 3)
        if floor > 0.5:
            tether = [floor, fidelity], [height] * 2
            ax.plot(*tether, ":|", markevery=[0], color=colour, markersize=15, markeredgewidth=1.4, lw=0.9)
    ax.set_xlabel("end-to-end fidelity")
    ax.set_ylabel("log₁₀ of pairs per second" if as_logs else "pairs per second")
    _frame_tradeoff(ax, as_logs, 0.04 if many else 0.1)
    numbered = colours if len(colours) <= style.MOST_NUMBERED else {}
    # Across many decades of rate the curves would be flat lines, and a queued demand's depends on settings.
    near = max(solution.log_rates) - min(solution.log_rates) < 4 * _LN10
    curved = numbered if near and problem.protocol != "queued" else {}
    for i, colour in curved.items():
        curve, log_rates = _own_curve(solution, i)
        heights = log_rates / _LN10 if as_logs else np.exp(log_rates)
        ax.plot(curve, heights, color=colour, alpha=0.8 if many else 0.3, lw=1, gid=f"curve-{i}", zorder=2)
    _number_points(ax, points, sizes, numbered)
    floors = any((problem.demands[i].min_fidelity or 0) > 0.5 for i in faded | colours)
    add_legend(ax, key + _tradeoff_key(solution, floors, bool(curved)))
    return ax


def tradeoff_points(solution: Solution) -> list[tuple[float, float]]:
    """Each demand's place in the chart's data coordinates."""
    heights = [y / _LN10 for y in solution.log_rates] if _as_logs(solution) else solution.rates
    return list(zip(solution.fidelities, heights, strict=True))


def _as_logs(solution: Solution) -> bool:
    return not all(abs(log_rate) < -_LEAST_LOG_RATE for log_rate in solution.log_rates)


def _frame_tradeoff(ax: Axes, as_logs: bool, padding: float) -> None:
    """Fixes the limits on the points, so that the curves through them do not stretch the axes."""
    (left, low), (right, high) = ax.dataLim.get_points()
    margin = 1.2 * padding * max(right - left, 1 - right, 1e-9)
    ax.set_xlim(left - margin, min(right + margin, 1))
    ax.xaxis.set_major_locator(MaxNLocator(8, steps=[1, 2, 5, 10]))
    ax.ticklabel_format(useOffset=False)
    if as_logs:
        ax.set_ylim(low - padding * max(high - low, 2), high + padding * max(high - low, 2))
        return
    factor = max(high / low, 100) ** padding
    ax.set_yscale("log")
    ax.set_ylim(low / factor, high * factor)
    if high / low < 100:
        ax.yaxis.set_major_locator(LogLocator(subs=(1, 2, 5) if high / low > 3 else (1, 1.5, 2, 3, 5, 7)))
    ax.yaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
    ax.yaxis.set_minor_formatter(NullFormatter())


def _own_curve(solution: Solution, demand: int) -> tuple[np.ndarray, np.ndarray]:
    """The fidelities and log rates of a demand that alone goes from half its rate to twice it, or its cap."""
    evaluation, links = solution.evaluation, solution.problem.network.links
    route, log_rate = evaluation.route_links[demand], solution.log_rates[demand]
    loads = np.array([evaluation.loads[link] for link in route])
    own = np.exp([evaluation.log_link_rates[demand] - links[link].log_rate_constant for link in route])
    changes = np.linspace(
        -math.log(2), min(math.log(2), solution.problem.log_max_rates[demand] - log_rate), 25
    )
    werners = np.maximum(1 - loads - np.outer(np.expm1(changes), own), 0).prod(axis=1)
    werners *= math.exp(-evaluation.fixed_noises[demand])
    return (1 + 3 * werners) / 4, log_rate + changes


def _number_points(
    ax: Axes, points: Sequence[tuple[float, float]], sizes: Sequence[float], colours: Mapping[int, str]
) -> None:
    scale = 72 / ax.figure.dpi
    places = [complex(*xy) for xy in (ax.transData.transform(points) - ax.bbox.p0) * scale]
    room = Room(ax.bbox.width * scale, ax.bbox.height * scale)
    for i in colours:
        room.add_box(places[i], sizes[i], sizes[i])
    for i, colour in colours.items():
        number, place, size = str(i + 1), places[i], sizes[i]
        centre = room.place([place], size / 2 + 2, style.text_width(number, 8, bold=True), 8, needed=True)
        offset = (centre or place) - place
        label = ax.annotate(number, points[i], (offset.real, offset.imag), textcoords="offset points")
        label.set(size=8, weight="bold", color=colour, ha="center", va="center_baseline", zorder=5)
        if len(points) > MOST_LISTED:
            label.set_bbox(style.HALO)
        label.set_gid(f"number-{i}")


def _tradeoff_key(solution: Solution, floors: bool, curves: bool) -> list[Line2D]:
    problem = solution.problem
    entries: list[tuple[str, str, Any]] = []
    if len(shapes := markers(problem)) > 1:
        entries += [(plot_text(measure_title(measure)), shape, "none") for measure, shape in shapes.items()]
    if len(set(problem.weights)) > 1:
        entries.append(("larger mark: more weight", "o", "none"))
    if floors:
        entries.append(("fidelity floor", "|", "none"))
    if curves:
        entries.append(("if only this demand's rate changed", "none", "-"))
    return [
        Line2D([], [], label=label, marker=marker, linestyle=line, color=style.MUTED, lw=0.8, markersize=6)
        for label, marker, line in entries
    ]
