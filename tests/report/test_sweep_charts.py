import math
from dataclasses import asdict
from itertools import product

import pandas as pd
import pytest

import pyqroute as qr
from pyqroute.report.files import figure_bytes
from pyqroute.report.sweep_charts import gap_figure, time_figure, utility_figure
from pyqroute.report.sweep_hardware import hardware_figure, varied_settings

COLUMNS = ["problem", "demands", "kind", "method", "engine", "log_utility", "upper_bound", "seconds"]
ROWS = [
    ("a", 2, "method", "search", "embedded", -4.0, -3.5, 1.0),
    ("a", 2, "method", "rounding", "julia", -6.0, math.inf, 2.0),
    ("a", 2, "bound", "solo", "embedded", math.nan, -3.75, 0.5),
    ("b", 4, "method", "search", "embedded", -20.0, -20.0, 3.0),
    ("b", 4, "method", "rounding", "julia", math.nan, math.nan, math.nan),
    ("b", 4, "bound", "solo", "embedded", math.nan, -17.0, 0.25),
]


def table_of(rows):
    table = pd.DataFrame(rows, columns=COLUMNS)
    table = table.assign(protocol="simultaneous", objective="log", objective_value=table["log_utility"])
    table = table.assign(min_fidelity=math.nan, min_utility=math.nan, max_rate=math.nan)
    return table.assign(network="net", left_out=0, gap=table["upper_bound"] - table["log_utility"])


def dots(ax):
    """The plotted values, by the label of their row."""
    labels = [label.get_text() for label in ax.figure.axes[0].get_yticklabels()]
    scatters = [each.get_offsets() for each in ax.collections if type(each).__name__ == "PathCollection"]
    return {labels[round(points[0, 1])]: list(points[:, 0]) for points in scatters}


def test_utility_is_shown_per_demand_and_against_the_best_on_the_same_problem():
    figure = utility_figure(table_of(ROWS))
    assert dots(figure.axes[0]) == {"search": [-5, -2], "rounding (julia)": [-3]}
    assert dots(figure.axes[1]) == {"search": [0, 0], "rounding (julia)": [2]}
    assert "3 of 4 cases" in figure.get_suptitle()


def test_each_protocol_and_objective_has_its_own_row_and_max_min_is_not_shared_out():
    table = table_of([ROWS[0], ROWS[3], ROWS[0]])
    table.loc[1, ["protocol", "objective", "objective_value"]] = "queued", "max-min", -7.0
    table.loc[2, "method"] = "mine(unit='$_$')"
    figure = utility_figure(table)
    assert dots(figure.axes[0]) == {
        "search": [-2],
        "search (queued, max-min)": [-7],
        r"mine(unit='\$_\$')": [-2],
    }


def test_gaps_are_shown_alone_and_pooled():
    alone, pooled = gap_figure(table_of(ROWS)).axes
    assert dots(alone) == {"search": [0, 0.5]}
    assert dots(pooled) == {"search": [0, 0.25], "rounding (julia)": [2.25], "solo bound": [0.25, 3]}


def test_times_are_shown_by_method_and_by_size():
    cases, medians = time_figure(table_of(ROWS)).axes
    assert dots(cases)["solo bound"] == [0.25, 0.5]
    assert medians.lines[0].get_xydata().tolist() == [[2, 1], [4, 3]]


# An older matplotlib calls names that pyparsing has since deprecated.
@pytest.mark.filterwarnings("error", "ignore::DeprecationWarning:(matplotlib|pyparsing)")
@pytest.mark.parametrize("draw", [utility_figure, gap_figure])
def test_a_study_of_one_bound_draws_without_a_warning(draw):
    assert figure_bytes(draw(table_of(ROWS[2:3])), "png", dpi=30).startswith(b"\x89PNG")


def hardware_table(**lists):
    """One case of four demands for each mix of these settings, which loses a nat a demand to each step."""
    rows = []
    for steps in product(*map(enumerate, lists.values())):
        setting = asdict(qr.Hardware()) | {"max_span_km": math.nan, "left_out": 0}
        setting |= {"demand_file": None, "measure": "skf", "seed": 0}
        setting |= {name: value for name, (_, value) in zip(lists, steps, strict=True)}
        value = -sum(step for step, _ in steps) * (4 - setting["left_out"])
        rows.append(table_of([("a", 4, "method", "search", "embedded", value, value, 1.0)]).assign(**setting))
    return pd.concat(rows, ignore_index=True)


def curves(ax):
    return {line.get_label(): list(line.get_ydata()) for line in ax.lines}


def test_demands_left_out_do_not_dilute_the_utility_per_demand():
    ax = utility_figure(hardware_table(modes=[1], left_out=[0, 3])).axes[0]
    assert (dots(ax), "served" in ax.get_xlabel()) == ({"search": [-1, 0]}, True)


@pytest.mark.filterwarnings("error")
def test_each_varied_setting_gets_a_panel_with_a_line_for_each_value_of_another():
    table = hardware_table(coherence_time_s=[math.inf, 1.0], max_span_km=[25, 50, math.nan])
    assert varied_settings(table) == ["coherence_time_s", "max_span_km"]
    memories, spans = hardware_figure(table).axes
    assert [tick.get_text() for tick in spans.get_xticklabels()] == ["25", "50", "inf"]
    assert curves(spans) == {"1": [-1, -2, -3], "inf": [0, -1, -2]}
    assert curves(memories) == {"25": [-1, 0], "50": [-2, -1], "inf": [-3, -2]}


def test_the_share_left_out_gets_a_panel_of_its_own():
    table = hardware_table(midpoint=[False, True]).assign(left_out=[1, 0])
    utility, left_out = hardware_figure(table).axes
    assert (curves(utility), curves(left_out)) == ({"search": [0, -1]}, {"search": [25, 0]})
    assert utility.lines[0].get_linestyle() == ":"
    assert [tick.get_text() for tick in left_out.get_xticklabels()] == ["false", "true"]


@pytest.mark.parametrize("outcome", [(3, 50.0), (0, math.nan)], ids=["demands left out", "infeasible"])
def test_a_case_that_drops_its_hard_part_at_one_setting_does_not_count(outcome):
    table = hardware_table(swap_fidelity=[1.0, 0.9], seed=[0, 1])
    table.loc[(table["swap_fidelity"] == 0.9) & (table["seed"] == 1), ["left_out", "objective_value"]] = (
        outcome
    )
    utility = hardware_figure(table).axes[0]
    assert (curves(utility), utility.lines[0].get_linestyle()) == ({"search": [-1, 0]}, "-")
