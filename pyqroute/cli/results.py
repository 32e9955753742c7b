"""Handing a solution to the user: on standard output and in files, and somewhere even if those fail."""

import os
import tempfile
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial

from pyqroute.cli.showing import ShowOptions
from pyqroute.cli.status import Exit, exit_interrupted
from pyqroute.cli.streams import emit, emit_json, notice, output_failed
from pyqroute.interrupts import ending_signal, interrupts_deferred
from pyqroute.model.errors import InputError
from pyqroute.model.network import Network
from pyqroute.model.solution import Solution


def refuse_overwriting(outs: Iterable[str], inputs: Sequence[str]) -> None:
    """Refuses an output file that is also one of the command's inputs."""
    for out in outs:
        for source in inputs:
            if _same_file(out, source):
                raise InputError(f"--out {out!r} would overwrite the input {source!r}; choose another name.")


def check_outs(outs: Sequence[str], inputs: Sequence[str], network: Network | None = None) -> None:
    """Refuses, before any work is done, each file that a solution could not be saved to."""
    if outs:
        from pyqroute.report.save import check_output_path

        refuse_overwriting(outs, inputs)
        for out in outs:
            check_output_path(out, network)


def deliver(solution: Solution, outs: Sequence[str], showing: ShowOptions, *, as_json: bool) -> None:
    """Saves and prints `solution`, then exits if it was interrupted, failed or could not be written.

    The files come first, since a pager may hold up standard output for as long as it likes.
    """
    with interrupts_deferred() as presses:
        if solution.interrupted and (name := ending_signal()):
            solution = replace(solution, details={**solution.details, "stopped_by": name})
        saved = save_all(solution, outs, showing)
    try:
        if as_json:
            from pyqroute.io.saved.solutions import solution_json

            emit_json(solution_json(solution))
            for warning in solution.warnings:
                notice(f"Warning: {warning}")
        else:
            emit(solution.to_text(all_rows=showing.all_rows, pick=showing.pick))
    finally:
        lost = len(saved) < len(outs) or output_failed()
        if lost and not any(out.lower().endswith(".json") for out in saved):
            _rescue(solution)
    if solution.interrupted or presses:
        exit_interrupted("the result is the best found so far.")
    if solution.failure:
        notice("Error: The solve failed midway; the result is the best found until then.")
        raise SystemExit(Exit.FAILURE)
    if lost:
        raise SystemExit(Exit.BAD_INPUT)


def save_all(solution: Solution, outs: Sequence[str], showing: ShowOptions) -> list[str]:
    """Tries each file, says how it went, and lists those that were written.

    JSON comes first. It holds everything, and needs the least of the time or memory that may be running out.
    """
    in_turn = sorted(outs, key=lambda out: not out.lower().endswith(".json"))
    save = partial(solution.save, pick=showing.pick, view=showing.view)
    return [out for out in in_turn if written(out, save)]


def _same_file(first: str, second: str) -> bool:
    try:
        return os.path.samefile(os.path.expanduser(first), os.path.expanduser(second))
    except (OSError, ValueError):
        return False


def written(out: str, save: Callable[[str], None]) -> bool:
    """Tries to save one file, and says how it went."""
    try:
        save(out)
    except InputError as error:
        notice(f"Error: {error}")
    except MemoryError:
        notice(f"Error: Cannot write {out!r}: out of memory.")
    except Exception as error:  # whatever went wrong with one file, the others and the table still count
        notice(f"Error: Cannot write {out!r}: {type(error).__name__}: {error}")
    else:
        notice(f"Saved {out}")
        return True
    return False


def _rescue(solution: Solution) -> None:
    """Keeps the whole result in the folder for temporary files, or else in the working folder."""
    for folder in (None, os.curdir):
        with suppress(OSError):
            handle, path = tempfile.mkstemp(prefix="pyqroute-", suffix=".json", dir=folder)
            os.close(handle)
            try:
                solution.save(path)
            except (InputError, MemoryError):
                os.unlink(path)
            else:
                notice(f"The result is kept in {path}")
                return
