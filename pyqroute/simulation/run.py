"""`simulate`: runs the event loop of a solution's protocol in slices, between which it can stop."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from time import perf_counter
from typing import Literal

import numpy as np

from pyqroute.interrupts import interrupts_deferred
from pyqroute.jit.stages import load_stage
from pyqroute.model.settings import checked_settings
from pyqroute.model.solution import Solution
from pyqroute.simulation.build import initial_state
from pyqroute.simulation.estimates import figures
from pyqroute.simulation.kernels.lists import with_more_items
from pyqroute.simulation.kernels.queued import run_queued
from pyqroute.simulation.kernels.simultaneous import run_simultaneous
from pyqroute.simulation.kernels.state import State
from pyqroute.simulation.limits import Memories, checked_limits
from pyqroute.simulation.result import Simulation, SimulationProgress
from pyqroute.simulation.schedule import require_solution, schedule_of

_LOOPS = {"simultaneous": run_simultaneous, "queued": run_queued}
_SLICE = 200_000  # events between two looks at the time and at Ctrl-C
_LEAST_TURN = 20  # of those, for each clock


def simulate(
    solution: Solution,
    pairs: float | None = None,
    *,
    seed: int = 0,
    memories: Memories = None,
    cutoff_s: float | None = None,
    duration_s: float | None = None,
    time_limit_s: float | None = 60,
    progress: bool | Callable[[SimulationProgress], None] = False,
) -> Simulation:
    """Runs a solution under its protocol, and measures what each demand gets.

    At the time limit, and on Ctrl-C, it returns what it has seen so far.

    Args:
        pairs: How many to deliver, over all demands. By default 10,000 a demand, at least 100,000, and under
            "queued" up to ten million for the sake of the slowest. With a `duration_s`, no limit.
        seed: One seed gives one result, unless the time limit cuts in.
        memories: Under "simultaneous", how many each demand has at each end of a link; by default 1. Under
            "queued", how many qubits a node can store for waiting requests; by default any number. There it
            may also be a dict by node, or a list with a number for each node.
        cutoff_s: A stored pair is dropped once its oldest part is older than this.
        duration_s: The most time to simulate.
        time_limit_s: The most real time to spend, or None for no limit. Compiling does not count.
        progress: True shows how far the run is on standard error; a function is called with that.

    Raises:
        InputError: If an argument is unusable.
    """
    require_solution(solution)
    settings = checked_settings(time_limit_s=time_limit_s, seed=seed)
    limits = checked_limits(solution, pairs, duration_s, memories, cutoff_s)
    schedule = schedule_of(solution)
    state, random = initial_state(solution, schedule, limits), np.random.default_rng(settings.seed)
    protocol = solution.problem.protocol
    loop = _LOOPS[protocol]

    def exercise() -> Iterator[str]:
        yield ""
        loop(state, random, 0, 0)

    load_stage(f"the simulator of the {protocol} protocol", exercise)
    began = perf_counter()
    ended_by: Literal["budget", "time-limit", "interrupt"] = "budget"
    with interrupts_deferred() as presses:
        with _listener(progress) as tell:
            while ended_by == "budget" and (running := int(np.count_nonzero(~state.clocks["done"]))):
                turn, clock = max(_SLICE // running, _LEAST_TURN), 0
                while (clock := loop(state, random, clock, turn)) < len(state.clocks):
                    state = with_more_items(state)
                tell(_progress(state, perf_counter() - began))
                if presses:
                    ended_by = "interrupt"
                elif perf_counter() - began >= settings.time_limit_s and not state.clocks["done"].all():
                    ended_by = "time-limit"
        seconds = perf_counter() - began
        measured = figures(solution, schedule, limits, state)
    return Simulation(
        solution,
        limits,
        settings.seed,
        hurried_links=tuple(schedule.hurried),
        ended_by="interrupt" if presses else ended_by,
        events=int(state.clocks["events"].sum()),
        seconds=seconds,
        **measured,
    )


def _progress(state: State, seconds: float) -> SimulationProgress:
    clocks = state.clocks
    shares = np.maximum(clocks["delivered"] / clocks["wanted"], clocks["now"] / clocks["until"])
    share = float(np.where(clocks["done"], 1.0, shares).mean())
    return SimulationProgress(seconds, share, int(clocks["delivered"].sum()), int(clocks["events"].sum()))


@contextmanager
def _listener(
    progress: bool | Callable[[SimulationProgress], None],
) -> Iterator[Callable[[SimulationProgress], None]]:
    if callable(progress) or not progress:
        yield progress if callable(progress) else lambda _: None
        return
    from pyqroute.report.status_line import status_line

    with status_line() as show:
        yield lambda now: show(f"simulated {now.share:.0%}: {now.pairs:,} pairs, {now.events:,} events")
