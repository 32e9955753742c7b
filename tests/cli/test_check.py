"""What `pyqroute check` says that it established."""

import json
from dataclasses import replace
from pathlib import Path

import pyqroute as qr
from tests.cases import paper_problem


def test_with_no_certificate_the_bound_is_called_unchecked(cli):
    qr.solve(paper_problem("BREN-4-skf")).save("a.json")
    status, out, _ = cli("check", "a.json")
    assert (status, "is sound" in out, "Bound: unchecked" in out) == (0, True, True)


def test_with_no_bound_only_the_value_is_established(cli):
    qr.solve(paper_problem("BREN-4-skf"), "shortest-path").save("a.json")
    status, out, _ = cli("check", "a.json")
    assert (status, "none is claimed" in out) == (0, True)


def test_shortest_paths_that_claim_to_be_optimal_are_refuted(cli):
    short = qr.solve(paper_problem("ARNES-10-skf"), "shortest-path")
    replace(short, status=qr.Status.OPTIMAL, upper_bound=short.log_utility, method="search", trace=()).save(
        "a.json"
    )
    assert json.loads(Path("a.json").read_text())["status"] == "optimal"
    assert qr.verify("a.json").faults == []
    status, out, _ = cli("check", "a.json")
    assert (status, "is wrong" in out, "a moment's search found a routing" in out) == (1, True, True)


def test_a_certified_bound_is_proved_again_and_a_damaged_one_is_a_fault(cli):
    assert cli("solve", "BREN", "--certify", "--out", "a.json").status == 0
    status, out, _ = cli("check", "a.json")
    assert (status, "proved again from its certificate" in out) == (0, True)
    Path("a.json").write_text(json.dumps(json.loads(Path("a.json").read_text()) | {"certificate": "lost"}))
    status, out, _ = cli("check", "a.json")
    assert (status, "certificate is 'lost'" in out) == (1, True)
