"""Processes that compile the kernels from the last one backwards, while their parent goes forwards.

They meet through numba's cache: the parent loads whatever it finds there, and compiles the rest. So an
assistant that fails or never starts costs only time.
"""

import gc
import os
import subprocess
import sys
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from pyqroute.jit.compiled import ensure_compiled
from pyqroute.model.settings import usable_cores

postponed: list[Callable[[], object]] | None = None
"""In an assistant, the compilations that importing the kernels has put off."""

_MOST_ASSISTANTS = 3
_PROGRAM = "import sys; sys.path[:] = sys.argv[3:]; from {} import assist; assist(*map(int, sys.argv[1:3]))"


@contextmanager
def assistants(cache_folder: Path) -> Iterator[None]:
    """Keeps the spare cores compiling into this folder."""
    count = 0 if getattr(sys, "frozen", False) else min(usable_cores() - 1, _MOST_ASSISTANTS)
    environment, quiet = {**os.environ, "NUMBA_CACHE_DIR": str(cache_folder)}, subprocess.DEVNULL
    with ExitStack() as stack:
        for number in range(count):
            command = [
                sys.executable,
                "-c",
                _PROGRAM.format(__name__),
                str(number),
                str(count),
                *map(str, sys.path),
            ]
            with suppress(OSError):
                process = subprocess.Popen(command, env=environment, stdin=quiet, stdout=quiet, stderr=quiet)
                stack.callback(process.wait)
                stack.callback(process.kill)
        yield


def assist(number: int, count: int) -> None:
    """The work of one of `count` assistants."""
    global postponed
    postponed = []
    gc.disable()
    ensure_compiled()
    for compile_it in postponed[::-1][number::count]:
        compile_it()
