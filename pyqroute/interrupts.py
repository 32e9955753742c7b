"""Ctrl-C, and each signal that asks a job to end, as a plain `KeyboardInterrupt`, wherever it lands.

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
# From `timeout` and batch systems; a closed terminal; a soft limit on CPU time; Ctrl-Break on Windows.
_ENDINGS = [
    getattr(signal, name) for name in ("SIGTERM", "SIGHUP", "SIGXCPU", "SIGBREAK") if hasattr(signal, name)
]
_USUAL_HANDLERS = {signal.SIGINT: signal.default_int_handler} | dict.fromkeys(_ENDINGS, signal.SIG_DFL)
_received: list[list[int]] = []
"""For each `clean_interrupts` in force, the signals that have come."""


@contextmanager
def clean_interrupts(*, until_exit: bool) -> Iterator[None]:
    """Takes over each of these signals, unless the caller has a handler of its own for it, or ignores it.

    Only Ctrl-C interrupts more than once. `timeout` sends its signal twice, and the second must not cut
    short the saving that the first began.

    Args:
        until_exit: Whether the process ends afterwards. Ctrl-C then kills it, as no code can catch it.
    """
    taken = [number for number, usual in _USUAL_HANDLERS.items() if signal.getsignal(number) is usual]
    if not _is_main_thread() or not taken:
        yield
        return
    outer_imports, outer_hook = _imports_under_way(sys._getframe()), sys.unraisablehook
    retries: list[threading.Timer] = []
    raised: list[int] = []

    def retry(number: int) -> None:
        # Sent to the main thread, so that it also ends a blocking call there.
        retries.append(threading.Timer(_RETRY_S, _signal_main_thread, [number]))
        retries[-1].start()

    def interrupt(number: int, frame: FrameType | None) -> None:
        _note([number])
        if raised and number != signal.SIGINT:
            return
        if _imports_under_way(frame) <= outer_imports:
            raised.append(number)
            raise KeyboardInterrupt
        retry(number)

    def unraisable(event: "sys.UnraisableHookArgs") -> None:
        if isinstance(event.exc_value, KeyboardInterrupt) and raised:
            retry(raised.pop())
        else:
            outer_hook(event)

    _received.append([])
    try:
        sys.unraisablehook = unraisable
        for number in taken:
            signal.signal(number, interrupt)
        yield
    finally:
        for timer in retries:
            timer.cancel()
        for number in taken:
            signal.signal(number, signal.SIG_DFL if until_exit else _USUAL_HANDLERS[number])
        sys.unraisablehook = outer_hook
        _received.pop()


@contextmanager
def interrupts_deferred() -> Iterator[list[int]]:
    """Notes the signals in the list that it yields, so that an impatient second press loses nothing."""
    presses: list[int] = []
    handlers = {number: signal.getsignal(number) for number in _USUAL_HANDLERS if _is_main_thread()}
    handlers = {number: handler for number, handler in handlers.items() if callable(handler)}
    try:
        for number in handlers:
            signal.signal(number, lambda number, _: presses.append(number))
        yield presses
    finally:
        for number, handler in handlers.items():
            signal.signal(number, handler)
        _note(presses)


@contextmanager
def interrupts_postponed() -> Iterator[None]:
    """A signal that comes within it takes effect at its end."""
    with interrupts_deferred() as presses:
        yield
    for number in dict.fromkeys(presses):
        signal.raise_signal(number)


def ending_signal() -> str | None:
    """The name of the signal, other than Ctrl-C, that has asked this process to end, such as "SIGTERM"."""
    endings = (number for numbers in _received for number in numbers if number != signal.SIGINT)
    return next((signal.Signals(number).name for number in endings), None)


def was_interrupted() -> bool:
    """Whether any signal has come within `clean_interrupts`, whoever caught the `KeyboardInterrupt`."""
    return any(_received)


def _note(numbers: list[int]) -> None:
    for received in _received:
        received.extend(numbers)


def _is_main_thread() -> bool:
    return threading.current_thread() is threading.main_thread()


def _signal_main_thread(number: int) -> None:
    if hasattr(signal, "pthread_kill"):
        signal.pthread_kill(threading.main_thread().ident or 0, number)
    else:
        signal.raise_signal(number)


def _imports_under_way(frame: FrameType | None) -> int:
    """How many frames of the import system lie on the stack."""
    count = 0
    while frame is not None:
        count += frame.f_code.co_filename.startswith("<frozen importlib")
        frame = frame.f_back
    return count
