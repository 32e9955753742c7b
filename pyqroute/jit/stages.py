"""Compiles a stage of kernels, or loads it from the cache, without a crash or a Ctrl-C leaving any harm."""

import threading
from collections.abc import Callable, Iterator
from contextlib import suppress
from typing import cast

from pyqroute.interrupts import interrupts_postponed
from pyqroute.jit import ENTRIES, cache
from pyqroute.processes.memory import has_room

_loaded: set[str] = set()
_one_thread = threading.RLock()


def load_stage(name: str, exercise: Callable[[], Iterator[str]]) -> None:
    """Runs `exercise`, which calls each of the stage's entries, and yields the name of what it calls next."""
    with _one_thread:
        if name in _loaded or cache.jit_is_disabled():
            return
        if _loaded and not has_room(32 << 20):  # LLVM would abort the process
            raise MemoryError
        if name in (cache.sound_stages() or ()):
            _follow(exercise, announce=False)
        else:
            with cache.locked():
                _compile(name, exercise)
        _loaded.add(name)


def _compile(name: str, exercise: Callable[[], Iterator[str]]) -> None:
    stages = cache.sound_stages()  # another process may have compiled it meanwhile
    if stages is None:
        cache.clear()
        stages = set()
    if name not in stages:
        cache.notify(f"compiling {name}. This happens once, and takes some seconds.")
    try:
        _follow(exercise, announce=name not in stages)
        cache.seal(stages | {name})
    except KeyboardInterrupt:
        cache.seal(stages)  # it came between two kernels, so what is there is whole
        raise
    except OSError as error:
        cache.notify(f"cannot write to {cache.folder()} ({error}); the next run will compile again.")
        for _ in ENTRIES:  # numba keeps a kernel that it failed to save, so each try gets further
            with suppress(OSError):
                _follow(exercise, announce=False)
                break
        cache.clear()


def _follow(exercise: Callable[[], Iterator[str]], announce: bool) -> None:
    """Ctrl-C takes effect between kernels. Inside the compiler it would be lost, or print a traceback."""
    parts, part = exercise(), cast(str | None, "")
    while part is not None:
        if announce and part:
            cache.notify(f"  {part}")
        with interrupts_postponed():
            part = next(parts, None)
