"""Thousands of demands as a cloud of small points, coloured by the hops of their routes."""

import math
from collections.abc import Sequence
from itertools import cycle

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from pyqroute.model.measures import Measure
from pyqroute.model.problem import Problem
from pyqroute.model.solution import Solution
from pyqroute.report import style

_MARKERS = "osD^vPX*<>ph"
_MOST_CLASSES = 5
_MOST_FLOORS = 5
_MOST_VECTORS = 300  # more points than this are stored as a picture, which keeps an SVG or a page light


def draw_cloud(ax: Axes, solution: Solution, points: Sequence[tuple[float, float]]) -> list[Line2D]:
    """Draws the points, and a line at each fidelity floor if these are few. Gives the legend's entries."""
    problem, places = solution.problem, np.array(points)
    hops = np.array([len(links) for links in solution.evaluation.route_links])
    classes = _hop_classes(hops.tolist())
    shades = [style.load_colour(share) for share in np.linspace(1, 0.15, len(classes))[::-1]]
    colours = np.array(shades)[np.searchsorted([most for _, most in classes], hops)]
    sizes = np.array(mark_sizes(problem.weights, min(max(12 / len(points) ** 0.2, 2.0), 5.0)))
    for number, (measure, marker) in enumerate(markers(problem).items()):
        chosen = np.array([own == measure for own in problem.resolved_measures])
        ax.scatter(
            places[chosen, 0],
            places[chosen, 1],
            s=sizes[chosen] ** 2,
            c=colours[chosen],
            marker=marker,
            alpha=0.8,
            linewidths=0,
            rasterized=len(points) > _MOST_VECTORS,
            gid=f"cloud-{number}",
        )
    key = [
        Line2D([], [], ls="none", marker="o", markersize=5, color=shade, label=_class_name(*limits))
        for limits, shade in zip(classes, shades, strict=True)
    ]
    floors = sorted({floor for demand in problem.demands if (floor := demand.min_fidelity or 0) > 0.5})
    if len(floors) <= _MOST_FLOORS:
        lines = [
            ax.axvline(floor, ls=":", lw=1, color=style.MUTED, label="fidelity floor") for floor in floors
        ]
        key += lines[:1]
    return key


def markers(problem: Problem) -> dict[Measure, str]:
    """A shape for each measure in use."""
    return dict(zip(dict.fromkeys(problem.resolved_measures), cycle(_MARKERS)))


def mark_sizes(weights: Sequence[float], largest: float) -> list[float]:
    """The width of each demand's mark, whose area goes with its weight as far as it stays visible."""
    heaviest = max(weights)
    return [largest * max(math.sqrt(weight / heaviest), 0.45) for weight in weights]


def _hop_classes(hops: list[int]) -> list[tuple[int, int]]:
    """The least and most hops of a few classes that hold about equally many demands."""
    ranked = sorted(hops)
    tops = sorted({ranked[(len(ranked) - 1) * (k + 1) // _MOST_CLASSES] for k in range(_MOST_CLASSES)})
    return list(zip([ranked[0], *(top + 1 for top in tops)], tops, strict=False))


def _class_name(least: int, most: int) -> str:
    return f"{least:,} to {most:,} hops" if least < most else f"{most:,} hop{'s' * (most > 1)}"
