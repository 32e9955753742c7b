"""Maps, demands and hardware as people have them. tests/data/everyday/expected.json gives their facts."""

import json
from pathlib import Path

import pytest

import pyqroute as qr
from tests.io.samples import notes

FOLDER = Path(__file__).parent.parent / "data/everyday"
CASES = json.loads((FOLDER / "expected.json").read_text(encoding="utf-8"))["cases"]


def loaded(case):
    path = FOLDER / case["file"]
    if case["load"] == "hardware":
        return qr.load_hardware(path)
    if case["load"] == "demands":
        return qr.load_demands(path, qr.load_network(FOLDER / case["network"]))
    return qr.load_network(path, nodes=FOLDER / case["node_table"] if "node_table" in case else None)


def in_any_order(items):
    return sorted(items, key=repr)


def check_network(network, case):
    named = set(case.get("nodes", ()))
    label = {n.id: n.label if n.label in named or None not in named else None for n in network.nodes}
    if "nodes" in case:
        assert in_any_order(label.values()) == in_any_order(case["nodes"])
    if "users" in case:
        users = {label[end] for demand in qr.all_pairs(network) for end in (demand.source, demand.target)}
        assert users == set(case["users"])
    if "links" in case:
        links = {frozenset((label[link.source], label[link.target])): link for link in network.links}
        assert len(network.links) == len(case["links"])
        for a, b, km, *own in case["links"]:
            link = links[frozenset((a, b))]
            assert link.length_km == pytest.approx(km, abs=0.01)
            for name, value in (own[0] if own else {}).items():
                assert getattr(link, name) == pytest.approx(value)
    for node, own in case.get("node_hardware", {}).items():
        assert {name: getattr(network.node(node), name) for name in own} == {
            k: float(v) for k, v in own.items()
        }


@pytest.mark.parametrize("name", CASES)
def test_a_file_gives_its_facts(name):
    case = CASES[name]
    if "refusal" in case:
        with pytest.raises(qr.InputError, match=".*".join(case["refusal"])):
            loaded(case)
        return
    found = loaded(case)
    if case["load"] == "hardware":
        assert found == qr.Hardware(**case["hardware"])
    elif case["load"] == "demands":
        node = qr.load_network(FOLDER / case["network"]).node
        rows = [[node(d.source).label, node(d.target).label, d.weight, d.min_fidelity] for d in found]
        assert in_any_order(rows) == in_any_order([a, b, float(w), f] for a, b, w, f in case["demands"])
    else:
        check_network(found, case)
    assert [word for word in case.get("notes", ()) if word.lower() not in notes(found).lower()] == []
