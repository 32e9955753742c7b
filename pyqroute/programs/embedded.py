"""The embedded engine's back end: continuous programs go to HiGHS, and those with integers to SCIP."""

from dataclasses import replace
from time import perf_counter

from pyqroute.model.errors import EngineError
from pyqroute.programs.highs import solve_on_highs
from pyqroute.programs.instance import CongestionInstance, LinkInstance
from pyqroute.programs.link import congestion_program, link_program
from pyqroute.programs.optimistic import optimistic_program
from pyqroute.programs.outcome import Outcome, Request
from pyqroute.programs.scip import solve_on_scip
from pyqroute.programs.watch import Watch, watched

MAX_BINARIES = 50_000


def start(julia_solver: str = "") -> None:
    """Importing this module has loaded both solvers."""


def link_micp(instance: LinkInstance, request: Request) -> Outcome:
    """The link MICP on SCIP."""
    if (binaries := len(instance.arc_uses)) > MAX_BINARIES:
        raise EngineError(
            f"The MICP would have {binaries:,} binary variables, and SCIP is given at most {MAX_BINARIES:,}: "
            "it would need gigabytes and never finish. Use the search."
        )
    return watched(
        lambda watch: solve_on_scip(*link_program(instance, integer=True), request, watch), request
    )


def link_relaxation(instance: LinkInstance, request: Request) -> Outcome:
    """The link MICP's relaxation on HiGHS."""
    return watched(
        lambda watch: solve_on_highs(*link_program(instance, integer=False), request, watch), request
    )


def congestion_lp(instance: LinkInstance, request: Request) -> Outcome:
    """The least congestion on HiGHS, and then the least total flow that reaches it."""

    def work(watch: Watch) -> Outcome:
        least = solve_on_highs(*congestion_program(instance), request, watch)
        if least.value is None:
            return least
        watch.latest = least
        tidy = solve_on_highs(*congestion_program(instance, 1e-9 - least.value), request, watch)
        return replace(
            least,
            flows=least.flows if tidy.flows is None else tidy.flows,
            timed_out=tidy.timed_out,
            solve_seconds=perf_counter() - watch.began - least.build_seconds,
        )

    return watched(work, request)


def congestion_micp(instance: CongestionInstance, request: Request) -> Outcome:
    """The min-congestion MICP on SCIP."""
    return watched(
        lambda watch: solve_on_scip(optimistic_program(instance, integer=True), None, request, watch), request
    )


def congestion_relaxation(instance: CongestionInstance, request: Request) -> Outcome:
    """The min-congestion MICP's relaxation on HiGHS."""
    return watched(
        lambda watch: solve_on_highs(optimistic_program(instance, integer=False), None, request, watch),
        request,
    )
