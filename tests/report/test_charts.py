import math
from dataclasses import replace

import numpy as np
import pytest
from matplotlib import pyplot
from matplotlib.colors import to_hex
from matplotlib.figure import Figure

import pyqroute as qr
from pyqroute.model.evaluation import evaluate
from tests.cases import network_of
from tests.report.samples import grid_solution, kite_solution, noisy_solution, planned_solution, routed


@pytest.fixture
def ax():
    axes = Figure().add_subplot()
    yield axes
    axes.figure.draw_without_rendering()


def drawn(ax, name):
    (line,) = (line for line in ax.lines if name in (line.get_gid(), line.get_label()))
    return line


def key(ax):
    return [text.get_text() for text in ax.get_legend().get_texts()]


def test_each_demand_is_a_point_in_view(ax):
    solution = planned_solution()
    assert solution.plot_tradeoff(ax) is ax
    for i, point in enumerate(zip(solution.fidelities, solution.rates, strict=True)):
        assert tuple(drawn(ax, f"point-{i}").get_xydata()[0]) == point
        assert ax.viewLim.contains(*point)
    assert drawn(ax, "point-0").get_markersize() > drawn(ax, "point-1").get_markersize()
    assert {"fidelity floor", "negativity", "larger mark: more weight"} <= set(key(ax))
    assert ax.get_xlim()[0] < 0.9


@pytest.mark.parametrize("sample", [kite_solution, noisy_solution])
def test_a_curve_is_what_the_model_gives_when_one_rate_changes(ax, sample):
    solution = sample()
    solution.plot_tradeoff(ax)
    paths = solution.problem.paths(solution.routes)
    for fidelity, rate in drawn(ax, "curve-0").get_xydata():
        z = evaluate(solution.problem, paths, [math.log(rate), solution.log_rates[1]]).log_werners[0]
        assert fidelity == pytest.approx((1 + 3 * math.exp(z)) / 4)


def test_rates_that_underflow_are_drawn_from_their_logarithms(ax):
    routed(qr.Problem(network_of([("a", "b", 20_000)]), [("a", "b")])).plot_tradeoff(ax)
    assert drawn(ax, "point-0").get_ydata()[0] == pytest.approx(math.log10(15) - 400)
    assert "log" in ax.get_ylabel()


def test_progress_leaves_gaps_where_there_was_no_value_or_bound(ax):
    trace = (qr.Progress(0.001, -math.inf, math.inf), qr.Progress(0.1, -5, math.inf), qr.Progress(2, -4, -3))
    kite_solution(trace=trace, shortest_path_log_utility=-500.0).plot_progress(ax)
    np.testing.assert_equal(drawn(ax, "best routing found").get_ydata(), [np.nan, -5, -4])
    np.testing.assert_equal(drawn(ax, "proved upper bound").get_ydata(), [np.nan, np.nan, -3])
    assert "shortest paths: -500.000, below the chart" in key(ax)
    assert ax.get_ylim()[0] > -6


def test_a_method_with_no_bound_draws_none(ax):
    kite_solution(upper_bound=math.inf, status=qr.Status.FEASIBLE).plot_progress(ax)
    assert key(ax) == ["best routing found"]


@pytest.mark.parametrize("method", ["plot", "plot_tradeoff", "plot_progress"])
def test_with_no_axes_a_plot_opens_a_pyplot_figure(method):
    figure = getattr(kite_solution(), method)().figure
    assert figure.number in pyplot.get_fignums()
    pyplot.close(figure)


def test_many_demands_are_one_cloud_from_which_only_the_picked_stand_out(ax):
    solution = grid_solution()
    solution.plot_tradeoff(ax, pick=7)
    (cloud,) = ax.collections
    np.testing.assert_equal(np.array(cloud.get_offsets()).T, [solution.fidelities, solution.rates])
    assert all(ax.viewLim.contains(*point) for point in cloud.get_offsets())
    assert [line.get_gid() for line in ax.lines] == ["point-6", "curve-6"]
    assert [text.get_text() for text in ax.texts] == ["7"]


def test_the_clouds_legend_gives_each_point_its_hops(ax):
    solution = grid_solution()
    solution.plot_tradeoff(ax)
    classes = {}
    for handle, label in zip(ax.get_legend().legend_handles, key(ax), strict=True):
        limits = [int(word) for word in label.split() if word.isdigit()]
        classes[to_hex(handle.get_color())] = range(limits[0], limits[-1] + 1)
    assert len(classes) > 2
    for colour, swaps in zip(ax.collections[0].get_facecolors(), solution.swaps, strict=True):
        assert swaps + 1 in classes[to_hex(colour)]


def test_a_cloud_has_one_line_for_a_floor_that_many_share(ax):
    problem = grid_solution().problem
    demands = [replace(demand, min_fidelity=0.8) for demand in problem.demands]
    routed(qr.Problem(problem.network, demands)).plot_tradeoff(ax)
    assert [line.get_xdata()[0] for line in ax.lines] == [0.8]
    assert ax.get_xlim()[0] < 0.8
    assert key(ax).count("fidelity floor") == 1
