"""Picks a method and an engine, and checks every answer before it is returned.

`engines` and the audit are imported only once the arguments are checked, since numba and numpy load slowly.
"""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from time import perf_counter
from typing import TypeAlias

from pyqroute.interrupts import interrupts_deferred
from pyqroute.model.answer import Answer, Bound, Progress, Settings
from pyqroute.model.elements import NodeId
from pyqroute.model.errors import EngineError, InputError
from pyqroute.model.given import given_allocation, given_from_target, given_log_rates, given_log_settings
from pyqroute.model.own_methods import OwnMethod, load_method, method_name, names_own_method
from pyqroute.model.problem import Problem, require_problem
from pyqroute.model.settings import checked_bound, checked_method, checked_settings
from pyqroute.model.solution import Solution, Status
from pyqroute.processes.memory import room_kept

Start: TypeAlias = Iterable[Sequence[NodeId] | None] | Mapping[int | str, Sequence[NodeId]]

_SEARCHES = ("search", "local-search")
_ROOM_TO_FINISH, _ROOM_PER_DEMAND = 16 << 20, 8 << 10
"""Bytes that an engine may not use up, so that its answer can still be checked and saved."""


def solve(
    problem: Problem,
    method: str | OwnMethod | None = None,
    *,
    engine: str = "embedded",
    time_limit_s: float | None = 60,
    gap: float = 1e-4,
    seed: int = 0,
    samples: int = 100,
    estimator: str = "envelope",
    start: Start | None = None,
    progress: bool | Callable[[Progress], None] = False,
    julia_solver: str = "pajarito",
    threads: int | None = None,
    certify: bool = False,
    parameters: object | None = None,
) -> Solution:
    """Picks each demand's route, rate and fidelity so that the problem's objective is greatest.

    At the time limit, and on Ctrl-C, it returns the best routing so far with a valid bound.

    Args:
        method: "search" (the embedded default), "local-search", "micp" (the Julia default),
            "rounding", "min-congestion" or "shortest-path". Or your own: a function from the problem to
            its routes, or "module:function". It runs to its end, and its routes get their best rates.
        engine: "embedded" or "julia".
        time_limit_s: None for no limit. The first call's compilation does not count.
        gap: How close, in nats, the bound must come to the value for the status "optimal".
        seed: One seed gives one answer, unless the time limit cuts in.
        samples: How many routings the two randomised heuristics draw.
        estimator: For "micp": "envelope" or "underestimator".
        start: A route for each demand, for "search" or "local-search" to begin from. None leaves a
            demand's to the method, and so does a mapping from some demands' names or indices to routes.
        progress: True shows the value, bound and gap on standard error; a function is called with them.
        julia_solver: "pajarito" or "pavito".
        threads: The most threads to keep busy; by default the usable cores.
        certify: Whether "search" must save a certificate, from which `verify` proves the bound again.
        parameters: A `SearchParameters`, for "search" or "local-search".

    Raises:
        InfeasibleError: If no routing was found that meets every `min_utility`.
        InputError: If an argument is unusable, or the method is not valid for this problem.
        EngineError: If the engine cannot start, fails, or gives an answer that does not check.
    """
    require_problem(problem)
    settings = checked_settings(
        engine=engine,
        time_limit_s=time_limit_s,
        gap=gap,
        seed=seed,
        samples=samples,
        estimator=estimator,
        julia_solver=julia_solver,
        threads=threads,
    )
    if isinstance(method, str) and names_own_method(method):
        method = load_method(method)
    name = method_name(method) if callable(method) else checked_method(method, settings.engine)
    settings = _with_extras(problem, settings, name, start, certify, parameters)
    if callable(method):
        if settings.engine != "embedded":
            raise InputError(f"The method {name!r} is your own, and runs on no engine; leave the engine out.")
        return _run_own_method(problem, method, settings)
    from pyqroute import engines

    engines.load_first_stage()
    run = engines.method_named(name)
    began = perf_counter()
    with room_kept(_ROOM_TO_FINISH + _ROOM_PER_DEMAND * len(problem.demands)):
        if not progress:
            answer = run(problem, settings)
        elif callable(progress):
            answer = run(problem, settings._replace(on_progress=progress))
        else:
            from pyqroute.report.progress import live_progress

            with live_progress(name, settings.time_limit_s) as show:
                answer = run(problem, settings._replace(on_progress=show))
    return _finished(problem, answer, name, settings, began)


def allocate(
    problem: Problem, routes: Iterable[Sequence[NodeId]], *, origins: Iterable[NodeId] | None = None
) -> Solution:
    """The best rates for given routes, one per demand (quantum network utility maximisation).

    Args:
        origins: Under the queued protocol, the end at which each demand's requests start. By default they
            are chosen too.

    Raises:
        InfeasibleError: If no rates on these routes meet every `min_utility`.
    """
    require_problem(problem)
    paths = problem.paths(routes)
    from_target = None if origins is None else given_from_target(problem, paths, origins)
    from pyqroute import engines

    engines.load_first_stage()
    began = perf_counter()
    allocation = engines.Allocator(problem).allocate(paths, from_target)
    return _finished(problem, Answer(allocation), "allocate", Settings(), began)


