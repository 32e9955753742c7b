"""Real files from a folder named by PYQROUTE_SAMPLE_FILES, whose expected.json gives each one's facts."""

import json
import os
import re
from pathlib import Path

import pytest

import pyqroute as qr

FOLDER = os.environ.get("PYQROUTE_SAMPLE_FILES")
EXPECTED = json.loads((Path(FOLDER) / "expected.json").read_text(encoding="utf-8")) if FOLDER else {}

pytestmark = pytest.mark.skipif(not FOLDER, reason="PYQROUTE_SAMPLE_FILES names no folder of real files")


def distinct_pairs(demands):
    return len({frozenset((demand.source, demand.target)) for demand in demands})


@pytest.mark.parametrize("name", [name for name, facts in EXPECTED.items() if "refusal" not in facts])
def test_a_real_file_gives_its_facts(name):
    network, facts = qr.load_network(Path(FOLDER) / name), EXPECTED[name]
    assert (len(network.nodes), len(network.links)) == (facts["nodes"], facts["links"])
    assert network.total_km == pytest.approx(facts["total_km"], abs=1e-3)
    assert len(network.demands) == facts.get("demands", 0)
    assert distinct_pairs(network.demands) == facts.get("distinct_demand_pairs", len(network.demands))


@pytest.mark.parametrize("name", [name for name, facts in EXPECTED.items() if "refusal" in facts])
def test_a_real_file_is_refused_for_its_cause(name):
    """The message must hold the names in the expected refusal, and its key words."""
    words = re.findall(r"[A-Z]\w+|pixels|coordinates|length column", EXPECTED[name]["refusal"])
    assert words
    with pytest.raises(qr.InputError) as refusal:
        qr.load_network(Path(FOLDER) / name)
    assert [word for word in words if word not in str(refusal.value)] == []


@pytest.mark.parametrize(
    "name", [name for name, facts in EXPECTED.items() if "rows_as_demand_table" in facts]
)
def test_a_real_demand_table_gives_its_rows(name):
    path, facts = Path(FOLDER) / name, EXPECTED[name]
    words = set(re.findall(r"[A-Z][a-z]+", path.read_text(encoding="utf-8")))
    demands = qr.load_demands(path, qr.Network([qr.Node(word) for word in sorted(words)], []))
    assert len(demands) == facts["rows_as_demand_table"]
    assert distinct_pairs(demands) == facts["distinct_demand_pairs"]
