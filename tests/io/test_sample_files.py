"""Folders of files whose expected.json gives each one's facts.

tests/data/small holds one network in many forms. PYQROUTE_SAMPLE_FILES may name another such folder.
"""

import json
import os
import re
from pathlib import Path

import pytest

import pyqroute as qr

SMALL = Path(__file__).parent.parent / "data/small"
FOLDERS = [SMALL, *map(Path, filter(None, [os.environ.get("PYQROUTE_SAMPLE_FILES")]))]
EXPECTED = {
    folder / name: facts
    for folder in FOLDERS
    for name, facts in json.loads((folder / "expected.json").read_text(encoding="utf-8")).items()
}


def files_with(key):
    paths = [path for path, facts in EXPECTED.items() if key in facts]
    return pytest.mark.parametrize("path", paths, ids=[path.name for path in paths])


def distinct_pairs(demands):
    return len({frozenset((demand.source, demand.target)) for demand in demands})


@files_with("links")
def test_a_file_gives_its_facts(path):
    network, facts = qr.load_network(path), EXPECTED[path]
    assert (len(network.nodes), len(network.links)) == (facts["nodes"], facts["links"])
    if "total_km" in facts:
        assert network.total_km == pytest.approx(facts["total_km"], abs=1e-3)
    assert len(network.demands) == facts.get("demands", 0)
    assert distinct_pairs(network.demands) == facts.get("distinct_demand_pairs", len(network.demands))


@files_with("rate_constants_hz")
def test_a_file_with_losses_gives_their_rates(path):
    rates = sorted(link.rate_constant_hz for link in qr.load_network(path).links)
    assert rates == pytest.approx(EXPECTED[path]["rate_constants_hz"], abs=1e-6)


@files_with("refusal")
def test_a_file_is_refused_for_its_cause(path):
    """The message must hold the names in the expected refusal, and its key words."""
    words = re.findall(r"[A-Z]\w+|pixels|coordinates|length(?: column)?", EXPECTED[path]["refusal"])
    assert words
    with pytest.raises(qr.InputError) as refusal:
        qr.load_network(path)
    assert [word for word in words if word not in str(refusal.value)] == []


@files_with("rows_as_demand_table")
def test_a_demand_table_gives_its_rows(path):
    facts = EXPECTED[path]
    words = set(re.findall(r"[A-Z][a-z]+", path.read_text(encoding="utf-8")))
    demands = qr.load_demands(path, qr.Network([qr.Node(word) for word in sorted(words)], []))
    assert len(demands) == facts["rows_as_demand_table"]
    assert distinct_pairs(demands) == facts["distinct_demand_pairs"]
