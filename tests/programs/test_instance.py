import math
from dataclasses import fields
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import pyqroute as qr
from pyqroute.programs import link, optimistic
from pyqroute.programs.backend import CONGESTION_FAMILIES, CONGESTION_LP_FAMILIES, LINK_FAMILIES
from pyqroute.programs.instance import MAX_LOAD, congestion_instance, link_instance
from tests.cases import network_of
from tests.programs.small import grid_problem, simple_paths, small_problem


@settings(max_examples=60)
@given(st.integers(0, 10**6))
def test_uses_and_units_match_enumeration(seed):
    problem = small_problem(seed)
    network, instance = problem.network, link_instance(problem)
    for demand, paths in enumerate(simple_paths(problem)):
        routes = [[network.link_between[step] for step in pairwise(path)] for path in paths]
        assert set(instance.use_links[instance.use_demands == demand]) == set().union(*routes)
        widest = max(min(network.links[j].log_rate_constant for j in route) for route in routes)
        assert instance.objective.log_units[demand] == widest


def test_arrays_are_flat_and_finite_where_rate_constants_underflow():
    problem = qr.Problem(network_of([(1, 2, 0), (2, 3, 19_985), (1, 3, 40_000)]), [(1, 3), (1, 2)])
    for instance in (link_instance(problem), congestion_instance(problem, 1)):
        for holder in (instance, instance.objective):
            for field in fields(holder):
                array = getattr(holder, field.name)
                if isinstance(array, np.ndarray):
                    assert (array.ndim, array.flags.c_contiguous) == (1, True)
                    assert array.dtype in (np.int64, np.float64)
                    assert (
                        field.name in ("floors", "log_max_rates", "log_min_utilities")
                        or np.isfinite(array).all()
                    )
    assert link_instance(problem).use_loads == pytest.approx([0, 1, MAX_LOAD, 1, MAX_LOAD, MAX_LOAD])


def test_only_links_on_some_route_are_ranked():
    network = network_of([(1, 2, 50), (2, 3, 100), (3, "spur", 0)])
    instance = congestion_instance(qr.Problem(network, [(1, 3)]), 1)
    assert instance.objective.log_units == pytest.approx([math.log(1.5)])
    assert instance.shared_loads == pytest.approx([0.1])


def test_a_problem_that_would_exhaust_the_memory_is_refused():
    with pytest.raises(qr.InputError, match="522,000 pairs of a demand and a link"):
        qr.upper_bound(grid_problem(30, 300), "relaxation")


def test_every_named_family_is_a_function():
    assert all(hasattr(link, name) for name in LINK_FAMILIES + CONGESTION_LP_FAMILIES)
    assert all(hasattr(optimistic, name) for name in CONGESTION_FAMILIES)
