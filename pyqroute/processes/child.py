"""The parent's handle on a child process: messages with a deadline, and an end that leaves no orphan."""

import os
import pickle
import signal
import subprocess
import sys
import threading
import weakref
from collections import deque
from collections.abc import Callable, Mapping
from contextlib import suppress
from pathlib import Path
from queue import Empty, SimpleQueue
from time import monotonic
from typing import Any

from pyqroute.model.errors import EngineError
from pyqroute.processes import bootstrap, guard
from pyqroute.processes.pipes import read_log, read_messages, write_all

_LOG_CHUNKS = 64
_POLL_S = 0.1  # A longer wait would hold up Ctrl-C on Windows.
_LAST_WORDS_S = 5.0


class ChildDiedError(EngineError):
    """The process ended or never began. The message says how, such as "exited with status 3".

    Attributes:
        output: What it printed last.
    """

    def __init__(self, how: str, output: str = "") -> None:
        super().__init__(how)
        self.output = output


class Child:
    """A Python process that runs `serve(parent)` from the file `script`; see `bootstrap.Parent`.

    It has a process group of its own, so Ctrl-C reaches the parent alone, and `kill` also ends whatever
    it has started. What it prints is kept from the parent's streams. One thread may use it at a time.

    Raises:
        ChildDiedError: If the process cannot be created.
    """

    def __init__(self, script: Path, environment: Mapping[str, str]) -> None:
        self._guard = _spawn(["-I", "-S", guard.__file__], environment, 0, subprocess.DEVNULL)
        try:
            # -P keeps the script's folder off the import path.
            arguments = ["-P", bootstrap.__file__, str(script)]
            self._process = _spawn(arguments, environment, self._guard.pid, subprocess.PIPE)
        except BaseException:
            self._guard.communicate()
            raise
        self._ended = False
        _CHILDREN.add(self)
        assert self._guard.stdin is not None
        write_all(self._guard.stdin, str(self._process.pid).encode())
        self._messages: SimpleQueue[bytes | None] = SimpleQueue()
        self._log: deque[bytes] = deque(maxlen=_LOG_CHUNKS)
        self._readers = [
            _in_background(read_messages, self._process.stdout, self._messages),
            _in_background(read_log, self._process.stderr, self._log),
        ]

    @property
    def alive(self) -> bool:
        """Whether this process may still talk to the child."""
        return not self._ended and self._process.poll() is None

    @property
    def output(self) -> str:
        """The end of what the child has printed since the last `send`."""
        return b"".join(self._log.copy()).decode(errors="replace").strip()

    def send(self, message: object) -> None:
        """Sends a request, once the one before has been answered. It does not wait for the child to read."""
        self._log.clear()
        _in_background(write_all, self._process.stdin, bootstrap.frame(message))

    def receive(self, limit_s: float, meanwhile: Callable[[], None] | None = None) -> Any:
        """The child's next message. `meanwhile` is called ten times a second, and may raise to give up.

        Raises:
            TimeoutError: After `limit_s` seconds. The child lives on.
            ChildDiedError: If it has ended without another message. It has then been cleared away.
        """
        waited_s = 0.0
        while self.alive:
            began = monotonic()
            try:
                return self._opened(self._messages.get(timeout=_POLL_S))
            except Empty:
                pass
            if meanwhile:
                meanwhile()
            # A long pause of this process, as after Ctrl-Z, says nothing about the child.
            waited_s += min(monotonic() - began, 10 * _POLL_S)
            if waited_s >= limit_s:
                raise TimeoutError(f"no answer came within {limit_s:g} s")
        # A whole message counts for more than the exit status that followed it.
        self.kill()
        return self._opened(None if self._messages.empty() else self._messages.get())

    def kill(self) -> None:
        """Kills the child and whatever it started, and waits until they have gone."""
        if self._ended:
            return
        if sys.platform != "win32":
            # The guard has not been waited for, so its id cannot have passed to another group.
            with suppress(ProcessLookupError, PermissionError):
                os.killpg(self._guard.pid, signal.SIGKILL)
        self._ended = True
        for process in (self._process, self._guard):
            process.kill()
            process.wait()
        for reader in self._readers:
            reader.join(_LAST_WORDS_S)
        self._let_go()

    def _opened(self, content: bytes | None) -> Any:
        if content is not None:
            return pickle.loads(content)
        with suppress(subprocess.TimeoutExpired):
            self._process.wait(_LAST_WORDS_S)
        self.kill()
        raise ChildDiedError(_ending(self._process.returncode), self.output)

    def _let_go(self) -> None:
        self._ended = True
        for pipe in (self._guard.stdin, self._process.stdin, self._process.stdout, self._process.stderr):
            if pipe is not None:
                pipe.close()


def _spawn(
    arguments: list[str], environment: Mapping[str, str], group: int, output: int
) -> "subprocess.Popen[bytes]":
    """A Python process in the process group `group`, or in a new one for 0."""
    apart: dict[str, Any] = {"process_group": group}
    if sys.platform == "win32":
        apart = {"creationflags": subprocess.CREATE_NEW_PROCESS_GROUP}
    try:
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
        raise ChildDiedError(f"could not be created: {error}") from None


def _in_background(work: Callable[..., None], *arguments: object) -> threading.Thread:
    thread = threading.Thread(target=work, args=arguments, daemon=True)
    thread.start()
    return thread


def _ending(status: int) -> str:
    if status >= 0:
        return f"exited with status {status}"
    name = {number.value: number.name for number in signal.Signals}.get(-status, f"signal {-status}")
    return f"was killed by {name}{', perhaps for lack of memory' if name == 'SIGKILL' else ''}"


def _disown_children() -> None:
    """A forked copy must neither talk to its parent's children nor keep their guards waiting."""
    for child in _CHILDREN:
        child._let_go()


_CHILDREN: weakref.WeakSet[Child] = weakref.WeakSet()
if sys.platform != "win32":
    os.register_at_fork(after_in_child=_disown_children)
