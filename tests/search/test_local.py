"""The parts of the local search that move many demands at once."""

from itertools import islice, product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pyqroute.search.allocator import Allocator
from pyqroute.search.local.joint_moves import best_sets, move_jointly
from pyqroute.search.local.merging import differences, links_used, moves_to, try_moves
from pyqroute.search.local.walker import Walker
from pyqroute.search.local.wandering import shake, upset
from pyqroute.search.rates.routing import new_routing, value_of
from pyqroute.search.warmup import ensure_compiled
from tests.cases import grid_problem


def stuck_walker(side, demands):
    """Its best routing is one that no single move improves."""
    ensure_compiled()
    allocator = Allocator(grid_problem(side, demands))
    walker = Walker(allocator.graph, 0)
    list(walker.spell(allocator.routing(allocator.shortest_paths().paths)))
    return allocator, walker


def assert_is_truly_worth_its_value(allocator, routing):
    paths = allocator.allocation(routing).paths
    assert allocator.allocate(paths).log_utility == pytest.approx(value_of(routing), abs=1e-6)


@pytest.mark.parametrize("way", [shake, upset])
def test_changed_prices_lead_out_of_a_local_optimum(way):
    allocator, walker = stuck_walker(5, 120)
    stuck = value_of(walker.best)
    list(islice(way(walker), 150))
    assert value_of(walker.best) > stuck + 0.01
    assert_is_truly_worth_its_value(allocator, walker.best)


def test_joint_moves_gain_where_no_single_move_does():
    allocator, walker = stuck_walker(5, 300)
    stuck, before = value_of(walker.best), links_used(walker.best)
    list(move_jointly(allocator.graph, walker.best, walker.random))
    assert value_of(walker.best) > stuck + 0.01
    assert (links_used(walker.best) != before).any(axis=1).sum() > 1
    assert_is_truly_worth_its_value(allocator, walker.best)


@settings(max_examples=15)
@given(st.integers(0, 2**32), st.integers(1, 9))
def test_the_tabu_search_finds_the_best_set_of_a_small_table(seed, size):
    rng = np.random.default_rng(seed)
    gains, synergies = -rng.random(size), np.triu(rng.normal(size=(size, size)), 1)
    synergies += synergies.T

    def worth(chosen):
        return chosen @ gains + chosen @ synergies @ chosen / 2

    def search():
        found.extend((yield from best_sets(gains, synergies, rng.random((32, size)) < 0.3, rng)))

    found = []
    list(search())
    every = [np.array(chosen) for chosen in product([False, True], repeat=size) if any(chosen)]
    assert worth(found[0]) == pytest.approx(max(map(worth, every)))


def test_taking_over_every_difference_gives_the_other_routing():
    allocator, walker = stuck_walker(5, 30)
    graph, other = allocator.graph, allocator.routing(allocator.shortest_paths().paths)
    groups, trial = differences(other, walker.best), new_routing(allocator.graph)
    assert len(groups) > 1
    assert differences(other, other) == []
    try_moves(graph, other, trial, moves_to(walker.best, set().union(*groups)), -np.inf)
    assert value_of(trial) == pytest.approx(value_of(walker.best), abs=1e-5)
