"""The command line: one small module for each command, which `app` lists."""

from collections.abc import Sequence

from pyqroute.cli.status import Exit
from pyqroute.cli.streams import forgiving_streams, notice
from pyqroute.model.errors import EngineError, InputError


def main(argv: Sequence[str] | None = None) -> int:
    """Runs one command and returns its exit status. Only a bug in pyqroute ends in a traceback."""
    with forgiving_streams() as output:
        status = _run(argv)
        if fault := output.fault():
            notice(f"Error: Cannot write to standard output: {fault}; send it somewhere else.")
            return status or Exit.BAD_INPUT
    return status


def _run(argv: Sequence[str] | None) -> int:
    try:
        from pyqroute.cli.app import app

        app(args=argv, prog_name="pyqroute")
    except SystemExit as end:
        return int(end.code or 0)
    except KeyboardInterrupt:
        return Exit.INTERRUPTED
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
