"""What `verify` proves from a certificate, and what it refuses."""

import copy
import json
import math
import subprocess
import sys
from dataclasses import replace

import pytest

import pyqroute as qr
from pyqroute.audit.certificate.graph import chain_fault
from tests.cases import PAPER_CASES, network_of, paper_problem
from tests.enumeration import optimum
from tests.tampering import certified, tampered


@pytest.fixture(scope="module")
def solution():
    parameters = qr.SearchParameters(enumeration=False)
    return qr.solve(paper_problem("BREN-6-skf"), certify=True, threads=1, parameters=parameters)


def with_certificate(solution, change):
    certificate = copy.deepcopy(solution.certificate)
    change(certificate)
    return qr.verify(replace(solution, certificate=certificate))


def first_levels(certificate):
    return next(node["levels"] for node in certificate["nodes"] if "levels" in node)


def test_a_saved_certificate_proves_the_optimum_without_the_search(solution, tmp_path):
    solution.save(tmp_path / "a.json")
    script = (
        "import json, sys, pyqroute; found = pyqroute.verify(sys.argv[1]);"
        "print(json.dumps([*found[:3], [m for m in sys.modules if m in ('numba', 'pyqroute.search')]]))"
    )
    printed = subprocess.check_output([sys.executable, "-c", script, tmp_path / "a.json"])
    value, bound, faults, engines = json.loads(printed)
    assert (faults, engines) == ([], [])
    assert value == pytest.approx(PAPER_CASES["BREN-6-skf"]["optimum"], abs=1e-4)
    assert value <= bound <= value + 1.001e-4


@pytest.mark.parametrize("objective", ["log", "max-min"])
@pytest.mark.parametrize("protocol", ["simultaneous", "queued"])
def test_both_protocols_and_objectives_are_certified(protocol, objective):
    network = qr.load_network("BREN", hardware=qr.Hardware(coherence_time_s=1e5, swap_success=0.5))
    problem = qr.Problem(network, network.demands[:3], "de", protocol=protocol, objective=objective)
    found = qr.verify(qr.solve(problem, certify=True))
    assert found.faults == []
    assert 0 <= found.upper_bound - optimum(problem) <= 1.001e-4


def test_a_run_that_stops_early_certifies_the_bound_that_it_has():
    solution = qr.solve(paper_problem("ARNES-10-skf"), certify=True, gap=2.0)
    found = qr.verify(solution)
    assert found.faults == []
    assert PAPER_CASES["ARNES-10-skf"]["optimum"] <= found.upper_bound <= solution.upper_bound + 1e-6


def test_with_no_certificate_no_bound_is_proved(solution):
    assert qr.verify(replace(solution, certificate=None))[1:3] == (math.inf, [])


def test_a_certificate_does_not_make_a_worse_routing_optimal(solution):
    short = qr.solve(solution.problem, "shortest-path")
    claims = {"status": qr.Status.OPTIMAL, "upper_bound": short.log_utility, "method": "search", "trace": ()}
    (fault,) = qr.verify(replace(short, certificate=solution.certificate, **claims)).faults
    assert "its certificate proves only" in fault


DAMAGE = {
    "certificate.format is 2": lambda c: c.update(format=2),
    "certificate.nodes is []": lambda c: c.update(nodes=[]),
    "certificate.chains has": lambda c: c["chains"].pop(),
    "levels.slopes is": lambda c: first_levels(c)["slopes"].__setitem__(0, math.nan),
    "levels.rents is": lambda c: first_levels(c)["rents"].__setitem__(0, -1.0),
    "levels.step is 0.7": lambda c: first_levels(c).update(step=0.7),
    "split.unused is missing": lambda c: c.update(nodes=[{"split": {"demand": 0, "arc": 0, "used": 1}}, {}]),
    "no other parent": lambda c: c.update(nodes=[{"next": 2}, {"next": 2}, {}]),
    "too large: it has 1,000,001 nodes": lambda c: c.update(nodes=[{}] * 1_000_001),
    "links × levels at one node": lambda c: first_levels(c).update(
        step=1e-6, lowest=[-(10**8)] * len(c["chains"])
    ),
}


@pytest.mark.parametrize("fault", DAMAGE)
def test_damage_and_excess_are_refused_by_name(solution, fault):
    found = with_certificate(solution, DAMAGE[fault])
    assert found.upper_bound == math.inf
    assert fault in " ".join(found.faults)


@pytest.mark.parametrize(
    ("chains", "fault"),
    [
        ([[0, 1, 2], [0, 3, 2]], None),
        ([[0, 1, 2]], "no chain for a link"),
        ([[0, 1, 2], [0, 3, 2], [1, 4]], "a fork inside"),
        ([[0, 1, 2], [0, 3, 2], [2, 1]], "a link twice"),
        ([[0, 1, 2, 3, 0]], "a demand that ends"),
        ([[0, 2]], "a step with no link"),
    ],
)
def test_chains_must_hold_every_route(chains, fault):
    ring_with_a_dead_end = network_of([(0, 1, 9), (1, 2, 9), (2, 3, 9), (3, 0, 9), (1, 4, 9)])
    found = chain_fault(qr.Problem(ring_with_a_dead_end, [(0, 2)]), chains)
    assert found is None if fault is None else fault in found


def test_no_change_takes_the_bound_below_the_optimum():
    trials = [
        each for seed in range(12) if (solved := certified(seed, 30)) for each in tampered(solved, seed, 12)
    ]
    margins = [margin for _, margin in trials if margin is not None]
    assert len(margins) > 60
    assert all(margin >= -1e-9 for margin in margins)
