"""`pyqroute plan`."""

from typing import Annotated

from typer import Option

from pyqroute.cli import options
from pyqroute.cli.inputs import ProblemOptions
from pyqroute.cli.results import check_outs, deliver
from pyqroute.cli.showing import ShowOptions
from pyqroute.cli.streams import notice


def command(
    inputs: ProblemOptions,
    repeaters: Annotated[
        int | None,
        Option(metavar="N", help="The most repeaters to place: by default 1, or 0 with --failures."),
    ] = None,
    failures: Annotated[
        bool, Option("--failures", help="Cut each link in turn, once the repeaters are placed.")
    ] = False,
    time_limit: Annotated[
        float,
        Option(metavar="SECONDS", help="For the whole study; with less, less is proved. inf for no limit."),
    ] = 60,
    gap: options.Gap = 1e-4,
    threads: options.Threads = None,
    outs: options.Outs = None,
    as_json: options.AsJson = False,
    *,
    showing: ShowOptions,
) -> None:
    """Place repeaters, and find what each cut would cost.

    Each repeater goes where it gains most, with all demands re-routed. The model's swaps are perfect and
    its memories never decay, which flatters repeaters. Ctrl-C prints and saves what was found so far.
    """
    from pyqroute.study.plan import plan

    check_outs(outs or (), inputs.files)
    solution = plan(
        showing.checked(inputs.load()),
        repeaters,
        failures=failures,
        time_limit_s=time_limit,
        gap=gap,
        seed=inputs.seed,
        threads=threads,
        progress=True,
    )
    assert solution.plan is not None
    wanted, placed = int(not failures) if repeaters is None else repeaters, len(solution.plan.repeaters)
    if solution.plan.complete and placed < wanted:
        notice(f"Note: Placed {placed} of {wanted} repeaters, since no further one gains more than the gap.")
    elif not (solution.plan.complete or solution.interrupted):
        notice("Note: The time ran out before the study was complete; allow more with --time-limit.")
    deliver(solution, outs or (), showing, as_json=as_json)
