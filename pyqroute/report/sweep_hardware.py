"""The plot of a sweep over hardware: what each setting that was varied does to the utility."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Any

import pandas as pd

from pyqroute.model.hardware import PARAMETERS
from pyqroute.report.safety import plot_text
from pyqroute.report.sweep_charts import max_min_remark, method_labels, utility_per_demand

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_MOST_ACROSS = 4
_MOST_LINES = 10
_MOST_TICKS = 8
_INPUTS = ("network", "demands", "demand_file", "measure", "method", "engine", "seed")
_QUESTION = ("protocol", "objective", "min_fidelity", "min_utility", "max_rate")
_ABOVE: dict[str, Any] = {
    "loc": "lower center",
    "bbox_to_anchor": (0.5, 1),
    "frameon": False,
    "fontsize": "small",
    "title_fontsize": "small",
}
_LIKE_WITH_LIKE = (
    "A solid line of utility counts only cases that have an answer, and equally many demands, all along it.\n"
    "A dotted one has no such case, so its points are not comparable."
)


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
    rows, across = 2 if shown["left_out"].any() else 1, min(len(names), _MOST_ACROSS)
    bands = math.ceil(len(names) / across)
    figure = Figure(figsize=(max(3.7 * across, 7.5), 0.7 + bands * (2.1 + 1.6 * rows)), layout="constrained")
    figure.suptitle("Utility by hardware")
    grid = figure.add_gridspec(bands * rows, across, height_ratios=[2, 1][:rows] * bands)
    for index, name in enumerate(names):
        band, column = divmod(index, across)
        others = [other for other in names if other != name]
        lines, steps = _lines(shown, others), sorted(shown[name].unique())
        axes = [
            figure.add_subplot(grid[band * rows + row, column], sharey=figure.axes[row] if index else None)
            for row in range(rows)
        ]
        for line, cases in shown.groupby(lines):
            _draw_line(axes, cases, name, steps, [*_INPUTS, *_QUESTION, *others], _text(line))
        axes[0].legend(title=lines.name, ncols=2 if lines.name == "method" else 4, **_ABOVE)
        for ax in axes:
            _frame(ax, steps)
        axes[-1].set_xlabel(name)
        if not column:
            value = "log utility" if routed.any() else "upper bound"
            labels = (
                f"median {value}\nper served demand (nats){max_min_remark(shown)}",
                "demands left out (%)",
            )
            for ax, label in zip(axes, labels, strict=False):
                ax.set_ylabel(label)
    if rows == 2 or utility_per_demand(shown).isna().any():
        figure.supxlabel(_LIKE_WITH_LIKE, size="small", color="0.35")
    return figure


def _lines(table: pd.DataFrame, others: list[str]) -> pd.Series:
    """For each case, the line that it belongs to."""
    methods = method_labels(table).rename("method")
    few = [name for name in others if table[name].nunique() <= _MOST_LINES]
    return table[few[0]] if few and methods.nunique() == 1 else methods


def _draw_line(
    axes: list[Axes], cases: pd.DataFrame, name: str, steps: list[object], alike: list[str], label: str
) -> None:
    """The utility against the setting `name`, from cases that agree in the columns `alike`.

    Leaving a hard demand out raises the utility of those served, so worse hardware would look better.
    Cases therefore count only if the setting does not change how many they leave out, if there are such.
    The same goes for a case that has an answer at only some settings.
    """
    has_value = utility_per_demand(cases).notna()
    service = cases.assign(left_out=cases["left_out"].where(has_value, -1))
    fair = has_value & (service.groupby(alike, dropna=False)["left_out"].transform("nunique") == 1)
    counted = cases[fair] if fair.any() else cases
    medians = utility_per_demand(counted).groupby(counted[name]).median().reindex(steps)
    (drawn,) = axes[0].plot(medians.to_numpy(), "o-" if fair.any() else "o:", markersize=4, label=label)
    for ax in axes[1:]:
        shares = (100 * cases["left_out"] / cases["demands"]).groupby(cases[name]).mean().reindex(steps)
        ax.plot(shares.to_numpy(), "o-", markersize=4, color=drawn.get_color(), label=label)


def _frame(ax: Axes, steps: list[object]) -> None:
    """The values of a setting stand evenly apart, since they may span decades or be infinite."""
    ticks = range(0, len(steps), math.ceil(len(steps) / _MOST_TICKS))
    ax.set_xticks(ticks, [_text(steps[tick]) for tick in ticks])
    ax.set_xlim(-0.3, len(steps) - 0.7)
    ax.spines[["top", "right"]].set_visible(False)
    ax.grid(color="0.9")


def _text(value: object) -> str:
    return f"{value:.9g}" if isinstance(value, float) else plot_text(str(value).lower())
