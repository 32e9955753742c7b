"""The kernels under numba's debugging modes, and their warm-up. Each needs a process of its own."""

import os
import subprocess
import sys
from pathlib import Path

SOLVES_OF_EVERY_KIND = """
import pyqroute as qr
from tests.cases import grid_problem
from tests.drawn import draw

tree_alone = qr.SearchParameters(enumeration=False)
for seed in range(12):
    drawn = draw("terms", seed, most_routings=8)
    drawn = drawn._replace(demands=[demand for demand in drawn.demands if drawn.options(demand)])
    try:
        listed = qr.solve(drawn.problem())
    except qr.InputError:
        continue
    branched = qr.solve(drawn.problem(), threads=1, parameters=tree_alone, certify=seed % 3 == 0)
    assert listed.status == branched.status == "optimal", seed
    assert abs(listed.objective_value - branched.objective_value) < 2e-4, seed
    if not listed.problem.terms_used and min(listed.rates) > 0:
        qr.evaluate(listed.problem, listed.routes, [0.5 * rate for rate in listed.rates])
"""

LONG_SEARCHES = """
for protocol in ("simultaneous", "queued"):
    problem = grid_problem(4, 8).replace(protocol=protocol)
    assert qr.solve(problem, parameters=tree_alone, time_limit_s=None).details["crowding_nodes"] > 0
    qr.solve(problem.replace(objective="max-min"), "local-search", time_limit_s=0.2, seed=2**40)
    qr.upper_bound(problem, time_limit_s=0.2)
qr.solve(grid_problem(6, 70), gap=3, parameters=qr.SearchParameters(first_temperature=1, margin=1, trust=1))
"""

TINY_SOLVES = """
import pyqroute as qr
from tests.cases import network_of

few_steps = {"square_root_steps": 2, "root_steps": 2, "node_steps": 2}
brief = qr.SearchParameters(enumeration=False, annealing=False, **few_steps)
for protocol in ("simultaneous", "queued"):
    problem = qr.Problem(network_of([(0, 1, 10), (1, 2, 12), (2, 0, 14)]), [(0, 1)] * 2, protocol=protocol)
    listed, branched = qr.solve(problem), qr.solve(problem, parameters=brief, time_limit_s=None)
    assert branched.status == "optimal" and abs(listed.log_utility - branched.log_utility) < 2e-4
"""

EACH_ENTRY_HAS_ONE_SIGNATURE = """
import importlib, pkgutil
from pyqroute import jit, search
from pyqroute.search.warmup import ensure_compiled

for module in pkgutil.walk_packages(search.__path__, "pyqroute.search."):
    importlib.import_module(module.name)
ensure_compiled()
counts = {each.__name__: len(each.signatures) for each in jit.ENTRIES if ".search." in each.__module__}
assert len(counts) > 10 and set(counts.values()) == {1}, counts
"""


def run(code, **settings):
    done = subprocess.run(
        [sys.executable, "-c", code],
        env=os.environ | settings,
        cwd=Path(__file__).parents[2],
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stderr


def test_the_warm_up_compiles_each_entry_for_the_one_signature_that_any_solve_uses():
    run(EACH_ENTRY_HAS_ONE_SIGNATURE + SOLVES_OF_EVERY_KIND + LONG_SEARCHES + EACH_ENTRY_HAS_ONE_SIGNATURE)


def test_the_kernels_run_as_plain_python():
    run(TINY_SOLVES, NUMBA_DISABLE_JIT="1")


def test_the_kernels_keep_within_their_arrays():
    run(SOLVES_OF_EVERY_KIND + LONG_SEARCHES, NUMBA_BOUNDSCHECK="1")
