"""Promised beside simulated rates, fidelities and utilities."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import PercentFormatter

from pyqroute.report import style
from pyqroute.report.charts.axes import prepared
from pyqroute.report.digest import Digest
from pyqroute.report.safety import plot_text, shortened
from pyqroute.report.simulation_figures import Compared, compared_figures, conditions

if TYPE_CHECKING:
    from pyqroute.simulation.result import Simulation

_TITLES = {"rate_hz": "Pairs a second", "fidelity": "Fidelity", "utility": "Utility"}
_PROMISED: dict[str, Any] = {"marker": "D", "ms": 7.5, "mfc": "none", "mec": style.BOUND, "ls": "none"}
_SPREAD = 2  # standard errors to each side


def draw_simulation(simulation: Simulation, figure: Figure) -> Figure:
    """Fills an empty figure: with a row for each demand, or for many with a cloud against their promises."""
    digest, figures = Digest(simulation.solution), compared_figures(simulation)
    count = len(digest.routes)
    doubtful = np.isin(np.arange(count), [*simulation.too_few, *simulation.unsettled])
    figure.set_layout_engine("constrained")
    figure.set_size_inches(11, 4.4 if digest.many else 2.1 + 0.27 * count)
    panels = figure.subplots(1, 3, sharey=not digest.many)
    for ax, (name, title) in zip(panels, _TITLES.items(), strict=True):
        draw = _draw_cloud if digest.many else _draw_rows
        draw(prepared(ax, title), figures[name], doubtful, name != "fidelity")
    labels = []
    if not digest.many:
        for route in digest.routes:
            ends = " – ".join(digest.names[route.stops[end]] for end in (0, -1))
            labels.append(plot_text(f"{route.number}  {shortened(route.demand.name or ends, 34)}"))
        panels[0].set_yticks(range(count), labels, family=style.font_families(labels))
        panels[0].set_ylim(count - 0.4, -0.6)
    title = plot_text(f"{shortened(digest.network.name, 40)}: {conditions(simulation)}")
    figure.suptitle(
        title, x=0.005, ha="left", size=10, color=style.MUTED, family=style.font_families([title])
    )
    promise = {"color": style.BOUND} if digest.many else _PROMISED
    handles = [
        Line2D([], [], label="promised", **promise),
        Line2D([], [], marker="o", ms=4, color=style.VALUE, label=f"simulated, ± {_SPREAD} standard errors"),
    ]
    if doubtful.any():
        handles.append(
            Line2D([], [], marker="o", ms=4, color=style.FAINT, label="too few pairs, or not settled")
        )
    figure.legend(
        handles=handles,
        loc="outside lower center",
        ncols=3,
        fontsize=8.5,
        labelcolor=style.MUTED,
        frameon=False,
    )
    return figure


def _draw_rows(ax: Axes, figure: Compared, doubtful: Any, is_amount: bool) -> None:
    promised, simulated, errors = (np.array(values) for values in figure)
    rows = np.arange(len(promised))
    positive = [value for value in (*promised, *simulated) if value > 0]
    logarithmic = is_amount and bool(positive) and max(positive) > 30 * min(positive)
    missing = np.isnan(simulated) | (logarithmic & (simulated == 0))
    simulated[missing] = np.nan
    ax.hlines(rows, promised, simulated, color=style.FAINT, lw=0.8, ls=":")
    ax.plot(promised, rows, **_PROMISED)
    for chosen, colour in ((doubtful, style.FAINT), (~doubtful, style.VALUE)):
        ax.errorbar(
            simulated[chosen], rows[chosen], xerr=_SPREAD * errors[chosen], fmt="o", ms=4, color=colour
        )
    for row in rows[missing]:
        text = "no pair" if math.isnan(figure.errors[row]) else "0"
        ax.text(0.01, row, text, transform=ax.get_yaxis_transform(), va="center", size=8, color=style.FAILURE)
    if logarithmic:
        ax.set_xscale("log")
        ax.set_xlim(min(positive) / (6 if missing.any() else 2), max(positive) * 2)
    else:
        ax.ticklabel_format(axis="x", useOffset=False, scilimits=(-3, 5))
        ax.locator_params(axis="x", nbins=5)
        if is_amount:
            ax.set_xlim(-0.03 * max(positive, default=1), 1.1 * max(positive, default=1))


def _draw_cloud(ax: Axes, figure: Compared, doubtful: Any, is_amount: bool) -> None:
    promised, simulated, errors = (np.array(values) for values in figure)
    with np.errstate(divide="ignore", invalid="ignore"):
        heights, errors = (
            (simulated / promised, errors / promised) if is_amount else (simulated - promised, errors)
        )
    ax.axhline(1 if is_amount else 0, color=style.BOUND, lw=1.2, zorder=3)
    for chosen, colour in ((doubtful, style.FAINT), (~doubtful, style.VALUE)):
        marks: dict[str, Any] = {"fmt": "o", "ms": 2.5, "lw": 0.6, "alpha": 0.7, "color": colour}
        ax.errorbar(promised[chosen], heights[chosen], yerr=_SPREAD * errors[chosen], **marks)
    # The errors of the demands in doubt would flatten all the others.
    if len(sure := heights[~doubtful & np.isfinite(heights)]):
        low, high = min(sure.min(), float(is_amount)), max(sure.max(), float(is_amount))
        margin = 0.25 * (high - low) + 1e-4
        ax.set_ylim(max(low - margin, -0.03) if is_amount else low - margin, high + margin)
    ax.set_xlabel("promised")
    ax.set_ylabel("simulated, as a share of the promised" if is_amount else "simulated less promised")
    if is_amount:
        ax.yaxis.set_major_formatter(PercentFormatter(1))
        if (promised > 0).any():
            ax.set_xscale("log")
