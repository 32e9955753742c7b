"""Standard output and error that survive a closed pipe, a full disk and a narrow encoding."""

import codecs
import errno
import io
import json
import os
import re
import sys
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from typing import Any, TextIO

from pyqroute.report.safety import printable

_PLAIN_SIGNS = {
    **dict.fromkeys("–—−─━", "-"),
    **{"→": "->", "×": "x", "≤": "<=", "≥": ">=", "±": "+/-", "…": "...", "·": "*", "°": " deg"},
}
_BEYOND_ASCII = re.compile("[^\x00-\x7e]")


def emit(text: object) -> None:
    """Prints a result on standard output, with control characters spelt out."""
    print(_inert(str(text).rstrip("\n")), flush=True)


def emit_json(text: str) -> None:
    """Prints JSON text in ASCII alone, so that it stays valid in every encoding."""
    print(_BEYOND_ASCII.sub(lambda match: json.dumps(match[0])[1:-1], text.rstrip("\n")), flush=True)


def notice(text: object) -> None:
    """Prints a remark on standard error, with control characters spelt out."""
    print(_inert(str(text)), file=sys.stderr, flush=True)


def show_notes(notes: Iterable[str]) -> None:
    """Prints what a reader of files has assumed, or warns of."""
    for note in notes:
        notice(note if note.startswith("Warning:") else f"Note: {note}")


def output_failed() -> bool:
    """Whether something printed on standard output was lost while its reader still wanted it."""
    return isinstance(sys.stdout, ForgivingStream) and sys.stdout.fault() is not None


class ForgivingStream:
    """A text stream that remembers a failed write instead of raising, so that the work goes on."""

    def __init__(self, stream: TextIO | None) -> None:
        self._stream = io.StringIO() if stream is None else stream
        self._error: OSError | None = None
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="pyqroute-plain")

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)

    def write(self, text: str) -> int:
        with self._forgiving():
            self._stream.write(text)
        return len(text)

    def flush(self) -> None:
        with self._forgiving():
            self._stream.flush()

    def fault(self) -> str | None:
        """Why output was lost. A reader that has left, as `head` does, is no fault."""
        self.flush()
        if self._error is None or self._error.errno == errno.EPIPE:
            return None
        return self._error.strerror or str(self._error)

    @contextmanager
    def _forgiving(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            self._error = self._error or error
            # What is still buffered would fail again when the interpreter flushes it at exit.
            with suppress(OSError), open(os.devnull, "wb") as nowhere:
                os.dup2(nowhere.fileno(), self._stream.fileno())


@contextmanager
def forgiving_streams() -> Iterator[ForgivingStream]:
    """Replaces both standard streams, shows warnings as plain notices, and yields standard output."""
    codecs.register_error("pyqroute-plain", _plain)
    before = sys.stdout, sys.stderr
    output = ForgivingStream(sys.stdout)
    sys.stdout, sys.stderr = output, ForgivingStream(sys.stderr)
    try:
        with warnings.catch_warnings():
            warnings.showwarning = lambda message, *_, **__: notice(f"Warning: {message}")
            yield output
    finally:
        sys.stdout, sys.stderr = before


def _inert(text: str) -> str:
    return "\n".join(map(printable, text.split("\n")))


def _plain(error: UnicodeError) -> tuple[str, int]:
    """Stands in for characters that the encoding lacks: signs by their look, letters by their code."""
    if not isinstance(error, UnicodeEncodeError):
        raise error
    lacking = error.object[error.start : error.end]
    return "".join(_PLAIN_SIGNS.get(sign) or ascii(sign)[1:-1] for sign in lacking), error.end
