"""The paper's figures, drawn from our results."""

import math
from collections.abc import Sequence

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from pyqroute.model.measures import log_quality
from pyqroute.model.network import Network
from pyqroute.programs.estimators import estimate, landmarks, largest_error
from pyqroute.report.style import BOUND, FAINT, GRID, INK, MUTED, PAPER, UPGRADE, VALUE

_MEASURES = {"skf": "secret key fraction", "de": "distillable entanglement", "negativity": "negativity"}
_MEASURE_COLOURS = {"skf": VALUE, "de": BOUND, "negativity": UPGRADE}
_SERIES = (  # one colour for each of the paper's two approaches
    ("relaxation_bound", "Relaxation bound", VALUE, "v", "--"),
    ("min_congestion_bound", "Min-congestion bound", BOUND, "v", "--"),
    ("optimum", "Optimum", INK, "o", "-"),
    ("rounding_mean", "Rounding, mean", VALUE, "^", ":"),
    ("min_congestion_mean", "Min-congestion heuristic, mean", BOUND, "^", ":"),
)
_ESTIMATORS = (("envelope", "Envelope", BOUND), ("underestimator", "Underestimator", VALUE))


def performance(results: pd.DataFrame) -> Figure:
    """The paper's Figs. 2 and 3: the optimum between both bounds and both heuristics' means."""
    networks, measures = results["network"].unique(), results["measure"].unique()
    size = max(3.5 * len(networks), 7.5), 2.8 * len(measures) + 0.9
    figure = Figure(figsize=size, layout="constrained")
    grid = figure.subplots(len(measures), len(networks), squeeze=False)
    for row, measure in zip(grid, measures, strict=True):
        for ax, network in zip(row, networks, strict=True):
            cases = results[(results["network"] == network) & (results["measure"] == measure)]
            for column, label, colour, marker, dashes in _SERIES:
                ax.plot(cases["demands"], cases[column], color=colour, marker=marker, ls=dashes, label=label)
            ax.set_xticks(cases["demands"])
            _dress(ax, f"{network}, {_MEASURES[measure]}", "demands", "log utility" if ax is row[0] else "")
    figure.legend(*grid[0, 0].get_legend_handles_labels(), loc="outside lower center", ncols=3, frameon=False)
    _warn_if_unfinished(figure, results)
    return figure


def approximation_errors(results: pd.DataFrame) -> Figure:
    """The distance between the optima under the two estimators, which the paper gives only in words."""
    networks, measures = results["network"].unique(), results["measure"].unique()
    figure = Figure(figsize=(max(3.5 * len(networks), 7.5), 3.6), layout="constrained")
    row = figure.subplots(1, len(networks), squeeze=False, sharey=True)[0]
    for ax, network in zip(row, networks, strict=True):
        for place, measure in enumerate(measures):
            cases = results[(results["network"] == network) & (results["measure"] == measure)]
            middles = cases["demands"] + 0.58 * (place - (len(measures) - 1) / 2)
            percent = 100 * cases["relative_error"]
            bars = ax.bar(middles, percent, 0.54, color=_MEASURE_COLOURS[measure], label=_MEASURES[measure])
            ax.bar_label(bars, fmt="%.2g", fontsize=7, color=MUTED, padding=2, rotation=90)
        ax.set_xticks(results.loc[results["network"] == network, "demands"].unique())
        _dress(ax, network, "demands", "approximation error, % of log utility" if ax is row[0] else "")
    row[0].set_ylim(0, 1.2 * row[0].get_ylim()[1])
    figure.legend(*row[0].get_legend_handles_labels(), loc="outside lower center", ncols=3, frameon=False)
    _warn_if_unfinished(figure, results)
    return figure


def estimators() -> Figure:
    """The paper's Fig. 4, for both measures that need it: F with its estimators, and how far they stray."""
    figure = Figure(figsize=(10.5, 6.4), layout="constrained")
    grid = figure.subplots(2, 3)
    for (whole, near, errors), measure in zip(grid, ("skf", "de"), strict=True):
        zero, knee, inflection = landmarks(measure)
        for ax, start in ((whole, 0.96 * zero), (near, 1.3 * knee), (errors, 1.3 * knee)):
            z = np.linspace(start, 0, 400)
            true = np.array([log_quality(measure, point) for point in z])
            level = true if ax is errors else 0.0
            ax.plot(z, true - level, color=INK, lw=1.8, label="F")
            for name, label, colour in _ESTIMATORS:
                values = np.array([estimate(measure, name, point) for point in z])
                ax.plot(z, values - level, color=colour, ls="--", lw=1.4, label=label)
            ax.axvline(knee, color=BOUND, lw=0.8, ls=":", label="Knee")
            ax.axvline(inflection, color=VALUE, lw=0.8, ls=":", label="Inflection point")
        above, below = (largest_error(measure, name) for name, _, _ in _ESTIMATORS)
        axis = "z = ln(Werner parameter)"
        _dress(whole, _MEASURES[measure].capitalize(), axis, "F(z) = ln(measure)")
        _dress(near, "Where F is not concave", axis, "F(z)")
        _dress(errors, f"Errors: +{above:.5f}, −{below:.5f}", axis, "estimator − F")
    figure.legend(*grid[0, 0].get_legend_handles_labels(), loc="outside lower center", ncols=5, frameon=False)
    return figure


def topologies(networks: Sequence[Network]) -> Figure:
    """The paper's Fig. 1: each network with its node ids, and its links' lengths in km."""
    figure = Figure(figsize=(8, 5.4 * len(networks)), layout="constrained")
    for ax, network in zip(figure.subplots(len(networks), squeeze=False)[:, 0], networks, strict=True):
        places = np.array([(node.longitude, node.latitude) for node in network.nodes], dtype=float)
        for link, ends in zip(network.links, network.link_ends, strict=True):
            line = places[list(ends)]
            ax.plot(*line.T, color=FAINT, lw=2, zorder=1)
            backing = {"facecolor": PAPER, "edgecolor": "none", "pad": 0.6}
            length = f"{link.length_km:.0f}"
            ax.text(*line.mean(axis=0), length, size=7, color=MUTED, ha="center", va="center", bbox=backing)
        ax.scatter(*places.T, s=120, color=VALUE, zorder=4)
        for node, place in zip(network.nodes, places, strict=True):
            ax.text(*place, str(node.id), size=7, color=PAPER, ha="center", va="center_baseline", zorder=5)
        ax.set_aspect(1 / math.cos(math.radians(places[:, 1].mean())), adjustable="datalim")
        title = f"{network.name}: {len(network.nodes)} nodes, {len(network.links)} links (lengths in km)"
        _dress(ax, title, "longitude, °E", "latitude, °N")
    credit = "Networks from TopologyBench (R. Matzner and others, 2024), CC BY 4.0"
    figure.supxlabel(credit, size=8, color=MUTED)
    return figure


def _dress(ax: Axes, title: str, across: str, up: str) -> None:
    ax.set_title(title, size=10, color=INK)
    ax.set_xlabel(across, size=9)
    ax.set_ylabel(up, size=9)
    ax.tick_params(labelsize=8)
    ax.grid(color=GRID)
    ax.set_axisbelow(True)
    ax.spines[["top", "right"]].set_visible(False)


def _warn_if_unfinished(figure: Figure, results: pd.DataFrame) -> None:
    if unfinished := int((~results["finished"]).sum()):
        warning = (
            f"The time limit cut short {unfinished} of {len(results)} cases, so their figures are not final."
        )
        figure.suptitle(warning, size=10, color=BOUND)
