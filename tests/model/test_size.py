"""Every pair as demands, and the limits on a problem's size."""

from itertools import combinations, pairwise, repeat

import pytest

import pyqroute as qr
from pyqroute.io.saved.solutions import parse_solution, solution_json
from pyqroute.model import size
from tests.cases import network_of

LINE = network_of([("Lab", "Library", 10), ("Library", "Clinic", 20), ("Port", "Pier", 5)])
MESH = network_of([(a, b, 1) for a, b in combinations(range(101), 2)][:2000])


def ends(demands):
    return [(demand.source, demand.target) for demand in demands]


def test_all_pairs_are_those_of_the_nodes_that_are_no_repeaters():
    assert ends(qr.all_pairs(LINE.with_repeaters(4))) == list(combinations(LINE.ids, 2))
    assert len(qr.Problem.servable(LINE, qr.all_pairs(LINE)).demands) == 4


def test_all_pairs_of_chosen_nodes_keep_their_order():
    chosen = iter(["pier", "Lab", "Port"])
    assert ends(qr.all_pairs(LINE, chosen)) == [("Pier", "Lab"), ("Pier", "Port"), ("Lab", "Port")]


@pytest.mark.parametrize(
    ("nodes", "message"),
    [(["Lab"], "at least two"), ("Lab", "list"), (["Lab", "lab"], "same node"), (["Lab", "Peir"], "'Pier'")],
)
def test_bad_nodes_are_refused(nodes, message):
    with pytest.raises(qr.InputError, match=message):
        qr.all_pairs(LINE, nodes)


def test_the_limit_on_demands_times_links_is_exact():
    assert len(qr.Problem(MESH, [(0, 1)] * 10_000).demands) == 10_000
    with pytest.raises(qr.InputError, match=r"10,001 demands × 2,000 links .* 20,000,000.* at most 10,000"):
        qr.Problem(MESH, [(0, 1)] * 10_001)


def test_too_many_demands_are_refused_before_any_is_built(monkeypatch):
    star = network_of([(0, leaf, 1) for leaf in range(1, 3000)])
    monkeypatch.setattr(qr.Demand, "__post_init__", lambda _: pytest.fail("a demand was built"))
    for build, message in [
        (lambda: qr.all_pairs(star), "3,000 nodes.* 4,498,500 demands.* limit of 100,000"),
        (lambda: qr.all_pairs(star, range(300)), "44,850 demands × 2,999 links"),
        (lambda: qr.random_demands(star, 20_000), "20,000 demands × 2,999 links"),
        (lambda: qr.Problem(LINE, repeat(("Lab", "Clinic"))), "limit of 100,000"),
    ]:
        with pytest.raises(qr.InputError, match=message):
            build()


def test_a_chain_counts_as_one_link_until_demands_end_on_it():
    chain = network_of([(a, b, 1) for a, b in pairwise(range(10_001))])
    assert len(qr.Problem(chain, [(0, 10_000)] * 10_000).demands) == 10_000
    with pytest.raises(qr.InputError, match="10,000 demands × 10,000 links"):
        qr.Problem(chain, list(pairwise(range(10_001))))


def test_a_saved_solution_past_the_limit_opens_but_is_not_solved_again(monkeypatch):
    problem = qr.Problem(LINE, [("Lab", "Library")] * 3)
    saved = qr.Solution(
        problem, (("Lab", "Library"),) * 3, (-9.0,) * 3, (0.0,) * 3, -27.0, 0.0, qr.Status.FEASIBLE, "search"
    )
    monkeypatch.setattr(size, "MAX_DEMANDS", 2)
    assert parse_solution(solution_json(saved)) == saved
    with pytest.raises(qr.InputError, match="limit of 2"):
        qr.solve(problem)
