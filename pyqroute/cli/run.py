"""Running one command, and turning each way in which it can end into an exit status."""

import atexit
import gc
import os
from collections.abc import Sequence

from pyqroute.cli.app import app
from pyqroute.cli.status import Exit
from pyqroute.cli.streams import forgiving_streams, notice
from pyqroute.interrupts import was_interrupted
from pyqroute.model.errors import EngineError, InfeasibleError, InputError


def run(argv: Sequence[str] | None) -> int:
    """The exit status of the command in `argv`, or else of the process's own arguments."""
    if argv is None:
        _tune_own_process()
    with forgiving_streams() as output:
        status = _status(argv)
        if fault := output.fault():
            notice(f"Error: Cannot write to standard output: {fault}; send it somewhere else.")
            return status or Exit.BAD_INPUT
    return status


def _tune_own_process() -> None:
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # no matrix here is large, and idle threads spin
    atexit.register(gc.freeze)  # or the interpreter scans all of numba's objects on its way out


def _status(argv: Sequence[str] | None) -> int:
    try:
        app(args=argv, prog_name="pyqroute")
    except SystemExit as end:
        return int(end.code or 0)
    except KeyboardInterrupt:
        return Exit.INTERRUPTED
    except InfeasibleError as error:
        notice(_shortfall_text(error))
        return Exit.INTERRUPTED if was_interrupted() else Exit.BAD_INPUT
    except InputError as error:
        notice(f"Error: {error}")
        return Exit.BAD_INPUT
    except (EngineError, OSError) as error:
        notice(f"Error: {error}")
        return Exit.FAILURE
    except MemoryError:
        notice("Error: Out of memory; try fewer demands, longer spans or the method local-search.")
        return Exit.FAILURE
    return Exit.ANSWER


def _shortfall_text(error: InfeasibleError) -> str:
    """The verdict on a line of its own, so that "none found" is not read as "none exists"."""
    verdict, heading, rest = str(error).partition("In the way:")
    return f"Error: {verdict.strip()}\n{heading}{rest}".rstrip()
