"""The plot of a sweep over hardware: what each setting that was varied does to the utility."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

import pandas as pd

from pyqroute.model.hardware import PARAMETERS
from pyqroute.report.sweep_charts import method_labels, utility_per_demand

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_MOST_ACROSS = 4
_MOST_LINES = 10
_MOST_TICKS = 8


def varied_settings(table: pd.DataFrame) -> list[str]:
    """The columns of hardware and of span length that hold more than one value."""
    return [name for name in (*PARAMETERS, "max_span_km") if table[name].nunique(dropna=False) > 1]


def hardware_figure(table: pd.DataFrame) -> Figure:
    """For each varied setting, the median log utility of a served demand, and the share left out if any is.

    A line stands for a method or, if there is only one, for a value of another setting.
    """
    from matplotlib.figure import Figure

    names = varied_settings(table)
    routed = table["kind"] == "method"
    shown = table[routed] if routed.any() else table
    shown = shown.assign(max_span_km=shown["max_span_km"].fillna(math.inf))
    value = "log utility" if routed.any() else "upper bound"
    panels = [(f"median {value}\nper served demand (nats)", utility_per_demand(shown), "median")]
    if shown["left_out"].any():
        panels.append(("demands left out (%)", 100 * shown["left_out"] / shown["demands"], "mean"))
    across = min(len(names), _MOST_ACROSS)
    bands = math.ceil(len(names) / across)
    size = (max(3.7 * across, 6.5), 0.5 + bands * (1.7 + 1.6 * len(panels)))
    figure = Figure(figsize=size, layout="constrained")
    figure.suptitle("Utility by hardware, over all the cases with each value")
    grid = figure.add_gridspec(bands * len(panels), across, height_ratios=[2, 1][: len(panels)] * bands)
    for index, name in enumerate(names):
        band, column = divmod(index, across)
        lines = _lines(shown, [other for other in names if other != name])
        for row, (label, values, summary) in enumerate(panels):
            ax = figure.add_subplot(grid[band * len(panels) + row, column])
            _draw(ax, shown[name], lines, values, summary)
            ax.set(xlabel=name if row == len(panels) - 1 else "", ylabel="" if column else label)
            if row == 0:
                ax.legend(title=lines.name, fontsize="small", title_fontsize="small", edgecolor="none")
    return figure


def _lines(table: pd.DataFrame, others: list[str]) -> pd.Series:
    """For each case, the line that it belongs to."""
    methods = method_labels(table).rename("method")
    few = [name for name in others if table[name].nunique() <= _MOST_LINES]
    return table[few[0]] if few and methods.nunique() == 1 else methods


def _draw(ax: Axes, setting: pd.Series, lines: pd.Series, values: pd.Series, summary: str) -> None:
    """The values of a setting stand evenly apart, since they may span decades or be infinite."""
    steps = sorted(setting.unique())
    for line, cases in values.groupby(lines):
        summed = cases.groupby(setting).agg(summary).reindex(steps)
        ax.plot(range(len(steps)), summed, "o-", markersize=4, label=_text(line))
    ticks = range(0, len(steps), math.ceil(len(steps) / _MOST_TICKS))
    ax.set_xticks(ticks, [_text(steps[tick]) for tick in ticks])
    ax.set_xlim(-0.3, len(steps) - 0.7)
    ax.spines[["top", "right"]].set_visible(False)
    ax.grid(color="0.9")


def _text(value: object) -> str:
    return f"{value:.9g}" if isinstance(value, float) else str(value).lower()
