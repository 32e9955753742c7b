"""Summary plots of a sweep's table: utility, gap and time by method."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from pyqroute.report.numerals import counted
from pyqroute.report.safety import plot_text

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_MOST_DOTS = 400
_LINEAR_BELOW_NATS = 1e-4  # the default gap, so that all proved cases stand next to 0


def method_labels(table: pd.DataFrame) -> pd.Series[str]:
    """Each row's method, with whatever is not the default, such as "relaxation bound (julia)"."""
    labels = table["method"] + np.where(table["kind"] == "bound", " bound", "")
    for column, unusual in (("engine", "julia"), ("protocol", "queued"), ("objective", "max-min")):
        labels = labels + np.where(table[column] == unusual, f" ({unusual})", "")
    return labels.str.replace(") (", ", ", regex=False)


def utility_per_demand(table: pd.DataFrame) -> pd.Series[float]:
    """Each row's value or bound, shared out among the demands that it serves. Max-min's is one demand's."""
    values = table["objective_value"].where(table["kind"] == "method", table["upper_bound"])
    served = (table["demands"] - table["left_out"].fillna(0)).where(table["objective"] != "max-min", 1)
    return values.where(np.isfinite(values)) / served


def max_min_remark(table: pd.DataFrame) -> str:
    """What an axis of `utility_per_demand` must add, if anything."""
    return ";\nunder max-min, of the worst demand" if (table["objective"] == "max-min").any() else ""


def utility_figure(table: pd.DataFrame) -> Figure:
    """The log utility per demand, and how far each method falls short of the best on the same problem."""
    shown = table[table["kind"] == "method"] if (table["kind"] == "method").any() else table
    figure, left, right = _two_panels(table, shown, "Utility")
    value = shown["objective_value"]
    label = f"log utility per {'served ' * bool(shown['left_out'].any())}demand (nats){max_min_remark(shown)}"
    _strips(left, table, utility_per_demand(shown).where(value.notna()), label, "no routing")
    shortfall = value.groupby(shown["problem"]).transform("max") - value
    _strips(right, table, shortfall, "below the best found for the same problem (nats)", "no routing")
    _from_zero(right)
    right.tick_params(labelleft=False)
    return figure


def gap_figure(table: pd.DataFrame) -> Figure:
    """The gap that each method proves by itself, and the gap once all rows on a problem are pooled."""
    figure, left, right = _two_panels(table, table, "Gap")
    by_problem = table.groupby("problem")
    pooled = (by_problem["upper_bound"].transform("min") - table["objective_value"]).where(
        table["kind"] == "method", table["upper_bound"] - by_problem["objective_value"].transform("max")
    )
    _strips(left, table, table["gap"], "gap proved by the method alone (nats)", "proves no gap alone")
    label = "gap to the best bound found for the same problem (nats)"
    if (table["kind"] == "bound").any():
        label += ";\nfor a bound, to the best value"
    _strips(right, table, pooled.clip(lower=0), label, "nothing to compare with")
    _from_zero(left)
    _from_zero(right)
    right.tick_params(labelleft=False)
    return figure


def time_figure(table: pd.DataFrame) -> Figure:
    """The seconds of each case, and their median against the number of demands."""
    from matplotlib.ticker import MaxNLocator

    figure, left, right = _two_panels(table, table, "Time")
    seconds = table["seconds"].clip(lower=1e-6)
    _strips(left, table, seconds, "seconds", "no finished case")
    left.set_xscale("log")
    labels = method_labels(table)
    for index, (label, colour) in enumerate(_colours(labels).items()):
        medians = seconds[labels == label].groupby(table["demands"]).median().dropna()
        style = "os^D"[index // 10 % 4] + ("--" if " bound" in label else "-")  # there are ten colours
        right.plot(medians.index, medians, style, color=colour, markersize=4, label=plot_text(label))
    right.legend(loc="upper left", bbox_to_anchor=(1, 1), frameon=False, fontsize="small")
    right.set(xlabel="demands", ylabel="median seconds", yscale="log")
    right.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    right.grid(color="0.9")
    return figure


def _two_panels(table: pd.DataFrame, shown: pd.DataFrame, subject: str) -> tuple[Figure, Axes, Axes]:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(11, max(3.0, 1.6 + 0.45 * method_labels(shown).nunique())), layout="constrained")
    finished = int(shown["seconds"].notna().sum())
    cases = counted(len(shown), "case") if finished == len(shown) else f"{finished:,} of {len(shown):,} cases"
    figure.suptitle(f"{subject} by method: {cases} on {counted(table['network'].nunique(), 'network')}")
    left, right = figure.subplots(1, 2)
    for ax in (left, right):
        ax.spines[["top", "right"]].set_visible(False)
        ax.set_axisbelow(True)
    return figure, left, right


def _colours(labels: pd.Series[str]) -> dict[str, str]:
    return {label: f"C{index % 10}" for index, label in enumerate(labels.unique())}


def _strips(ax: Axes, table: pd.DataFrame, values: pd.Series[float], xlabel: str, absent: str) -> None:
    """A row for each method: a dot for each case, a box between the quartiles and a bar at the median."""
    labels = method_labels(table)
    colours, labels = _colours(labels), labels[values.index]
    names = list(labels.unique())
    jitter = np.random.default_rng(0)
    for height, name in enumerate(names):
        found = values[labels == name].to_numpy()
        found = np.sort(found[np.isfinite(found)])
        if not len(found):
            ax.text(0.02, height, absent, transform=ax.get_yaxis_transform(), va="center", color="0.45")
            continue
        # Evenly spaced ranks keep the shape and both extremes of a large sample.
        dots = found[np.linspace(0, len(found) - 1, min(len(found), _MOST_DOTS)).round().astype(int)]
        heights = height + jitter.uniform(-0.22, 0.22, len(dots))
        ax.scatter(dots, heights, s=14, color=colours[name], alpha=0.55, linewidths=0)
        low, median, high = np.quantile(found, [0.25, 0.5, 0.75])
        ax.fill_between([low, high], height - 0.32, height + 0.32, facecolor="none", edgecolor="0.35")
        ax.vlines(median, height - 0.32, height + 0.32, color="black", linewidth=2)
    ax.set_yticks(range(len(names)), [plot_text(name) for name in names])
    ax.set(xlabel=xlabel, ylim=(len(names) - 0.5, -0.5))
    ax.grid(axis="x", color="0.9")


def _from_zero(ax: Axes) -> None:
    """A logarithmic axis that also has a place for 0."""
    largest = max(ax.dataLim.x1, 10 * _LINEAR_BELOW_NATS)
    ax.set_xscale("symlog", linthresh=_LINEAR_BELOW_NATS, linscale=0.6)
    ax.set_xlim(-0.4 * _LINEAR_BELOW_NATS, 2 * largest)
