"""The blocking work on a child's pipes, which the parent leaves to threads.

The pipes are unbuffered and so have no locks, which a fork could copy while a thread holds them.
"""

from collections import deque
from collections.abc import Iterator
from contextlib import suppress
from queue import SimpleQueue
from typing import IO

from pyqroute.processes.bootstrap import GREETING, LENGTH

_CHUNK_BYTES = 1 << 16


def write_all(pipe: IO[bytes], content: bytes) -> None:
    """Writes `content`, unless the child has gone, which the reader reports."""
    rest = memoryview(content)
    with suppress(OSError, ValueError):
        while rest:
            rest = rest[pipe.write(rest) :]


def read_messages(pipe: IO[bytes], messages: SimpleQueue[bytes | None]) -> None:
    """Queues the pickle of each whole message, and None at the end."""
    pending, greeted = bytearray(), False
    for chunk in _chunks(pipe):
        pending += chunk
        if not greeted and GREETING in pending:
            pending, greeted = pending.partition(GREETING)[2], True
        while greeted and len(pending) >= LENGTH.size:
            end = LENGTH.size + LENGTH.unpack_from(pending)[0]
            if len(pending) < end:
                break
            messages.put(bytes(pending[LENGTH.size : end]))
            del pending[:end]
    messages.put(None)


def read_log(pipe: IO[bytes], log: deque[bytes]) -> None:
    """Keeps the latest output in `log`, which forgets the oldest."""
    for chunk in _chunks(pipe):
        log.append(chunk)


def _chunks(pipe: IO[bytes]) -> Iterator[bytes]:
    with suppress(OSError, ValueError):
        while chunk := pipe.read(_CHUNK_BYTES):
            yield chunk
