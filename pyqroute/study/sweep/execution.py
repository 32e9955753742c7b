"""Solving one task, inside a worker process."""

import json
import math
import pickle
import platform
import random
from dataclasses import asdict
from functools import cache, lru_cache
from importlib import metadata
from time import perf_counter
from typing import Any

import numpy as np

from pyqroute.io.saved.problems import id_data, left_out_data
from pyqroute.io.saved.solutions import solution_data
from pyqroute.model.errors import InfeasibleError
from pyqroute.model.network import Network
from pyqroute.model.own_methods import OwnMethod
from pyqroute.model.random_demands import random_demands
from pyqroute.solve import solve, upper_bound
from pyqroute.study.own_methods import guarded
from pyqroute.study.shortfalls import shortfall_status
from pyqroute.study.sweep.task import Outcome, Task
from pyqroute.version import __version__

_LIBRARIES = ("numpy", "numba", "highspy", "pyscipopt")
_NEED_NO_PROGRAM = ("search", "local-search", "shortest-path", "crowding", "solo")


def warm_up(task: Task) -> None:
    """Does the one-off imports and compilation, which must not count towards the case's time."""
    from pyqroute.engines import ensure_compiled

    ensure_compiled()
    if task.function is None and task.method not in _NEED_NO_PROGRAM:
        from pyqroute.programs.backend import backend_of

        backend_of(task.settings.engine).start(task.settings.julia_solver)


def execute(task: Task) -> Outcome:
    """The text of the case's file: a solution, a bound or a shortfall, and under "sweep" what made it."""
    settings, network = task.settings, _network(task.network)
    demands = task.demands
    if isinstance(demands, int):
        demands = random_demands(network, demands, settings.seed)
    problem = task.question.problem(network, demands, task.skip_unservable)
    names = ["engine", "time_limit_s", "julia_solver", "threads"]
    if task.kind == "method":
        names += ["gap", "seed", "samples", "estimator", "certify"]
    shared: dict[str, Any] = {name: getattr(settings, name) for name in names}
    left_out = {"left_out": [left_out_data(entry) for entry in problem.left_out]}
    method = task.method if task.function is None else _own_method(task.function, settings.seed)
    began = perf_counter()
    try:
        if task.kind == "bound":
            record = asdict(upper_bound(problem, task.method, **shared)) | left_out
        else:
            record = solution_data(solve(problem, method, **shared))
    except InfeasibleError as error:
        record = _shortfall_data(error) | {"seconds": perf_counter() - began} | left_out
    if record.get("interrupted"):
        return Outcome(error="The solve was interrupted, so its answer was not kept.")
    record["sweep"] = {"key": task.key, "settings": shared, "versions": _versions(settings.engine)}
    return Outcome(record=json.dumps(_strict(record), allow_nan=False, separators=(",", ":")))


def _own_method(pickled: bytes, seed: int) -> OwnMethod:
    """It takes no seed, so the case's goes to the generators that Python and numpy share."""
    function = guarded(pickle.loads(pickled))
    random.seed(seed)
    np.random.seed(seed % 2**32)
    return function


def _shortfall_data(error: InfeasibleError) -> dict[str, Any]:
    return {
        "status": shortfall_status(error),
        "share": error.share,
        "reason": str(error),
        "demands": [[id_data(demand.source), id_data(demand.target)] for demand in error.demands],
        "links": [[id_data(end) for end in link] for link in error.links],
    }


def _strict(value: Any) -> Any:
    """`value` with null, which JSON has, for each infinity and NaN in it or its tables."""
    if isinstance(value, dict):
        return {key: _strict(entry) for key, entry in value.items()}
    return None if isinstance(value, float) and not math.isfinite(value) else value


@lru_cache(maxsize=8)
def _network(pickled: bytes) -> Network:
    network: Network = pickle.loads(pickled)
    return network


@cache
def _versions(engine: str) -> dict[str, str]:
    versions = {
        "pyqroute": __version__,
        "python": platform.python_version(),
        "platform": f"{platform.system()} {platform.machine()}",
    }
    for library in (*_LIBRARIES, "juliacall") if engine == "julia" else _LIBRARIES:
        try:
            versions[library] = metadata.version(library)
        except metadata.PackageNotFoundError:
            continue
    return versions