def evaluate(
    problem: Problem,
    routes: Iterable[Sequence[NodeId]],
    rates: Iterable[float],
    *,
    origins: Iterable[NodeId] | None = None,
    bright_states: Iterable[Iterable[float]] | None = None,
) -> Solution:
    """What given routes and delivered rates are worth. The rates are taken as they are.

    Args:
        origins: Under the queued protocol, the end at which each demand's requests start.
        bright_states: Under the queued protocol, a value for each link of each route, in the route's order.
            With them, a request starts by default at the first node of its route as given. Without them,
            the best for these rates are chosen, and by default the origins too.

    Raises:
        InputError: If the rates overload a link, leave a pair worth nothing, or break a demand's terms.
    """
    require_problem(problem)
    if isinstance(routes, Iterator):
        routes = list(routes)
    paths, log_rates = problem.paths(routes), given_log_rates(problem, rates)
    listed = [list(route) for route in routes]
    log_settings = None if bright_states is None else given_log_settings(problem, listed, bright_states)
    if origins is None and log_settings is not None:
        origins = [route[0] for route in listed]
    from_target = None if origins is None else given_from_target(problem, paths, origins)
    if problem.protocol == "queued" and log_settings is None:
        from pyqroute import engines

        engines.load_first_stage()
        began = perf_counter()
        chosen = engines.Allocator(problem).allocate(paths, from_target, log_rates)
        allocation = given_allocation(problem, paths, log_rates, chosen.from_target, chosen.log_settings)
        allocation = replace(allocation, floor_prices=chosen.floor_prices)
    else:
        began = perf_counter()
        allocation = given_allocation(problem, paths, log_rates, from_target, log_settings)
    from pyqroute.audit.verdict import verified_solution

    return verified_solution(problem, Answer(allocation), "evaluate", Settings(), began)


def upper_bound(
    problem: Problem,
    method: str = "crowding",
    *,
    engine: str = "embedded",
    time_limit_s: float | None = 60,
    julia_solver: str = "pajarito",
    threads: int | None = None,
) -> Bound:
    """A proved upper bound on the objective of every routing.

    Args:
        method: "crowding", "solo", "relaxation", "min-congestion" or "min-congestion-relaxed".
            The other arguments, and the errors, are those of `solve`.
    """
    require_problem(problem)
    settings = checked_settings(
        engine=engine, time_limit_s=time_limit_s, julia_solver=julia_solver, threads=threads
    )
    method = checked_bound(method, settings.engine)
    from pyqroute import engines

    engines.load_first_stage()
    bound = engines.bound_named(method)(problem, settings)
    if not bound.value > -math.inf:
        raise EngineError(f"The {bound.method} bound came out as {bound.value}, which cannot be right.")
    return bound


def _with_extras(
    problem: Problem,
    settings: Settings,
    method: str,
    start: Start | None,
    certify: object,
    parameters: object,
) -> Settings:
    """The settings with the arguments that only the search's methods take. Any other method refuses them."""
    if certify not in (True, False):
        raise InputError(f"certify is {certify!r}; give True or False.")
    if certify and method != "search":
        raise InputError(f"The method {method!r} cannot certify a bound; use search, or drop certify.")
    for name, given in (("start", start), ("parameters", parameters)):
        if given is not None and method not in _SEARCHES:
            raise InputError(
                f"The method {method!r} takes no {name}; use search or local-search, or drop it."
            )
    paths = None if start is None else problem.some_paths(start)
    return settings._replace(start=paths, certify=bool(certify), parameters=parameters)


def _run_own_method(problem: Problem, method: OwnMethod, settings: Settings) -> Solution:
    """The routes that a user's function gives, with their best rates. Its own errors pass as they are."""
    name = method_name(method)
    from pyqroute import engines

    engines.load_first_stage()
    began = perf_counter()
    routes = method(problem)
    try:
        paths = problem.paths(routes)
    except InputError as error:
        raise InputError(f"The method {name!r} gave routes that cannot be used. {error}") from None
    return _finished(problem, Answer(engines.Allocator(problem).allocate(paths)), name, settings, began)


def _finished(problem: Problem, answer: Answer, method: str, settings: Settings, began: float) -> Solution:
    """The checked solution. An answer is in hand by now, so Ctrl-C waits and cannot lose it."""
    from pyqroute import engines
    from pyqroute.audit.verdict import verified_solution

    with interrupts_deferred() as presses:
        if answer.shortest_path_log_utility is None and not answer.details.get("failure"):
            answer.shortest_path_log_utility = engines.Allocator(problem).baseline()
        solution = verified_solution(problem, answer, method, settings, began)
    if not presses:
        return solution
    status = Status.TIME_LIMIT if solution.status is Status.FEASIBLE else solution.status
    return replace(solution, interrupted=True, status=status)
