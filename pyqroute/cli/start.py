"""The routes that `--start` takes from a saved solution."""

from collections import defaultdict, deque
from collections.abc import Sequence
from typing import Any

from pyqroute.cli.streams import notice
from pyqroute.model.elements import NodeId
from pyqroute.model.errors import InputError
from pyqroute.model.problem import Problem


def saved_routes(path: str, problem: Problem) -> list[Sequence[NodeId] | None]:
    """For each demand, a saved route between its ends that it may take, or else None."""
    from pyqroute.io.saved.solutions import load_solution

    saved: dict[frozenset[str], deque[Sequence[NodeId]]] = defaultdict(deque)
    for route in load_solution(path).routes:
        saved[_ends(route[0], route[-1])].append(route)
    offers = (saved[_ends(demand.source, demand.target)] for demand in problem.demands)
    routes = [offered.popleft() if offered else None for offered in offers]
    fault = _fault(problem, routes)
    if fault:
        routes = [None if _fault(problem, {i: route}) else route for i, route in enumerate(routes)]
    found = len(routes) - routes.count(None)
    if not found:
        raise InputError(
            f"--start {path!r} does not fit this problem; give a solution for the same network and spans, "
            f"with some of the same demands. {fault or 'No saved route joins the ends of any demand.'}"
        )
    if found < len(routes):
        notice(f"Note: {path} has a usable route for {found:,} of the {len(routes):,} demands.")
    return routes


def _fault(problem: Problem, routes: Any) -> str | None:
    try:
        problem.some_paths(routes)
    except InputError as error:
        return str(error)
    return None


def _ends(*nodes: NodeId) -> frozenset[str]:
    return frozenset(map(str, nodes))  # one file's 7 is another's "7"
