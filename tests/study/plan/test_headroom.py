import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import pyqroute as qr
from pyqroute.study.plan.brief import Brief
from pyqroute.study.plan.candidates import candidates_of, checked_sites
from pyqroute.study.plan.layouts import Allowance, added
from pyqroute.study.plan.spans import SpanLayouts
from tests.cases import network_of
from tests.study.plan.exhaustive import random_case, random_sites


def value_of(variant):
    served = variant.problem and not variant.problem.left_out
    return qr.solve(variant.problem, gap=1e-8).log_utility if served else -float("inf")


def layouts_of(problem, sites=None):
    return SpanLayouts(Brief.of(problem), candidates_of(Brief.of(problem), sites))


def optimistic(layouts, variant, most):
    free = layouts.free(variant.layout, Allowance(9, [1] * len(layouts.sites)))
    return layouts.optimistic(variant, layouts.openings(variant, free, most))


@settings(max_examples=60)
@given(st.integers(0, 10**6), st.booleans(), st.randoms(use_true_random=False))
def test_no_further_repeaters_beat_the_optimistic_network(seed, noisy, dice):
    case = random_case(seed, noisy)
    problem = case.problem()
    sites = checked_sites(problem.network, random_sites(case, seed)) if seed % 2 else None
    layouts = layouts_of(problem, sites)
    numbers = range(len(layouts.candidates))
    variant = layouts.variant((dice.choice(numbers),))
    bound = value_of(optimistic(layouts, variant, 3))
    layout = variant.layout
    for number in dice.choices(numbers, k=3):
        if layouts.candidates[number].takes_many or number not in layout:
            layout = added(layout, number)
            assert value_of(layouts.variant(layout)) <= bound + 1e-7


@pytest.mark.parametrize("measure", ["skf", "de", "negativity"])
@pytest.mark.parametrize("swap_success", [0.5, 1])
@pytest.mark.parametrize("km", [28, 30, 31, 60, 100, 3000])
def test_the_optimistic_network_is_close_on_a_single_link(km, swap_success, measure):
    link = network_of([(0, 1, km)])
    network = qr.Network(link.nodes, link.links, repeater_hardware=qr.Hardware(swap_success=swap_success))
    problem = qr.Problem(network, [(0, 1)], measure)
    layouts = layouts_of(problem)
    variant = layouts.variant(())
    best = max(value_of(variant), value_of(layouts.variant((0,))))
    assert best - 1e-7 <= value_of(optimistic(layouts, variant, 1)) <= best + 0.15
