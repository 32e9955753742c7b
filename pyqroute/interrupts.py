"""Ctrl-C that arrives as a plain `KeyboardInterrupt`, wherever it lands.

Raised inside an import, it may come out as an `ImportError`, or be printed by an extension module. Raised
inside a finaliser or a callback from C, it is printed and then lost. In those places it is tried again.
"""

import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from types import FrameType

_RETRY_S = 0.02


@contextmanager
def clean_interrupts(*, until_exit: bool) -> Iterator[None]:
    """Takes over Ctrl-C, unless the caller has a handler of its own, or ignores it.

    Args:
        until_exit: Whether the process ends afterwards. Ctrl-C then kills it, as no code can catch it.
    """
    if not _is_main_thread() or signal.getsignal(signal.SIGINT) is not signal.default_int_handler:
        yield
        return
    outer_imports, outer_hook = _imports_under_way(sys._getframe()), sys.unraisablehook
    retries: list[threading.Timer] = []

    def retry() -> None:
        # Sent to the main thread, so that it also ends a blocking call there.
        retries.append(threading.Timer(_RETRY_S, _interrupt_main_thread))
        retries[-1].start()

    def interrupt(_number: int, frame: FrameType | None) -> None:
        if _imports_under_way(frame) <= outer_imports:
            raise KeyboardInterrupt
        retry()

    def unraisable(event: "sys.UnraisableHookArgs") -> None:
        if isinstance(event.exc_value, KeyboardInterrupt):
            retry()
        else:
            outer_hook(event)

    try:
        sys.unraisablehook = unraisable
        signal.signal(signal.SIGINT, interrupt)
        yield
    finally:
        for timer in retries:
            timer.cancel()
        signal.signal(signal.SIGINT, signal.SIG_DFL if until_exit else signal.default_int_handler)
        sys.unraisablehook = outer_hook


@contextmanager
def interrupts_deferred() -> Iterator[list[int]]:
    """Counts Ctrl-C in the list that it yields, so that an impatient second press loses nothing."""
    presses: list[int] = []
    before = signal.getsignal(signal.SIGINT)
    if not _is_main_thread() or not callable(before):
        yield presses
        return
    signal.signal(signal.SIGINT, lambda number, _: presses.append(number))
    try:
        yield presses
    finally:
        signal.signal(signal.SIGINT, before)


def _is_main_thread() -> bool:
    return threading.current_thread() is threading.main_thread()


def _interrupt_main_thread() -> None:
    if hasattr(signal, "pthread_kill"):
        signal.pthread_kill(threading.main_thread().ident or 0, signal.SIGINT)
    else:
        signal.raise_signal(signal.SIGINT)


def _imports_under_way(frame: FrameType | None) -> int:
    """How many frames of the import system lie on the stack."""
    count = 0
    while frame is not None:
        count += frame.f_code.co_filename.startswith("<frozen importlib")
        frame = frame.f_back
    return count
