"""The small maximisations that the bounds rest on, each against a dense scan."""

import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import pyqroute as qr
from pyqroute.search.bounds.levels.costs import best_between
from pyqroute.search.bounds.levels.pricing import link_takes
from pyqroute.search.graph.worth import intercept
from pyqroute.search.translation import Translation
from tests.cases import network_of
from tests.drawn import own_measures
from tests.enumeration import BUILT_IN, measure_of, most_noise
from tests.search.trials import SEEDS, Trial, small_cases


@pytest.mark.parametrize("measure", [*BUILT_IN, *own_measures()], ids=str)
@pytest.mark.parametrize("floor", [0.55, 0.95, 0.9999])
def test_the_intercept_is_the_greatest_of_a_dense_scan(measure, floor):
    demand = qr.Demand(0, 1, measure, min_fidelity=floor)
    graph = Translation(qr.Problem(network_of([(0, 1, 10)]), [demand])).graph
    noises = most_noise(demand, measure) * np.append(np.linspace(0, 1, 3000)[:-1], 1 - 1e-12)
    log_worths = np.log([max(measure_of(measure, math.exp(-noise)), 1e-300) for noise in noises])
    for slope in np.geomspace(0.05, 100, 12):
        scanned = (log_worths + slope * noises).max()
        assert scanned - 1e-10 <= intercept(graph.pieces, graph.demands[0], slope, 1e-7)[0] <= scanned + 1e-3


@given(st.floats(1e-3, 10), st.floats(0.01, 0.69), st.integers(-50, 50), st.floats(0, 5), st.floats(0, 2))
def test_the_best_between_two_trial_rates_is_the_greatest_of_a_dense_scan(b, step, k, cost, steepness):
    rise, parts = steepness * b * step, np.linspace(0, 1, 2001)
    rates = math.exp(k * step) * (1 + parts * math.expm1(step))
    scanned = (b * np.log(rates) - cost - parts * rise).max()
    assert scanned - 1e-10 <= best_between(b, step, k, cost, cost + rise)[0] <= scanned + 1e-6


@settings(max_examples=30)
@given(small_cases(), SEEDS)
def test_a_links_take_covers_every_load_between_its_levels(case, seed):
    grid, rng = Trial(case[0], seed).level(0).grid, np.random.default_rng(seed)
    prices = -np.sort(-rng.lognormal(0, 2, grid.loads.shape))
    collected = 1000 - prices * grid.loads  # the same take at every level, so the greatest lies between two
    for j, take in enumerate(link_takes(grid, prices, collected)):
        levels = np.arange(grid.counts[j])
        between = np.arange(0, levels[-1], 1 / 16)
        load, price, fees = (
            np.interp(between, levels, each[j, levels]) for each in (grid.loads, prices, collected)
        )
        assert take == pytest.approx((price * load + fees).max(), abs=1e-9)


@settings(max_examples=40)
@given(small_cases(), SEEDS)
def test_the_broken_line_rises_and_lies_below_a_links_noise(case, seed):
    trial = Trial(case[0], seed)
    grid, links = trial.level(0).grid, case[0].network.links
    for j, (_, spans) in enumerate(trial.allocator.chains):
        levels, drawn = grid.loads[j, : grid.counts[j]], grid.noises[j, : grid.counts[j]]
        loads = np.geomspace(1e-3 * levels[1], min(levels[-1], 1 - 1e-6), 2000)
        log_ds = np.array([links[span].log_rate_constant for span in spans])
        noises = -np.log1p(-np.outer(loads, np.exp(log_ds.min() - log_ds))).sum(axis=1)
        true = 1 / (1 - loads) if trial.graph.queued else noises
        assert (np.interp(loads, levels, drawn) <= true * (1 + 1e-12)).all()
        assert (np.diff(drawn, prepend=0) >= 0).all()
