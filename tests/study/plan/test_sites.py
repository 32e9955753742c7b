import math

import pytest

import pyqroute as qr
from tests.cases import network_of

PROBLEM = qr.Problem(network_of([("a", "b", 200), ("b", "c", 100)]).with_spans([1, 2]), [("a", "c")])


def test_sites_are_kept_once_each_and_saved_with_the_plan(tmp_path):
    sites = [("B", "a", "50"), qr.Site("b", "a", 50), ("a", "b", 150), ["c", "b"]]
    solution = qr.plan(PROBLEM, sites=sites, failures=True)
    assert solution.plan.sites == (qr.Site("b", "a", 50), qr.Site("a", "b", 150), qr.Site("c", "b"))
    assert [(step.source, step.km, step.spans) for step in solution.plan.repeaters] == [("b", 50, 2)]
    assert [link.length_km for link in solution.problem.network.links] == pytest.approx([150, 50, 50, 50])
    solution.save(tmp_path / "plan.json")
    assert qr.load_solution(tmp_path / "plan.json").plan == solution.plan


def test_a_spot_shares_a_measured_loss_by_length():
    link = qr.Link.of_fibre("a", "b", 100, loss_db=40)
    problem = qr.Problem(qr.Network([qr.Node("a"), qr.Node("b")], [link]), [("a", "b")])
    spans = qr.plan(problem, sites=[("a", "b", 25)]).problem.network.links
    assert [(span.loss_db, span.rate_constant_hz) for span in spans] == [
        pytest.approx((10, 15)),
        pytest.approx((30, 0.15)),
    ]


@pytest.mark.parametrize(
    ("sites", "words"),
    [
        ("a", "The sites are a str"),
        ([], "no sites"),
        ([("a", "b"), ("a", "z")], "Site 2: Unknown node 'z'"),
        ([("a", "b", 1, 2)], "Site 1 is"),
        ([("a", "c")], "'a' – 'c' is on no link"),
        ([("a", "a")], "is on no link"),
        (["b"], "'b' is a node that swaps already"),
        ([("a", "b", 200)], "between 0 and 200 km"),
        ([("a", "b", math.inf)], "between 0 and 200 km"),
        ([("a", "b", math.nan)], "distance nan"),
        ([("a", "b", -1)], "distance -1"),
        ([qr.Site("a", km=5)], "give two nodes"),
        ([("c", "b", 50)], "has a repeater already"),
        ([("a", "b"), ("b", "a", 20)], "at 20 km overlaps the site 'a' – 'b'"),
    ],
)
def test_a_bad_site_is_refused_by_name(sites, words):
    with pytest.raises(qr.InputError, match=words):
        qr.plan(PROBLEM, sites=sites)
