from collections import Counter
from itertools import islice, pairwise

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import pyqroute as qr
from pyqroute.programs.instance import link_instance
from pyqroute.programs.sampling import Choice, draws, strip_paths
from tests.cases import network_of
from tests.programs.small import simple_paths, small_problem

COMPLETE = network_of([(a, b, 10) for b in range(6) for a in range(b)])


def flows_of(instance, walks):
    """The flows of (demand, nodes, amount) triples."""
    arcs = list(zip(instance.arc_demands, instance.arc_tails, instance.arc_heads, strict=True))
    flows = np.zeros(len(arcs))
    for demand, nodes, amount in walks:
        for step in pairwise(nodes):
            flows[arcs.index((demand, *step))] += amount
    return flows


def test_cycles_and_dust_are_dropped():
    instance = link_instance(qr.Problem(COMPLETE, [(0, 5)]))
    paths = [(0, (0, 1, 5), 0.7), (0, (0, 5), 0.3)]
    litter = [(0, (1, 2, 3, 1), 0.9), (0, (3, 4, 3), 0.5), (0, (0, 4, 5), 1e-9), (0, (0, 2), 1e-5)]
    (choice,) = strip_paths(instance, flows_of(instance, paths + litter))
    assert choice.paths == [(0, 1, 5), (0, 5)]
    assert choice.chances == pytest.approx([0.7, 0.3])


def test_a_flow_that_does_not_arrive_is_an_engine_error():
    instance = link_instance(qr.Problem(COMPLETE, [(0, 5)]))
    with pytest.raises(qr.EngineError, match=r"demand 1 carries 0\.5"):
        strip_paths(instance, flows_of(instance, [(0, (0, 5), 0.5), (0, (0, 1), 0.5)]))


@settings(max_examples=40)
@given(st.integers(0, 10**6))
def test_stripped_paths_are_simple_and_fit_in_the_flow(seed):
    problem, dice = small_problem(seed), np.random.default_rng(seed)
    instance = link_instance(problem)
    mixed = [
        (demand, path, amount)
        for demand, paths in enumerate(simple_paths(problem))
        for path, amount in zip(paths, dice.dirichlet(np.ones(len(paths))), strict=True)
    ]
    flows = flows_of(instance, mixed)
    stripped = [
        (demand, path, chance)
        for demand, choice in enumerate(strip_paths(instance, flows))
        for path, chance in zip(*choice, strict=True)
    ]
    assert not any(problem.path_fault(demand, path) for demand, path, _ in stripped)
    assert sum(chance for *_, chance in stripped) == pytest.approx(len(problem.demands))
    assert (flows_of(instance, stripped) <= flows + 1e-5).all()


def test_paths_are_drawn_independently_with_their_chances():
    chances = [np.array([0.6, 0.3, 0.1]), np.array([0.75, 0.25]), np.array([1.0])]
    choices, count = [Choice([()] * len(part), part) for part in chances], 40_000
    counts = Counter(islice(draws(choices, seed=1), count))
    assert len(counts) == 6
    for (first, second, _), seen in counts.items():
        expected = count * chances[0][first] * chances[1][second]
        assert abs(seen - expected) < 4 * expected**0.5
