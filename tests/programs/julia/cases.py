"""The cases of the Julia package's own tests, as problems."""

import tomllib
from dataclasses import replace
from pathlib import Path

import pyqroute as qr
from tests.cases import PAPER_CASES, network_of, paper_problem

ROOT = Path(__file__).parents[3]
PACKAGE = ROOT / "julia"
CASES = tomllib.loads((PACKAGE / "test/cases.toml").read_text(encoding="utf-8"))


def problem_of(name):
    if name in PAPER_CASES:
        return paper_problem(name)
    case = CASES[name]
    network = network_of(case["links"], qr.Hardware(link_fidelity=case.get("link_fidelity", 1.0)))
    given = {entry["id"]: entry for entry in case.get("nodes", [])}
    nodes = [replace(node, **given.get(node.id, {})) for node in network.nodes]
    return qr.Problem(qr.Network(nodes, network.links), [qr.Demand(**entry) for entry in case["demands"]])
