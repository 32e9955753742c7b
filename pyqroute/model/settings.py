"""The methods, bounds and engines that can be asked for, and the check of a request."""

import math

from pyqroute.model.answer import Settings
from pyqroute.model.checks import as_number, not_negative, one_of, whole
from pyqroute.model.errors import InputError

ENGINES = ("embedded", "julia")
ESTIMATORS = ("envelope", "underestimator")
JULIA_SOLVERS = ("pajarito", "pavito")

METHODS = {
    "search": ("embedded",),
    "local-search": ("embedded",),
    "micp": ENGINES,
    "rounding": ENGINES,
    "min-congestion": ENGINES,
    "shortest-path": ("embedded",),
}
"""Each method with the engines that have it."""

BOUNDS = {
    "crowding": ("embedded",),
    "solo": ("embedded",),
    "relaxation": ENGINES,
    "min-congestion": ENGINES,
    "min-congestion-relaxed": ENGINES,
}
"""Each bound with the engines that have it."""

DEFAULT_METHODS = {"embedded": "search", "julia": "micp"}


def checked_method(method: object, engine: str) -> str:
    """The method that `engine` will run; its default for None."""
    return DEFAULT_METHODS[engine] if method is None else _offered(method, METHODS, "method", engine)


def checked_bound(method: object, engine: str) -> str:
    """The bound that `engine` will compute."""
    return _offered(method, BOUNDS, "bound", engine)


def checked_settings(
    *,
    engine: object = "embedded",
    time_limit_s: object = 60.0,
    gap: object = 1e-4,
    seed: object = 0,
    samples: object = 100,
    estimator: object = "envelope",
    julia_solver: object = "pajarito",
    threads: object = None,
) -> Settings:
    """The settings of a solve. A time limit of None means none."""
    seconds = math.inf if time_limit_s is None else as_number(time_limit_s)
    if not seconds >= 0:
        raise InputError(
            f"The time limit is {time_limit_s!r}; give a number of seconds that is not negative."
        )
    return Settings(
        engine=one_of(engine, ENGINES, "engine"),
        time_limit_s=seconds,
        gap=not_negative(gap, "The gap"),
        seed=whole(seed, "The seed"),
        samples=whole(samples, "The number of samples", least=1),
        estimator=one_of(estimator, ESTIMATORS, "estimator"),
        julia_solver=one_of(julia_solver, JULIA_SOLVERS, "Julia solver"),
        threads=None if threads is None else whole(threads, "The number of threads", least=1),
    )


def _offered(name: object, table: dict[str, tuple[str, ...]], kind: str, engine: str) -> str:
    known = one_of(name, table, kind)
    if engine not in table[known]:
        offered = ", ".join(other for other, engines in table.items() if engine in engines)
        raise InputError(
            f"The {engine} engine has no {kind} {known!r}; use the embedded engine, or one of {offered}."
        )
    return known
