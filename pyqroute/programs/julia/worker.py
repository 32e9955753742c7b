"""The parent's handle on a worker process: calls with a deadline, and an end that leaves no orphan."""

import os
import signal
import subprocess
import sys
import threading
import weakref
from collections import deque
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from queue import Empty, SimpleQueue
from time import monotonic
from typing import IO, Any

from pyqroute.model.errors import EngineError
from pyqroute.programs.julia import child

_GUARD_SCRIPT = Path(__file__).with_name("guard.py")
_CHUNK_BYTES = 1 << 16
_LOG_CHUNKS = 64
_LOG_LINES = 12
_POLL_S = 0.1  # A longer wait would hold up Ctrl-C on Windows.
_LAST_WORDS_S = 5.0


class Worker:
    """A Python process that runs `script`, which must call `child.serve`. It takes one call at a time.

    The process has a group of its own, so Ctrl-C reaches the parent alone. A solve cannot be stopped
    from inside, so a call that is interrupted or overruns its deadline kills the group.
    """

    def __init__(self, script: Path, environment: Mapping[str, str]) -> None:
        self._guard = _spawn(["-I", "-S", str(_GUARD_SCRIPT)], environment, 0, subprocess.DEVNULL)
        # -P keeps the script's folder off the import path.
        self._process = _spawn(["-P", str(script)], environment, self._guard.pid, subprocess.PIPE)
        self._stopped = False
        _WORKERS.add(self)
        _write(self._guard.stdin, str(self._process.pid).encode())
        self._replies: SimpleQueue[bytes | None] = SimpleQueue()
        self._log: deque[bytes] = deque(maxlen=_LOG_CHUNKS)
        self._readers = [
            threading.Thread(target=_read_replies, args=(self._process.stdout, self._replies), daemon=True),
            threading.Thread(target=_read_log, args=(self._process.stderr, self._log), daemon=True),
        ]
        for reader in self._readers:
            reader.start()

    @property
    def alive(self) -> bool:
        """Whether this process may still call the worker."""
        return not self._stopped and self._process.poll() is None

    def wait_until_ready(self, timeout_s: float) -> None:
        """Waits for the worker to load its module. It raises as `call` does, and then stops the worker."""
        try:
            self._exchange(None, timeout_s)
        except EngineError:
            self.stop()
            raise

    def call(
        self, function: str, arguments: Mapping[str, Any], fields: Sequence[str], timeout_s: float
    ) -> dict[str, Any]:
        """The named fields of what `function` returns for the keyword `arguments`.

        Raises:
            EngineError: If the function fails, which the worker survives, or the worker dies.
            TimeoutError: At the deadline, with the worker stopped. So it is after Ctrl-C.
        """
        request = child.encode({"function": function, "arguments": dict(arguments), "fields": list(fields)})
        self._log.clear()
        result: dict[str, Any] = self._exchange(request, timeout_s)["result"]
        return result

    def stop(self) -> None:
        """Kills the worker and whatever it started, and waits until they have gone."""
        if self._stopped:
            return
        if sys.platform != "win32":
            # The guard has not been waited for, so its id cannot have passed to another group.
            with suppress(ProcessLookupError, PermissionError):
                os.killpg(self._guard.pid, signal.SIGKILL)
        self._stopped = True
        for process in (self._process, self._guard):
            process.kill()
            process.wait()
        for reader in self._readers:
            reader.join(_LAST_WORDS_S)
        self._let_go()

    def _let_go(self) -> None:
        self._stopped = True
        for pipe in (self._guard.stdin, self._process.stdin, self._process.stdout, self._process.stderr):
            if pipe is not None:
                pipe.close()

    def _exchange(self, request: bytes | None, timeout_s: float) -> dict[str, Any]:
        try:
            if request is not None:
                # A worker that has stopped reading must not hold the parent past the deadline.
                threading.Thread(target=_write, args=(self._process.stdin, request), daemon=True).start()
            line = self._next_reply(timeout_s)
        except BaseException:
            self.stop()
            raise
        if line is None:
            with suppress(subprocess.TimeoutExpired):
                self._process.wait(_LAST_WORDS_S)
            self.stop()
            raise EngineError(f"the worker process {_ending(self._process.returncode)}{self._last_output()}")
        reply = child.decode(line)
        if "error" in reply:
            raise EngineError(_shortened(reply["error"]))
        return reply

    def _next_reply(self, timeout_s: float) -> bytes | None:
        """The next message, or None if the worker has ended without one."""
        deadline = monotonic() + timeout_s
        while self._process.poll() is None:
            with suppress(Empty):
                return self._replies.get(timeout=_POLL_S)
            if monotonic() >= deadline:
                raise TimeoutError(f"no answer came within {timeout_s:g} s{self._last_output()}")
        # A whole reply counts for more than the exit status that followed it.
        with suppress(Empty):
            return self._replies.get(timeout=_LAST_WORDS_S)
        return None

    def _last_output(self) -> str:
        text = b"".join(self._log.copy()).decode(errors="replace").strip()
        return f". Its last output:\n{_shortened(text)}" if text else ""


def _spawn(
    arguments: list[str], environment: Mapping[str, str], group: int, output: int
) -> "subprocess.Popen[bytes]":
    """A Python process in the process group `group`, or in a new one for 0."""
    apart: dict[str, Any] = {"process_group": group}
    if sys.platform == "win32":
        apart = {"creationflags": subprocess.CREATE_NEW_PROCESS_GROUP}
    try:
        # Unbuffered pipes have no locks, which a fork could copy while a thread holds them.
        return subprocess.Popen(
            [sys.executable, *arguments],
            bufsize=0,
            stdin=subprocess.PIPE,
            stdout=output,
            stderr=output,
            env=environment,
            **apart,
        )
    except OSError as error:
        raise EngineError(f"the worker process could not be launched: {error}") from None


def _write(pipe: IO[bytes] | None, content: bytes) -> None:
    assert pipe is not None
    rest = memoryview(content)
    with suppress(OSError, ValueError):  # The worker has gone, which the reader reports.
        while rest:
            rest = rest[pipe.write(rest) :]


def _read_chunk(pipe: IO[bytes]) -> bytes:
    with suppress(OSError, ValueError):
        return pipe.read(_CHUNK_BYTES)
    return b""


def _read_replies(pipe: IO[bytes], replies: SimpleQueue[bytes | None]) -> None:
    pending = bytearray()
    while chunk := _read_chunk(pipe):
        pending += chunk
        if b"\n" in chunk:
            *lines, pending = pending.split(b"\n")
            for line in lines:
                if child.MARK in line:
                    replies.put(bytes(line))
    replies.put(None)


def _read_log(pipe: IO[bytes], log: deque[bytes]) -> None:
    while chunk := _read_chunk(pipe):
        log.append(chunk)


def _ending(status: int) -> str:
    if status < 0:
        return f"died of signal {-status} ({signal.strsignal(-status)})"
    return f"ended with status {status}"


def _shortened(text: str) -> str:
    """The two ends of a long text: an error's cause comes first in Julia, and last in a log."""
    lines = [line[:300] for line in text.splitlines()]
    if len(lines) > 2 * _LOG_LINES:
        lines[_LOG_LINES:-_LOG_LINES] = ["..."]
    return "\n".join(lines)


def _disown_workers() -> None:
    """A forked copy must neither talk to its parent's workers nor keep their guards waiting."""
    for worker in _WORKERS:
        worker._let_go()


_WORKERS: weakref.WeakSet[Worker] = weakref.WeakSet()
if sys.platform != "win32":
    os.register_at_fork(after_in_child=_disown_workers)
