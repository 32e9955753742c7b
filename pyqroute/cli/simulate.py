"""`pyqroute simulate`."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from pyqroute.cli import options
from pyqroute.cli.results import refuse_overwriting, written
from pyqroute.cli.status import Exit, exit_interrupted
from pyqroute.cli.streams import emit, emit_json, notice
from pyqroute.interrupts import interrupts_deferred
from pyqroute.model.errors import InputError
from pyqroute.model.picks import picked_demands
from pyqroute.model.solution import Solution

if TYPE_CHECKING:
    from pyqroute.simulation.result import Simulation

_TIME_LIMIT_S = 60.0


def command(
    path: Annotated[str, Argument(metavar="SOLUTION", help="A solution saved as JSON.")],
    pairs: Annotated[
        float | None,
        Option(metavar="N", help="How many pairs to deliver in all; by default 10,000 a demand or more."),
    ] = None,
    duration: Annotated[
        float | None,
        Option("--duration-s", "--duration", metavar="SECONDS", help="How much time to simulate."),
    ] = None,
    memories: Annotated[
        int | None,
        Option(
            metavar="N",
            help="Under simultaneous, for each demand at each link end: by default 1. Under queued, for the "
            "requests that wait at each node: by default unlimited.",
        ),
    ] = None,
    cutoff: Annotated[
        float | None,
        Option("--cutoff-s", "--cutoff", metavar="SECONDS", help="Drop stored pairs older than this."),
    ] = None,
    seed: Annotated[int, Option(metavar="N", help="One seed gives one result.")] = 0,
    time_limit: Annotated[
        float, Option(metavar="SECONDS", help="When to settle for the pairs so far; inf for never.")
    ] = _TIME_LIMIT_S,
    outs: Annotated[
        list[str] | None,
        Option("--out", metavar="FILE", help="Save as .json, .csv, .png, .svg or .pdf. May be repeated."),
    ] = None,
    as_json: options.AsJson = False,
    all_rows: Annotated[bool, Option("--all-rows", help="Print every demand, however many.")] = False,
    pick: Annotated[
        list[str] | None,
        Option(
            metavar="DEMAND", help="Print this demand: its number, name or SOURCE:TARGET. May be repeated."
        ),
    ] = None,
    to_sequence: Annotated[
        str | None,
        Option(metavar="FILE", help="Do not simulate, but write the network for SeQUeNCe as JSON."),
    ] = None,
) -> None:
    """Run a saved solution event by event, and compare with what it promises.

    Ctrl-C prints and saves what was seen so far.
    """
    from pyqroute.io.saved.solutions import load_solution
    from pyqroute.report.simulation_files import check_simulation_path

    refuse_overwriting([*(outs or ()), *filter(None, [to_sequence])], [path])
    if to_sequence is not None:
        others = {
            "--pairs": pairs,
            "--duration-s": duration,
            "--cutoff-s": cutoff,
            "--out": outs,
            "--pick": pick,
        }
        given = {"--json": as_json, "--all-rows": all_rows, "--time-limit": time_limit != _TIME_LIMIT_S}
        given |= {flag: value is not None for flag, value in others.items()}
        if flags := ", ".join(flag for flag, is_given in given.items() if is_given):
            raise InputError(f"--to-sequence takes only --memories and --seed; leave out {flags}.")
        _export(load_solution(path), to_sequence, 1 if memories is None else memories, seed)
        return
    for out in outs or ():
        check_simulation_path(out)
    solution = load_solution(path)
    picked_demands(solution.problem, pick)
    from pyqroute.simulation.run import simulate

    simulation = simulate(
        solution,
        pairs,
        seed=seed,
        memories=memories,
        cutoff_s=cutoff,
        duration_s=duration,
        time_limit_s=time_limit,
        progress=True,
    )
    _deliver(simulation, outs or (), as_json, all_rows, pick)


def _deliver(
    simulation: "Simulation", outs: Sequence[str], as_json: bool, all_rows: bool, pick: list[str] | None
) -> None:
    from pyqroute.report.simulation_files import simulation_json

    with interrupts_deferred() as presses:
        saved = [out for out in outs if written(out, simulation.save)]
    if as_json:
        emit_json(simulation_json(simulation))
        for warning in simulation.warnings:
            notice(f"Warning: {warning}")
    else:
        emit(simulation.to_text(all_rows=all_rows, pick=pick))
    if simulation.interrupted or presses:
        exit_interrupted("the figures are those of the pairs so far.")
    if len(saved) < len(outs):
        raise SystemExit(Exit.BAD_INPUT)


def _export(solution: Solution, path: str, memories: int, seed: int) -> None:
    from pyqroute.io.disk.atomic import write_atomically
    from pyqroute.io.text.json_text import format_json
    from pyqroute.simulation.sequence.export import to_sequence

    write_atomically(path, format_json(to_sequence(solution, memories=memories, seed=seed)) + "\n")
    notice(f"Saved {path}")
