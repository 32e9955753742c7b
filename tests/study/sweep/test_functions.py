"""Own methods in a sweep: they travel without their files, and count by what they do."""

import os
import re
import subprocess
import sys
import threading
from functools import partial

import networkx as nx
import pytest

import pyqroute as qr
from pyqroute.study.sweep.functions import packed

SPEC = {"networks": ["ARNES"], "demand_counts": [4]}

MODULE = """
import dataclasses, functools, logging
from random import random
import networkx as nx, numpy as np
import own_costs

LOG, NOISE, NAMES, TABLE = logging.getLogger("mine"), np.random.default_rng(), {"a", "b", "c"}, np.arange(3)

@dataclasses.dataclass
class Cost:
    power: float = 1.0
    def __call__(self, a, b, link):
        return link["length_km"] ** self.power * own_costs.factor() * (1 + random() * TABLE[0])

@functools.lru_cache
def cost():
    return Cost()

def routes(problem):
    LOG.debug("%s", (NOISE.random(), NAMES, "x" in {"y", "z"}))
    graph = problem.network.to_networkx()
    return [nx.shortest_path(graph, d.source, d.target, weight=cost()) for d in problem.demands]

def unused():
    return 1
"""
HELPER = "def factor():\n    return 2\n"
DIGESTS = """
import importlib, pathlib, sys
from pyqroute.study.sweep.functions import packed
for folder in sorted(pathlib.Path().iterdir())[: int(sys.argv[1])]:
    sys.path.insert(0, str(folder))
    print(packed(importlib.import_module("own_routing").routes, "").digest)
    del sys.modules["own_routing"], sys.modules["own_costs"]
"""


def write_modules(folder, old="", new=""):
    folder.mkdir(exist_ok=True)
    (folder / "own_routing.py").write_text(MODULE.replace(old, new))
    (folder / "own_costs.py").write_text(HELPER.replace(old, new))


def test_a_digest_follows_what_the_function_uses_and_nothing_else(tmp_path):
    harmless = [("", ""), ("return 1", "return 3"), ("import own_costs", "import own_costs\n# a remark")]
    telling = [
        ("= 1.0", "= 1.5"),
        ("return 2", "return 4"),
        ("arange(3)", "arange(4)"),
        ('km"] **', 'km"] *'),
    ]
    for number, edit in enumerate(harmless + telling):
        write_modules(tmp_path / str(number), *edit)

    def digests(count, hash_seed):
        settings = os.environ | {"PYTHONHASHSEED": hash_seed}
        command = [sys.executable, "-c", DIGESTS, str(count)]
        return subprocess.check_output(command, cwd=tmp_path, env=settings, text=True).split()

    found = digests(7, "1")
    assert found[:3] == digests(1, "2") * 3
    assert len(set(found)) == 1 + len(telling)


def by_length(problem, power=1):
    graph = problem.network.to_networkx()
    return [
        nx.shortest_path(graph, demand.source, demand.target, lambda a, b, link: link["length_km"] ** power)
        for demand in problem.demands
    ]


def test_functions_and_modules_run_beside_the_built_in_methods(lab, monkeypatch):
    monkeypatch.chdir(lab.path)
    write_modules(lab.path)
    own = ["own_routing:routes", by_length, partial(by_length, power=-4), lambda _: 1 / 0, lambda _: []]
    spec = SPEC | {"methods": ["shortest-path", *own]}

    def remove_the_files(_):
        for name in ("own_routing.py", "own_costs.py"):
            (lab.path / name).unlink(missing_ok=True)

    table = qr.sweep(spec, lab.out, workers=1, plots=False, progress=remove_the_files).set_index("method")
    values = table["log_utility"]
    assert values["own_routing:routes"] == values["by_length"] == pytest.approx(values["shortest-path"])
    problem = qr.load_solution(lab.out / table["file"]["by_length"]).problem
    assert values["by_length(power=-4)"] == pytest.approx(qr.solve(problem, own[2]).log_utility)
    assert values["by_length(power=-4)"] < values["by_length"] - 0.01
    assert re.search(r"failed at line \d+.*: ZeroDivisionError", table["error"]["<lambda>"])
    assert "0 routes for 4 demands" in table["error"]["<lambda> 2"]
    assert qr.load_solution(lab.out / table["file"]["own_routing:routes"]).method == "routes"


def test_a_function_that_cannot_travel_is_refused_by_name():
    lock = threading.Lock()
    with pytest.raises(qr.InputError, match=r"'mine' cannot be sent.*lock"):
        packed(lambda problem: lock, "mine")
