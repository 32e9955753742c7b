"""The command line: one small module for each command, which `app` lists.

This module imports nothing, so that `main` is in charge of Ctrl-C from the start.
"""

TYPE_CHECKING = False  # as in typing, which takes a while to import
if TYPE_CHECKING:
    from collections.abc import Sequence


def main(argv: "Sequence[str] | None" = None) -> int:
    """Runs one command and returns its exit status. Only a bug in pyqroute ends in a traceback."""
    try:
        from pyqroute.interrupts import clean_interrupts

        with clean_interrupts(until_exit=argv is None):
            from pyqroute.cli.run import run

            return run(argv)
    except KeyboardInterrupt:
        return 130
